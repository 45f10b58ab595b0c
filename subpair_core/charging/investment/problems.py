"""A request on its dataset: the checks that come before any search, and each year's problem."""

import math
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.charging.investment.constraints import Constraint
from subpair_core.charging.investment.placing import placement_of
from subpair_core.charging.investment.request import Request
from subpair_core.charging.investment.years import Period, why_not_green_rides
from subpair_core.charging.model.market import Market, market_of, with_more_public_ports
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import Service, with_nothing_built
from subpair_core.charging.search.coarse import coarse_of, widened
from subpair_core.charging.search.problem import PortLimits, Problem
from subpair_core.city.dataset import Dataset, Places
from subpair_core.city.siting import with_sites
from subpair_core.city.storage.catalog import load_dataset
from subpair_core.errors import SubpairError
from subpair_core.money import at_least_dollars, dollars
from subpair_core.optimize.algorithms.budget import is_within


def dataset_for(request: Request, dataset: Dataset | None = None) -> Dataset:
    """With the request's sites. Raises if the request makes no sense there, whatever its money."""
    dataset = with_sites(dataset or load_dataset(request.scenario.dataset), request.scenario.sites)
    follows_rule = request.years and not request.electric_shares
    if follows_rule and (cause := why_not_green_rides(request.years, dataset)):
        raise SubpairError(
            f"{cause}, so give the electric share of the first and the last year, such as 0.2-1."
        )
    if not (market := market_in(request, dataset)).total:
        cause = "a share is 0" if market.rides.any() else "there are no rides on these days"
        raise SubpairError(f"There is no charging to serve: {cause}.")
    limits_in(request, dataset)
    for each in request.commit.each if request.commit else ():
        if each.ports and each.site in request.scenario.ban:
            name = dataset.sites.names[dataset.sites.index[each.site]]
            raise SubpairError(
                f"A site cannot be both committed to and banned: {name} ({each.site}). To give it "
                f"up, commit to {each.site}:0."
            )
    return dataset


def sites_in(request: Request, dataset: Dataset) -> Places:
    """The dataset's, and the other places of the plan that the request starts from."""
    placement = placement_of(request, dataset)
    return (placement.dataset if placement else dataset).sites


def market_in(request: Request, dataset: Dataset, period: Period | None = None) -> Market:
    """By default that of the last year."""
    period = period or request.periods[-1]
    if placement := placement_of(request, dataset):
        market = placement.market(request, period)
    else:
        given = request.assumptions_in(period)
        market = market_of(dataset, request.scenario, given, request.existing)
    times = request.public_ports_factor
    return market if times == 1 else with_more_public_ports(market, times)


def limits_in(request: Request, dataset: Dataset, period: Period | None = None) -> PortLimits:
    market, sites = market_in(request, dataset), sites_in(request, dataset)
    limits = PortLimits.of(market)
    for constraint in request.constraints:
        limits = constraint.limits(limits, market, sites, period or request.periods[-1])
    if (placement := placement_of(request, dataset)) and (market.site_costs < 0).any():
        # A quote below our cost of its ports holds for no fewer ports.
        limits = limits.in_steps_of(placement.new_ports() * (market.site_costs < 0))
    return limits


def problems_of(request: Request, dataset: Dataset) -> list[Problem]:
    """For each year, with the money so far. All share the sites of one coarse copy."""
    periods, market = request.periods, market_in(request, dataset)
    limits = [limits_in(request, dataset, period) for period in periods]
    placement = placement_of(request, dataset)
    needed = limits[-1].least + (placement.new_ports() if placement else 0)
    coarse = widened(coarse_of(market), np.flatnonzero(needed * limits[-1].most))
    committed = np.array([market.cost(Network.of_ports(each.least)) for each in limits])
    free = np.cumsum([each.money for each in periods], dtype=float) - committed
    # A year leaves what later commitments need.
    money = np.minimum.accumulate(free[::-1])[::-1] + committed
    return [
        Problem(
            coarse.of_year(market_in(request, dataset, period)),
            amount,
            allowed,
            _Shortfall(request.constraints, period)
            if _is_penalised(request, market, period)
            else None,
        )
        for period, amount, allowed in zip(periods, money.tolist(), limits, strict=True)
    ]


def money_for_commitments(request: Request, dataset: Dataset) -> float:
    """In all, where it is split evenly."""
    *earlier, last = costs = _committed(request, dataset)
    return max([last, *(math.ceil(it / done) * len(costs) for done, it in enumerate(earlier, 1))])


def least_money(request: Request, dataset: Dataset) -> float:
    """For the commitments, or without any for the cheapest that can be built."""
    market, limits = market_in(request, dataset), limits_in(request, dataset)
    if committed := money_for_commitments(request, dataset):
        return committed
    if not len(sites := np.flatnonzero(limits.most > limits.least)):
        raise SubpairError(
            "There is nowhere to build: every site is banned, has today's chargers, lacks a cost "
            f"or has no room{' for the least build' * bool(request.min_ports)}."
        )
    return float(market.costs(Network.of(sites, (limits.least + limits.step)[sites])).min())


def require_enough_money(request: Request, dataset: Dataset) -> None:
    committed, so_far = _committed(request, dataset), accumulate(it.money for it in request.periods)
    for period, cost, money in zip(request.periods, committed, so_far, strict=True):
        if not is_within(cost, money):
            by_then = f" by {period.year}" if period.year else ""
            least = f"{at_least_dollars(cost)}{by_then}"
            if period.year and len(request.money) == 1:
                least = f"{at_least_dollars(least_money(request, dataset))} in all, split evenly"
            raise SubpairError(
                f"The commitments cost {dollars(cost)}{by_then}, but the money{by_then} is "
                f"{dollars(money)}: the least that would do is {least}."
            )
    if any(committed) or request.existing:
        return
    if not is_within(cheapest := least_money(request, dataset), request.total_money):
        what = (
            f"{request.min_ports.ports:,} ports and their"
            if request.min_ports
            else "one port and its"
        )
        raise SubpairError(
            f"{dollars(request.total_money)} is too little for {what} site: the least that would "
            f"do is {at_least_dollars(cheapest)}."
        )


def _committed(request: Request, dataset: Dataset) -> list[float]:
    """What the commitments cost up to each year."""
    market = market_in(request, dataset)
    least = (limits_in(request, dataset, period).least for period in request.periods)
    return [market.cost(Network.of_ports(each)) for each in least]


def _is_penalised(request: Request, market: Market, period: Period) -> bool:
    nothing = with_nothing_built(market) if request.constraints else None
    return any(nothing and it.shortfall(nothing, period) is not None for it in request.constraints)


@dataclass(frozen=True)
class _Shortfall:
    """Not a closure, so that equal problems are one key of a cache."""

    constraints: tuple[Constraint, ...]
    period: Period

    def __call__(self, service: Service) -> Floats:
        each = (it.shortfall(service, self.period) for it in self.constraints)
        none = np.full(len(service.market.groups.names), -1.0)
        worst: Floats = np.max([none, *(it for it in each if it is not None)], axis=0)
        return worst
