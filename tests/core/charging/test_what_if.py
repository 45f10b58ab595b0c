from itertools import product

import numpy as np
import pytest
from towns import town, with_costs

from subpair_app.text import futures as future_words
from subpair_app.text import invest as words
from subpair_app.text import site_cards as card_words
from subpair_core import Assumptions, Scenario, SubpairError, invest
from subpair_core.charging.investing import first_plan
from subpair_core.charging.investment.edits import read_replacements, replaced, spell_replacements
from subpair_core.charging.model.market import market_of
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import serve
from subpair_core.charging.questions.futures import futures
from subpair_core.charging.questions.site_cards import site_card
from subpair_core.charging.search import coarse
from subpair_core.charging.search import effort as search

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
    }
    found = by_name(plan)
    assert list(found) == list(changed)
    for name, (scenario, given, network) in changed.items():
        share = serve(market_of(dataset, scenario, given), network).share
        assert found[name].served == pytest.approx(share)
        assert found[name].replanned >= found[name].served
    worst = min(each.served for each in found.values())
    assert f"to {worst:.0%}." in future_words.main_risk(plan, list(found.values()))


def test_a_plan_for_a_future_is_the_best_within_the_money_and_avoids_a_lost_site():
    dataset, given = town([[0, 0], [1500, 0], [4000, 0]], [900, 500, 400]), Assumptions(max_ports=4)
    plan = invest(NEAR, "1.4M", given, dataset)
    for future in futures(plan):
        market = market_of(dataset, future.scenario, future.assumptions)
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
    assert name not in found and len(found) == 4
    assert "reach” is left out" in future_words.left_out(plan, list(found.values()))


def test_others_use_stops_at_full(monkeypatch):
    monkeypatch.setattr("subpair_core.charging.questions.futures._replanned", lambda *_: 0.0)
    plan = first_plan(Scenario(keep="chargers"), "1M", Assumptions(others_use=0.7))
    busy = by_name(plan)["busy_chargers"]
    assert busy.assumptions.others_use == 1 and busy.replanned == busy.served < plan.served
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
    assert all(each.replanned >= each.served for each in futures(edited))
    assert {each.site for each in site_card(edited, outside).substitutes} - set(thin.sites)


def test_a_replacement_leaves_the_others_alone_and_says_so():
    plan = invest(NEAR, "3M", dataset=city(1, 20))
    old = plan.stations[0]
    new = site_card(plan, old.id).substitutes[0]
    edited = replaced(plan, [(old.id, f"s{new.site}")])
    others = {each.site: each.ports for each in plan.stations[1:]}
    assert {each.site: each.ports for each in edited.stations} == others | {new.site: new.ports}
    assert edited.served == pytest.approx(plan.served - new.loss)
    assert edited.original is plan and edited.rivals == plan.rivals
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
    assert read_replacements(spell_replacements(pairs)) == pairs
    assert read_replacements("") == ()
    with pytest.raises(SubpairError, match="pairs"):
        read_replacements("4,79,5")
