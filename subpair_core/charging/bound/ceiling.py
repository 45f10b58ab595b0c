"""A share of all charging that no network within the money exceeds.

`dual_search` looks for multipliers on the coarse copy. The proof here holds for any of them, and
covers the whole market: every candidate, period, number of ports and availability.
"""

from dataclasses import replace
from time import perf_counter

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.charging.bound import relaxation
from subpair_core.charging.bound.dual_search import DualSearch, first_multipliers
from subpair_core.charging.bound.relaxation import ROUNDING, Multipliers, Sizes
from subpair_core.charging.model.market import Market
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import TOLERANCE
from subpair_core.charging.search.coarse import coarse_of
from subpair_core.charging.search.problem import PortLimits, Problem
from subpair_core.optimize.bounds.lagrangian import EXPONENTS
from subpair_core.optimize.functions.chances import Chances, StoredChances
from subpair_core.optimize.functions.lattice import LatticeDisc

NO_CEILING = "There are too many sites and places to prove a ceiling in this time."
"""Why `ceiling` gives None."""

_MARGIN = 100 * TOLERANCE
_INTERVALS = (8, 48, 384)
_COARSE_STEPS, _HOURLY_STEPS, _HOURLY_START = 250, 400, 60
_GRACE_SECONDS = 2.0
_ENTRIES_AT_ONCE, _NANOSECONDS_AN_ENTRY = 250_000, 20
_MAX_NANOSECONDS_FOR_REACH = 1e9
_HALVINGS = 26


