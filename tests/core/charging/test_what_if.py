from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from small_cases import projected
from towns import first_plan, replaced, request_of, town, with_costs

from subpair_app.text import futures as future_words
from subpair_app.text import invest as words
from subpair_app.text import site_cards as card_words
from subpair_core import Assumptions, Scenario, SubpairError, invest, judge
from subpair_core.charging.model.market import market_of
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import serve
from subpair_core.charging.questions.futures import futures
from subpair_core.charging.questions.site_cards import site_card
from subpair_core.charging.search import coarse
from subpair_core.charging.search import effort as search
from subpair_core.city.siting import with_sites

NEAR = Scenario(radius=1200)
LISTED = NEAR.but(sites="priced")


@pytest.fixture(autouse=True)
def brief_searches(monkeypatch):
    monkeypatch.setattr(search, "FIXED_WORK", 3e7)


def city(seed, places=50):
    rng = np.random.default_rng(seed)
    return town(rng.random((places, 2)) * 6000, rng.lognormal(2, 1, (places, 24)), 24)


def by_name(plan):
    return {each.name: each for each in futures(plan)}


def without(plan, site):
    return plan.network.only(plan.network.sites != site)


def test_each_future_judges_the_same_network_under_one_change():
    dataset = city(0, 12)
    plan = invest(NEAR, "2M", dataset=dataset)
    changed = {
        "slow_sessions": (NEAR, Assumptions(kwh_per_session=23), plan.network),
        "winter": (NEAR, Assumptions(kwh_per_ride=3.775), plan.network),
        "less_reach": (Scenario(radius=800), Assumptions(), plan.network),
        "more_reach": (Scenario(radius=1800), Assumptions(), plan.network),
        "site_lost": (NEAR, Assumptions(), without(plan, plan.stations[0].site)),
        "slow_adoption": (NEAR, Assumptions(electric_share=0.2), plan.network),
    }
    found = by_name(plan)
    assert list(found) == list(changed)
    for name, (scenario, given, network) in changed.items():
        share = serve(market_of(dataset, scenario, given), network).share
        assert found[name].served == pytest.approx(share)
    worst = min(each.served for each in found.values())
    assert f"to {worst:.0%}." in future_words.main_risk(plan, list(found.values()))


def test_a_plan_for_a_future_is_the_best_within_the_money_and_avoids_a_lost_site():
    dataset, given = town([[0, 0], [1500, 0], [4000, 0]], [900, 500, 400]), Assumptions(max_ports=4)
    plan = invest(NEAR, "1.4M", given, dataset)
    for future in futures(plan):
        market = market_of(dataset, future.request.scenario, future.request.assumptions)
        networks = [Network.of(range(3), ports) for ports in product(range(5), repeat=3)]
        best = max(
            serve(market, each).share
            for each in networks
            if market.cost(each) <= plan.money and future.lost_site not in each.sites.tolist()
        )
        assert 0.99 * best <= future.replanned <= best + 1e-6


@pytest.mark.parametrize("keep", [(), ("s0",)])
def test_the_only_site_can_be_lost_and_has_no_substitute(keep):
    plan = invest(NEAR.but(keep=keep), "1M", dataset=town([[0, 0]], [900]))
    lost, card = by_name(plan)["site_lost"], site_card(plan, "s0")
    assert (lost.served, lost.replanned) == (0, 0)
    assert (card.loss, card.substitutes, card.busiest_hour) == (plan.served, (), None)
    assert "no substitute" in card_words.substitute_sentence(plan, card)


@pytest.mark.parametrize("radius, name", [(60, "less_reach"), (40_000, "more_reach")])
def test_a_reach_out_of_range_is_left_out_and_named(radius, name):
    plan = invest(Scenario(radius=radius), "1M", dataset=town([[0, 0], [50, 0]], [900, 50]))
    found = by_name(plan)
    assert name not in found and len(found) == 5
    assert "reach” is left out" in future_words.note(plan, list(found.values()))


