"""Studies at street level shrink, or refuse before they start."""

import pytest

from subpair_core import Scenario, SubpairError, load_dataset
from subpair_core.city.siting import with_sites
from subpair_core.planning.effort import max_to_search
from subpair_core.planning.problem import Problem, build_problem
from subpair_core.studies.all_day import moments, votes
from subpair_core.studies.curves import counts_to_show, curves_around
from subpair_core.studies.experiments import experiments
from subpair_core.studies.sweep import grid, reaches_to_try


def problem_of(**choices):
    scenario = Scenario(**choices)
    return build_problem(with_sites(load_dataset(), scenario.sites), scenario)


@pytest.mark.parametrize(
    "study",
    [
        curves_around,
        experiments,
        *(lambda *given, each=each: each(*given, "refined") for each in (grid, votes)),
    ],
)
def test_a_slow_study_is_refused_before_any_plan(study, monkeypatch):
    monkeypatch.delattr(Problem, "run")
    with pytest.raises(SubpairError, match="another algorithm than refined"):
        study(
            with_sites(load_dataset(), "grid"), Scenario(sites="grid", n=2000, algorithms="refined")
        )


def test_the_week_is_refused_only_if_the_plan_itself_is_too_slow(monkeypatch):
    monkeypatch.delattr(Problem, "run")
    with pytest.raises(SubpairError, match="another algorithm than refined"):
        moments(with_sites(load_dataset(), "grid"), Scenario(sites="grid", n=10_000), "refined")


def test_slow_curves_have_fewer_counts_and_keep_n():
    zones, cells = (
        counts_to_show(problem_of(sites=sites, algorithms="refined"), times=12)
        for sites in ("zones", "grid")
    )
    assert len(cells) < len(zones) == 14
    assert {1, 25, 40} <= set(cells.tolist())


def test_only_slow_algorithms_end_their_search_early():
    cells = problem_of(sites="grid")
    assert max_to_search(cells, "greedy", 1000) == 1000
    assert 40 < max_to_search(cells, "refined", 1000) < 1000
    assert 40 < max_to_search(cells, "k-wise", 1000) < 1000
    assert max_to_search(problem_of(), "refined", 263) == 263


def test_the_grid_is_swept_over_the_same_reaches_as_the_zones():
    assert reaches_to_try(problem_of(sites="grid")) == reaches_to_try(problem_of())


@pytest.mark.parametrize(("n", "last"), [(3, 10), (17, 17)])
def test_curves_end_early_where_each_step_is_slow(n, last, monkeypatch):
    scenario = Scenario(n=n, radius=1234, algorithms="greedy")
    assert curves_around(load_dataset(), scenario)["greedy"].counts[-1] == 40
    monkeypatch.setattr("subpair_core.studies.curves._NANOSECONDS_A_SLOW_STEP", 0)
    assert curves_around(load_dataset(), scenario.but(radius=1235))["greedy"].counts[-1] == last
