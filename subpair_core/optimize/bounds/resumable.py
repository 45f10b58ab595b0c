"""A run and its bounds that go on from where they stopped: another n costs only its new steps."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Lock
from time import perf_counter

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.optimize.algorithms.estimates import estimates_after
from subpair_core.optimize.algorithms.limits import Limits
from subpair_core.optimize.algorithms.picking import picks
from subpair_core.optimize.algorithms.table import Run
from subpair_core.optimize.bounds.certificates import PrefixEstimates
from subpair_core.optimize.functions.coverage import Coverage
from subpair_core.optimize.functions.set_function import Ranking


class ResumableRun:
    """One algorithm on one function, for any n up to `most`. Threads may share it."""

    def __init__(
        self, f: Coverage, algorithm: str, ranking: Callable[[Coverage], Ranking], most: int
    ) -> None:
        self._f, self._algorithm, self._ranking = f, algorithm, ranking
        self._most = min(most, f.size)
        self._lock = Lock()
        self._begin()

    def _begin(self) -> None:
        self._order: list[int] = []
        self._seconds = [0.0]
        self._picks = _picks(self._f, self._ranking, self._most)
        self._estimates = estimates_after(self._f, self._order)
        self._latest: tuple[Floats, Floats] | None = None
        self._of_picks: list[tuple[float, float]] = []
        self._largest_sums: list[Floats] = []

    def run(self, n: int) -> Run:
        """Its time is that of the first n steps, whenever they were made."""
        with self._in_turn():
            self._pick_up_to(n)
            return Run(self._algorithm, self._order[:n], self._seconds[n])

    def estimates(self, n: int) -> PrefixEstimates:
        """What `prefix_estimates` gives for the run of n."""
        with self._in_turn():
            self._pick_up_to(n)
            while len(self._largest_sums) <= n:
                self._take_step()
            secured, expected = np.array(self._of_picks[:n]).T
            on_offer, most = np.array([sums[[0, n - 1]] for sums in self._largest_sums[: n + 1]]).T
        spent = np.concatenate([[0.0], np.cumsum(expected)])
        return PrefixEstimates(
            secured, expected, on_offer[:n], min(self._f.total, float(min(spent + most)))
        )

    def _pick_up_to(self, n: int) -> None:
        assert 1 <= n <= self._most
        while len(self._order) < n:
            start = perf_counter()
            self._order.append(next(self._picks))
            self._seconds.append(self._seconds[-1] + perf_counter() - start)

    def _take_step(self) -> None:
        if self._latest:
            (lower, upper), site = self._latest, self._order[len(self._of_picks)]
            self._of_picks.append((lower[site], upper[site]))
        self._latest = _, upper = next(self._estimates)
        largest = np.partition(upper, -self._most)[-self._most :]
        self._largest_sums.append(np.cumsum(np.sort(largest)[::-1]))

    @contextmanager
    def _in_turn(self) -> Iterator[None]:
        with self._lock:
            try:
                yield
            except BaseException:  # such as Ctrl+C, after which a generator cannot go on
                self._begin()
                raise


def _picks(f: Coverage, ranking: Callable[[Coverage], Ranking], most: int) -> Iterator[int]:
    """Lazy, so that making the ranking counts towards the first step's time."""
    yield from picks(ranking(f), Limits(f.size, most))
