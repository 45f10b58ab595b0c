"""A run and its bounds that go on from where they stopped: another n costs only its new steps."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from threading import Lock
from time import perf_counter
from typing import Generic, TypeVar

import numpy as np

from subpair_core.optimize.algorithms.estimates import estimates_after
from subpair_core.optimize.algorithms.limits import Limits
from subpair_core.optimize.algorithms.picking import picks
from subpair_core.optimize.algorithms.running import Run
from subpair_core.optimize.bounds.certificates import PrefixEstimates
from subpair_core.optimize.functions.coverage import Coverage, RememberingCoverage
from subpair_core.optimize.functions.set_function import Ranking

Step = TypeVar("Step")


class ResumableRun:
    """One algorithm on one function, for any n up to `most`. Threads may share it."""

    def __init__(
        self, f: Coverage, algorithm: str, ranking: Callable[[Coverage], Ranking], most: int
    ) -> None:
        most, f = min(most, f.size), RememberingCoverage(f, max_rows=1)
        self._algorithm = algorithm
        self._picks = _Steps(partial(_timed_picks, f, ranking, most))
        self._estimates = _Steps(partial(_estimates_along, f, self._picks, most))
        self.nbytes = 320 * f.width + 400 * most
        """Enough for all its steps, so that a cache can charge it once."""

    def run(self, n: int) -> Run:
        """Its time is that of the first n steps, whenever they were made."""
        order, seconds = zip(*self._picks.first(n), strict=True)
        return Run(self._algorithm, list(order), sum(seconds))

    def estimates(self, n: int) -> PrefixEstimates:
        """What `prefix_estimates` gives for the run of n. Before `run`, it shares its products."""
        secured, expected, on_offer, ceilings = np.array(self._estimates.first(n)).T
        return PrefixEstimates(secured, expected, on_offer, float(ceilings[-1]))


class _Steps(Generic[Step]):
    """What a generator has given so far. No thread waits for steps that it does not need."""

    def __init__(self, start: Callable[[], Iterator[Step]]) -> None:
        self._start, self._rest, self._lock = start, start(), Lock()
        self._done: list[Step] = []

    def first(self, n: int) -> list[Step]:
        while len(self._done) < n:
            # With a timeout, as the thread that holds the lock may make these steps meanwhile.
            if self._lock.acquire(timeout=0.005):
                try:
                    self._done.extend(islice(self._rest, max(n - len(self._done), 0)))
                    assert len(self._done) >= n
                except BaseException:  # such as Ctrl+C, after which a generator cannot go on
                    self._rest = islice(self._start(), len(self._done), None)
                    raise
                finally:
                    self._lock.release()
        return self._done[:n]


def _timed_picks(
    f: Coverage, ranking: Callable[[Coverage], Ranking], most: int
) -> Iterator[tuple[int, float]]:
    start = perf_counter()
    for site in picks(ranking(f), Limits(f.size, most)):
        yield site, perf_counter() - start
        start = perf_counter()


def _estimates_along(
    f: Coverage, run: _Steps[tuple[int, float]], most: int
) -> Iterator[tuple[float, float, float, float]]:
    """For each pick: its lower and upper estimate, the best upper one, and the ceiling so far."""
    order: list[int] = []
    ceilings, spent, last = np.full(most, f.total), 0.0, (0.0, 0.0, 0.0)
    for n, (lower, upper) in enumerate(estimates_after(f, order)):
        # Every prefix bounds the optimum for each n from its own length up.
        largest = np.sort(np.partition(upper, -most)[-most:])[::-1]
        ceilings = np.minimum(ceilings, spent + np.cumsum(largest))
        if n:
            yield *last, ceilings[n - 1]
        # One pick ahead, so that the run itself works out this site's row, on its own clock.
        order.append(site := run.first(min(n + 2, most))[n][0])
        last = lower[site], upper[site], largest[0]
        spent += upper[site]
