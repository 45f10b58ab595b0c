"""A revision changes what the new terms need, and no more."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from small_cases import LOTS, Case, ports_of, projected
from towns import town

from subpair_app.render.invest import investment_json
from subpair_app.text import revision as words
from subpair_core import Assumptions, Finance, Scenario, invest
from subpair_core.charging.investment import optimising
from subpair_core.charging.keeping import continuing
from subpair_core.charging.model.market import market_of
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import serve
from subpair_core.charging.search import effort

POINT, MONEY = 0.01, 9_000_000
NEAR = Scenario(radius=1500)
GIVEN = Assumptions(1, kwh_per_ride=12, site_cost=200_000, port_cost=100_000, max_ports=12)
SCHEDULE = {"years": "2030-2032", "electric_shares": "0.4-1"}


@pytest.fixture(autouse=True)
def brief(monkeypatch):
    monkeypatch.setattr(effort, "FIXED_WORK", 1e8)


@cache
def city(seed):
    """So many sites that many lists of them serve almost alike."""
    rng = np.random.default_rng(seed)
    return projected(town(rng.random((90, 2)) * 6000, rng.lognormal(5, 0.5, 90)))


def planned(seed, money=MONEY, ban=(), **terms):
    return invest(NEAR.but(ban=ban), money, GIVEN, city(seed), **terms)


def ports(plan):
    return {each.id: each.ports for each in plan.stations}


def schedule(plan):
    return {each.id: (each.ports, each.ports_by_year) for each in plan.stations}


def share(seed, by_id):
    sites = [city(seed).sites.index[each] for each in by_id]
    return serve(market_of(city(seed), NEAR, GIVEN), Network.of(sites, [*by_id.values()])).share


def is_worth_keeping(revised, fresh):
    """The fresh plan gains less than a tenth of a point for each site that it opens or closes."""
    changes = len(ports(revised).keys() ^ ports(fresh).keys())
    return fresh.served - revised.served <= 0.1 * POINT * max(changes, 1)


@pytest.mark.parametrize("terms", [{}, SCHEDULE, {"floor": 0.3, "min_ports": 3, "commit": "s1:4"}])
def test_with_nothing_changed_the_plan_comes_back(terms):
    plan = planned(0, **terms)
    again = planned(0, revise=plan, **terms)
    assert schedule(again) == schedule(plan)
    assert words.sentence(again) == "No site changes. Starting afresh would serve as much."


@pytest.mark.parametrize(("seed", "terms"), [(0, {}), (1, {}), (2, {}), (0, SCHEDULE)])
def test_two_refusals_change_few_sites_and_lose_little(seed, terms):
    plan = planned(seed, **terms)
    refused = [plan.stations[0].id, plan.stations[3].id]
    revised, fresh = (planned(seed, ban=refused, revise=it, **terms) for it in (plan, None))
    old, new = ports(plan), ports(revised)
    assert set(refused) <= old.keys() - new.keys()
    assert len(old.keys() - new.keys()) <= 3 and len(new.keys() - old.keys()) <= 3
    assert revised.cost <= MONEY and is_worth_keeping(revised, fresh)
    assert investment_json(revised, Finance())["changes"] == {
        "opened": [it for it in city(seed).sites.ids if it in new and it not in old],
        "closed": [it for it in city(seed).sites.ids if it in old and it not in new],
        "resized": [
            it for it in city(seed).sites.ids if 0 != old.get(it, 0) != new.get(it, 0) != 0
        ],
        "served_afresh": fresh.served,
    }


def test_a_fresh_search_would_change_more():
    """Or else the test above would show nothing."""
    dropped = []
    for seed in range(3):
        plan = planned(seed)
        fresh = planned(seed, ban=[plan.stations[0].id, plan.stations[3].id])
        dropped.append(len(ports(plan).keys() - ports(fresh).keys()))
    assert max(dropped) > 3


@pytest.mark.parametrize("seed", range(3))
def test_more_money_closes_none_and_less_opens_none(seed):
    plan = planned(seed)
    more, less = (planned(seed, MONEY * factor, revise=plan) for factor in (1.1, 0.9))
    assert ports(less).keys() <= ports(plan).keys() <= ports(more).keys()
    assert less.cost <= 0.9 * MONEY and MONEY < more.cost <= 1.1 * MONEY
    for each in (more, less):
        assert is_worth_keeping(each, planned(seed, each.money))


def test_a_site_moves_for_a_clear_gain_and_not_for_a_trifle():
    def revised(rides):
        dataset = projected(town([[0, 0], [9000, 0]], [20, rides]))
        return [*ports(invest(NEAR, "300k", GIVEN, dataset, revise={"s0": 1}))]

    assert (revised(20.02), revised(22)) == (["s0"], ["s1"])


def test_without_money_a_revision_has_what_its_start_cost():
    revised = planned(0, None, ban="s1", revise={"s1": 4, "s2": 3})
    assert revised.money == 1_100_000 and "s1" not in ports(revised)


@pytest.mark.parametrize("seed", range(12))
def test_a_revision_keeps_to_terms_that_its_start_did_not_know(seed):
    case = Case.drawn(seed)
    start = Case(seed, 1_400_000, has_years=seed % 4 > 1).invest()
    revised = case.invest(revise=start)
    assert case.faults_of(revised) == []
    assert case.faults_of(optimising.first_plan(revised.request, revised.own_dataset)) == []
    if not case.has_years:  # each site that it spares may cost a tenth of a point
        assert case.shortfall(revised) <= 0.1 * POINT * len(LOTS)


@pytest.mark.parametrize("seed", [0, 1, 5])
def test_a_revision_meets_a_new_floor(seed):
    case = Case(seed)
    start = case.invest()
    least = [min(case.service(it).served_by_group.values()) for it in case.last_years()]
    floor = max(least) - 1e-3
    assert min(start.served_by_group.values()) < floor
    revised = case.invest(revise=start, floor=floor)
    assert min(case.service(ports_of(revised.network)).served_by_group.values()) >= floor


def test_a_revision_for_a_higher_share_keeps_the_stations():
    plan = planned(0)
    revised = planned(0, None, serve=plan.served + 0.03, revise=plan)
    assert share(0, ports(revised)) >= plan.served + 0.03
    assert ports(plan).keys() <= ports(revised).keys() and MONEY < revised.money < 1.3 * MONEY


def test_existing_ports_are_not_added_twice():
    case = Case(6, existing={3: 1})
    plan = case.invest()
    assert ports_of(plan.network)[3] > 1
    assert ports_of(case.invest(revise=plan).network) == ports_of(plan.network)


def test_a_refusal_takes_back_a_signature_and_the_other_way_round():
    plan = Case(6, commit={0: (3, None)}, existing={2: 1}).invest()
    own = plan.own_dataset
    refused = continuing.with_refusal(continuing.continued(plan), "lot0", own)
    without = optimising.optimise(continuing.with_refusal(refused, "lot2", own), own)
    assert ports_of(without.network)[::2] == (0, 1)
    signed = continuing.with_commitment(refused, continuing.Commitment("lot0", 2))
    assert ports_of(optimising.optimise(signed, own).network)[0] == 2


@pytest.mark.parametrize(
    ("commit", "said"),
    [
        ("s0:2,s1:2,s2:2", "No site changes."),
        ("s0:3,s1:2,s2:2", "No site changes, and 1 gets other ports."),
        ("s0:2,s3:2,s4:2", "2 sites change and 1 stays."),
        ("s0:1,s1:2,s3:2", "1 site changes and 2 stay, 1 of them with other ports."),
        ("s0:2,s1:2", "1 site closes and 2 stay."),
        ("s0:2,s3:2", "1 site opens, 2 close and 1 stays."),
        ("s3:2,s4:2,s5:2", "3 sites change."),
    ],
)
def test_the_sentence_counts_the_sites(commit, said):
    cost = sum(200_000 + 100_000 * int(each[-1]) for each in commit.split(","))
    revised = planned(0, cost, commit=commit, revise={"s0": 2, "s1": 2, "s2": 2})
    assert words.sentence(revised) == f"{said} Starting afresh would serve as much."


def test_the_sentence_gives_the_points_between_the_two_plans():
    revised = planned(0, ban=planned(0).stations[0].id, revise=planned(0))
    served = round(share(0, ports(revised)), 3)
    for gain, said in (
        (0.001, "0.1 point more"),
        (0.023, "2.3 points more"),
        (-0.01, "1.0 point less"),
    ):
        sentence = words.sentence(replace(revised, served_afresh=served + gain))
        assert sentence.endswith(f". Starting afresh would serve {said}.")
    assert "afresh" not in words.sentence(replace(revised, served_afresh=None))
    assert f"Closed: {planned(0).stations[0].name}" in words.sites(revised)
    assert words.sentence(planned(0)) == words.sites(planned(0)) == ""
