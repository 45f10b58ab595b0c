"""An investment over several years: ports stay once built, and unspent money carries over."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, count
from time import perf_counter

import numpy as np

from subpair_core.charging.investing import Investment, floored, invest, opened
from subpair_core.charging.investment.appraisal import Appraisal
from subpair_core.charging.investment.years import USUAL_YEARS, Year, read_shares
from subpair_core.charging.model.assumptions import GREEN_RIDES, Assumptions
from subpair_core.charging.model.market import Market, market_of
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import Service, serve
from subpair_core.charging.search.local_search import Search, fixed_work
from subpair_core.charging.search.penalty_search import read_floor
from subpair_core.charging.search.staging import Effort, Staging
from subpair_core.city.dataset import Dataset
from subpair_core.errors import SubpairError
from subpair_core.optimize.functions.set_function import time_limit
from subpair_core.planning.scenario import Scenario

_WORK_FOR_A_YEAR = 0.35
_TIME_FOR_THE_LAST_YEAR, _TIME_FOR_THE_OTHERS = 0.4, 0.6


def usual_shares(
    dataset: Dataset, assumptions: Assumptions, years: range = USUAL_YEARS
) -> dict[int, float]:
    """Green Rides in New York. Elsewhere, from the assumed share to all rides."""
    ends = assumptions.electric_share, 1 if len(years) > 1 else assumptions.electric_share
    has_rule = dataset.about.new_york and years[0] >= min(GREEN_RIDES)
    return read_shares(None if has_rule else ends, years, dataset)


def schedule(
    scenario: Scenario,
    amounts: Sequence[float],
    shares: Mapping[int, float],
    assumptions: Assumptions | None = None,
    dataset: Dataset | None = None,
    *,
    seconds: float | None = None,
    certify: float | None = None,
    floor: float | str | None = None,
    report: Callable[[float], None] | None = None,
) -> Investment:
    """`shares` has each year's electric share, in order, and `amounts` its new money.

    All but `years` is about the last year and all the money: the rivals, ceiling and floor too.
    """
    if not shares or len(amounts) != len(shares):
        raise SubpairError("A schedule needs one amount of money for each of its years.")
    given = [(assumptions or Assumptions()).but(electric_share=it) for it in shares.values()]
    least = None if floor is None else read_floor(*opened(scenario, given[-1], dataset), floor)
    so_far = list(accumulate(amounts))
    for_last = for_others = None
    if seconds is not None:
        limit = time_limit(seconds) / (2 if least else 1)  # a floor takes a second schedule
        for_last, for_others = limit * _TIME_FOR_THE_LAST_YEAR, limit * _TIME_FOR_THE_OTHERS
    at_once = invest(scenario, so_far[-1], given[-1], dataset, seconds=for_last, certify=certify)
    markets = [market_of(at_once.dataset, scenario, each) for each in given]
    staging = Staging(markets, so_far, _effort(2 * len(markets) - 1, for_others, report))
    services = max(
        _served(markets, staging.backwards(at_once.network.ours)),
        _served(markets, staging.forwards()),
        key=lambda years: sum(each.share * each.market.total for each in years),
    )
    free = _over_years(at_once, shares, services)
    if least is None:
        return free
    found = floored(free, least, None if for_last is None else perf_counter() + for_last)
    if found.service is free.service:
        return found
    staging = Staging(markets, so_far, _effort(len(markets) - 1, for_others, None))
    earlier = _served(markets[:-1], staging.backwards(found.network.ours)[:-1])
    return _over_years(found, shares, [*earlier, found.service])


def _over_years(plan: Investment, years: Iterable[int], services: Sequence[Service]) -> Investment:
    by_year = dict(zip(years, services, strict=True))
    spent = np.diff([0.0, *(each.cost for each in services)]).tolist()
    rows = tuple(
        Year(year, it.market.assumptions.electric_share, cost, it.share)
        for (year, it), cost in zip(by_year.items(), spent, strict=True)
    )
    return replace(plan, service=_last(by_year), years=rows)


def in_year(investment: Investment, year: Year) -> Appraisal:
    """What stands in this year of a schedule, under its demand."""
    dataset, scenario = investment.dataset, investment.scenario
    assumptions = investment.assumptions.but(electric_share=year.electric_share)
    service = serve(
        market_of(dataset, scenario, assumptions), investment.network.in_year(year.year)
    )
    return Appraisal(dataset, scenario, investment.rules, service)


def _effort(searches: int, seconds: float | None, report: Callable[[float], None] | None) -> Effort:
    started, begun = perf_counter(), count(1)

    def effort(search: Search) -> Callable[[int], bool]:
        number = next(begun)
        if report:
            report(number / (searches + 1))
        if seconds is None:
            return fixed_work(search, _WORK_FOR_A_YEAR)
        return lambda _: perf_counter() < started + seconds * number / searches

    return effort


def _served(markets: Sequence[Market], networks: Sequence[Network]) -> list[Service]:
    return [serve(it, it.public + ours) for it, ours in zip(markets, networks, strict=True)]


def _last(services: Mapping[int, Service]) -> Service:
    """The last year's, with a network that knows its earlier years."""
    last = services[max(services)]
    sites, size = last.network.sites, len(last.market.room)
    ports = {
        year: np.bincount(it.network.sites, it.network.ports, size).astype(np.intp)[sites]
        for year, it in services.items()
    }
    return replace(last, network=replace(last.network, ports_by_year=ports))
