"""Rides covered and post-hoc bounds against the number of stations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import remember
from subpair_core.city.dataset import Dataset
from subpair_core.optimize.bounds.certificates import post_hoc_bound
from subpair_core.planning.effort import require_quick, seconds_for
from subpair_core.planning.problem import Problem, build_problem
from subpair_core.planning.scenario import Scenario

PAPER_MAX_STATIONS = 40

_NUMBERS_OF_COUNTS = (14, 10, 7, 5, 4)
_COMFORTABLE_SECONDS = 5.0
# From here on, the steps past n would take longer than all the rest of the page.
_NANOSECONDS_A_SLOW_STEP, _STATIONS_IF_SLOW = 10e6, 10


@dataclass(frozen=True, eq=False)
class Curve:
    counts: Ints
    rides: Floats
    bounds: Floats


def orders_for(
    problem: Problem, algorithm: str, counts: Sequence[int], in_full_at: int = 0
) -> list[list[int]]:
    """Plans for each of `counts`. Mostly one run gives them all, as its prefixes.

    Otherwise each is a quick search, but for the count `in_full_at`, which is what `solve` gives.
    """
    assert problem.scenario.goal.fixes_count, "see without_budget"
    if problem.grows_by_one(algorithm):
        order = problem.run(algorithm, counts[-1]).order
        return [order[:count] for count in counts]
    return [problem.run(algorithm, count, quickly=count != in_full_at).order for count in counts]


def curve(problem: Problem, algorithm: str, counts: Ints, in_full_at: int = 0) -> Curve:
    orders = orders_for(problem, algorithm, counts.tolist(), in_full_at)
    if problem.grows_by_one(algorithm):
        order = orders[-1]
        rides = problem.kept_rides + np.cumsum(problem.f.increments(order))[counts - 1]
        return Curve(counts, rides, problem.estimates(algorithm, order).post_hoc_bounds[counts - 1])
    rides = np.array([problem.rides(order) for order in orders])
    return Curve(counts, rides, np.array([post_hoc_bound(problem.f, each) for each in orders]))


@remember(entries=32)
def curves_around(dataset: Dataset, scenario: Scenario) -> dict[str, Curve]:
    """A curve for each of the scenario's algorithms, far enough to show its n."""
    problem = build_problem(dataset, scenario)
    is_slow = problem.f.nanoseconds_for_gains > _NANOSECONDS_A_SLOW_STEP
    counts = counts_to_show(problem, _STATIONS_IF_SLOW if is_slow else PAPER_MAX_STATIONS)
    require_quick(problem, scenario.algorithms, counts.tolist())
    return {name: curve(problem, name, counts, scenario.n) for name in scenario.algorithms}


def counts_to_show(problem: Problem, at_least: int = PAPER_MAX_STATIONS, times: int = 1) -> Ints:
    """Every count, or a selection that includes n if each count needs a run of its own.

    The selection is smaller where the curves, drawn `times` over, would be slow.
    """
    n, algorithms = problem.scenario.n, problem.scenario.algorithms
    most = min(max(at_least, n), problem.f.size)
    if all(map(problem.grows_by_one, algorithms)):
        return np.arange(1, most + 1)
    for number in _NUMBERS_OF_COUNTS:
        counts = np.union1d(
            np.linspace(problem.min_count, most, number).round().astype(np.intp), [n]
        )
        seconds = sum(seconds_for(problem, name, counts.tolist()) for name in algorithms)
        if times * seconds <= _COMFORTABLE_SECONDS:
            break
    return counts
