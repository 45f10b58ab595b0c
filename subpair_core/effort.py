"""How long many plans would take at street level, so that a study can shrink or refuse at once.

The estimates come from counted work and not from a clock, so every computer gives the same answer.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence

import numpy as np

from subpair_core.errors import SubpairError
from subpair_core.optimize.algorithms.table import ALGORITHMS
from subpair_core.optimize.functions.chances import StoredChances
from subpair_core.problem import Problem, has_quick_search

MOST_SECONDS = 25.0

_NANOSECONDS_A_POINT = 20
# The matrix of driving times does not fit into the processor's cache.
_SLOWER_IF_STORED = 4
_PRODUCTS_A_PICK = 2  # one to choose it, and one for the bounds
_PRODUCTS_A_SEARCHED_PICK = 12
# A search for a target makes two long runs if plans grow by one, and else about ten.
_SECONDS_FOR_A_GROWING_PLAN, _SECONDS_FOR_ANOTHER_PLAN = 8.0, 2.0


def is_street_level(problem: Problem) -> bool:
    return not isinstance(problem.whole.chances, StoredChances)


def seconds_for(problem: Problem, algorithm: str, counts: Sequence[int]) -> float:
    """For quick plans of each of `counts` stations, with their bounds. 0 but at street level."""
    if not is_street_level(problem):
        return 0.0
    runs = counts[-1:] if problem.grows_by_one(algorithm) else counts
    products = sum(_products(algorithm, n, problem.scenario.k) for n in runs)
    f = problem.f
    slower = _SLOWER_IF_STORED if isinstance(f.chances, StoredChances) else 1
    return (
        products * (slower * f.nanoseconds_for_gains + _NANOSECONDS_A_POINT * len(f.demand)) / 1e9
    )


def seconds_by_algorithm(
    problem: Problem, algorithms: Iterable[str], counts: Sequence[int], times: int = 1
) -> dict[str, float]:
    """For making these plans `times` over. A budget takes the place of `counts`."""
    if problem.scenario.budget is not None:
        counts, times = [_likely_count(problem)], times * len(problem.limits(1).exchange_rates)
    return {name: times * seconds_for(problem, name, counts) for name in algorithms}


def require_quick(
    problem: Problem, algorithms: Iterable[str], counts: Sequence[int], times: int = 1
) -> None:
    """Refuse to make these plans `times` over, if that would keep someone waiting too long."""
    seconds = seconds_by_algorithm(problem, algorithms, counts, times)
    if sum(seconds.values()) <= MOST_SECONDS:
        return
    slowest = max(seconds, key=seconds.__getitem__)
    has_budget = problem.scenario.budget is not None
    ways = ["a smaller budget" if has_budget else "fewer stations"]
    if slowest == "k-wise":
        ways.insert(0, "a smaller k")
    if slowest == "k-wise" or has_quick_search(slowest):
        ways.insert(0, f"another algorithm than {ALGORITHMS[slowest].label.lower()}")
    elif problem.rules.quota:
        ways.insert(0, "no minimum")
    advice = " or ".join(ways) if has_budget else f"{', '.join(ways)}, or set sites to zones"
    raise SubpairError(f"At street level this would take too long. Try {advice}.")


def most_to_search(problem: Problem, algorithm: str, most: int) -> int:
    """How far, up to `most` stations, a search for a target can go with this algorithm."""
    grows = problem.grows_by_one(algorithm)
    allowed = _SECONDS_FOR_A_GROWING_PLAN if grows else _SECONDS_FOR_ANOTHER_PLAN
    affordable = bisect_right(
        range(1, most + 1), allowed, key=lambda n: seconds_for(problem, algorithm, [n])
    )
    return max(affordable, problem.fewest)


def _likely_count(problem: Problem) -> int:
    """How many sites the budget buys, if they go by their own rides for the money."""
    costs, rides = problem.rules.costs, problem.f.singles()
    assert costs is not None
    costs = costs[rides > 0]
    spent = np.cumsum(costs[np.argsort(costs / rides[rides > 0])])
    bought = int(np.count_nonzero(spent <= (problem.scenario.budget or 0)))
    return min(max(bought, problem.fewest), problem.limits(1).n)


def _products(algorithm: str, n: int, k: int) -> float:
    """How often the gains of all sites are worked out."""
    if has_quick_search(algorithm):
        return _PRODUCTS_A_SEARCHED_PICK * n
    subsets = math.comb(n - 1, min(k, n) - 1) if algorithm == "k-wise" else 0
    return _PRODUCTS_A_PICK * min(max(n, subsets), 10**12)
