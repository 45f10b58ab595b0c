"""From a scenario and an amount of money to sites and ports."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from time import perf_counter

import numpy as np

from subpair_core import readers
from subpair_core.arrays import Floats
from subpair_core.blas import one_blas_thread
from subpair_core.caching import ReadOnlyDict, remember
from subpair_core.charging.investment.appraisal import Appraisal, with_nothing_built
from subpair_core.charging.investment.years import Year, read_amounts, read_shares, read_years
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.model.market import Market, market_of, question_of, rules_for_ports
from subpair_core.charging.model.service import TOLERANCE, Service, serve
from subpair_core.charging.search.coarse import Coarse, coarse_of
from subpair_core.charging.search.local_search import Search, Trial, fixed_work, greedy
from subpair_core.charging.search.penalty_search import Floor, read_floor, with_floor
from subpair_core.charging.search.rivals import RIVALS, rival
from subpair_core.city.dataset import Dataset
from subpair_core.city.siting import with_sites
from subpair_core.city.storage.catalog import load_dataset
from subpair_core.errors import SubpairError
from subpair_core.money import at_least_dollars, dollars
from subpair_core.optimize.functions.set_function import time_limit
from subpair_core.planning.scenario import Scenario

_ROUGH_TOLERANCE = 1e-3


@dataclass(frozen=True, eq=False, repr=False)
class Investment(Appraisal):
    """Sites and ports for an amount of money, as `invest` returns them."""

    money: float
    rivals: dict[str, Service] = field(default_factory=dict)
    upper_bound: float | None = None
    floor: Floor | None = None
    years: tuple[Year, ...] = ()
    """Of a schedule. All else is then about its last year, with all costs."""

    def __repr__(self) -> str:
        ours = self.network.ours
        return (
            f"<Investment of {dollars(self.cost)}: {len(ours)} stations, {ours.ports.sum()} ports, "
            f"{self.served:.1%} served>"
        )

    @property
    def is_beyond_need(self) -> bool:
        """Whether the money that is left could buy another port."""
        market, ours = self.market, self.network.ours
        ports = np.bincount(ours.sites, ours.ports, len(market.room))[market.candidates]
        costs = market.assumptions.port_cost + (ports == 0) * market.site_costs[market.candidates]
        has_room = ports < market.room[market.candidates]
        cheapest = costs[has_room].min() if has_room.any() else market.assumptions.port_cost
        return bool(self.money - self.cost >= max(cheapest, 0.01))


@one_blas_thread()
def invest(
    scenario: Scenario,
    money: float | str | Sequence[float | str],
    assumptions: Assumptions | None = None,
    dataset: Dataset | None = None,
    *,
    seconds: float | None = None,
    certify: float | None = None,
    floor: float | str | None = None,
    years: str | Sequence[int] | None = None,
    electric_shares: str | Sequence[float | str] | None = None,
) -> Investment:
    """Choose sites and their ports together, to serve the most charging that the search finds.

    Parameters
    ----------
    scenario : Scenario
        Its dataset, sites, days, reach, kernel, keep and ban count, and nothing else.
    money : float, str or sequence
        Dollars for sites and ports together, such as 4e7 or "40M". With `years` it is split
        evenly, unless there is an amount for each year.
    assumptions : Assumptions, optional
        The charging that a ride asks for, and what sites and ports cost.
    dataset : Dataset, optional
        By default, the dataset that the scenario names.
    seconds : float, optional
        Lets the search go on for this long. Without it, every computer gives the same plan.
    certify : float, optional
        Seconds to spend on `upper_bound`, which no network within the money exceeds.
    floor : float or str, optional
        The least share to serve in every borough or group, such as 0.6. The result's ``floor``
        has ``is_met`` and ``price``. If no such plan is found, the result is the nearest.
        With `years` it is asked of the last.
    years : str or sequence of int, optional
        Such as "2027-2030", for a schedule. The result is about the last year, with all costs,
        and has ``years``, and ``ports_by_year`` for each station.
    electric_shares : str or pair, optional
        Of the first and the last of `years`, such as (0.2, 1). New York's default is Green Rides.

    Returns
    -------
    Investment
        With ``served``, ``served_before``, ``served_by_group``, ``cost``, ``stations``,
        ``public_stations``, ``upper_bound``, and ``rivals``, each with a ``share`` and a ``cost``.
        ``to_geodataframe()`` gives the stations as points.

    Raises
    ------
    SubpairError
        If the money buys no port, there is no charging to serve, or the scenario does not fit
        its dataset.

    Examples
    --------
    >>> from subpair_core import Scenario
    >>> plan = invest(Scenario(), "2M")
    >>> plan.cost <= 2_000_000 and plan.served >= plan.rivals["busiest"].share > 0
    True
    """
    if years is not None:
        from subpair_core.charging.investment.optimising import schedule

        span, dataset = read_years(years), dataset or load_dataset(scenario.dataset)
        by_year = read_amounts(money, span), read_shares(electric_shares, span, dataset)
        return schedule(
            scenario, *by_year, assumptions, dataset, seconds=seconds, certify=certify, floor=floor
        )
    if electric_shares is not None:
        raise SubpairError("A first and a last electric share need years, such as 2027-2030.")
    dataset, market, amount = _asked(scenario, money, assumptions, dataset)
    proof_seconds = None if certify is None else time_limit(certify)
    least = None if floor is None else read_floor(dataset, market, floor)
    if seconds is None:
        deadline = None
        service, rivals = _with_fixed_work(market, amount)
    else:
        deadline = perf_counter() + time_limit(seconds)
        for_the_floor = time_limit(seconds) / 2 if least else 0.0
        service, rivals = _searched(market, amount, deadline - for_the_floor)
    found = replace(_investment(dataset, scenario, service, amount), rivals=ReadOnlyDict(rivals))
    if least is not None:
        found = floored(found, least, deadline)
    if proof_seconds is None:
        return found
    from subpair_core.charging.bound.ceiling import ceiling

    return replace(found, upper_bound=ceiling(market, amount, proof_seconds))


def floored(
    free: Investment,
    floor: float,
    deadline: float | None = None,
    report: Callable[[float], None] | None = None,
) -> Investment:
    """The same money, spent so that every group has this share served, or as nearly as is found."""
    plans = [free.service, *free.rivals.values()]
    service, result = with_floor(free.dataset, plans, free.money, floor, deadline, report)
    return replace(free, service=service, floor=result)


def first_plan(
    scenario: Scenario,
    money: float | str,
    assumptions: Assumptions | None = None,
    dataset: Dataset | None = None,
) -> Investment:
    """Greedy alone and without rivals, which is quick enough to follow a slider."""
    dataset, market, amount = _asked(scenario, money, assumptions, dataset)
    return _investment(dataset, scenario, _first(market, amount), amount)


def money_curves(
    scenario: Scenario,
    amounts: Sequence[float],
    assumptions: Assumptions | None = None,
    dataset: Dataset | None = None,
) -> dict[str, Floats]:
    """The share served for each amount: by each rival, and by "ours", the best with greedy."""
    dataset, market = opened(scenario, assumptions, dataset)
    curves = {
        name: np.array([_rival(market, name, amount).share for amount in amounts])
        for name in RIVALS
    }
    first = np.array([_first(market, amount).share for amount in amounts])
    return {"ours": np.max([first, *curves.values()], axis=0)} | curves


def opened(
    scenario: Scenario, assumptions: Assumptions | None, dataset: Dataset | None
) -> tuple[Dataset, Market]:
    dataset = with_sites(dataset or load_dataset(scenario.dataset), scenario.sites)
    market = market_of(dataset, scenario, assumptions or Assumptions())
    if not market.total:
        cause = "a share is 0" if market.rides.any() else "there are no rides on these days"
        raise SubpairError(f"There is no charging to serve: {cause}.")
    return dataset, market


def least_money(market: Market) -> float:
    """What one port costs at the cheapest site."""
    if not len(market.candidates):
        raise SubpairError(
            "There is nowhere to build: every site is banned, has today's chargers, lacks a cost "
            "or has no room."
        )
    return float(market.site_costs[market.candidates].min() + market.assumptions.port_cost)


def on_whole(coarse: Coarse, trial: Trial, tolerance: float = TOLERANCE) -> Service:
    guess = trial.service.availability[:, coarse.period_of]
    return serve(coarse.whole, coarse.in_whole(trial.network), guess, tolerance)


def _asked(
    scenario: Scenario, money: object, assumptions: Assumptions | None, dataset: Dataset | None
) -> tuple[Dataset, Market, float]:
    amount = readers.money("money", money)
    dataset, market = opened(scenario, assumptions, dataset)
    if amount < (least := least_money(market)):
        raise SubpairError(
            f"{dollars(amount)} is too little for one port and its site: the least that would do "
            f"is {at_least_dollars(least)}."
        )
    return dataset, market, amount


def _investment(dataset: Dataset, scenario: Scenario, service: Service, money: float) -> Investment:
    rules = rules_for_ports(dataset, scenario)
    return Investment(dataset, question_of(scenario), rules, service, money)


@remember(entries=64)
def _first(market: Market, money: float) -> Service:
    if money < least_money(market):
        return with_nothing_built(market)
    coarse = coarse_of(market)
    return on_whole(coarse, greedy(coarse, money), _ROUGH_TOLERANCE)


@remember(entries=64)
def _rival(market: Market, name: str, money: float) -> Service:
    coarse = coarse_of(market)
    network = coarse.from_whole(rival(name, coarse, money))
    return on_whole(coarse, Search(coarse).evaluate(network))


@remember(entries=32)
def _with_fixed_work(market: Market, money: float) -> tuple[Service, dict[str, Service]]:
    return _searched(market, money, None)


def _searched(
    market: Market, money: float, deadline: float | None
) -> tuple[Service, dict[str, Service]]:
    coarse = coarse_of(market)
    rivals = {name: _rival(market, name, money) for name in RIVALS}
    search, first = Search(coarse), greedy(coarse, money)
    starts = [search.evaluate(coarse.from_whole(each.network)) for each in rivals.values()]
    start = search.filled(max([first, *starts], key=lambda each: each.value), money)
    may_go_on = fixed_work(search) if deadline is None else lambda _: perf_counter() < deadline
    best = on_whole(coarse, search.improved(start, money, may_go_on))
    # The coarse copy can rank close plans wrongly, so the whole market has the last word.
    others = list(rivals.values())
    if _first(market, money).share > best.share:
        others.append(on_whole(coarse, first))
    return max([best, *others], key=lambda each: each.share), rivals
