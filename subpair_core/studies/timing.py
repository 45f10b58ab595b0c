"""What the algorithms cost, as a black box and with the tuned code: for a plan, and against n."""

import sys
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import remember
from subpair_core.city.dataset import Dataset
from subpair_core.optimize.algorithms.calls import black_box_cost
from subpair_core.optimize.algorithms.running import select
from subpair_core.optimize.algorithms.table import ALGORITHMS, DEFAULT_K, SEES_PAIRS
from subpair_core.optimize.functions.coverage import Coverage
from subpair_core.optimize.functions.oracle import Oracle
from subpair_core.planning.effort import seconds_to_choose
from subpair_core.planning.plan import Plan, Selection
from subpair_core.planning.problem import Problem, build_problem
from subpair_core.planning.scenario import Scenario

MAX_IN_BLACK_BOX = 300
"""Larger problems are timed on this many of their best sites and busiest points."""
REPEATS = 5

_MAX_COST_TO_TIME = 2_000_000
_MAX_SECONDS_TO_COUNT = 1.0
_ROWS_AT_ONCE = 16
# A run is timed again if it was quick, or if it is so small that it should have been.
_QUICK_SECONDS = 0.005
_QUICK_ENTRIES = 10_000_000
_SECONDS_FOR_REPEATS = 0.0015

# Processor time leaves out the waits that other visitors cause; Windows tells it too coarsely.
thread_clock = time.perf_counter if sys.platform == "win32" else time.thread_time


@dataclass(frozen=True)
class Runtime:
    """What one algorithm of a plan costs."""

    seconds: float
    """With the tuned code."""
    is_repeated: bool
    """Whether `seconds` is the best of several runs, and not the one run that made the plan."""
    calls: Counter[int] | None
    """Black-box evaluations by set size; None where they depend on the function's values."""
    greedy_cost: int = 0
    """Full greedy's `cost` for as many stations."""

    @property
    def cost(self) -> int | None:
        """The sizes of all sets that a black box is asked about, added up."""
        return None if self.calls is None else black_box_cost(self.calls)


def runtimes_of(plan: Plan) -> dict[str, Runtime]:
    """By algorithm. A time is measured once, so that all pages and exports give the same."""
    sites = len(plan.rules.candidates)
    return {
        name: replace(_runtime(plan, each), greedy_cost=cost_of("greedy", sites, len(each.sites)))
        for name, each in plan.algorithms.items()
    }


def cost_of(algorithm: str, sites: int, n: int, k: int = DEFAULT_K) -> int:
    """Its black-box work for n of so many sites; 0 if that cannot be counted in advance."""
    count = ALGORITHMS[algorithm].count_calls
    return black_box_cost(count(sites, n, k)) if count and n else 0


def _runtime(plan: Plan, selection: Selection) -> Runtime:
    scenario, name = plan.scenario, selection.algorithm
    if not (n := len(selection.sites)):  # with a target, each algorithm has its own n
        return Runtime(selection.seconds, False, Counter())
    if not scenario.goal.fixes_count:
        return Runtime(selection.seconds, False, None)
    algorithm, alone = ALGORITHMS[name], scenario.essentials().but(n=n, algorithms=name)
    if not algorithm.count_calls:
        calls = _pairs_asked(plan.dataset, alone) if algorithm.sees == SEES_PAIRS else None
        return Runtime(selection.seconds, False, calls)
    calls = algorithm.count_calls(len(plan.rules.candidates), n, scenario.k)
    entries = calls.total() * len(plan.dataset.points)
    if selection.seconds > _QUICK_SECONDS and entries > _QUICK_ENTRIES:
        return Runtime(selection.seconds, False, calls)
    return Runtime(_best_seconds(plan.dataset, alone), True, calls)


class _RowsAsked(Coverage):
    """Notes each site whose pairs are asked for."""

    def __init__(self, f: Coverage) -> None:
        super().__init__(f.chances, f.demand)
        self.sites: set[int] = set()

    def pair_rows(self) -> Callable[[int], Floats]:
        row = super().pair_rows()

        def noted(site: int) -> Floats:
            self.sites.add(site)
            return row(site)

        return noted


@remember(entries=64)
def _pairs_asked(dataset: Dataset, scenario: Scenario) -> Counter[int] | None:
    """The calls of a search that sees only pairs, which it takes a second run to count."""
    problem, (name,) = build_problem(dataset, scenario), scenario.algorithms
    if seconds_to_choose(problem, name, scenario.n, 2) > _MAX_SECONDS_TO_COUNT:
        return None
    f = _RowsAsked(problem.f)
    replace(problem, f=f).run(name, scenario.n)
    return +Counter({1: f.size, 2: len(f.sites) * (f.size - 1)})


