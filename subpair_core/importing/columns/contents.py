"""What the cells of a list say, whatever their title: ports, speeds and amounts."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.importing.columns import names
from subpair_core.importing.columns.vocabulary import parts
from subpair_core.importing.values import samples
from subpair_core.money import parse_amount

SLOW, FAST, MIXED = "slow", "fast", "mixed"
LEAST_FAST_KW = 25
"""Level 2 ends at 22 kW."""
DUAL = re.compile(r"(?i)\b(dual|twin|double|(2|two)[- ](port|plug|connector|outlet|gun))\b")

_POWER = re.compile(r"(?i)(\d+(?:[.,]\d+)?)[ -]?kw\b")
_SLOW = re.compile(r"\b(l(evel|vl)? ?(1|2|ii?)|ac|slow|type 2|j 1772|destination)\b")
_FAST = re.compile(
    r"\b(l(evel|vl)? ?(3|iii)|dc|dcfc|hpc|fast|rapid|ultra|ccs|chademo|supercharger)\b"
)
_KIND = re.compile(r"\b(l(evel)? ?[123]|type ?[12]|ccs ?[12]?|j ?1772)\b")
_NOUNS = re.compile(
    r"\b(ports?|chargers?|plugs?|stalls?|connectors?|dispensers?|units?|points?|charg(e|ing)|new"
    r"|ev|evses?|dc|dcfc|hpc|fast|rapid|ac|slow|nacs|chademo|nos?|pcs|at|of|each)\b|[()@/.-](?!\d)"
)
_MAX_PARTS = 7


def words_of(text: str) -> str:
    return " ".join(parts(text[:120].replace("kW", " kw").replace("EVSEs", "EVSE")))


def speed_of(text: str) -> str:
    """`SLOW`, `FAST` or `MIXED`; empty if it does not say."""
    words = re.sub(r"\bfast ac\b|\bac fast\b", "ac", words_of(text))
    kw = [float(each.replace(",", ".")) for each in _POWER.findall(text[:120])]
    is_slow = any(it < LEAST_FAST_KW for it in kw) if kw else bool(_SLOW.search(words))
    is_fast = any(it >= LEAST_FAST_KW for it in kw) if kw else bool(_FAST.search(words))
    return MIXED if is_slow and is_fast else SLOW if is_slow else FAST if is_fast else ""


def ports_in(cell: str) -> float:
    """The fast ports in text such as "8", "8 x 150 kW" or "2 dual DC + 6 L2"; NaN if unclear."""
    text = unicodedata.normalize("NFKC", cell[:120]).lower()
    text = re.sub(r"^(up to|max\.?|≤|<=)|(?<=\d),(?=\d{3}\b)", "", text)
    if (plain := samples.whole(text)) is not None:
        return plain
    return sum(map(_ports_of_one_kind, re.split(r"[+;&]|\band\b|, ", text)))


def _ports_of_one_kind(text: str) -> float:
    spaced = re.sub(r"(?<=\d)(?=[a-z])|(?<=\bx)(?=\d)", " ", re.sub(r"[×*]|(?<=\d)x", " x ", text))
    rest = _NOUNS.sub(" ", _KIND.sub(" ", DUAL.sub(" ", _POWER.sub(" ", spaced))))
    if not (found := re.fullmatch(r"[ x]*(\d{1,6})(?: +x +(\d{1,3}))?[ x]*", rest)):
        return np.nan
    # A second number is the ports of each charger, or else its kW.
    second = int(found[2] or 1)
    each = 2 if DUAL.search(text) else second if second <= 4 else int(second >= LEAST_FAST_KW)
    return 0 if speed_of(spaced) == SLOW else int(found[1]) * each


def filled(cells: Iterable[str]) -> list[str]:
    return [each for each in cells if each.lower() not in names.MISSING]


def holds_ports(cells: Sequence[str]) -> bool:
    given = filled(cells)[:500]
    return 2 * sum(ports_in(each) >= 0 for each in given) >= len(given) > 0


def amounts(cells: Iterable[str]) -> Floats:
    """Quickly, and so without a title's scale. NaN for a cell that is none."""
    return np.array([it.value() if (it := parse_amount(cell)) else np.nan for cell in cells], float)


def has_currency_signs(cells: Sequence[str]) -> bool:
    given = filled(cells)[:500]
    return 2 * sum(bool((it := parse_amount(cell)) and it.currency) for cell in given) > len(given)


def agree(first: Floats, second: Floats) -> bool:
    """Row by row, but for rounding. A blank counts as 0."""
    first, second = np.nan_to_num(first), np.nan_to_num(second)
    return bool(first.any() and np.allclose(first, second, rtol=0.002, atol=0.01))


def parts_of(total: Floats, others: dict[str, Floats]) -> tuple[str, ...]:
    """Two or more of the others that add up to it; empty if none do."""
    smaller = [it for it in others if not (others[it] > 1.002 * np.nan_to_num(total)).any()]
    sizes = range(min(len(smaller), _MAX_PARTS), 1, -1)
    choices = [smaller] * (len(smaller) > 1) + [
        list(each) for size in sizes for each in combinations(smaller[:_MAX_PARTS], size)
    ]
    fits = (it for it in choices if agree(total, np.nansum([others[at] for at in it], axis=0)))
    return tuple(next(fits, ()))
