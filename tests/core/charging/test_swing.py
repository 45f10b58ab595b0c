"""Quiet and busy days, against markets that have no swing but fewer or more rides."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from towns import random_town, town

from subpair_core import Assumptions, Scenario, SubpairError, invest, solve
from subpair_core.charging.bound.ceiling import ceiling
from subpair_core.charging.investment.appraisal import appraise
from subpair_core.charging.investment.request import Request
from subpair_core.charging.model.market import market_of
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import serve
from subpair_core.charging.model.simulation import simulate
from subpair_core.charging.model.sizing import build_of
from subpair_core.charging.questions.site_cards import site_card
from subpair_core.charging.search import effort
from subpair_core.charging.search.coarse import coarse_of

SCENARIO = Scenario(radius=1500)
GIVEN = Assumptions(electric_share=1, kwh_per_ride=3)
NETWORK = Network.of([0, 3, 4, 7], [3, 1, 4, 2])


def plain_days(dataset, given, scenario=SCENARIO):
    """The quiet day and the busy one, each a market of its own."""
    return [
        market_of(replace(dataset, counts=dataset.counts * factor), scenario, given.but(swing=0))
        for factor in (1 - given.swing, 1 + given.swing)
    ]


def share_over(days, network):
    shares = [serve(day, network).share for day in days]
    return np.average(shares, weights=[day.total for day in days])


def plan_of(dataset, given):
    return appraise(Request(assumptions=given).but(SCENARIO, money=1e7), dataset, NETWORK)


@pytest.mark.parametrize("swing", [0.1, 0.25, 0.6])
@pytest.mark.parametrize("seed", range(3))
def test_it_serves_what_a_quiet_and_a_busy_day_serve_together(seed, swing):
    dataset, given = random_town(seed, hours=24), GIVEN.but(swing=swing)
    days = plain_days(dataset, given)
    service = serve(market_of(dataset, SCENARIO, given), NETWORK)
    mean_day = serve(market_of(dataset, SCENARIO, given.but(swing=0)), NETWORK)
    assert service.share == pytest.approx(share_over(days, NETWORK), rel=1e-6)
    assert service.share < mean_day.share - 1e-4
    assert service.market.total == pytest.approx(mean_day.market.total)
    quiet, busy = (serve(day, NETWORK) for day in days)
    for name in ("use", "kwh_a_year", "served_by_point"):
        mean = (getattr(quiet, name) + getattr(busy, name)) / 2
        assert getattr(service, name) == pytest.approx(mean, rel=1e-5), name


def test_without_it_the_market_is_the_mean_day():
    dataset = random_town(0, hours=24)
    market = market_of(dataset, SCENARIO, GIVEN.but(swing=0))
    assert market.rides == pytest.approx(dataset.counts[:, 0].T)
    assert market.hours.tolist() == [1] * 24


def test_at_its_largest_every_other_day_has_all_the_rides():
    dataset = random_town(0, hours=24)
    plan = invest(SCENARIO, "3M", GIVEN.but(swing=1), dataset, certify=0.1)
    doubled = market_of(dataset, SCENARIO, GIVEN.but(swing=0, kwh_per_ride=6))
    assert plan.served == pytest.approx(serve(doubled, plan.network).share, rel=1e-6)
    assert 0 < plan.served <= plan.upper_bound < 1
    arrivals = simulate(plan.market, plan.network, 4).drivers.arrival
    assert np.unique(arrivals // 1440).tolist() == [1, 3]


@pytest.mark.parametrize("swing", [-0.1, "101%", "much"])
def test_a_swing_that_is_no_share_is_refused(swing):
    with pytest.raises(SubpairError, match="swing"):
        Assumptions(swing=swing)


@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_the_best_network_and_none_exceeds_the_ceiling(seed, monkeypatch):
    monkeypatch.setattr(effort, "FIXED_WORK", 3e7)
    rng = np.random.default_rng(seed)
    dataset = town(rng.random((4, 2)) * 3000, rng.lognormal(3, 1, (4, 24)), 24)
    given = GIVEN.but(swing=(0.25, 0.6, 0.9)[seed], max_ports=3, site_cost=1, port_cost=1)
    days, money = plain_days(dataset, given), 5 + 2 * seed
    every = (Network.of(range(4), ports) for ports in product(range(4), repeat=4))
    best = max(share_over(days, each) for each in every if days[0].cost(each) <= money)
    found = invest(SCENARIO, money, given, dataset)
    assert found.cost <= money and found.served == pytest.approx(best, abs=1e-5)
    assert best <= ceiling(found.market, money, 0)
    assert best <= ceiling(found.market, money, 600) <= 1.2 * best


def test_the_search_sizes_for_the_busy_day():
    """The mean day is best served by a station at each place, and a busy one by one large one."""
    dataset, scenario = town([[0, 0], [9000, 0]], [[100], [20]], 24), Scenario(radius=500)
    given = GIVEN.but(site_cost=1, port_cost=1)
    chosen = {}
    for swing in (0, 0.9):
        days = plain_days(dataset, given.but(swing=swing), scenario)
        every = [Network.of([0, 1], ports) for ports in product(range(6), repeat=2)]
        best = max(
            (it for it in every if days[0].cost(it) <= 6), key=lambda it: share_over(days, it)
        )
        found = invest(scenario, 6, given.but(swing=swing), dataset).network
        chosen[swing] = found.by_site(2).tolist()
        assert chosen[swing] == best.by_site(2).tolist()
    assert chosen[0] != chosen[0.9]


def test_the_coarse_copy_keeps_the_days_apart():
    dataset = town([[0, 0], [900, 0]], [[60], [12]], 24)
    market, network = market_of(dataset, SCENARIO, GIVEN.but(swing=0.6)), Network.of([0], [2])
    rough = serve(coarse_of(market).market, network)
    assert rough.share == pytest.approx(serve(market, network).share, rel=1e-6)


@pytest.mark.parametrize(
    "factors", [[1], [0.5, 1.5], [0.5, 1.5, 1], [0.5, 1.5, 0.5, 1.5], [0.5, 1.5, 0.5, 1.5, 1]]
)
def test_simulated_days_are_quiet_and_busy_in_turn(factors):
    by_hour = np.repeat([1000, 3000], 12)
    market = market_of(town([[0, 0]], [by_hour], 24), SCENARIO, GIVEN.but(swing=0.5))
    arrivals = simulate(market, Network.of(), len(factors)).drivers.arrival
    sessions = 12 * np.array([1000, 3000]) * GIVEN.station_kwh_per_ride / GIVEN.kwh_per_session
    by_half_day = np.bincount((arrivals // 720).astype(int))
    expected = np.outer(factors, sessions).ravel()
    assert (np.abs(by_half_day - expected) < 4 * np.sqrt(expected)).all()


def test_the_simulation_agrees_with_the_formula_and_not_with_the_mean_day():
    """The stations share no drivers, so that the formula itself is exact."""
    dataset = town([[0, 0], [9000, 0], [0, 9000]], [[150], [100], [200]], 24)
    network = Network.of([0, 1, 2], [5, 4, 6])
    market, mean_day = (market_of(dataset, SCENARIO, GIVEN.but(swing=it)) for it in (0.6, 0))
    simulated = simulate(market, network, 60).served
    assert simulated == pytest.approx(serve(market, network).share, abs=0.01)
    assert simulated < serve(mean_day, network).share - 0.05


def test_the_hours_of_the_day_are_means_over_both_days_and_add_up():
    dataset, given = random_town(1, hours=24), GIVEN.but(swing=0.6)
    plan = plan_of(dataset, given)
    parts = np.array(plan.service.by_period())
    apart = [serve(day, NETWORK).by_period() for day in plain_days(dataset, given)]
    assert parts.shape == (3, 24)
    assert parts == pytest.approx(np.mean(apart, axis=0), abs=1e-5)
    assert parts.sum(axis=0) == pytest.approx(dataset.counts[:, 0].sum(axis=0) * given.load_a_ride)
    assert parts[0].sum() / parts.sum() == pytest.approx(plan.served)
    assert plan.service.carried_by_hour.sum(axis=0) == pytest.approx(parts[0], rel=1e-5)


def test_a_cards_busiest_hour_is_that_of_both_days_together():
    dataset, given = random_town(1, hours=24), GIVEN.but(swing=0.6)
    quiet, busy = (serve(day, NETWORK).carried[0] for day in plain_days(dataset, given))
    card = site_card(plan_of(dataset, given), "s0")
    assert card.busiest_hour == (quiet + busy).argmax()
    assert card.busiest_use == pytest.approx((quiet + busy).max() / 2 / 3, rel=1e-5)


def test_build_ignores_it():
    plan = solve(SCENARIO.but(n=3, algorithms="greedy"), random_town(2, hours=24))
    calm, wild = (build_of(plan, plan.algorithms["greedy"], GIVEN.but(swing=it)) for it in (0, 0.9))
    assert calm.ports.tolist() == wild.ports.tolist() and calm.ports.sum() > 3
    assert calm.kwh_a_day.tolist() == wild.kwh_a_day.tolist()
