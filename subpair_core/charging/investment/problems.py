"""A request on its dataset: the checks that come before any search, and each year's problem."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.charging.investment.constraints import Constraint
from subpair_core.charging.investment.request import Request
from subpair_core.charging.investment.years import Period, why_not_green_rides
from subpair_core.charging.model.market import Market, market_of
from subpair_core.charging.model.service import Service
from subpair_core.charging.search.coarse import coarse_of
from subpair_core.charging.search.problem import PortLimits, Problem
from subpair_core.city.dataset import Dataset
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
    for constraint in request.constraints:
        constraint.require_fit(dataset, market)
    return dataset


def market_in(request: Request, dataset: Dataset, period: Period | None = None) -> Market:
    """By default that of the last year."""
    assumptions = request.assumptions_in(period or request.periods[-1])
    return market_of(dataset, request.scenario, assumptions)


def limits_in(request: Request, dataset: Dataset, period: Period | None = None) -> PortLimits:
    limits = PortLimits.of(market_in(request, dataset))
    for constraint in request.constraints:
        limits = constraint.limits(limits, dataset, period or request.periods[-1])
    return limits


def problems_of(request: Request, dataset: Dataset) -> list[Problem]:
    """For each year, with the money so far. All share the sites of one coarse copy."""
    coarse, periods = coarse_of(market_in(request, dataset)), request.periods
    return [
        Problem(
            coarse.of_year(market_in(request, dataset, period)),
            money,
            limits_in(request, dataset, period),
            _Shortfall(request.constraints, period) if request.constraints else None,
        )
        for period, money in zip(periods, accumulate(it.money for it in periods), strict=True)
    ]


def least_money(request: Request, dataset: Dataset) -> float:
    """What one port costs at the cheapest site."""
    market, sites = market_in(request, dataset), limits_in(request, dataset).most > 0
    if not sites.any():
        raise SubpairError(
            "There is nowhere to build: every site is banned, has today's chargers, lacks a cost "
            "or has no room."
        )
    return float(market.site_costs[sites].min() + market.assumptions.port_cost)


def require_enough_money(request: Request, dataset: Dataset) -> None:
    if not is_within(least := least_money(request, dataset), request.total_money):
        raise SubpairError(
            f"{dollars(request.total_money)} is too little for one port and its site: the least "
            f"that would do is {at_least_dollars(least)}."
        )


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
