"""Commitments, existing ports, a least build, yearly floors and a share, against brute force."""

import re
from itertools import product

import pytest
from small_cases import GIVEN, LOTS, SCENARIO, SHARES, YEARS, Case, lots, ports_of, service_of
from towns import replaced

from subpair_core import SubpairError, judge
from subpair_core.charging.investment import optimising
from subpair_core.charging.investment.constraints import Commitments, LeastBuild
from subpair_core.charging.questions.futures import futures
from subpair_core.charging.questions.site_cards import site_card
from subpair_core.charging.search import effort

POINT = 0.01


@pytest.fixture(autouse=True)
def brief(monkeypatch):
    monkeypatch.setattr(effort, "FIXED_WORK", 3e7)


def least_in_a_group(service):
    return min(service.served_by_group.values())


@pytest.mark.parametrize("seed", range(16))
def test_the_plan_and_its_rivals_are_legal_and_it_is_the_best(seed):
    plan = (case := Case.drawn(seed)).invest()
    ports = ports_of(plan.network)
    assert case.faults_of(plan) == [] and all(each.is_met for each in plan.checks)
    assert case.shortfall(plan) <= 0.1 * POINT
    assert plan.cost == case.cost(ports)
    assert plan.served == pytest.approx(case.service(ports).share, abs=1e-6)
    assert plan.served_before == pytest.approx(case.service(case.standing).share, abs=1e-6)
    assert [case.faults(ports_of(each.network)) for each in plan.rivals.values()] == [[], []]
    assert case.faults_of(optimising.first_plan(plan.request, plan.dataset)) == []


def test_an_early_year_leaves_the_money_that_a_later_commitment_needs():
    case = Case(1, 1_000_000, has_years=True, commit={0: (7, 2031)})
    assert case.money / 2 < case.cost(case.least) <= case.money
    plan = case.invest()
    assert case.faults_of(plan) == [] and case.shortfall(plan) <= 0.1 * POINT


@pytest.mark.parametrize("seed", [1, 4, 7, 8])
def test_a_plan_for_another_future_is_the_best_legal_one(seed):
    plan = (case := Case.drawn(seed)).invest()
    for future in futures(plan):
        held, lost = case, future.lost_site
        if lost is not None:
            existing = {site: it for site, it in case.existing.items() if site != lost}
            held = case.but(commit=case.commit | {lost: (0, None)}, existing=existing)
        given = SCENARIO.but(radius=future.request.scenario.radius), future.request.assumptions
        best = max(service_of(seed, ports, *given).share for ports in held.last_years())
        assert best - 0.1 * POINT <= future.replanned <= best + 1e-6, future.name


def test_substitutes_are_legal_and_a_signed_or_existing_station_has_none():
    offers = 0
    for case in map(Case.drawn, range(16)):
        for station in (plan := case.invest()).stations:
            substitutes = site_card(plan, station.id).substitutes
            if case.least[station.site]:
                assert substitutes == ()
            for each in substitutes:
                offers += 1
                edited = replaced(plan, [(station.id, LOTS[each.site])])
                assert ports_of(edited.network)[each.site] == each.ports
                assert case.faults_of(edited) == [], (case, station, each)
    assert offers >= 3


def test_a_replacement_keeps_to_the_least_build_in_every_year():
    offers = 0
    for seed in range(3):
        plan = (case := Case(seed, 1_100_000, has_years=True, min_ports=2)).invest()
        for station in plan.stations:
            for each in site_card(plan, station.id).substitutes:
                offers += 1
                assert case.faults_of(replaced(plan, [(station.id, LOTS[each.site])])) == []
    assert offers >= 3


@pytest.mark.parametrize("seed", [1, 3, 5])
def test_each_year_meets_its_own_floor(seed):
    case = Case(seed, 1_500_000, has_years=True, min_ports=1 + seed % 2)

    def least(schedule):
        return [least_in_a_group(case.service(*it)) for it in zip(schedule, SHARES, strict=True)]

    # The fairest first year, and the fairest last year that can follow it.
    floors = [each - 1e-3 if each > 1e-3 else 0 for each in max(map(least, case.schedules()))]
    plan = case.invest(floor=floors)
    got = least([ports_of(plan.network, year) for year in YEARS])
    assert case.faults_of(plan) == []
    assert plan.floor.is_met and got[0] >= floors[0] and got[1] >= floors[1]


def test_a_floor_that_an_early_year_misses_is_not_called_met():
    plan = Case(1, has_years=True).invest(floor=[0.99, 0.01])
    assert [each.is_met for each in plan.checks] == [False, True] and not plan.floor.is_met


@pytest.mark.parametrize("seed", [2, 4, 6, 8, 12, 16])
def test_the_ceiling_holds_with_existing_ports_and_commitments(seed):
    case = Case.drawn(seed)
    best = max(case.service(ports).share for ports in case.last_years())
    assert best <= case.invest(certify=0).upper_bound < 1


@pytest.mark.parametrize(
    "case",
    [Case(6, 100_000, existing={0: 9, 2: 3}), Case(6, 1_400_000, commit={2: (11, None)})],
    ids=["existing", "committed"],
)
def test_the_ceiling_holds_for_ports_beyond_the_room_and_the_money(case):
    busy = GIVEN.but(kwh_per_ride=100)
    plan = case.invest(assumptions=busy, certify=0)
    assert plan.served <= plan.upper_bound < 0.9


