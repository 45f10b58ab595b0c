"""The queue against a simulation and the textbook formula, and the split of the rides."""

import heapq
import math

import numpy as np
import pytest
from towns import random_town, town, with_costs

from subpair_core import Scenario, SubpairError, load_dataset, solve
from subpair_core.charging.model.assumptions import FACTS, Assumptions, read_assumptions
from subpair_core.charging.model.queue import fewest_ports, largest_load, mean_wait
from subpair_core.charging.model.sizing import build_of
from subpair_core.city.chargers import todays_chargers
from subpair_core.studies.build import cost_curve


def simulated_wait(load, ports, cars=150_000):
    rng = np.random.default_rng(0)
    arrivals, lengths = np.cumsum(rng.exponential(1 / load, cars)), rng.exponential(1, cars)
    free_at, waited = [0.0] * ports, 0.0
    for arrival, length in zip(arrivals.tolist(), lengths.tolist(), strict=True):
        start = max(arrival, free_at[0])
        heapq.heapreplace(free_at, start + length)
        waited += start - arrival
    return waited / cars


def textbook_wait(load, ports):
    if ports <= load:
        return math.inf
    queued = load**ports / math.factorial(ports) * ports / (ports - load)
    others = sum(load**k / math.factorial(k) for k in range(ports))
    return queued / (queued + others) / (ports - load)


def built(scenario, dataset=None, **assumptions):
    plan = solve(scenario, dataset)
    return build_of(plan, plan.shown, Assumptions(**assumptions))


@pytest.mark.parametrize(("load", "ports"), [(0.5, 1), (0.5, 2), (5, 7), (8, 10)])
def test_the_mean_wait_is_that_of_a_simulated_queue(load, ports):
    wait = mean_wait(np.array([load]), np.array([ports]))[0]
    assert wait == pytest.approx(simulated_wait(load, ports), rel=0.1)


@pytest.mark.parametrize("limit", [0.001, 1 / 6, 40])
def test_the_ports_are_enough_and_one_fewer_is_not(limit):
    loads = np.append(np.random.default_rng(0).lognormal(0, 1.5, 200).clip(0, 60), [1, 2, 1e-9])
    for load, ports in zip(loads, fewest_ports(loads, limit).tolist(), strict=True):
        assert textbook_wait(load, ports) <= limit < textbook_wait(load, ports - 1)
    ports = np.arange(1, 40)
    assert mean_wait(largest_load(ports, limit), ports) == pytest.approx(limit)


def test_known_counts_of_ports():
    assert fewest_ports(np.array([0, 1, 10, 60]) / 2, 5 / 30).tolist() == [0, 2, 7, 33]
    build = built(Scenario())
    assert [build.at_share(share).total_ports for share in (0, 0.25, 0.4, 1)] == [0, 199, 283, 623]
    assert (round(build.rule_of_thumb_ports), build.megawatts) == (319, pytest.approx(42.45))


@pytest.mark.parametrize(
    "choices",
    [
        {},
        {"keep": "chargers", "n": 5, "days": "weekends"},
        {"kernel": "disc", "minutes": 8},
        {"sites": "grid", "keep": "chargers", "radius": 800},
        {"sites": "grid", "kernel": "disc", "radius": 1000},
    ],
)
def test_the_stations_rides_add_up_to_the_rides_covered(choices):
    scenario = Scenario(algorithms="greedy", hours="7-10", **choices)
    plan = solve(scenario)
    stations = build_of(plan, plan.shown, Assumptions()).stations
    assert stations.hourly_rides[:, 7:10].sum() == pytest.approx(plan.shown.rides_covered)
    whole_day = plan.dataset.demand("0-24", scenario.days) @ plan.shown.reached
    assert stations.rides_a_day.sum() == pytest.approx(whole_day)


def test_rides_are_split_in_proportion_to_the_chances():
    dataset = random_town(3, hours=24)
    stations = built(Scenario(n=3, keep="s4", radius=1500), dataset).stations
    xy = dataset.zones.xy
    p = np.exp(-((xy[stations.sites, None] - xy) ** 2).sum(axis=2) / 1500**2)
    parts = p / p.sum(axis=0) * (1 - (1 - p).prod(axis=0))
    assert stations.hourly_rides == pytest.approx(parts @ dataset.counts[:, 0])


