"""Rides against the largest group seen, and what the algorithms beyond the paper cost."""

import pytest

from subpair_core import Oracle, Scenario, SubpairError, load_dataset, select, solve
from subpair_core.city.siting import with_sites
from subpair_core.planning.effort import SLOW_ANYWHERE, require_quick, seconds_to_choose
from subpair_core.planning.problem import Problem, build_problem
from subpair_core.studies.experiments import experiments
from subpair_core.studies.information import PATIENT_SECONDS, QUICK_SECONDS, trials_within, worth
from subpair_core.studies.timing import runtimes_of


def greedy_plan(**choices):
    return solve(Scenario(algorithms="greedy", **choices))


@pytest.mark.parametrize("rules", [{}, {"minimum": 1, "keep": "4", "ban": "164"}])
def test_every_dot_is_the_plan_that_solve_gives(rules):
    plan = greedy_plan(n=8, **rules)
    found = worth(plan, trials_within(plan, PATIENT_SECONDS))
    assert found.sizes == [1, 2, 3, 4, 5, 6, 8]
    for family, name in (("optimistic", "k-wise"), ("pessimistic", "k-pessimistic")):
        solved = {k: solve(plan.scenario.but(algorithms=name, k=k)).best for k in found.sizes}
        assert found.families[family] == pytest.approx(
            {k: each.rides_covered for k, each in solved.items()}
        )
    swaps = solve(plan.scenario.but(algorithms="pair-swaps")).best
    assert found.pair_swaps == pytest.approx(swaps.rides_covered)


@pytest.mark.parametrize("choices", [{"n": 25}, {"n": 200}, {"sites": "grid"}])
@pytest.mark.parametrize("seconds", [QUICK_SECONDS, PATIENT_SECONDS])
def test_the_plans_are_chosen_by_counted_work(choices, seconds):
    plan = greedy_plan(**choices)
    problem, trials = build_problem(plan.dataset, plan.scenario), trials_within(plan, seconds)
    assert trials[:3] == [("uninformed", 1), ("optimistic", 2), ("pessimistic", 2)]
    assert ("k-wise", 10) not in trials
    costs = [seconds_to_choose(problem, name, plan.scenario.n, k) for name, k in trials[3:]]
    assert sum(costs) <= seconds
    assert ("pair-swaps", 2) in trials or seconds == QUICK_SECONDS


def test_a_refused_plan_leaves_a_gap_and_ends_its_algorithms_turn():
    plan = greedy_plan(n=60)
    found = worth(plan, [("k-wise", 3), ("k-wise", 10), ("k-wise", 4), ("k-pessimistic", 50)])
    assert list(found.families["optimistic"]) == [3, 60]
    assert list(found.families["pessimistic"]) == [50, 60]


@pytest.mark.parametrize("n", [1, 2, 6])
def test_the_calls_of_pair_swaps_are_those_of_a_black_box(n):
    plan = solve(Scenario(n=n, algorithms="pair-swaps"))
    f = build_problem(plan.dataset, plan.scenario).f
    box = Oracle(f.value, f.size, max_set_size=2)
    select(box, n, "pair-swaps")
    assert runtimes_of(plan)["pair-swaps"].calls == box.calls


@pytest.mark.parametrize("name", sorted(SLOW_ANYWHERE))
def test_slow_work_is_refused_at_any_sites(name, monkeypatch):
    monkeypatch.delattr(Problem, "run")
    zones = build_problem(load_dataset(), Scenario())
    require_quick(zones, [name], [263])
    with pytest.raises(SubpairError, match=r"^This would take too long\. Try another algorithm"):
        require_quick(zones, [name], [263], times=500)
    with pytest.raises(SubpairError, match="At street level"):
        experiments(
            with_sites(load_dataset(), "grid"), Scenario(sites="grid", n=300, algorithms=name)
        )
