"""All that decides an investment, as one frozen value, and its spelling in flags and URLs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any
from urllib.parse import urlencode

from subpair_core import readers
from subpair_core.charging.investment import spelling
from subpair_core.charging.investment.constraints import Commitments, Constraint, Floor, LeastBuild
from subpair_core.charging.investment.edits import Replacement
from subpair_core.charging.investment.years import (
    Period,
    is_share_range,
    read_amounts,
    read_years,
    shares_between,
    split_evenly,
)
from subpair_core.charging.model.assumptions import Assumptions, read_assumptions
from subpair_core.charging.model.market import PortsById, question_of
from subpair_core.errors import SubpairError
from subpair_core.planning.scenario import Scenario, default_notice


@dataclass(frozen=True)
class Request:
    """Its terms have a row each in `TERMS`, and `but` sets them."""

    scenario: Scenario = field(default_factory=Scenario)
    assumptions: Assumptions = field(default_factory=Assumptions)
    years: tuple[int, ...] = ()
    money: tuple[float, ...] = ()
    """One amount in all, or one for each year."""
    serve: float | None = None
    """A share to serve in the last year, in place of `money`."""
    electric_shares: tuple[float, ...] = ()
    """Of the first and the last year. Without them, those of Green Rides."""
    floor: Floor | None = None
    existing: PortsById = ()
    """Our ports that stand already. Their sites are among those that the scenario keeps."""
    commit: Commitments | None = None
    min_ports: LeastBuild | None = None
    start: str = ""
    """A plan to revise, packed into one word."""
    edits: tuple[Replacement, ...] = ()
    as_is: bool = False
    """Whether `start` is taken without any search. Any other change ends that."""
    is_at_street_level: bool = False
    """No term: it puts plans that are compared on the same rides."""
    public_ports_factor: int = 1
    """No term: in a future, today's chargers have this many times their ports."""

    def but(self, scenario: Scenario | None = None, **changes: Any) -> "Request":
        """A term may be given as text, and None takes it away. A bad one raises."""
        if (by_money := changes.get("money") is not None) != (changes.get("serve") is not None):
            changes["serve" if by_money else "money"] = None
        elif by_money:
            raise SubpairError("Give either the money or a share to serve, and not both.")
        values = {name: it for name, it in changes.items() if name not in TERMS}
        for name, term in TERMS.items():
            value = changes.get(name, getattr(self, name))
            if value is None or (isinstance(value, tuple) and not value):
                values[name] = getattr(Request, name)
            elif name in changes or "years" in changes:  # the others must fit the years
                values[name] = term.read(value, values.get("years", self.years))
        scenario = question_of(scenario) if scenario else self.scenario
        existing = values.get("existing", self.existing)
        if "existing" in changes:
            scenario = scenario.but(keep=[*scenario.keep, *dict(existing)])
        values["existing"] = tuple(each for each in existing if each[0] in scenario.keep)
        request = replace(self, scenario=scenario, **values)
        stays = request.start and ("as_is" in changes or request == self)
        return request if stays or not request.as_is else replace(request, as_is=False)

    @property
    def is_fresh(self) -> bool:
        """Whether a given amount is spent from scratch, which also tells a floor's price."""
        return not self.start and self.serve is None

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
            if (value := getattr(self, name)) != getattr(Request, name)
            and (name != "money" or self.serve is None)
        }

    def setting(self) -> str:
        """What a plan remembers of the request that it answers."""
        return urlencode(replace(self, start="", edits=(), as_is=False).spelled(), safe=",")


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
    "serve": Term(
        "serve",
        lambda value, _: readers.share("serve", value),
        spelling.decimal,
        "SHARE",
        "In place of --money: find the least money that serves this share, such as 0.9.",
    ),
    "electric_shares": Term(
        "electric-share", spelling.read_shares, lambda ends: "-".join(map(spelling.decimal, ends))
    ),
    "floor": Term(
        "floor",
        spelling.read_floor,
        lambda floor: ",".join(map(spelling.decimal, floor.shares)),
        "SHARE",
        "The least share to serve in every borough or group, such as 0.6. With --years it is for "
        "the last, or is a list with one for each.",
    ),
    "existing": Term(
        "existing",
        spelling.read_existing,
        spelling.spell_ports,
        "ID:PORTS",
        "Our ports that stand already, such as 161:8. --keep-file may list them too.",
        repeats=True,
    ),
    "commit": Term(
        "commit",
        spelling.read_commitments,
        lambda commitments: spelling.spell_ports(commitments.each),
        "ID:PORTS[@YEAR]",
        "Build exactly these ports at these sites, such as 161:12,79:8@2028.",
        repeats=True,
    ),
    "min_ports": Term(
        "min-ports",
        spelling.read_least_build,
        lambda least: str(least.ports),
        "PORTS",
        "The fewest ports of each opening and each enlargement.",
    ),
    "start": Term("revise", lambda word, _: str(word), str),
    "edits": Term(
        "replace",
        spelling.read_edits,
        lambda edits: readers.spell_entries(chain(*edits)),
        "ID,ID",
        "Move the station at the first site to the second. May be repeated.",
        repeats=True,
    ),
    "as_is": Term("as-is", lambda value, _: value not in (False, "", "0"), lambda _: "1"),
}


def read_link(
    query: Mapping[str, str], scenario: Scenario | None = None
) -> tuple[Request, list[str]]:
    """The assumptions and terms in a URL, with a notice for each value that makes no sense."""
    text = dict(query)
    given: dict[str, Any] = {name: text.get(term.name) for name, term in TERMS.items()}
    if is_share_range(given["electric_shares"] or ""):
        del text["electric-share"]
    else:
        given["electric_shares"] = text.get("electric-shares")  # as released links have it
    given["money"] = text.get("money-by-year", given["money"])
    assumptions, notices = read_assumptions(text)
    request = Request(assumptions=assumptions).but(scenario)
    for name, value in given.items():
        try:
            request = request if value is None else request.but(**{name: value})
        except SubpairError as error:
            notices.append(default_notice(error))
    return request, notices