def test_only_the_shortfall_of_todays_chargers_costs_money():
    build = built(Scenario(keep="chargers,2", n=4))
    today, ids = todays_chargers(load_dataset()), load_dataset().sites.ids
    there = dict(zip(today.ids, today.ports, strict=True))
    lacking = [
        max(ports - (there.get(ids[site], 0) if is_kept else 0), 0)
        for site, is_kept, ports in zip(
            build.stations.sites, build.stations.is_kept, build.ports, strict=True
        )
    ]
    assert 0 < sum(lacking) < build.total_ports
    assert build.cost == 125_000 * sum(lacking)
    assert np.isnan(build.stations.existing_ports).sum() == 1


def test_a_kept_site_is_not_bought_again():
    dataset = with_costs(random_town(1), [0, 1, 2], [7000, np.nan, 500])
    build = built(Scenario(sites="priced", keep="lot0,lot1", n=1), dataset, port_cost=10)
    assert build.stations.site_costs.tolist() == [0, 0, 500]
    assert build.cost == 500 + 10 * build.total_ports


def test_slow_sessions_and_winter():
    assert Assumptions().with_slow_sessions() == Assumptions(kwh_per_session=23)
    assert Assumptions().in_winter() == Assumptions(kwh_per_ride=2.5 * 1.51)
    slower = Assumptions(kwh_per_session=40, session_minutes=120)
    assert slower.with_slow_sessions() == slower


@pytest.mark.parametrize(
    "assumed",
    [
        {},
        {"kwh_per_session": 5},
        {"session_minutes": 1},
        {"session_minutes": 600},
        {"kwh_per_ride": 1000},
    ],
)
def test_the_high_end_of_the_range_is_never_the_lower(assumed):
    build = built(Scenario(n=3), random_town(0, hours=24), **assumed)
    assert (build.slow_winter.ports >= build.ports).all()


def test_the_rides_that_do_not_fit_are_those_beyond_the_ports_that_do():
    dataset = town([[0, 0]], [[1000] * 23 + [3000]], hours=24)
    build = built(Scenario(n=1), dataset, max_ports=10)
    assert (build.ports.tolist(), build.ports_over.tolist()) == ([21], [11])
    served = 3000 - build.rides_over[0]
    assert textbook_wait(served * 0.6 / 50 / 2, 10) == pytest.approx(5 / 30)
    assert build.wait_minutes_within_room.tolist() == [math.inf]
    tight = built(Scenario(n=1), dataset, max_ports=19)
    assert tight.wait_minutes_within_room[0] == pytest.approx(30 * textbook_wait(18, 19))


def test_each_point_of_the_curve_is_the_plan_of_that_size():
    for scenario in (Scenario(n=7), Scenario(n=7, minimum=1)):
        curve = cost_curve(load_dataset(), scenario, Assumptions())
        for at in (0, 3, -1):
            sized = scenario.but(n=int(curve.counts[at]))
            plan = solve(sized)
            assert curve.shares[at] == pytest.approx(plan.share(plan.shown.rides_covered))
            assert curve.builds[at].cost == built(sized).cost


@pytest.mark.parametrize("name", FACTS)
@pytest.mark.parametrize("value", ["-1", "nan", "inf", "1e300", "many"])
def test_an_assumption_that_makes_no_sense_is_named(name, value):
    with pytest.raises(SubpairError, match=name.replace("_", "-")):
        Assumptions(**{name: value})
    assumptions, notices = read_assumptions({name: value})
    assert (assumptions, len(notices)) == (Assumptions(), 1)


def test_extreme_assumptions_end_at_once():
    for name in ("wait_minutes", "kwh_per_session", "session_minutes", "port_kw"):
        with pytest.raises(SubpairError):
            Assumptions(**{name: 0})
    heavy = built(Scenario(), kwh_per_ride=1000, kwh_per_session=1, session_minutes=1440)
    assert (heavy.wait_minutes <= 5).all()
    assert heavy.total_ports > 1e7
