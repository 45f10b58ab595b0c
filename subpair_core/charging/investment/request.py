"""All that decides an investment, as one frozen value, and its spelling in flags and URLs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from subpair_core import readers
from subpair_core.charging.investment.constraints import Constraint, Floor
from subpair_core.charging.investment.edits import Replacement
from subpair_core.charging.investment.years import (
    Period,
    is_share_range,
    read_amounts,
    read_ends,
    read_years,
    shares_between,
    split_evenly,
)
from subpair_core.charging.model.assumptions import Assumptions, read_assumptions
from subpair_core.charging.model.market import question_of
from subpair_core.errors import SubpairError
from subpair_core.planning.scenario import Scenario, default_notice


@dataclass(frozen=True)
class Request:
    """Each field after the first two is a term, with a row in `TERMS`. `but` sets them."""

    scenario: Scenario = field(default_factory=Scenario)
    assumptions: Assumptions = field(default_factory=Assumptions)
    years: tuple[int, ...] = ()
    money: tuple[float, ...] = ()
    """One amount in all, or one for each year."""
    electric_shares: tuple[float, ...] = ()
    """Of the first and the last year. Without them, those of Green Rides."""
    floor: Floor | None = None
    edits: tuple[Replacement, ...] = ()

    def but(self, scenario: Scenario | None = None, **changes: Any) -> "Request":
        """A term may be given as text, and None takes it away. A bad one raises."""
        request = replace(self, **{name: it for name, it in changes.items() if name not in TERMS})
        if scenario:
            request = replace(request, scenario=question_of(scenario))
        for name, term in TERMS.items():
            value = changes.get(name, getattr(self, name))
            if value is None or (isinstance(value, tuple) and not value):
                request = replace(request, **{name: getattr(Request, name)})
            elif name in changes or "years" in changes:  # the others must fit the years
                request = replace(request, **{name: term.read(value, request.years)})
        return request

    @property
    def total_money(self) -> float:
        return sum(self.money)

    @cached_property
    def periods(self) -> tuple[Period, ...]:
        if not (years := self.years):
            return (Period(None, self.assumptions.electric_share, self.total_money, 0),)
        is_by_year = len(self.money) == len(years)
        amounts = self.money if is_by_year else split_evenly(self.total_money, len(years))
        shares = shares_between(self.electric_shares, years)
        return tuple(map(Period, years, shares, amounts, reversed(range(len(years)))))

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        return tuple(it for name in TERMS if isinstance(it := getattr(self, name), Constraint))

    def assumptions_in(self, period: Period) -> Assumptions:
        given = self.assumptions
        is_same = given.electric_share == period.electric_share
        return given if is_same else given.but(electric_share=period.electric_share)

    def spelled(self) -> dict[str, str]:
        """The query of a link, and also the flags of a command, that ask for it again."""
        unused = ("hours", "n", "electric-share" if self.years else "")
        setting = self.scenario.spelled() | self.assumptions.spelled()
        return {name: it for name, it in setting.items() if name not in unused} | self.terms()

    def terms(self) -> dict[str, str]:
        """Those that are set, as text."""
        return {
            term.name: term.spell(value)
            for name, term in TERMS.items()
            if (value := getattr(self, name))
        }


@dataclass(frozen=True)
class Term:
    name: str
    """In flags and URLs."""
    read: Callable[[Any, tuple[int, ...]], Any]
    """Takes text or a value, and the years."""
    spell: Callable[[Any], str]
    metavar: str = ""
    """Empty if it has no flag of its own."""
    help: str = ""
    repeats: bool = False
    """Whether its flag may be given several times, for one list."""


def _read_shares(value: Any, years: tuple[int, ...]) -> tuple[float, float]:
    if not years:
        raise SubpairError("A first and a last electric share need years, such as 2027-2030.")
    first, last = read_ends(value)
    if len(years) == 1 and first != last:
        raise SubpairError(f"{years[0]} is one year, so its first and last share must be the same.")
    return first, last


def _read_floor(value: Any, _: object) -> Floor:
    return value if isinstance(value, Floor) else Floor(readers.share("floor", value))


def _read_edits(value: Any, _: object) -> tuple[Replacement, ...]:
    ids = readers.entries("replace", value if isinstance(value, str) else chain(*value))
    if len(ids) % 2:
        raise SubpairError(f"replace must be pairs of site ids such as 4,79, not {value!r}.")
    return tuple(map(Replacement, ids[::2], ids[1::2]))


def _decimal(share: float) -> str:
    return np.format_float_positional(share, trim="-")


TERMS = {
    "years": Term(
        "years",
        lambda value, _: read_years(value),
        lambda years: f"{years[0]}-{years[-1]}",
        "FIRST-LAST",
        "Plan year by year, such as 2027-2030. New York takes the Green Rides shares; elsewhere "
        "give a first and a last, as in --electric-share 0.2-1.",
    ),
    "money": Term(
        "money",
        read_amounts,
        lambda amounts: ";".join(map(str, amounts)),  # a comma may also part thousands
        "AMOUNT",
        "For sites and ports together, such as 40M. With --years it is split evenly, or is a list "
        "such as 10M,8M,8M,14M.",
    ),
    "electric_shares": Term(
        "electric-share", _read_shares, lambda ends: "-".join(map(_decimal, ends))
    ),
    "floor": Term(
        "floor",
        _read_floor,
        lambda floor: _decimal(floor.share),
        "SHARE",
        "The least share to serve in every borough or group, such as 0.6.",
    ),
    "edits": Term(
        "replace",
        _read_edits,
        lambda edits: readers.spell_entries(chain(*edits)),
        "ID,ID",
        "Move the station at the first site to the second. May be repeated.",
        repeats=True,
    ),
}


def read_link(query: Mapping[str, str]) -> tuple[Request, list[str]]:
    """The assumptions and terms in a URL, with a notice for each value that makes no sense."""
    text = dict(query)
    given: dict[str, Any] = {name: text.get(term.name) for name, term in TERMS.items()}
    if is_share_range(given["electric_shares"] or ""):
        del text["electric-share"]
    else:
        given["electric_shares"] = text.get("electric-shares")  # as released links have it
    given["money"] = text.get("money-by-year", given["money"])
    assumptions, notices = read_assumptions(text)
    request = Request(assumptions=assumptions)
    for name, value in given.items():
        try:
            request = request if value is None else request.but(**{name: value})
        except SubpairError as error:
            notices.append(default_notice(error))
    return request, notices
