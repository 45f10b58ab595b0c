"""Improve a selection by simulated annealing."""

from collections.abc import Callable, Iterator
from itertools import count
from time import perf_counter

import numpy as np

from subpair_core.optimize.algorithms.limits import Limits
from subpair_core.optimize.algorithms.moves import search_from
from subpair_core.optimize.algorithms.picking import best_site
from subpair_core.optimize.functions.set_function import SetFunction

# The temperature is steered so that this share of sites moves in a sweep, at first and at last.
_LIVELY, _FROZEN = 0.6, 0.08
SWEEPS = 100
MAX_NANOSECONDS = 2e9


def refine(
    f: SetFunction,
    start: list[int],
    limits: Limits,
    *,
    seed: int = 0,
    swaps_only: bool = False,
    deadline: float | None = None,
    stop: Callable[[], bool] = lambda: False,
) -> list[int]:
    """A selection no worse than `start`.

    The first search does a fixed amount of work, so it is repeatable. With a `deadline` on
    `perf_counter`, a slower one follows that uses the time left.
    """
    value = f.value(start)
    if len(start) == f.size or value <= 0:
        return start
    search = search_from(f, start, limits, seed)

    def out_of_time() -> bool:
        return stop() or (deadline is not None and perf_counter() >= deadline)

    def anneal(progress: Iterator[float]) -> None:
        temperature = 0.02  # as a share of what a site is worth on average
        for done in progress:
            wanted = _LIVELY + (_FROZEN - _LIVELY) * done
            moved = search.sweep(temperature, out_of_time)
            temperature = min(temperature * (1 + 0.3 * (wanted - moved)), 0.2)
        search.polish(sweeps, out_of_time)

    affordable = int(MAX_NANOSECONDS / search.tracker.nanoseconds_a_move / len(start))
    sweeps = max(2, min(SWEEPS, affordable))
    search.polish(sweeps, out_of_time)
    if affordable >= 10 and not swaps_only:
        anneal(iter(np.linspace(0, 1, sweeps)))
    if deadline is not None:
        anneal(_progress_until(deadline, out_of_time))
    search.return_to_best()
    search.polish(sweeps, out_of_time)
    is_better = (f.value(search.best), -limits.cost(search.best)) > (value, -limits.cost(start))
    return _ranked(f, search.best) if is_better else start


def swapped(f: SetFunction, starts: list[list[int]], limits: Limits) -> list[int]:
    """The best selection that swaps lead to from any of `starts`, within a fixed amount of work."""
    if limits.optional([]) is not None:  # the best swap is seldom affordable, so it takes annealing
        return _ranked(f, refine(f, max(starts, key=f.value), limits))

    def polished(start: list[int]) -> list[int]:
        search, moves = search_from(f, start, limits, seed=0), count()
        most = MAX_NANOSECONDS / search.tracker.nanoseconds_a_move
        search.polish(SWEEPS, lambda: next(moves) > most)
        return search.best

    return _ranked(f, max(map(polished, starts), key=f.value))


def _progress_until(deadline: float, out_of_time: Callable[[], bool]) -> Iterator[float]:
    began = perf_counter()
    # The last moments are kept for polishing.
    while (
        not out_of_time() and (done := (perf_counter() - began) / (0.97 * (deadline - began))) < 1
    ):
        yield done


def _ranked(f: SetFunction, sites: list[int]) -> list[int]:
    """`sites` in the order in which greedy would take them."""
    truth, left, order = f.true_gains(), sorted(sites), []
    while left:
        order.append(left.pop(best_site(truth.scores[left])))
        if left:
            truth.add(order[-1])
    return order
