"""The search against brute force, and the rules of an investment."""

import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product
from threading import Event

import numpy as np
import pytest
from towns import first_plan, random_town, request_of, with_costs

from subpair_core import Scenario, SubpairError, load_dataset, progress
from subpair_core.caching import forget
from subpair_core.charging.investing import invest
from subpair_core.charging.investment.problems import problems_of
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.model.market import market_of
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import serve
from subpair_core.charging.questions.money_curves import money_curves
from subpair_core.charging.search import effort as search
from subpair_core.charging.search.coarse import coarse_of
from subpair_core.charging.search.greedy import greedy
from subpair_core.charging.search.implied_costs import ImpliedCosts
from subpair_core.city.dataset import COST, MAX_PORTS
from subpair_core.city.siting import with_sites

ALL_ELECTRIC = Assumptions(electric_share=1)


@pytest.fixture
def brief(monkeypatch):
    monkeypatch.setattr(search, "FIXED_WORK", 5e7)


def lots(seed, costs, rooms):
    dataset = with_costs(random_town(seed, hours=24), range(len(costs)), costs)
    numbers = {COST: np.array(costs, float), MAX_PORTS: np.array(rooms, float)}
    return with_sites(dataset.base, replace(dataset.site_list, numbers=numbers))


@pytest.mark.parametrize("seed", range(12))
def test_it_finds_the_best_network_of_a_small_town(seed):
    rng = np.random.default_rng(seed)
    rooms = rng.integers(1, 4, 5)
    dataset = lots(seed, rng.integers(0, 5, 5) * 100_000, rooms)
    scenario = Scenario(sites="priced", radius=1500, kernel=("gaussian", "disc")[seed % 2])
    given, money = Assumptions(electric_share=(0.3, 0.6, 1)[seed % 3]), 600_000 + 70_000 * seed
    market = market_of(dataset, scenario, given)
    every = (Network.of(range(5), ports) for ports in product(*(range(it + 1) for it in rooms)))
    best = max(serve(market, each).share for each in every if market.cost(each) <= money)
    found = invest(scenario, money, given, dataset)
    assert found.cost <= money and all(each.ports <= each.room for each in found.stations)
    assert found.served == pytest.approx(best, abs=1e-5)
    assert all(it.share <= best + 1e-6 and it.cost <= money for it in found.rivals.values())


def test_implied_costs_give_the_gain_of_one_more_port():
    [problem] = problems_of(
        request_of(Scenario(keep="chargers"), 2e7, ALL_ELECTRIC), load_dataset()
    )
    coarse, market, service = problem.coarse, problem.coarse.market, greedy(problem).service
    value = market.hours[:, None] * market.load / market.total
    network, rows = service.network, np.flatnonzero(~service.network.is_public)
    margins = ImpliedCosts(service, coarse.p, value).of_stations
    guessed = margins.gains(rows, network.ports[rows, None] + 1)[:, 0]
    larger = [
        replace(network, ports=network.ports + (np.arange(len(network)) == it)) for it in rows
    ]
    gained = [serve(market, each).share - serve(market, network).share for each in larger]
    assert guessed == pytest.approx(gained, rel=0.1)


def test_the_same_question_gives_the_same_plan_whatever_came_before(brief):
    def plan(**ignored):
        dataset = replace(load_dataset(), counts=load_dataset().counts * 0.5)
        return invest(Scenario(**ignored), "9M", dataset=dataset)

    first = plan()
    forget(first.dataset, first.market, coarse_of(first.market))
    first_plan(Scenario(), "30M", dataset=first.dataset)
    again = plan(n=3, hours="2-3", algorithms="refined", minimum=1)
    assert again.service is not first.service and again.stations == first.stations


def test_chargers_are_fixed_kept_sites_are_free_and_bans_hold(brief):
    free = invest(Scenario(keep="chargers"), "8M", ALL_ELECTRIC)
    top, second = (each.id for each in free.stations[:2])
    found = invest(Scenario(keep=["chargers", second], ban=[top]), "8M", ALL_ELECTRIC)
    ours = {each.id: each for each in found.stations}
    assert top not in ours and ours[second].cost == ours[second].ports * 125_000
    assert found.cost == sum(each.cost for each in ours.values()) <= 8e6
    public = {each.id: each.ports for each in found.public_stations}
    assert public == {each.id: each.ports for each in free.public_stations}
    assert len(public) == 43 and not public.keys() & ours.keys()
    busier = invest(Scenario(keep="chargers"), "8M", ALL_ELECTRIC.but(others_use=0.6))
    assert busier.served_before < free.served_before < free.served


def test_sites_without_a_cost_or_room_are_left_out():
    dataset = lots(0, [np.nan, 100_000, 0, np.nan], [3, np.nan, 0, 2])
    found = invest(Scenario(sites="priced", keep="lot3"), "10M", Assumptions(max_ports=4), dataset)
    assert found.rules.without_cost == 1
    assert {each.id: each.room for each in found.stations} == {"lot1": 4, "lot3": 2}


