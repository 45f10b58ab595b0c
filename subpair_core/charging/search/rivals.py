"""Two simpler ways to spend the same money, each at its best number of sites."""

from collections.abc import Callable

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import remember
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.queue import fewest_ports
from subpair_core.charging.model.service import Service, pick_chance, serve
from subpair_core.charging.search.coarse import Coarse
from subpair_core.charging.search.local_search import Search
from subpair_core.charging.search.problem import PortLimits, Problem
from subpair_core.optimize.algorithms.limits import Limits
from subpair_core.optimize.algorithms.picking import picks
from subpair_core.optimize.functions.coverage import Coverage
from subpair_core.planning.goals import MAX_STATIONS

_SPACINGS = (1 / 3, 2 / 3, 1)
"""In reaches. Without any, the busiest sites of a list would all stand on one block."""
_FIRST_TRIES = 6
_WORTH_A_SITE = 1e-4


@remember(entries=64)
def rival(name: str, problem: Problem) -> Service:
    """It meets the floors if some number of sites does, and else serves the most that it can."""
    if problem.shortfall and problem.is_met(plain := rival(name, problem.relaxed)):
        return plain
    coarse = problem.coarse
    tries = [_at_best_count(problem, order) for order in _orders(name, coarse)]
    network = max(tries, key=lambda each: each[0])[1]
    found = coarse.serve_whole(Search(problem).evaluate(network).service)
    return found if problem.is_met(found) else plain


def _busiest(coarse: Coarse) -> list[Ints]:
    """By the rides in reach, passing over sites that are too near to an earlier one."""
    market = coarse.market
    rides = (coarse.p @ (market.hours @ market.rides))[market.candidates]
    busiest_first = market.candidates[np.argsort(-rides, kind="stable")]
    orders = []
    for spacing in _SPACINGS:
        left, order = busiest_first, list[int]()
        while len(left) and len(order) < MAX_STATIONS:
            order.append(left[0])
            metres = np.hypot(*(market.site_xy[left[1:]] - market.site_xy[left[0]]).T)
            left = left[1:][metres >= spacing * market.reach_metres]
        orders.append(np.array(order, np.intp))
    return orders


def _coverage(coarse: Coarse) -> list[Ints]:
    """Full greedy on the whole day's rides: beside today's chargers, and as if they were full."""
    market = coarse.market
    whole = Coverage(market.chances, market.hours @ market.rides)
    demands = [
        whole.demand,
        *([whole.uncovered(market.public.sites)] if len(market.public) else []),
    ]
    costs = market.site_costs[market.candidates].clip(0) + market.assumptions.port_cost + 1e-9
    limits = Limits(len(costs), min(len(costs), MAX_STATIONS // 3))
    chances = market.chances.of_sites(market.candidates)
    return [
        market.candidates[list(picks(Coverage(chances, demand).true_gains(), limits, per))]
        for demand in demands
        for per in ([None, costs] if np.ptp(costs) else [None])
    ]


RIVALS: dict[str, Callable[[Coarse], list[Ints]]] = {"busiest": _busiest, "coverage": _coverage}
"""Each gives some orders of sites, of which a plan takes the first so many."""


@remember(entries=16)
def _orders(name: str, coarse: Coarse) -> list[Ints]:
    return RIVALS[name](coarse) if len(coarse.market.candidates) else [coarse.market.candidates]


def _at_best_count(problem: Problem, order: Ints) -> tuple[float, Network]:
    """A few counts over the whole range, and then ever closer ones around the best."""
    coarse, market, money = problem.coarse, problem.coarse.market, problem.allowance
    limits = problem.limits.at(coarse.sites)
    fixed = Network.of_ports(limits.least)
    least = market.site_costs + limits.step * market.assumptions.port_cost
    left = money - market.cost(fixed)
    order = order[(least[order] <= left) & (limits.least[order] == 0) & (limits.most[order] > 0)]
    most = int(np.searchsorted(np.cumsum(np.maximum(least[order], 0)), left, "right"))
    tried: dict[int, tuple[float, Network]] = {}

    def share(count: int) -> float:
        if count not in tried:
            sites = np.concatenate([fixed.sites, order[:count]])
            network = market.public + _sized(coarse, sites, limits.at(sites), money)
            tried[count] = problem.penalised(serve(market, network, tolerance=1e-3)), network
        return tried[count][0] - _WORTH_A_SITE * count

    fewest = 0 if len(fixed) else min(most, 1)
    counts = np.geomspace(1, most, _FIRST_TRIES).round().astype(int).tolist() if most else [0]
    best = max(counts, key=share)
    step = max(best // 3, 1)
    while step:
        nearby = [count for count in (best, best - step, best + step) if fewest <= count <= most]
        best, step = (found := max(nearby, key=share)), step if found != best else step // 2
    return tried[best]


def _sized(coarse: Coarse, sites: Ints, limits: PortLimits, money: float) -> Network:
    """The ports that Build asks for, as far as these sites' limits and the money go."""
    market, given = coarse.market, coarse.market.assumptions
    p = coarse.p[np.concatenate([sites, market.public.sites])]
    picked = pick_chance((1.0 - p).prod(axis=0), p.sum(axis=0))
    mean_day = coarse.whole.on_the_mean_day(coarse.hourly_rides)
    rides: Floats = (p[: len(sites)] @ (mean_day * picked).T).max(axis=1)
    peak = np.minimum(rides * given.load_a_ride, 2 * limits.most)
    fewest = limits.rounded_up(np.ones(len(sites), np.intp))
    wanted = limits.rounded_up(np.maximum(fewest_ports(peak, given.longest_wait), 1))
    if market.cost(Network.of(sites, wanted)) <= money:
        return Network.of(sites, wanted)
    # Each keeps its fewest ports, and the others are shared out by largest remainder.
    spare = max(int((money - market.cost(Network.of(sites, fewest))) // given.port_cost), 0)
    shares = (wanted - fewest) * spare / max((wanted - fewest).sum(), 1)
    ports = np.floor(shares).astype(np.intp)
    ports[np.argsort(ports - shares, kind="stable")[: spare - ports.sum()]] += 1
    return Network.of(sites, limits.rounded_down(np.minimum(ports + fewest, wanted)))
