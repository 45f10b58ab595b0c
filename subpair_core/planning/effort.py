"""How long many plans would take, so that a study can shrink or refuse at once.

The estimates come from counted work and not from a clock, so every computer gives the same answer.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence

from subpair_core.errors import SubpairError
from subpair_core.optimize.algorithms import work
from subpair_core.optimize.algorithms.table import ALGORITHMS
from subpair_core.planning.goals import Budget
from subpair_core.planning.problem import Problem

MAX_SECONDS = 25.0
SLOW_ANYWHERE = frozenset(name for name, each in ALGORITHMS.items() if each.is_slow_anywhere)

# A search for a target makes two long runs if plans grow by one, and else about ten.
_SECONDS_FOR_A_GROWING_PLAN, _SECONDS_FOR_ANOTHER_PLAN = 8.0, 2.0


def is_counted(problem: Problem, algorithm: str) -> bool:
    return problem.is_street_level or algorithm in SLOW_ANYWHERE


def seconds_for(problem: Problem, algorithm: str, counts: Sequence[int]) -> float:
    """For quick plans of each of `counts` stations, with their bounds. 0 unless `is_counted`."""
    if not is_counted(problem, algorithm):
        return 0.0
    runs = counts[-1:] if problem.grows_by_one(algorithm) else counts
    loads = [_workload(problem, n, problem.scenario.k) for n in runs]
    choosing = ALGORITHMS[algorithm].nanoseconds
    # The bounds take a pass for each pick. A rougher estimate is doubled to allow for them.
    bounding = work.of_picking if algorithm in SLOW_ANYWHERE else choosing
    return sum(choosing(load) + bounding(load) for load in loads) / 1e9


def seconds_to_choose(problem: Problem, algorithm: str, n: int, k: int) -> float:
    """For one plan without its bounds, at any sites."""
    return ALGORITHMS[algorithm].nanoseconds(_workload(problem, n, k)) / 1e9


def _workload(problem: Problem, n: int, k: int) -> work.Workload:
    has_budget = isinstance(problem.scenario.goal, Budget)
    return work.Workload(problem.f, n, k, has_budget, problem.is_street_level)


def seconds_by_algorithm(
    problem: Problem, algorithms: Iterable[str], counts: Sequence[int], times: int = 1
) -> dict[str, float]:
    """For making these plans `times` over. A budget takes the place of `counts`."""
    likely = problem.scenario.goal.likely_count(problem.f.singles(), problem.rules.costs)
    if likely is not None:
        limits = problem.limits(1)
        counts = [min(max(likely, problem.min_count), limits.n)]
        times *= len(limits.ranking_costs)
    return {name: times * seconds_for(problem, name, counts) for name in algorithms}


def require_quick(
    problem: Problem, algorithms: Iterable[str], counts: Sequence[int], times: int = 1
) -> None:
    """Refuse to make these plans `times` over, if that would keep someone waiting too long."""
    seconds = seconds_by_algorithm(problem, algorithms, counts, times)
    if sum(seconds.values()) <= MAX_SECONDS:
        return
    slowest = ALGORITHMS[max(seconds, key=seconds.__getitem__)]
    has_budget = isinstance(problem.scenario.goal, Budget)
    ways = ["a smaller budget" if has_budget else "fewer stations"]
    if slowest.is_exponential_in_k:
        ways.insert(0, "a smaller k")
    if slowest.nanoseconds is not work.of_picking:
        ways.insert(0, f"another algorithm than {slowest.label.lower()}")
    elif problem.rules.quota:
        ways.insert(0, "no minimum")
    if not problem.is_street_level:
        raise SubpairError(f"This would take too long. Try {' or '.join(ways)}.")
    advice = " or ".join(ways) if has_budget else f"{', '.join(ways)}, or set sites to zones"
    raise SubpairError(f"At street level this would take too long. Try {advice}.")


def max_to_search(problem: Problem, algorithm: str, most: int) -> int:
    """How far, up to `most` stations, a search for a target can go with this algorithm."""
    grows = problem.grows_by_one(algorithm)
    allowed = _SECONDS_FOR_A_GROWING_PLAN if grows else _SECONDS_FOR_ANOTHER_PLAN
    affordable = bisect_right(
        range(1, most + 1), allowed, key=lambda n: seconds_for(problem, algorithm, [n])
    )
    return max(affordable, problem.min_count)
