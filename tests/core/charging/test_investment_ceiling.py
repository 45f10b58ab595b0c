"""The ceiling on an investment, against every network of small markets."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

from subpair_core.charging.bound import relaxation
from subpair_core.charging.bound.ceiling import Proof, ceiling
from subpair_core.charging.bound.dual_search import DualSearch, first_multipliers
from subpair_core.charging.bound.relaxation import Multipliers, Sizes
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.model.market import Market
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.queue import availability
from subpair_core.charging.model.service import serve
from subpair_core.optimize.bounds.lagrangian import inequalities
from subpair_core.optimize.functions.chances import DenseChances, RowsOnDemand
from subpair_core.optimize.functions.lattice import LatticeDisc, SeparableGaussian

AMPLE_SECONDS = 600
SEEDS = range(12)


def small_market(seed, periods=2, side=4):
    """Four candidates and, for two seeds in three, two public stations."""
    rng = np.random.default_rng(seed)
    points = np.array(list(product(np.linspace(0, 3000, side), repeat=2)))
    sites, reach = rng.uniform(0, 3000, (6, 2)), rng.uniform(800, 2000)
    if seed % 2:
        chances = LatticeDisc(sites, points, reach)
    else:
        chances = SeparableGaussian(sites, points, reach, 3000 / (side - 1))
    assumptions = Assumptions(
        port_cost=1, wait_minutes=rng.choice([0.01, 5, 60]), others_use=rng.choice([0.3, 0.9])
    )
    rides = rng.exponential(size=(periods, len(points))) * rng.uniform(0.3, 1, (periods, 1))
    load = (0.5, 5, 15, 200)[seed // 3 % 4]
    return Market(
        chances,
        rides * load / rides.sum(axis=1).max() / assumptions.load_a_ride,
        24 * rng.dirichlet(np.full(periods, 4)),
        assumptions,
        rng.choice([0, 1, 2.5], 6),
        rng.integers(1, 4, 6),
        np.arange(4),
        Network.of([4, 5], [1, 3], is_public=True) if seed % 3 else Network.of(),
        sites,
        points,
        reach,
        stated_room=np.full(6, np.inf),
    )


def best_of_all(market, money):
    counts = product(*(range(room + 1) for room in market.room[market.candidates]))
    networks = (Network.of(market.candidates, ports) + market.public for ports in counts)
    return max(serve(market, each).share for each in networks if market.cost(each) <= money)


@cache
def solved(seed):
    market, money = small_market(seed), 4 + seed % 5
    return market, money, best_of_all(market, money)


def steered(market, money):
    dual = DualSearch(market, money, first_multipliers(market))
    for _ in range(100):
        dual.step()
    return dual.multipliers


@pytest.mark.parametrize("seed", SEEDS)
def test_no_network_exceeds_it(seed):
    market, money, best = solved(seed)
    assert best <= ceiling(market, money, 0) <= 1
    assert best <= Proof(market, money).bound(steered(market, money)) * (1 + 1e-6)


@pytest.mark.parametrize("seed", [1, 4, 8, 9])
def test_it_comes_close_with_time(seed):
    market, money, best = solved(seed)
    assert best <= ceiling(market, money, AMPLE_SECONDS) <= 1.2 * best


@pytest.mark.parametrize("seed", SEEDS)
def test_any_prices_give_a_ceiling_whenever_it_stops(seed):
    market, money, best = solved(seed)
    rng, table, proof = np.random.default_rng(seed), inequalities(), Proof(market, money)
    regions = np.vstack([np.ones(16, bool), rng.random((2, 16)) < 0.5])
    for on_ports in ([0, 0, 0], [1, 0, 0], [0, 1, 0], rng.dirichlet(np.ones(4))[:3]):
        rows = table[rng.integers(len(table), size=market.load.shape)]
        multipliers = Multipliers(rows, regions, np.array([on_ports, on_ports[::-1]], float))
        assert best <= proof.bound(multipliers) * (1 + 1e-6)
        assert proof.bound(multipliers) <= proof.bound(multipliers, deadline=0) * (1 + 1e-6)


@pytest.mark.parametrize("is_public", [False, True])
@pytest.mark.parametrize("load", [0.5, 2, 4, 30])
def test_it_is_nearly_exact_for_a_lone_station_that_all_reach(load, is_public):
    market = replace(
        small_market(0, periods=1),
        chances=DenseChances(np.ones((6, 16))),
        assumptions=Assumptions(port_cost=1, others_use=0.5),
        rides=np.full((1, 16), load / 16 / Assumptions().load_a_ride),
        site_costs=np.zeros(6),
        room=np.full(6, 3),
        candidates=np.arange(0 if is_public else 1),
        public=Network.of([5], [3 * is_public], is_public=True),
    )
    best = best_of_all(market, 3)
    on_ports_alone = Multipliers(
        first_multipliers(market).rows, np.ones((1, 16), bool), np.ones((1, 1))
    )
    assert best <= Proof(market, 3).bound(on_ports_alone) <= best + 0.006


def test_prices_from_merged_hours_and_points_hold_for_the_whole_market():
    market = replace(small_market(4, periods=8, side=18), room=np.full(6, 2))
    best = best_of_all(market, 6)
    assert best <= ceiling(market, 6, 0.3) < 1


def test_rows_made_on_demand_give_the_same_ceiling():
    market, money, _ = solved(4)
    on_demand = replace(market, chances=RowsOnDemand((6, 16), market.chances.dense_rows))
    multipliers = steered(market, money)
    assert Proof(on_demand, money).bound(multipliers) == pytest.approx(
        Proof(market, money).bound(multipliers)
    )


@pytest.mark.parametrize("money", [45, 333, 5000])
def test_large_rooms_fall_into_ranges_that_lose_no_network(money):
    market = replace(
        small_market(9),
        rides=100 * small_market(9).rides,
        site_costs=np.ones(6),
        room=np.array([10**6, 1, 1, 1, 1, 1]),
        candidates=np.arange(1),
    )
    assert len(Sizes.within(market, money).tops) <= 40
    best = serve(market, Network.of([0], [money - 1])).share
    assert best <= Proof(market, money).bound(steered(market, money)) <= 1.3 * best


@pytest.mark.parametrize(
    "changes",
    [{"port_cost": 1e-6}, {"port_cost": 1e9}, {"wait_minutes": 1440}, {"others_use": 1}],
    ids=str,
)
@pytest.mark.parametrize("money", [0, 4, 1e12])
def test_extreme_assumptions(changes, money):
    market = replace(small_market(4), candidates=np.arange(2))
    market = replace(market, assumptions=market.assumptions.but(**changes))
    assert best_of_all(market, money) <= ceiling(market, money, 0.05) <= 1


def test_it_is_no_more_than_endless_ports_reach():
    market = replace(small_market(0), room=np.full(6, 50))
    everything = serve(market, Network.of(market.candidates, [50] * 4)).share
    assert everything <= ceiling(market, 1e9, 0) <= everything * 1.0001 < 1


@pytest.mark.parametrize("wait", [0.01, 5, 1440])
def test_no_load_makes_a_station_carry_more_than_its_level_allows(wait):
    market = replace(small_market(0), assumptions=Assumptions(wait_minutes=wait))
    ports, loads = np.array([1, 7, 300]), np.geomspace(1e-3, 1e5, 2000)
    limits = relaxation.carried_by_ours(market, Sizes(ports, ports), 48)[0]
    for count, limit in zip(ports, limits, strict=True):
        available = availability(loads, count, market.assumptions.longest_wait)
        level = np.searchsorted(relaxation.levels(48)[:-1], available, "right") - 1
        assert (loads * available <= limit[level] * (1 + 1e-6)).all()


def test_there_is_none_where_one_pass_is_too_slow():
    huge = RowsOnDemand((6, 10**9), small_market(0).chances.dense_rows)
    assert ceiling(replace(small_market(0), chances=huge), 5, 10) is None