def test_the_ceiling_holds_for_a_start_with_a_place_and_a_price_of_its_own(tmp_path):
    lon, lat = lots(6).zones.lon_lat[6]
    (offer := tmp_path / "offer.csv").write_text(f"lon,lat,ports,cost\n{lon},{lat},9,$100000\n")
    busy = GIVEN.but(kwh_per_ride=100)
    plan = Case(6, 100_000).invest(assumptions=busy, revise=offer, certify=0)
    assert [each.ports for each in plan.stations] == [9]
    assert 0 < plan.served <= plan.upper_bound


@pytest.mark.parametrize("seed", range(10))
def test_a_share_is_served_for_the_least_money(seed):
    case = Case.drawn(seed)
    share = max(case.service(ports).share for ports in case.last_years()) * 0.999
    plan = case.invest(serve=share)
    found = case.but(money=plan.money)
    assert found.faults_of(plan) == []
    assert found.service(ports_of(plan.network)).share >= share
    enough = (it for it in case.last_years() if case.service(it).share >= share)
    assert plan.cost <= 1.01 * min(map(case.cost, enough))


def test_a_share_and_a_floor_are_both_met():
    case = Case(1)
    free = case.invest(serve=0.2)
    plan = case.invest(serve=0.2, floor=(floor := least_in_a_group(free.service) + 0.05))
    assert plan.served >= 0.2 and least_in_a_group(plan.service) >= floor
    assert plan.money > free.money


def test_a_share_that_stands_already_costs_nothing():
    plan = Case(6, existing={0: 4}).invest(serve=0.001)
    assert (plan.money, plan.cost, ports_of(plan.network)) == (0, 0, (4, 0, 0, 0))


@pytest.mark.parametrize("seed", range(3))
def test_a_share_out_of_reach_is_refused_with_the_most_found(seed):
    case = Case(seed)
    most = max(case.service(ports).share for ports in product((3, 4), repeat=4))
    with pytest.raises(SubpairError, match="No money was found to serve 99%") as refusal:
        case.invest(serve="99%")
    said = float(re.search(r"found is ([\d.]+)%", str(refusal.value))[1]) / 100
    assert most - 0.15 * POINT <= said <= most
    assert case.invest(serve=said).served >= said


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        (Case(0, 500_000, commit={0: (4, None), 1: (3, None)}), "The commitments cost"),
        (Case(0, 800_000, has_years=True, commit={0: (4, None)}), "by 2030.*split evenly"),
        (Case(0, 500_000, has_years=True, commit={0: (4, 2031)}), "by 2031"),
        (Case(0, 400_000, min_ports=4), "too little for 4 ports and their site"),
    ],
)
def test_too_little_money_is_refused_at_once_with_the_least_that_does(case, cause, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(optimising, "_searched", None)
        with pytest.raises(SubpairError, match=cause) as refusal:
            case.invest()
        least = int(re.search(r"would do is \$([\d,]*\d)", str(refusal.value))[1].replace(",", ""))
        with pytest.raises(SubpairError, match="would do"):
            case.but(money=least - 2).invest()
    plan = case.but(money=least).invest()
    assert plan.stations and case.but(money=least).faults_of(plan) == []


@pytest.mark.parametrize(
    ("case", "more", "cause"),
    [
        (Case(0, commit={0: (2, None)}, ban=(0,)), {}, "both committed to and banned: lot0"),
        (Case(0, commit={0: (2, None)}, min_ports=3), {}, "builds 2, but the least build is 3"),
        (Case(0, commit={0: (2, None)}, existing={0: 3}), {}, "has 3 of our ports already"),
        (Case(0, commit={0: (2, 2031)}), {}, "is for 2031, but the plan has no years"),
        (Case(0, has_years=True, commit={0: (2, 2035)}), {}, "the plan is for 2030 to 2031"),
        (Case(0, min_ports=5), {}, "no room for the least build"),
        (Case(0, existing={0: 3}, ban=(0,)), {}, "lot0"),
        (Case(0), {"commit": "nowhere:4"}, "no site has the id nowhere"),
        (Case(0), {"commit": "lot0"}, "such as 161:12"),
        (Case(0), {"commit": "lot0:2.5"}, "The ports at site lot0"),
        (Case(0), {"existing": "lot0:2@2030"}, "take no year"),
        (Case(0), {"floor": "0.1,0.2"}, "has 2 for a plan without years"),
        (Case(0), {"serve": 0.5, "money": "1M"}, "not both"),
        (Case(0), {"money": None}, "Give the money"),
    ],
)
def test_terms_that_conflict_are_refused_before_any_search(case, more, cause, monkeypatch):
    monkeypatch.setattr(optimising, "_searched", None)
    with pytest.raises(SubpairError, match=cause):
        case.invest(**more)


def test_a_judged_plan_is_checked_against_the_terms_and_not_changed():
    terms = {"commit": "lot0:4,lot3:3", "min_ports": 3}
    judged = judge(SCENARIO, {"lot0": 3, "lot1": 2, "lot3": 3}, GIVEN, lots(0), **terms)
    assert ports_of(judged.network) == (3, 2, 0, 3)
    failed = {type(it.constraint): it.sites for it in judged.checks if not it.is_met}
    assert failed == {Commitments: (0,), LeastBuild: (1,)}
    ours = Case(0, judged.cost, commit={0: (4, None), 3: (3, None)}, min_ports=3)
    assert ours.faults_of(judged.ours) == []
