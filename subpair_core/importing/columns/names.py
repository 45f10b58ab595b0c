"""Which roles a column's name suits, by the meanings of its words."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from subpair_core.importing.columns.vocabulary import OTHER, meanings
from subpair_core.importing.columns.vocabulary import plain as plain

MISSING = {"", "nan", "none", "null", "na", "n/a", "#n/a", "<na>", "\\n", "-"}


@dataclass(frozen=True)
class _Rule:
    needs: str
    """Meanings that must all occur; `a|b` is either."""
    allows: str = ""
    """Meanings that may occur too. Any further one rules the name out."""

    def suits(self, found: frozenset[str]) -> bool:
        needed = [set(each.split("|")) for each in self.needs.split()]
        return all(found & each for each in needed) and found <= set(self.allows.split()).union(
            *needed
        )


_START, _WHEN, _ZONE = "pickup|start", "time|hour|day", "zone|region|area|location"
_CLOCKS = "trip utc local"
_PLACE = "site premises location zone area quarter address centre trip mean other"
_ENDS = "zone location site premises area quarter"


def _axis(word: str, letter: str = "") -> tuple[_Rule, ...]:
    return (
        _Rule(f"{_START} {word}", f"centre trip {letter}"),
        _Rule(word, letter),
        _Rule(f"{_START} {word}", _PLACE),
        _Rule(word, _PLACE),
    )


# For each role, from the surest to the vaguest.
_RULES = {
    "when": (
        _Rule(f"{_START} {_WHEN}", _CLOCKS),
        _Rule(_WHEN, _CLOCKS),
        _Rule(f"request {_WHEN}", _CLOCKS),
        _Rule(f"{_START} time|hour", f"{_CLOCKS} other"),
    ),
    "weekday": (
        _Rule("weekday", "pickup start trip local name id number"),
        _Rule("day week", "pickup start trip local name id number"),
        _Rule("day", "pickup start trip local name id"),
    ),
    "kind_of_day": (_Rule("day|weekday", "week name id other"),),
    "month": (_Rule("month", "pickup start trip"),),
    "year": (_Rule("year", "pickup start trip"),),
    "zone": (_Rule(f"{_START} {_ZONE}", "id trip"), _Rule(_ZONE, "id")),
    "quarter": (_Rule(f"{_START} quarter", "id name trip"), _Rule("quarter", "id name")),
    "lon": (*_axis("lon", "x"), *_axis("x")),
    "lat": (*_axis("lat", "y"), *_axis("y")),
    "count": (
        _Rule("trips|count", "total number n trip pickup"),
        _Rule("weight|n", "total"),
    ),
    "perhaps_count": (
        _Rule("trip|pickup", "total number n"),
        _Rule("trips", "count total number n mean start day hour other"),
    ),
    "origin": (
        _Rule(f"{_START}|site", f"{_ENDS} id"),
        _Rule(f"{_START}|site|premises", f"{_ENDS} id name row"),
        _Rule(f"{_START} id", f"{_ENDS} other"),
        _Rule("name"),
    ),
    "target": (
        _Rule("end", f"{_ENDS} id"),
        _Rule("end", f"{_ENDS} id name row"),
        _Rule("end id", f"{_ENDS} other"),
        _Rule("zone", "id"),
    ),
    "duration": (
        _Rule("time|duration|minutes|seconds", "mean drive total trip hours"),
        _Rule("drive|duration|minutes|seconds", "time mean total trip hours other"),
        _Rule("total cost"),
        _Rule("cost|hours", "mean drive total"),
    ),
    "id": (
        _Rule(f"{_START} site|premises id"),
        _Rule("id", "site zone location"),
        _Rule("row"),
        _Rule("premises id"),
    ),
    "name": (
        _Rule(f"{_START} site|premises name"),
        _Rule("name", "site zone area location"),
        _Rule("zone|region|quarter"),
        _Rule("name premises|quarter", "other"),
    ),
    "perhaps_name": (
        _Rule("name", "site other"),
        _Rule("site|premises", "pickup start"),
    ),
    "address": (_Rule("address", "street site premises location"),),
    "street": (_Rule("street", "address name"),),
    "house": (_Rule("house", "address id"), _Rule("street|address id")),
    "group": (
        _Rule("borough", "name"),
        _Rule("county|side|region"),
        _Rule("borough address"),
    ),
}
_HEADER_ROLES = (
    "when", "zone", "lon", "lat", "count", "origin", "target", "duration", "id", "name", "group",
)  # fmt: skip

_TLC_ONLY = {
    "vendorid",
    "vendorname",
    "dispatchingbasenum",
    "hvfhslicensenum",
    "tpeppickupdatetime",
    "lpeppickupdatetime",
    "trippickupdatetime",
}


def tiers(header: list[str], role: str) -> list[list[int]]:
    """The columns whose names suit `role`, in groups from the surest to the vaguest."""
    return [group for group in ranks(header, role) if group]


def ranks(header: list[str], role: str) -> list[list[int]]:
    """Like `tiers`, with the empty groups, so that two roles can be compared."""
    groups: list[list[int]] = [[] for _ in _RULES[role]]
    for column, name in enumerate(header):
        found = meanings(name)
        for group, rule in zip(groups, _RULES[role], strict=True):
            if rule.suits(found):
                group.append(column)
                break
    return groups


def first_named(header: list[str], role: str) -> int | None:
    return next((group[0] for group in tiers(header, role)), None)


def known_roles(row: list[str]) -> int:
    """How much a row looks like a header. Titles and data have words that are not listed."""
    known = [name for name in set(row) if OTHER not in meanings(name)]
    return sum(bool(tiers(known, role)) for role in _HEADER_ROLES)


def is_tlc_layout(header: list[str]) -> bool:
    return not _TLC_ONLY.isdisjoint(map(plain, header))


def canonical_id(value: object) -> str:
    """The same for 7, 7.0, "007" and " 7,0 "; empty for the usual signs of a missing value."""
    text = unicodedata.normalize("NFKC", str(value)).strip().casefold()
    if whole := re.fullmatch(r"0*([0-9]+)([.,]0*)?", text):
        return whole[1]
    if re.fullmatch(r"\d([.,]\d+)?e\+\d\d?", text):
        return f"{float(text.replace(',', '.')):.15g}"
    return "" if text in MISSING else text


def told_apart(header: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """A title that is blank, repeated or `taken` gets its column's number."""
    titles, used = [], set(taken)
    for column, title in enumerate(header):
        while not title or title in used:
            title = f"{title} ({column + 1})".strip()
        titles.append(title)
        used.add(title)
    return titles
