"""Plans for a target share, and their ceilings."""

import numpy as np
import pytest
from towns import covered, optimum, random_town, town

from subpair_core import Coverage, Scenario, SubpairError, load_dataset, prove, solve
from subpair_core.optimize.algorithms import k_wise
from subpair_core.planning import targets
from subpair_core.planning.proof import prove_each_size
from subpair_core.studies.changes import without_minimum
from subpair_core.studies.target import target_and_curves


def far_apart(size):
    return town([[1000 * at, 0] for at in range(size)], np.ones(size))


@pytest.mark.parametrize("seed", range(8))
def test_each_plan_meets_the_target_and_each_ceiling_holds_for_its_size(seed):
    dataset = random_town(seed)
    scenario = Scenario(
        radius=1200, target=0.85, keep=["s0"] * (seed % 2), algorithms="uninformed,greedy,refined"
    )
    plan = solve(scenario, dataset, seconds=0 if seed % 3 else None)
    proofs, for_all = prove_each_size(plan, 10), prove(plan, 0)
    assert len(plan.best.stations) == min(plan.counts.values()) == plan.scenario.n
    for name, each in plan.algorithms.items():
        n, share = len(each.stations), plan.share(covered(dataset, scenario, each.stations))
        assert share >= 0.85
        assert share == pytest.approx(plan.target.needs[name].share)
        best = optimum(dataset, scenario, n)
        assert best <= min(proofs[n].ceiling, for_all.ceiling) * (1 + 1e-12)
        assert proofs[n].ceiling <= best * 1.001


def test_a_ceiling_refuses_a_larger_plan():
    dataset = random_town(0)
    with pytest.raises(SubpairError, match="for n = 1"):
        prove(solve(Scenario(n=1), dataset), 0).share(solve(Scenario(n=2), dataset).best)


@pytest.mark.parametrize(
    ("share", "stations", "obstacle"), [(0.5, 10, None), (0.9, 11, "algorithm")]
)
def test_a_refusal_is_not_taken_for_the_end(monkeypatch, share, stations, obstacle):
    monkeypatch.setattr(k_wise, "MAX_SUBSETS", 45)  # the pairs among ten earlier picks
    scenario = Scenario(n=2, radius=100, target=share, algorithms="k-wise")
    found, curves = target_and_curves(far_apart(20), scenario)
    need = found.needs["k-wise"]
    assert (need.stations, need.stopped_by, curves["k-wise"].counts[-1]) == (
        stations,
        obstacle,
        stations,
    )


def test_the_limit_of_the_search_is_told_from_the_limit_of_the_sites(monkeypatch):
    monkeypatch.setattr(targets, "MAX_STATIONS", 10)
    scenario, dataset = Scenario(radius=100, target=0.9, algorithms="greedy,refined"), far_apart(16)
    for changes, obstacle in (({}, "search"), ({"ban": dataset.sites.ids[:6]}, "sites")):
        needs = solve(scenario.but(**changes), dataset).target.needs.values()
        assert {(each.stations, each.stopped_by) for each in needs} == {(10, obstacle)}


def test_no_station_is_added_where_the_kept_ones_are_enough():
    plan = solve(Scenario(radius=100, target=0.5, keep="s0,s1", minimum=1), far_apart(4))
    assert set(plan.counts.values()) == set(without_minimum(plan).counts.values()) == {0}
    assert prove(plan).ceiling == plan.best.rides_covered == 2


def test_a_search_works_out_each_row_of_pairs_once(monkeypatch):
    asked, gains_after = [], Coverage.gains_after
    monkeypatch.setattr(
        Coverage, "gains_after", lambda f, site: asked.append(site) or gains_after(f, site)
    )
    scenario = Scenario(radius=2950, minimum=1, target=0.8, algorithms="optimistic,pessimistic")
    needs = targets.stations_for_target(load_dataset(), scenario).needs
    assert len(asked) == len(set(asked)) >= needs["optimistic"].stations - 1
    for name, need in needs.items():
        plan = solve(scenario.but(target=0, n=need.stations, algorithms=name))
        assert plan.share(plan.best.rides_covered) == pytest.approx(need.share)