def ceiling(market: Market, money: float, seconds: float) -> float | None:
    """None, for the reason in `NO_CEILING`, if one pass over the market would take too long."""
    deadline = perf_counter() + seconds
    if not market.total:
        return 0.0
    proof = Proof(market, money)
    if proof.seconds > seconds + _GRACE_SECONDS:
        return None
    lowest = _with_endless_ports(market, proof.sites)
    coarse = coarse_of(market)
    dual = DualSearch(coarse.market, money, first_multipliers(coarse.market))
    _descend(dual, _COARSE_STEPS, (perf_counter() + deadline - proof.seconds) / 2)
    started = perf_counter()
    multipliers = dual.multipliers.spread(coarse.period_of, coarse.cluster_of)
    lowest = min(lowest, proof.bound(multipliers, deadline))

    last_step = deadline - 1.2 * (perf_counter() - started)
    if perf_counter() < last_step:
        hourly = replace(coarse.market, rides=coarse.hourly_rides, hours=market.hours)
        multipliers = dual.multipliers.spread(coarse.period_of, np.arange(hourly.rides.shape[1]))
        dual = DualSearch(hourly, money, multipliers, max(dual.steps // 2, _HOURLY_START))
        _descend(dual, _HOURLY_STEPS, last_step)
        multipliers = dual.multipliers.spread(np.arange(len(market.hours)), coarse.cluster_of)
        lowest = min(lowest, proof.bound(multipliers, deadline))
    return min(lowest * (1 + _MARGIN) + ROUNDING, 1.0)


def ceiling_of(problem: Problem, seconds: float) -> float | None:
    """For any ports up to the most at each site. It ignores all that only restricts."""
    market, most = problem.market, problem.limits.most
    discounts = -market.site_costs.clip(max=0).sum()
    money = problem.money + discounts + market.existing.ports.sum() * market.assumptions.port_cost
    is_plain = problem.limits == PortLimits.of(market) and not len(market.existing)
    if discounts or not is_plain:  # as if the ports that stand were bought with money of their own
        costs, sites = market.site_costs.clip(0), np.flatnonzero(most)
        market = replace(
            market, site_costs=costs, room=most, candidates=sites, existing=Network.of()
        )
    return ceiling(market, float(money), seconds)


def _descend(dual: DualSearch, steps: int, deadline: float) -> None:
    for _ in range(steps):
        if perf_counter() >= deadline:
            return
        dual.step()


class Proof:
    """Turns any multipliers into a ceiling on the exact fixed point."""

    def __init__(self, market: Market, money: float) -> None:
        self._market, self._sizes = market, Sizes.within(market, money)
        costs = self._sizes.costs(market, money)
        is_affordable = np.isfinite(costs[:, 0])
        self._costs = costs[is_affordable]
        self.sites = np.concatenate([market.candidates[is_affordable], market.public.sites])
        self._powers = _powers(market.chances)

    @property
    def seconds(self) -> float:
        """Roughly, for the least that `bound` must do."""
        market, periods = self._market, len(self._market.load)
        if self._powers:
            products = (len(EXPONENTS) + 3) * periods * market.chances.nanoseconds_a_product
        else:
            products = _nanoseconds_for_rows(market.chances, self.sites)
        return (products + 5 * self._costs.size * periods * _INTERVALS[0]) / 1e9

    def bound(self, multipliers: Multipliers, deadline: float = np.inf) -> float:
        """Until the deadline, the sites that might be bought get narrower intervals."""
        market, ours = self._market, len(self._costs)
        weights, price_of_load = multipliers.weights(market), multipliers.of_carried_load(market)
        terms, in_reach = self._products(weights[1:], multipliers)

        def worth_of(stations: Ints, carried: Floats) -> Floats:
            return _most_worth(terms[stations], in_reach[stations], carried, price_of_load)

        carried = relaxation.carried_by_public(market, _INTERVALS[-1])
        fixed = weights[0].sum() + worth_of(np.arange(ours, len(self.sites)), carried).sum()
        worth, passes = np.full(self._costs.shape, np.inf), np.zeros(ours, np.intp)
        unsure, bought = np.arange(ours), 0.0
        while len(unsure):
            done = passes[unsure].min()
            sites = unsure[passes[unsure] == done]
            carried = relaxation.carried_by_ours(market, self._sizes, _INTERVALS[done])
            worth[sites] = np.minimum(worth[sites], worth_of(sites, carried))
            passes[sites] += 1
            bought, price = _most_for_the_money(worth, self._costs)
            if perf_counter() >= deadline:
                break
            # The price falls as the intervals narrow, so look a little below it.
            may_pay = (worth > 0.99 * price * self._costs).any(axis=1)
            unsure = np.flatnonzero(may_pay & (passes < len(_INTERVALS)))
        return float(fixed + bought)

    def _products(self, weights: Floats, multipliers: Multipliers) -> tuple[Floats, Floats]:
        """The `terms` and `in_reach` of `worth_by_level`."""
        chances, (periods, regions) = self._market.chances, np.nonzero(multipliers.on_ports)
        loads = self._market.load[periods] * multipliers.regions[regions]
        in_reach = np.zeros((len(self.sites), *multipliers.on_ports.shape))
        if self._powers:
            pairs = zip(self._powers, weights, strict=True)
            products = [power.weighted(each.T)[self.sites] for power, each in pairs]
            if len(loads):
                in_reach[:, periods, regions] = chances.weighted(loads.T)[self.sites]
            return np.stack(products, axis=2), in_reach
        terms = np.empty((len(self.sites), len(multipliers.on_ports), len(EXPONENTS)))
        for batch in _batches(len(self.sites), chances.shape[1]):
            p = chances.dense_rows(self.sites[batch])
            in_reach[batch, periods, regions] = p @ loads.T
            power, reached = p, 1
            for term, exponent in enumerate(EXPONENTS):
                for _ in range(exponent - reached):  # many times quicker than p**exponent
                    power = power * p
                terms[batch, :, term], reached = power @ weights[term].T, exponent
        return terms, in_reach


def _most_worth(terms: Floats, in_reach: Floats, carried: Floats, price_of_load: Floats) -> Floats:
    """[station, size]. An interval covers as at its upper end, and carries as at its lower."""
    _, sizes, intervals = carried.shape
    upper_ends, worth = relaxation.levels(intervals)[1:], np.empty((len(terms), sizes))
    for batch in _batches(len(terms), sizes * intervals * len(price_of_load) // 4):
        limits = carried if len(carried) == 1 else carried[batch]
        each = relaxation.worth_by_level(
            terms[batch], in_reach[batch], upper_ends, limits, price_of_load
        )
        worth[batch] = each.max(axis=3).sum(axis=1)
    return worth


def _most_for_the_money(worth: Floats, costs: Floats) -> tuple[float, float]:
    """A ceiling on the worth of at most one size a site, and the price of money that proves it."""
    fits = np.isfinite(costs)
    worth, costs = np.where(fits, worth, 0.0), np.where(fits, costs, 0.0)
    high = float(worth.max(axis=1, initial=0.0).sum()) + 1e-100
    low, best = 1e-9 * high, (np.inf, high)
    for _ in range(_HALVINGS):
        price = float(np.sqrt(low * high))
        surplus = worth - price * costs
        chosen = np.arange(len(worth)), surplus.argmax(axis=1)
        pays = surplus[chosen] > 0
        best = min(best, (price * (1 + ROUNDING) + float(surplus[chosen][pays].sum()), price))
        low, high = (price, high) if costs[chosen][pays].sum() > 1 else (low, price)
    return best


def _with_endless_ports(market: Market, sites: Ints) -> float:
    """The share that all of `sites` reach, or 1 if that is slow to work out."""
    chances = market.chances
    if _nanoseconds_for_rows(chances, sites) > _MAX_NANOSECONDS_FOR_REACH:
        return 1.0
    missed = np.ones(chances.shape[1])
    for site in sites.tolist():
        chances.discount(missed, site)
    return float(market.hours @ market.load @ (1.0 - missed)) / market.total


def _powers(chances: Chances) -> list[Chances]:
    """p to each of `EXPONENTS`, or none if they must be made row by row."""
    powers = [each for k in EXPONENTS if (each := chances.raised_to(k))]
    if powers:
        return powers
    is_all_or_nothing = isinstance(chances, LatticeDisc)
    if isinstance(chances, StoredChances):
        values = chances.matrix if isinstance(chances.matrix, np.ndarray) else chances.matrix.data
        is_all_or_nothing = not ((values > 0) & (values < 1)).any()
    return [chances] * len(EXPONENTS) if is_all_or_nothing else []


def _nanoseconds_for_rows(chances: Chances, sites: Ints) -> float:
    a_row = chances.shape[1] * _NANOSECONDS_AN_ENTRY
    return len(sites) * (a_row + chances.nanoseconds_a_product / chances.shape[0])


def _batches(count: int, entries_each: int) -> list[slice]:
    height = max(_ENTRIES_AT_ONCE // entries_each, 1)
    return [slice(first, first + height) for first in range(0, count, height)]
