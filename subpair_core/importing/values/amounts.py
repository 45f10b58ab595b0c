"""A column of amounts of money, as people write them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from subpair_core import money
from subpair_core.arrays import Flags, Floats
from subpair_core.importing.columns.vocabulary import parts
from subpair_core.money import DOLLARS

UNIT_WORD = re.compile(
    rf"(?:{money.CURRENCY})?(?:{money.SCALE})s?|(?:{money.SCALE}|t)?(?:{money.CURRENCY})"
)
"""Such as "usd", "millions" or "keur"."""


@dataclass(frozen=True)
class Amounts:
    values: Floats
    """NaN where a cell cannot be read, or is in another currency than the column."""
    currency: str
    is_foreign: Flags
    scale: int
    """The factor that the title gives."""
    doubtful: int | None
    """The first row whose separator could be of decimals or of thousands."""
    is_guessed: bool
    """Whether nothing in the column settles that."""


def read_amounts(title: str, cells: Sequence[str], mark: str | None, usual_mark: str) -> Amounts:
    """`mark` is the decimal mark if it is known, and `usual_mark` that of the rest of the file."""
    scale, named = _units_in(title)
    written = [money.parse_amount(cell) for cell in cells]

    def currency_of(each: money.WrittenAmount) -> str:
        if each.currency == "$":
            return named if named in money.OTHER_DOLLARS else DOLLARS
        return each.currency or named or DOLLARS

    found = Counter(currency_of(each) for each in written if each and each.digits != "0")
    currency = named or max(found, key=lambda each: (found[each], each == DOLLARS), default=DOLLARS)
    own = {
        row: each
        for row, each in enumerate(written)
        if each and (not each.currency or currency_of(each) == currency)
    }
    marks = Counter(filter(None, (each.own_mark for each in own.values())))
    mark = mark or max(marks, key=marks.__getitem__, default=None)
    amounts = np.full(len(cells), np.nan)
    for row, each in own.items():
        amounts[row] = each.value(mark, usual_mark, scale)
    is_foreign = np.array([bool(each) and row not in own for row, each in enumerate(written)])
    doubtful = next((row for row, each in own.items() if each.is_doubtful), None)
    return Amounts(amounts, currency, is_foreign, scale, doubtful, mark is None)


def title_words(title: str) -> list[str]:
    """`parts` would split USDm and CapEx at the wrong letter."""
    return parts(
        re.sub(r"(USD|EUR|GBP)(?=[a-z])|CapEx", lambda found: f" {found[0].lower()} ", title)
    )


def _units_in(title: str) -> tuple[int, str | None]:
    """The scale and the currency in a title such as "Cost ($000)" or "Kosten (Mio. €)"."""
    title = unicodedata.normalize("NFKC", title)
    signs = re.findall(r"(?:\b(?:us|ca?|au?|r))?\$|(?:\bt)?€|[£¥₹]", title.lower())
    words = [*signs, *title_words(title)]
    scale, currencies = 1, []
    if zeros := re.search(r"(?<!\d)1?((?:[,.' ]?000){1,3})(?!\d)", title):
        scale = 10 ** zeros[1].count("0")
    # "Site B cost" is not in billions.
    for word in filter(UNIT_WORD.fullmatch, words if "$" in words else set(words) - {"b"}):
        currency = re.search(f"^(?:{money.CURRENCY})|(?:{money.CURRENCY})$", word)
        rest = word.replace(currency[0], "") if currency else word
        scale = 1000 if rest == "t" else money.SCALES.get(rest.removesuffix("s"), scale)
        currencies += [money.CURRENCIES[currency[0]]] if currency else []
    return scale, min(set(currencies) - {"$"}, default=DOLLARS if currencies else None)
