"""Runtimes against n, as a black box and with the tuned code. Nothing here is cached."""

import sys
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.optimize.algorithms.table import select
from subpair_core.optimize.functions.coverage import Coverage
from subpair_core.optimize.functions.oracle import Oracle
from subpair_core.optimize.functions.set_function import SetFunction
from subpair_core.problem import Problem

MOST_IN_BLACK_BOX = 300
"""Larger problems are timed on this many of their best sites and busiest points."""
REPEATS = 5

# Processor time leaves out the waits that other visitors cause; Windows tells it too coarsely.
_clock = time.perf_counter if sys.platform == "win32" else time.thread_time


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
    shape: tuple[int, int]
    """The sites and points of the problem that was timed."""


def measure(
    problem: Problem,
    algorithms: Sequence[str],
    most: int,
    progress: Callable[[float], object] = lambda _: None,
) -> Timings:
    f = _small_enough(problem.f)
    counts = sorted({round(count) for count in np.linspace(1, min(most, f.size), 9)})
    black_box = {name: np.zeros((REPEATS, len(counts))) for name in algorithms}
    tuned = {name: np.zeros((REPEATS, len(counts))) for name in algorithms}
    calls: dict[str, Counter[int]] = {}
    # Algorithms take turns, so that a busy moment does not fall on one of them alone.
    for repeat, column in np.ndindex(REPEATS, len(counts)):
        for name in algorithms:
            box, options = BlackBox(f), problem.options(name)
            black_box[name][repeat, column] = _timed(box, counts[column], name, options)
            calls[name] = box.calls
            select(f, min(2, f.size), name)  # brings the matrix back into the processor's cache
            tuned[name][repeat, column] = _timed(f, counts[column], name, options)
        progress((repeat * len(counts) + column + 1) / (REPEATS * len(counts)))
    return Timings(counts, black_box, tuned, calls, f.chances.shape)


def _timed(f: SetFunction, n: int, algorithm: str, options: dict[str, Any]) -> float:
    start = _clock()
    select(f, n, algorithm, **options)
    return _clock() - start


def greedy_to_pairwise(seconds: dict[str, Floats]) -> Floats:
    """Full greedy's median time over the mean of the two pairwise medians, for each n."""
    median = {name: np.median(times, axis=0) for name, times in seconds.items()}
    ratio: Floats = 2 * median["greedy"] / (median["optimistic"] + median["pessimistic"])
    return ratio


def _small_enough(f: Coverage) -> Coverage:
    if max(f.chances.shape) <= MOST_IN_BLACK_BOX:
        return f
    sites = np.sort(np.argsort(-f.singles())[:MOST_IN_BLACK_BOX])
    points = np.sort(np.argsort(-f.demand)[:MOST_IN_BLACK_BOX])
    return Coverage(f.chances.dense_rows(sites)[:, points], f.demand[points])