def test_too_little_money_names_the_least_that_would_do():
    with pytest.raises(SubpairError, match=r"least that would do is \$525,000"):
        invest(Scenario(), 524_999)
    assert [each.ports for each in first_plan(Scenario(), 525_000).stations] == [1]
    with pytest.raises(SubpairError, match="no charging to serve"):
        invest(Scenario(), "1M", Assumptions(fleet_share=0))
    with pytest.raises(SubpairError, match="nowhere to build"):
        invest(Scenario(sites="priced"), "1M", dataset=lots(0, [1, 1], [0, 0]))


def test_money_beyond_need_is_left():
    dataset = random_town(1, hours=24)
    rich, poor = (invest(Scenario(), money, dataset=dataset) for money in ("1B", "1.2M"))
    assert rich.is_beyond_need and not poor.is_beyond_need
    assert rich.served > 0.999 and rich.cost < 0.4 * 9 * (400_000 + 20 * 125_000)


@pytest.mark.parametrize(
    "given",
    [
        {"port_cost": 0},
        {"site_cost": 0, "port_cost": 0},
        {"max_ports": 100_000, "kwh_per_ride": 1000, "port_cost": 100},
        {"wait_minutes": 1440, "session_minutes": 1, "kwh_per_ride": 500},
        {"fleet_share": 1e-9},
    ],
)
def test_extreme_assumptions_give_a_plan(given, brief):
    found = invest(Scenario(), "3M", Assumptions(**given), random_town(2, hours=24))
    assert 0 < found.served <= 1 and found.cost <= 3e6


@pytest.mark.slow
@pytest.mark.parametrize("reach", [{"radius": 1000}, {"kernel": "disc"}, {"minutes": 10}])
def test_at_street_level_the_coarse_copy_is_near_the_whole(reach, brief):
    found = invest(Scenario(sites="grid", keep="chargers", **reach), "10M", ALL_ELECTRIC)
    coarse = coarse_of(found.market)
    rough = serve(coarse.market, coarse.from_whole(found.network))
    assert rough.share == pytest.approx(found.served, abs=0.02)
    assert found.served > max(each.share for each in found.rivals.values()) > found.served_before


def test_the_curves_start_from_nothing_built_and_ours_is_on_top():
    curves = money_curves(
        request_of(Scenario(keep="chargers"), None, ALL_ELECTRIC),
        load_dataset(),
        [0, 1e5, 5e6, 2e7],
    )
    assert len({round(each[at], 5) for each in curves.values() for at in (0, 1)}) == 1
    assert (np.diff(curves["ours"][1:]) > 0).all()
    assert (curves["ours"][2:] > curves["busiest"][2:]).all()


def test_money_that_is_just_enough_to_the_cent_is_enough():
    given = Assumptions(site_cost=33_333.33)
    found = invest(Scenario(), 158_333.33, given, random_town(1, hours=24))
    assert [each.ports for each in found.stations] == [1]


class Stop(Exception):
    pass


@pytest.mark.parametrize(
    "terms", [{}, {"floor": 0.5, "years": "2027-2029", "electric_shares": "0.3-1"}]
)
def test_a_search_reports_rising_progress_and_gives_the_same_plan_after_any_stop(terms, brief):
    def search_in(dataset):
        return invest(Scenario(radius=900), "2.2M", dataset=dataset, **terms)

    town, heard = random_town(31, hours=24), []
    with progress.heard_by(heard.append):
        whole = search_in(town)
    assert (np.diff(heard) > -1e-9).all() and heard[0] < 0.05 and 0.9 < heard[-1] <= 1 + 1e-9
    twin = replace(town, about=replace(town.about, title="Twin"))
    for reports in (3, 9, 20, 20, 20):
        left = iter(range(reports))

        def listener(_, left=left):
            if next(left, None) is None:
                raise Stop

        with pytest.raises(Stop), progress.heard_by(listener):
            search_in(twin)
    assert search_in(twin).stations == whole.stations


def test_a_small_amount_does_not_wait_for_a_large_one():
    town, is_busy, may_end = random_town(32, hours=24), Event(), Event()
    small = first_plan(Scenario(radius=700), "1M", dataset=town)

    def hold_on(_):
        if sys._getframe(2).f_code.co_name == "serve":  # in the middle of a purchase
            is_busy.set()
            may_end.wait(60)

    def large():
        with progress.heard_by(hold_on):
            first_plan(Scenario(radius=700), "1B", dataset=town)

    with ThreadPoolExecutor(2) as pool:
        pool.submit(large)
        try:
            assert is_busy.wait(60)
            again = pool.submit(first_plan, Scenario(radius=700), 999_999, dataset=town).result(30)
        finally:
            may_end.set()
    assert again.stations == small.stations
