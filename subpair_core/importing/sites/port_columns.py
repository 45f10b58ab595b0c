"""Which columns of a list give each station's fast ports. Contents and sums overrule titles."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.importing.columns import contents, names
from subpair_core.importing.columns.roles import listed
from subpair_core.importing.options import NeedsChoice

Columns = Mapping[str, Sequence[str]]

FLAG = "--ports-column NAME"

_PORT = (
    r"\b(ports?|plugs?|connectors?|stalls?|evses?|outlets?|sockets?|ladepunkte|charg\w* ?points?)\b"
)
_UNIT = r"\b(chargers?|dispensers?|pedestals?|units?|qty|quantity)\b"
_NEW = r"\b(new|planned|proposed|additional|added|to (add|build|install))\b"
_OLD = r"\b(existing|current|today|present)\b"
_EACH = r"\b(per|each)\b(?! (site|station|location|lot))"
_NO_COUNT = (
    r"\b(id|max\w*|limit|capacity|cap|room|cost|price|usd|power|rating|output|kwh|sessions?|type"
    r"|model|voltage|amps?)\b|(?<!\d )\bkw\b"
)
_YEAR = re.compile(r"\b(?:fy )?(20\d\d)\b")
_MAX_PORTS_A_CHARGER = 8


@dataclass(frozen=True)
class PortColumns:
    added: tuple[str, ...]
    less: tuple[str, ...] = ()
    times: str = ""
    may_be_blank: bool = False
    """Whether a blank means none, as in a register that counts slow ports too."""
    doubts: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return " − ".join([" + ".join(self.added), *self.less]) + f" × {self.times}" * bool(
            self.times
        )

    def values(self, columns: Columns) -> Floats:
        """NaN where a cell cannot be read."""
        total: Floats = np.sum(
            [_counts(columns[it], self.may_be_blank) for it in self.added], axis=0
        )
        for title in self.less:
            total = total - _counts(columns[title], True)
        return total * _counts(columns[self.times], True) if self.times else total


def port_columns(
    label: str, columns: Columns, chosen: str | None, is_existing: bool
) -> PortColumns:
    """Those that a plan builds, or with `is_existing` those that stand. A doubt raises."""
    if chosen:
        return PortColumns((chosen,), may_be_blank=True)
    counts = {title: _counts(it, True) for title, it in columns.items() if contents.holds_ports(it)}
    words = {title: contents.words_of(title) for title in columns}

    def says(pattern: str, title: str) -> bool:
        return bool(re.search(pattern, words[title]))

    wanted, unwanted = (_OLD, _NEW) if is_existing else (_NEW, _OLD)
    speeds = {title: _speed(title) for title in columns}
    about = [
        title
        for title in columns
        if (says(_PORT, title) or says(_UNIT, title) or speeds[title])
        and not (says(_NO_COUNT, title) or says(unwanted, title) or "$" in title)
    ]
    each = [it for it in about if it in counts and says(_EACH, it) and says(_PORT, it)]
    slow = [it for it in about if it in counts and speeds[it] == contents.SLOW and counts[it].any()]
    pool = [it for it in about if not says(_EACH, it) and speeds[it] != contents.SLOW]
    # A column of nothing but "TBD" is still the one to complain of.
    pool = [it for it in pool if it in counts] or [it for it in pool if says(_PORT, it)][:1]
    if not (pool := pool or [it for it in counts if _YEAR.fullmatch(words[it])]):
        only_slow = f"; {listed(slow)} counts slow ones" * bool(slow)
        raise NeedsChoice(
            f"{label} needs a column with each station's ports{only_slow}. The columns are: "
            f"{listed(list(columns))}.",
            FLAG,
        )

    def rank(title: str) -> tuple[bool, ...]:
        is_fast, is_unit = (
            speeds[title] == contents.FAST,
            says(_UNIT, title) and not says(_PORT, title),
        )
        return not says(wanted, title), bool(slow) and not is_fast, is_unit, not is_fast

    best = _one_of(label, [it for it in pool if rank(it) == min(map(rank, pool))], counts)
    found = PortColumns(best, may_be_blank=bool(slow or speeds[best[0]] or len(best) > 1))
    ports = found.values(columns)
    if slow and not speeds[best[0]]:
        return _without_slow(found, ports, {title: counts[title] for title in slow})
    if says(_PORT, best[0]):
        return found
    for title in (it for it in pool if it in counts and says(_PORT, it) and not slow):
        if any(contents.agree(counts[title], times * ports) for times in (2, 3, 4)):
            return replace(found, added=(title,))
    return _of_chargers(
        found, columns, [it for it in each if np.nanmax(counts[it]) <= _MAX_PORTS_A_CHARGER]
    )


def ports_by_year(columns: Columns, ports: Floats) -> dict[int, Floats]:
    """What stands in each year, if columns with years as titles lead up to `ports`."""
    titled = {title: _YEAR.search(contents.words_of(title)) for title in columns}
    by_year = {
        int(year[1]): np.nan_to_num(_counts(columns[title], True))
        for title, year in titled.items()
        if year and contents.holds_ports(columns[title]) and not re.search(_NO_COUNT, title.lower())
    }
    if len(by_year) < 2:
        return {}
    table = np.array([by_year[year] for year in sorted(by_year)])
    fits = (it for it in (table.cumsum(axis=0), table) if contents.agree(it[-1], ports))
    standing = next((it for it in fits if (np.diff(it, axis=0) >= 0).all()), ())
    return dict(zip(sorted(by_year), standing, strict=False))


def _speed(title: str) -> str:
    """A kind of plug is none here: one port may have two."""
    return contents.speed_of(re.sub(r"(?i)ccs|chademo", " ", title))


def _one_of(label: str, tied: list[str], counts: dict[str, Floats]) -> tuple[str, ...]:
    """One column, or several that add up."""
    first, *others = tied
    if all(contents.agree(counts[first], counts[it]) for it in others):
        return (first,)
    for title in tied:
        rest = {it: counts[it] for it in tied if it != title}
        if title.strip().lower() == "ports" or contents.parts_of(counts[title], rest):
            return (title,)
    is_by_year = all(re.search(r"\b(20\d\d|phase|year)\b", contents.words_of(it)) for it in tied)
    may_be_standing = (np.diff([counts[it] for it in tied], axis=0) >= 0).all()
    if all(re.search(r"(?i)\d ?kw", it) for it in tied) or (is_by_year and not may_be_standing):
        return tuple(tied)
    if len(plain := [it for it in tied if _is_plain(it)]) == 1:
        return (plain[0],)
    raise NeedsChoice(f"In {label} the ports could be in: {listed(tied)}.", FLAG)


def _is_plain(title: str) -> bool:
    """Whether it says no more than that it counts them."""
    rest = re.sub(f"{_PORT}|{_UNIT}|{_NEW}|{_OLD}", " ", contents.words_of(title))
    return {*rest.split()} <= {"total", "number", "num", "no", "count", "of", "ev", "dc", "fast"}


def _without_slow(found: PortColumns, ports: Floats, slow: dict[str, Floats]) -> PortColumns:
    may_hold_them = not (ports < np.nansum(list(slow.values()), axis=0)).any()
    if may_hold_them and "total" in found.label.lower():
        return replace(found, less=tuple(slow))
    doubt = (
        f"{found.label} is taken to count fast ports alone, but may include the slow ones under "
        f"{listed(list(slow))}."
    )
    return replace(found, doubts=(doubt,) * may_hold_them)


def _of_chargers(found: PortColumns, columns: Columns, ports_of_each: list[str]) -> PortColumns:
    if ports_of_each:
        return replace(found, times=ports_of_each[0])
    dual = [
        title
        for title, cells in columns.items()
        if title not in found.added and any(map(contents.DUAL.search, cells[:500]))
    ]
    if contents.DUAL.search(found.label):
        dual.insert(0, found.label)
    doubts = (
        f"Each of {found.label} counts as one port, but {title} speaks of two. Give the ports in "
        "a column of their own."
        for title in dual[:1]
    )
    return replace(found, doubts=tuple(doubts))


def _counts(cells: Sequence[str], may_be_blank: bool) -> Floats:
    nothing = names.MISSING if may_be_blank else {"none", "-"}
    read = {it: 0 if it.lower() in nothing else contents.ports_in(it) for it in set(cells)}
    return np.array([read[each] for each in cells], np.float64)
