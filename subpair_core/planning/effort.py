"""How long many plans would take, so that a study can shrink or refuse at once.

The estimates come from counted work and not from a clock, so every computer gives the same answer.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence

import numpy as np

from subpair_core.errors import SubpairError
from subpair_core.optimize.algorithms.table import ALGORITHMS
from subpair_core.optimize.functions.chances import SparseChances, StoredChances
from subpair_core.planning.problem import Problem, has_quick_search

MAX_SECONDS = 25.0
SLOW_ANYWHERE = frozenset({"pair-swaps", "k-pessimistic"})
"""Their work grows with the square of n, so it is counted at a dataset's own sites too."""

_NANOSECONDS_A_POINT = 20
# The matrix of driving times does not fit into the processor's cache.
_SLOWER_IF_STORED = 4
_PRODUCTS_A_PICK = 2  # one to choose it, and one for the bounds
_PRODUCTS_A_SEARCHED_PICK = 12
_NANOSECONDS_A_MOVE, _NANOSECONDS_A_SCORE, _NANOSECONDS_A_SUBSET = 40_000, 20_000, 2_000
_SWEEPS_OF_SWAPS, _SWEEPS_UNDER_A_BUDGET = 10, 100
_MAX_NANOSECONDS_OF_SWAPS = 4e9
# A search for a target makes two long runs if plans grow by one, and else about ten.
_SECONDS_FOR_A_GROWING_PLAN, _SECONDS_FOR_ANOTHER_PLAN = 8.0, 2.0


def is_street_level(problem: Problem) -> bool:
    return not isinstance(problem.whole.chances, StoredChances)


def is_counted(problem: Problem, algorithm: str) -> bool:
    return is_street_level(problem) or algorithm in SLOW_ANYWHERE


def seconds_for(problem: Problem, algorithm: str, counts: Sequence[int]) -> float:
    """For quick plans of each of `counts` stations, with their bounds. 0 unless `is_counted`."""
    if not is_counted(problem, algorithm):
        return 0.0
    runs, k = counts[-1:] if problem.grows_by_one(algorithm) else counts, problem.scenario.k
    product = _nanoseconds_a_product(problem)
    if algorithm in SLOW_ANYWHERE:
        return sum(seconds_to_choose(problem, algorithm, n, k) + n * product / 1e9 for n in runs)
    return sum(_products(algorithm, n, k) for n in runs) * product / 1e9


def seconds_to_choose(problem: Problem, algorithm: str, n: int, k: int) -> float:
    """For one plan without its bounds, at any sites."""
    product = _nanoseconds_a_product(problem)
    if algorithm == "pair-swaps":
        return _nanoseconds_of_swaps(problem, n, product) / 1e9
    if algorithm == "k-pessimistic":
        return (2 * n * product + _nanoseconds_of_blocks(problem, n, k)) / 1e9
    products = _products(algorithm, n, k) / _PRODUCTS_A_PICK
    if algorithm == "k-wise" and not is_street_level(problem):  # its subsets go in batches
        product = problem.f.nanoseconds_for_gains + _NANOSECONDS_A_SUBSET
    return products * product / 1e9


def seconds_by_algorithm(
    problem: Problem, algorithms: Iterable[str], counts: Sequence[int], times: int = 1
) -> dict[str, float]:
    """For making these plans `times` over. A budget takes the place of `counts`."""
    if problem.scenario.budget is not None:
        counts, times = [_likely_count(problem)], times * len(problem.limits(1).ranking_costs)
    return {name: times * seconds_for(problem, name, counts) for name in algorithms}


def require_quick(
    problem: Problem, algorithms: Iterable[str], counts: Sequence[int], times: int = 1
) -> None:
    """Refuse to make these plans `times` over, if that would keep someone waiting too long."""
    seconds = seconds_by_algorithm(problem, algorithms, counts, times)
    if sum(seconds.values()) <= MAX_SECONDS:
        return
    slowest = max(seconds, key=seconds.__getitem__)
    has_budget = problem.scenario.budget is not None
    ways = ["a smaller budget" if has_budget else "fewer stations"]
    if slowest == "k-wise":
        ways.insert(0, "a smaller k")
    if slowest in {"k-wise", *SLOW_ANYWHERE} or has_quick_search(slowest):
        ways.insert(0, f"another algorithm than {ALGORITHMS[slowest].label.lower()}")
    elif problem.rules.quota:
        ways.insert(0, "no minimum")
    if not is_street_level(problem):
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


def _likely_count(problem: Problem) -> int:
    """How many sites the budget buys, if they go by their own rides for the money."""
    costs, rides = problem.rules.costs, problem.f.singles()
    assert costs is not None
    costs = costs[rides > 0]
    spent = np.cumsum(costs[np.argsort(costs / rides[rides > 0])])
    bought = int(np.count_nonzero(spent <= (problem.scenario.budget or 0)))
    return min(max(bought, problem.min_count), problem.limits(1).n)


def _nanoseconds_a_product(problem: Problem) -> float:
    f = problem.f
    is_slower = is_street_level(problem) and isinstance(f.chances, StoredChances)
    slower = _SLOWER_IF_STORED if is_slower else 1
    return slower * f.nanoseconds_for_gains + _NANOSECONDS_A_POINT * len(f.demand)


def _nanoseconds_of_swaps(problem: Problem, n: int, product: float) -> float:
    """A product for each site that enters the plan, and sweeps that place every station anew."""
    size, is_annealed = problem.f.size, problem.scenario.budget is not None
    sweeps = _SWEEPS_UNDER_A_BUDGET if is_annealed else _SWEEPS_OF_SWAPS
    sweep = n * (_NANOSECONDS_A_MOVE + (30 + n) * size)
    entering = min(n * (sweeps // 4), size)
    # Its starts and its last ordering are outside the limit on the search.
    return entering * product + min(sweeps * sweep, _MAX_NANOSECONDS_OF_SWAPS) + sweep


def _nanoseconds_of_blocks(problem: Problem, n: int, k: int) -> float:
    """k-pessimistic scores only the sites that could win: the more blocks, the more of them."""
    if k <= 2:
        return 0.0
    size, chances = problem.f.size, problem.f.chances
    points = chances.entries / size if isinstance(chances, SparseChances) else chances.shape[1]
    doubt = min(max(n / (k - 1) - 1, 0) / 6, 1) ** 2
    scored = min(3 + doubt * (12 + size / 30), size)
    return n * (scored * (_NANOSECONDS_A_SCORE + n * points / 2) + 4 * n * size)


def _products(algorithm: str, n: int, k: int) -> float:
    """How often the gains of all sites are worked out."""
    if has_quick_search(algorithm):
        return _PRODUCTS_A_SEARCHED_PICK * n
    subsets = math.comb(n - 1, min(k, n) - 1) if algorithm == "k-wise" else 0
    return _PRODUCTS_A_PICK * min(max(n, subsets), 10**12)
