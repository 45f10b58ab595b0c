"""What the sentences claim, against brute force."""

import re

import numpy as np
import pytest
from towns import covered, optimum, random_town, town

from subpair_app.text import formatting as fmt
from subpair_app.text import guarantees, plans, studies, targets, warnings
from subpair_core import Scenario, load_dataset, prove, select, solve, theory
from subpair_core.planning.proof import Proof, corollaries
from subpair_core.planning.targets import Need, Target
from subpair_core.studies.all_day import _favourites, moments
from subpair_core.studies.curves import curves_around
from subpair_core.studies.sweep import grid


def number(pattern, text):
    return float(re.search(pattern, text)[1].replace(",", ""))


@pytest.mark.parametrize("seed", range(16))
def test_the_ceiling_the_guarantees_and_the_winner(seed):
    dataset = random_town(seed)
    scenario = Scenario(
        n=2 + seed % 3,
        radius=1300,
        kernel=("gaussian", "disc")[seed % 2],
        keep=["s0"] * (seed % 4 == 0),
        algorithms="greedy,optimistic,pessimistic,uninformed",
    )
    plan, best = solve(scenario, dataset), optimum(dataset, scenario, scenario.n)
    rides = {name: covered(dataset, scenario, it.stations) for name, it in plan.algorithms.items()}
    for proof in (prove(plan, 0), prove(plan, 10)):
        rows = guarantees.rows(plan, corollaries(plan), proof)
        for row, (name, each) in zip(rows, plan.algorithms.items(), strict=True):
            said, percent = plans.ceiling(plan, each, proof), 100 * rides[name] / best + 1e-6
            assert all(float(cell[:-1]) <= percent for cell in row[1:] if cell[0].isdigit())
            if said.startswith("Not proven yet"):
                assert proof.ceiling == pytest.approx(plan.total_demand)
                continue
            assert number(r"more than ([\d,.]+) ", said) >= best - 1e-9
            gap = 0 if "the best plan" in said else number(r"within ([\d.]+)%", said)
            assert percent >= 100 - gap
    leaders = {name for name in rides if rides[name] >= max(rides.values()) - 1e-9}
    named = {name for name in rides if fmt.label(name) in plans.winner(plan)}
    assert named == leaders or (leaders == set(rides) and " tie" in plans.winner(plan))


@pytest.mark.parametrize(
    ("gap", "words"),
    [
        (1e-9, "finds the best plan"),
        (2e-6, "is proven optimal, to within 0.001%"),
        (2e-5, "is within 0.01% of that"),
    ],
)
def test_optimal_is_said_with_its_tolerance(gap, words):
    plan = solve(Scenario(n=2), random_town(0))
    assert words in plans.ceiling(plan, plan.best, Proof(plan.best.rides_covered * (1 + gap), 0))


def test_a_heuristic_that_gains_nothing_rules_out_no_better_plan():
    dataset = town([[1000 * at, 0] for at in range(6)], [2, 3, 3, 3, 3, 2], hours=24)
    scenario = Scenario(n=2, radius=1100, kernel="disc")
    assert optimum(dataset, scenario, 2) > solve(scenario, dataset).shown.rides_covered
    said = studies.day_detail(dataset, moments(dataset, scenario, "greedy"), "greedy")
    assert said.endswith("full greedy gains nothing. Better plans may still exist.")


def test_a_popular_neighbour_hides_no_safe_site():
    xy = np.array([[0.0, 0], [100, 0], [200, 0]])
    chosen = [np.array([site]) for site in (0, 0, 0, 1, 2, 2)]
    assert [(each.site, each.is_safe) for each in _favourites(chosen, xy, 100)] == [(1, True)]


@pytest.mark.parametrize(
    ("possible", "need", "words"),
    [
        (1, Need(34, 0.91), "fewest found for 90% of the rides: 34 new stations, by full greedy"),
        (1, Need(1000, 0.625, "search"), "limit of 1,000 stations"),
        (1, Need(17, 0.7, "algorithm"), "refuses more than 17 stations"),
        (0.8997, Need(5, 0.8997, "sites"), "every allowed site would cover 89.97%"),
    ],
)
def test_a_target_names_what_stopped_it(possible, need, words):
    target = Target(0.9, possible, {"greedy": need})
    said = " ".join([targets.headline(target), *targets.notes(target)])
    assert words in said
    assert ("cannot" in said) == (possible < 0.9)


@pytest.mark.parametrize(
    ("baseline", "words"),
    [("s5", "lacks the 2 kept stations"), ("s0,s5", "lacks 1 of the 2"), ("s0,s1,s5", None)],
)
def test_a_baseline_without_the_kept_stations_says_so(baseline, words):
    plan = solve(Scenario(n=2, keep="s0,s1", ban="s5", baseline=baseline), random_town(0))
    said = " ".join(studies.effects(plan, plan.shown) + warnings.of_plan(plan))
    assert "opens 2 and drops 1" in said
    assert words in said if words else "lacks" not in said


def test_a_window_that_has_no_effect_gets_a_note():
    assert len(warnings.of_scenario(random_town(0), Scenario(hours="7-9", days="weekends"))) == 2
    assert warnings.of_scenario(random_town(0), Scenario()) == []
    assert warnings.of_scenario(random_town(0, hours=24), Scenario(hours="7-9")) == []


def test_one_scenario_has_one_figure():
    scenario = Scenario(algorithms="refined", radius=4000, n=12)
    dataset, plan = load_dataset(scenario.dataset), solve(scenario)
    cells, curve = grid(dataset, scenario, "refined"), curves_around(dataset, scenario)["refined"]
    rides = pytest.approx(plan.best.rides_covered)
    assert cells.shares[cells.reaches.index(4000), cells.counts == 12] * plan.total_demand == rides
    assert curve.rides[curve.counts == 12] == rides


def test_the_captions_of_the_small_examples():
    def promised(layout, name):
        return theory.corollary_bound(layout.f, layout.n, name)

    def area(layout, name):
        return layout.f.value(select(layout.f, layout.n, name).order)

    piles, light, apart = theory.piles(0.1), theory.light_overlaps(1.5), theory.light_overlaps(2)
    assert promised(piles, "optimistic") > promised(piles, "pessimistic")
    assert area(light, "pessimistic") > area(light, "optimistic")
    assert area(apart, "optimistic") == pytest.approx(area(apart, "greedy"))


@pytest.mark.parametrize(("rides", "said"), [(1, "1 ride"), (1.5, "1.5 rides"), (11, "11 rides")])
def test_only_one_ride_is_singular(rides, said):
    plan = solve(Scenario(n=1), town([(0, 0), (9e4, 0)], [rides, 0]))
    assert plans.headline(plan, plan.best).endswith(f" of {said}")
    assert f"more than {said}." in plans.ceiling(plan, plan.best, Proof(rides, 0))
