"""A scenario's proven ceiling, and the ladder of guarantees that leads up to it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from time import perf_counter

from subpair_core.optimize.bounds.ceiling import ceilings
from subpair_core.optimize.functions.set_function import time_budget
from subpair_core.optimize.paper.corollaries import COROLLARIES, corollary_bound
from subpair_core.plan import Plan, Selection
from subpair_core.problem import Problem, build_problem


@dataclass(frozen=True)
class Proof:
    ceiling: float
    """No plan that follows the scenario covers more rides."""
    seconds: float
    is_final: bool = False
    """Whether more time would not lower the ceiling."""

    def share(self, selection: Selection) -> float:
        """The selection covers at least this share of the most that is possible."""
        return min(selection.rides_covered / self.ceiling, 1.0) if self.ceiling else 1.0


def proofs(plan: Plan, seconds: float, stop: Callable[[], bool] = lambda: False) -> Iterator[Proof]:
    """Ever better proofs, for at most `seconds`."""
    problem, budget, began = (
        build_problem(plan.dataset, plan.scenario),
        time_budget(seconds),
        perf_counter(),
    )

    def seconds_left() -> float:
        return 0.0 if stop() else began + budget - perf_counter()

    for gain in ceilings(problem.f, plan.scenario.n, problem.rules.quota, seconds_left):
        ceiling = min(problem.kept_rides + gain, plan.total_demand)
        yield Proof(ceiling, perf_counter() - began)
    yield Proof(ceiling, perf_counter() - began, is_final=seconds_left() > 0)


def prove(plan: Plan, seconds: float = 3.0) -> Proof:
    *_, best = proofs(plan, seconds)
    return best


def corollaries(plan: Plan) -> dict[str, float]:
    """The paper's corollary for each of the plan's algorithms that has one here."""
    problem = build_problem(plan.dataset, plan.scenario)
    return {
        name: corollary_bound(problem.f, plan.scenario.n, name, **problem.options(name))
        for name in plan.algorithms
        if has_corollary(problem, name)
    }


def has_corollary(problem: Problem, algorithm: str) -> bool:
    """A corollary assumes that the algorithm is free to take its favourite, so no minimums."""
    # The pessimistic one looks at every pair of sites, which takes too long on large problems.
    is_slow = algorithm == "pessimistic" and problem.f.size * problem.f.nanoseconds_for_gains > 2e8
    return algorithm in COROLLARIES and not is_slow and problem.rules.quota is None