def test_todays_chargers_stand_in_every_future_and_others_use_stops_at_full():
    plan = first_plan(Scenario(keep="chargers"), "1M", Assumptions(others_use=0.7))
    busy = (found := by_name(plan))["busy_chargers"]
    assert busy.request.assumptions.others_use == 1 and busy.served < plan.served
    winter = market_of(plan.dataset, plan.scenario, plan.assumptions.in_winter())
    assert found["winter"].served == pytest.approx(serve(winter, plan.network).share)
    assert found["site_lost"].served == pytest.approx(plan.served_before)
    assert future_words.label(busy) == "Today's chargers fully busy"


@pytest.mark.parametrize("seed", range(3))
def test_a_card_has_the_substitutes_that_trying_all_would_give(seed):
    costs = np.random.default_rng(seed).integers(1, 9, 50) * 100_000
    plan = first_plan(LISTED, "4M", dataset=with_costs(city(seed), range(50), costs))
    station = plan.stations[0]
    rest, losses = without(plan, station.site), {}
    for site in set(range(50)) - set(plan.network.sites.tolist()):
        if (ports := min((station.cost - costs[site]) // 125_000, 20)) > 0:
            other = Network.of([site], [ports])
            losses[site] = plan.served - serve(plan.market, rest + other).share
    card = site_card(plan, station.id)
    assert [each.site for each in card.substitutes] == sorted(losses, key=losses.get)[:3]
    for each in card.substitutes:
        assert each.loss == pytest.approx(losses[each.site], abs=1e-6)
        assert each.cost <= station.cost
    assert card.loss == pytest.approx(plan.served - serve(plan.market, rest).share, abs=1e-6)


def test_the_busiest_hour_is_that_of_the_stations_own_drivers():
    rides = np.full((2, 24), 20.0)
    rides[0, 7], rides[1, 19] = 90, 80
    plan = first_plan(NEAR, "2M", dataset=town([[0, 0], [9000, 0]], rides, 24))
    cards = [site_card(plan, each) for each in ("s0", "s1")]
    assert [each.busiest_hour for each in cards] == [7, 19]
    assert all(each.station.use < each.busiest_use < 1 for each in cards)


def test_sites_that_the_shortlist_left_out_can_be_judged_and_offered(monkeypatch):
    monkeypatch.setattr(coarse, "_MAX_CANDIDATES", 5)
    plan = first_plan(NEAR, "2M", dataset=city(7, 20))
    thin = coarse.coarse_of(plan.market)
    wide = coarse.widened(thin, np.arange(20))
    assert wide.p == pytest.approx(plan.market.chances.dense_rows(np.arange(20)), abs=1e-9)
    outside = f"s{np.setdiff1d(np.arange(20), thin.sites)[0]}"
    edited = replaced(plan, [(plan.stations[0].id, outside)])
    assert by_name(edited)["winter"].replanned > by_name(edited)["winter"].served
    assert {each.site for each in site_card(edited, outside).substitutes} - set(thin.sites)


def test_a_replacement_leaves_the_others_alone_and_says_so():
    plan = invest(NEAR, "3M", dataset=city(1, 20))
    old = plan.stations[0]
    new = site_card(plan, old.id).substitutes[0]
    edited = replaced(plan, [(old.id, f"s{new.site}")])
    others = {each.site: each.ports for each in plan.stations[1:]}
    assert {each.site: each.ports for each in edited.stations} == others | {new.site: new.ports}
    assert edited.served == pytest.approx(plan.served - new.loss)
    assert edited.unedited is plan and edited.rivals == plan.rivals
    assert words.warnings(edited)[0].startswith(f"This plan is edited: you replaced {old.name}")
    assert replaced(edited, [(f"s{new.site}", old.id)]).served == pytest.approx(plan.served)


@pytest.mark.parametrize(
    "old, new, cause",
    [
        ("lot0", "nowhere", "no site has the id nowhere"),
        ("lot1", "lot0", "builds no station at site lot1"),
        ("lot0", "lot0", "taken or banned"),
        ("lot0", "lot1", "pays for no port"),
    ],
)
def test_a_replacement_that_does_not_fit_names_the_cause(old, new, cause):
    dataset = with_costs(town([[0, 0], [500, 0]], [900, 900]), [0, 1], [1e5, 9e6])
    with pytest.raises(SubpairError, match=cause):
        replaced(first_plan(LISTED, "1M", dataset=dataset), [(old, new)])


def test_replacements_survive_their_spelling():
    pairs = (("a,b", 'c"'), ('c"', "4"))
    spelled = request_of(NEAR, edits=pairs).spelled()["replace"]
    assert request_of(NEAR, edits=spelled).edits == pairs
    assert request_of(NEAR, edits="").edits == ()
    with pytest.raises(SubpairError, match="pairs"):
        request_of(NEAR, edits="4,79,5")


def test_plans_for_other_futures_keep_to_the_floor():
    dataset = projected(town([[0, 0], [9000, 0]], [9000, 600]))
    given = Assumptions(electric_share=1, max_ports=7)
    plan = invest(NEAR, 1_425_000, given, dataset, floor=0.1)
    # The plan is itself the best answer in each future, so only a poor one shows the search.
    poor = judge(NEAR, {"s0": 1, "s1": 4}, given, dataset, floor=0.1)
    every = [Network.of(range(2), ports) for ports in product(range(8), repeat=2)]
    for future, of_poor in zip(futures(plan), futures(poor), strict=True):
        if future.name == "site_lost":  # no floor can be met then
            continue
        market = market_of(dataset, future.request.scenario, future.request.assumptions)
        services = [serve(market, each) for each in every if market.cost(each) <= plan.money]
        legal = [each.share for each in services if min(each.served_by_group.values()) >= 0.1]
        assert future.replanned == pytest.approx(max(legal), abs=1e-5)
        assert of_poor.served + 0.05 < of_poor.replanned <= max(legal) + 1e-5
        assert future.replanned < max(each.share for each in services) - 0.005


def test_a_replacement_keeps_to_the_room_and_to_each_years_money_and_may_break_the_floor():
    dataset = with_costs(
        town([[-4500, 0], [4500, 0], [0, 0]], [5000, 5000, 0]), range(3), [1e5, 1e5, 2e5]
    )
    rooms = {**dataset.site_list.numbers, "max_ports": np.array([6.0, 6, 3])}
    dataset = with_sites(dataset.base, replace(dataset.site_list, numbers=rooms))
    terms = {"years": "2030-2031", "electric_shares": "1-1", "floor": 0.1}
    plan = invest(LISTED, "900k,800k", dataset=dataset, **terms)
    edited = replaced(plan, [("lot1", "lot2")])
    old, new = (next(it for it in each.stations if it.id != "lot0") for each in (plan, edited))
    assert (old.ports, new.ports) == (6, 3)
    paid = (1e5 + 125_000 * old.ports_by_year[2030] - 2e5) // 125_000
    assert new.ports_by_year[2030] == np.clip(paid, 0, 3)
    assert edited.years[0].cost <= plan.years[0].cost
    assert plan.floor.is_met and not edited.floor.is_met
    assert words.warnings(edited)[0] == (
        "With your changes, the plan misses the floor of at least 10% in every group in 2031: it "
        "serves 0.0% in S."
    )


def test_the_largest_regret_is_the_largest():
    plan = invest(NEAR, "2M", dataset=city(0, 12))
    tried = futures(plan)
    most = max(tried, key=lambda each: each.replanned - each.served)
    said = future_words.regret_sentence(tried)
    assert f"“{future_words.label(most).lower()}”" in said
    assert f"serves {most.replanned:.1%}, and this one {most.served:.1%}" in said
