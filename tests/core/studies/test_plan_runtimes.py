from dataclasses import replace
from itertools import chain, repeat

import pytest

from subpair_core import Scenario, select, solve
from subpair_core.planning.problem import build_problem
from subpair_core.studies import timing


def slowed(plan, seconds):
    slow = {name: replace(each, seconds=seconds) for name, each in plan.algorithms.items()}
    return replace(plan, algorithms=slow)


@pytest.mark.parametrize("rules", [{}, {"keep": "chargers", "ban": "164", "minimum": 1}])
def test_calls_are_those_of_the_plans_own_problem(rules):
    plan = solve(Scenario(n=6, k=4, algorithms="greedy,product,k-wise", **rules))
    problem = build_problem(plan.dataset, plan.scenario)
    for name, runtime in timing.runtimes_of(plan).items():
        box = timing.BlackBox(problem.f)
        select(box, 6, name, quota=problem.rules.quota, **problem.options(name))
        assert runtime.calls == box.calls


def test_a_quick_time_is_the_best_run_even_if_the_first_met_a_busy_moment(monkeypatch):
    times = chain([9.0, 2.0], repeat(5.0))
    monkeypatch.setattr(timing, "_timed", lambda *_: next(times))
    plan = slowed(solve(Scenario(n=4, radius=1237, algorithms="greedy")), 30.0)
    runtime = timing.runtimes_of(plan)["greedy"]
    assert (runtime.seconds, runtime.is_repeated) == (2.0, True)


def test_a_time_does_not_change_with_the_other_algorithms_or_the_one_shown():
    alone = solve(Scenario(n=4, algorithms="pessimistic"))
    among = solve(Scenario(n=4, show="optimistic"))
    assert timing.runtimes_of(alone)["pessimistic"] == timing.runtimes_of(among)["pessimistic"]


def test_slow_algorithms_are_not_run_again(monkeypatch):
    plan = slowed(solve(Scenario(n=12, k=4, algorithms="k-wise,refined")), 3.0)
    monkeypatch.setattr(timing, "select", None)
    for runtime in timing.runtimes_of(plan).values():
        assert (runtime.seconds, runtime.is_repeated) == (3.0, False)


def test_curves_leave_out_what_would_take_minutes():
    plan = solve(Scenario(n=5, k=5))
    problem = build_problem(plan.dataset, plan.scenario)
    names = ["greedy", "pessimistic", "k-wise", "refined"]
    assert [name for name in names if timing.can_measure(problem, name, 80)] == names[:2]
    assert timing.can_measure(problem, "k-wise", 8)


def test_with_a_target_each_algorithm_is_counted_at_its_own_n():
    plan = solve(Scenario(target=0.5, algorithms="greedy,optimistic"))
    greedy, optimistic = (len(each.stations) for each in plan.algorithms.values())
    runtimes = timing.runtimes_of(plan)
    assert max(runtimes["greedy"].calls) == greedy < optimistic
    assert runtimes["optimistic"].calls[2] == (optimistic - 1) * 262