@remember(entries=64)
def _best_seconds(dataset: Dataset, scenario: Scenario) -> float:
    """Of at least two runs: the first brings the matrix into the processor's cache."""
    problem = replace(build_problem(dataset, scenario), resumable_runs={})  # none is resumed
    (name,) = scenario.algorithms
    deadline = time.perf_counter() + _SECONDS_FOR_REPEATS
    runs: list[float] = []
    while len(runs) < 2 or time.perf_counter() < deadline:
        runs.append(_timed(problem.run, name, scenario.n))
    return min(runs)


class BlackBox(Oracle):
    """Coverage that works every set out from scratch, at a cost in proportion to its size.

    A step's sets go in one batch: a Python call for each would hide that cost behind overhead.
    """

    def __init__(self, f: Coverage) -> None:
        super().__init__(f.value, f.size, supermodular_conditioning=True)
        self._missed = 1.0 - f.chances.dense_rows(np.arange(f.size))
        self._demand = f.demand

    def evaluate(self, given: list[int], candidates: Ints) -> Floats:
        missed = self._missed[candidates]
        for site in given:
            missed *= self._missed[site]
        values: Floats = self._demand.sum() - missed @ self._demand
        return values


@dataclass(frozen=True, eq=False)
class Timings:
    """Seconds by algorithm, with a row for each repeat and a column for each of `counts`."""

    counts: list[int]
    black_box: dict[str, Floats]
    tuned: dict[str, Floats]
    calls: dict[str, Counter[int]]
    """Black-box evaluations by set size, for the largest n."""
    is_sample: bool
    """Whether the problem was cut down to `MAX_IN_BLACK_BOX` sites and points."""


def can_measure(problem: Problem, algorithm: str, most: int) -> bool:
    """Whether its black-box runs for up to `most` sites are known to end within seconds."""
    size, count = min(problem.f.size, MAX_IN_BLACK_BOX), ALGORITHMS[algorithm].count_calls
    if not count:
        return False
    return black_box_cost(count(size, min(most, size), problem.scenario.k)) <= _MAX_COST_TO_TIME


def measure(
    problem: Problem,
    algorithms: Sequence[str],
    most: int,
    progress: Callable[[float], object] = lambda _: None,
) -> Timings:
    """Time the algorithms anew, for counts from 1 to `most`."""
    f = _small_enough(problem.f)
    counts = sorted({round(count) for count in np.linspace(1, min(most, f.size), 9)})
    black_box = {name: np.zeros((REPEATS, len(counts))) for name in algorithms}
    tuned = {name: np.zeros((REPEATS, len(counts))) for name in algorithms}
    calls: dict[str, Counter[int]] = {}
    # Algorithms take turns, so that a busy moment does not fall on one of them alone.
    for repeat, column in np.ndindex(REPEATS, len(counts)):
        for name in algorithms:
            box, options = BlackBox(f), problem.options(name)
            black_box[name][repeat, column] = _timed(select, box, counts[column], name, **options)
            calls[name] = box.calls
            select(f, min(2, f.size), name)  # brings the matrix back into the processor's cache
            tuned[name][repeat, column] = _timed(select, f, counts[column], name, **options)
        progress((repeat * len(counts) + column + 1) / (REPEATS * len(counts)))
    return Timings(counts, black_box, tuned, calls, is_sample=f is not problem.f)


def _timed(run: Callable[..., object], *arguments: Any, **options: Any) -> float:
    start = thread_clock()
    run(*arguments, **options)
    return thread_clock() - start


def greedy_to_pairwise(seconds: dict[str, Floats]) -> Floats:
    """Full greedy's median time over the mean of the two pairwise medians, for each n."""
    median = {name: np.median(times, axis=0) for name, times in seconds.items()}
    ratio: Floats = 2 * median["greedy"] / (median["optimistic"] + median["pessimistic"])
    return ratio


def _small_enough(f: Coverage) -> Coverage:
    if max(f.chances.shape) <= MAX_IN_BLACK_BOX:
        return f
    sites = np.sort(np.argsort(-f.singles())[:MAX_IN_BLACK_BOX])
    points = np.sort(np.argsort(-f.demand)[:MAX_IN_BLACK_BOX])
    batches = np.split(sites, range(_ROWS_AT_ONCE, len(sites), _ROWS_AT_ONCE))
    rows = [f.chances.dense_rows(batch)[:, points] for batch in batches]
    return Coverage(np.vstack(rows), f.demand[points])
