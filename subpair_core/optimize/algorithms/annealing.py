"""Improve a selection by simulated annealing: take one site out, and put one back anywhere."""

from collections.abc import Callable, Iterator
from functools import partial
from time import perf_counter
from typing import Any, Protocol

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import MEGABYTE, remember
from subpair_core.optimize.algorithms.limits import Limits
from subpair_core.optimize.algorithms.picking import best_site
from subpair_core.optimize.functions.chances import Chances, StoredChances
from subpair_core.optimize.functions.coverage import Coverage
from subpair_core.optimize.functions.set_function import SetFunction

# The temperature is steered so that this share of sites moves in a sweep, at first and at last.
_LIVELY, _FROZEN = 0.6, 0.08
_SWEEPS = 100
_MOST_NANOSECONDS = 2e9
_MOST_POLISHING_SWEEPS = 20
_LEAST_MISSED = 1e-12


class _Board(Protocol):
    """The gains of all sites while a selection changes."""

    nanoseconds_a_move: float

    def take_out(self, site: int, rest: list[int]) -> Floats: ...

    def put_in(self, site: int) -> None: ...


class _AskingBoard:
    def __init__(self, f: SetFunction) -> None:
        self._f = f
        self.nanoseconds_a_move = 20 * f.nanoseconds_for_gains

    def take_out(self, site: int, rest: list[int]) -> Floats:
        return self._f.gains(rest)

    def put_in(self, site: int) -> None:
        pass


class _ProductBoard:
    """One whole product for each move, where there is no matrix to update from."""

    def __init__(self, f: Coverage, sites: list[int]) -> None:
        self._f, self._log_missed = f, np.zeros(len(f.demand))
        self._logs = remember(len(sites) + 1)(partial(_log_missed_by, f.chances))
        for site in sites:
            self.put_in(site)
        self.nanoseconds_a_move = 2 * f.nanoseconds_for_gains + 20 * len(f.demand)

    def take_out(self, site: int, rest: list[int]) -> Floats:
        points, logs = self._logs(site)
        self._log_missed[points] -= logs
        return self._f.chances.weighted(self._f.demand * np.exp(self._log_missed))

    def put_in(self, site: int) -> None:
        points, logs = self._logs(site)
        self._log_missed[points] += logs


def _log_missed_by(chances: Chances, site: int) -> tuple[Ints | slice, Floats]:
    """Logarithms, so that taking a site out never divides by 1 − p = 0."""
    points, chance = chances.row(site)
    return points, np.log(np.maximum(1.0 - chance, _LEAST_MISSED))


class _CoverageBoard:
    """Updates only the points of the site that moves."""

    def __init__(self, chances: StoredChances, demand: Floats, sites: list[int]) -> None:
        self._chances = chances.thinned()
        self._demand = demand
        self._log_missed = np.zeros(len(demand))
        self._effect = remember(192 * MEGABYTE, lambda effect: effect[-1])(self._work_out_effect)
        for site in sites:
            points, logs, *_ = self._effect(site)
            self._log_missed[points] += logs
        self._left = self._demand * np.exp(self._log_missed)
        self._gains = self._chances.weighted(self._left)
        self._taken: int | None = None
        self._gains_with_taken = self._gains
        self.nanoseconds_a_move = 30_000 + float(np.mean([self._effect(x)[-1] for x in sites]))

    def take_out(self, site: int, rest: list[int]) -> Floats:
        self._taken, self._gains_with_taken = site, self._gains
        self._move(site, -1.0)
        return self._gains

    def put_in(self, site: int) -> None:
        self._move(site, 1.0, self._gains_with_taken if site == self._taken else None)

    def _move(self, site: int, sign: float, known_gains: Floats | None = None) -> None:
        points, logs, columns, _ = self._effect(site)
        self._log_missed[points] += sign * logs
        left = self._demand[points] * np.exp(self._log_missed[points])
        if known_gains is None:
            known_gains = self._gains + columns @ (left - self._left[points])
        self._gains, self._left[points] = known_gains, left

    def _work_out_effect(self, site: int) -> tuple[Ints | slice, Floats, Any, int]:
        points, logs = _log_missed_by(self._chances, site)
        columns, size = self._chances.columns(points)
        return points, logs, columns, size + logs.nbytes


def _board(f: SetFunction, sites: list[int]) -> _Board:
    if isinstance(f, Coverage) and isinstance(f.chances, StoredChances):
        return _CoverageBoard(f.chances, f.demand, sites)
    return _ProductBoard(f, sites) if isinstance(f, Coverage) else _AskingBoard(f)


class _Search:
    def __init__(self, f: SetFunction, start: list[int], limits: Limits, seed: int) -> None:
        self._f, self._limits = f, limits
        self._rng = np.random.default_rng(seed)
        self._noise = self._rng.gumbel(size=f.size + 50_000)
        self.best, self._best_value = list(start), f.value(start)
        self._unit = self._best_value / len(start)
        self.return_to_best()

    def return_to_best(self) -> None:
        f, self._sites, self._value = self._f, list(self.best), self._best_value
        self.board = _board(f, self._sites)
        self._barred = np.zeros(f.size)
        self._barred[self._sites] = -np.inf

    def sweep(self, temperature: float, out_of_time: Callable[[], bool]) -> float:
        """Place each site anew, with odds exp(gain / temperature). Give the share that moved."""
        n, size, moved = len(self._sites), self._f.size, 0
        for slot, offset in enumerate(self._rng.integers(50_000, size=n).tolist()):
            if out_of_time():
                break
            old, rest = self._sites[slot], self._sites[:slot] + self._sites[slot + 1 :]
            gains = self.board.take_out(old, rest)
            self._barred[old] = 0.0
            scores = self._noise[offset : offset + size] * (temperature * self._unit)
            scores += gains + self._barred
            scores[old] += 1e-9 * self._unit
            if not self._limits.is_count_only:
                scores[self._limits.forbidden(rest)] = -np.inf
            new = self._sites[slot] = int(scores.argmax())
            self._barred[new] = -np.inf
            self._value += gains[new] - gains[old]
            self.board.put_in(new)
            moved += new != old
            if self._value > self._best_value + 1e-9 * self._unit:
                self.best, self._best_value = list(self._sites), self._value
        return moved / n

    def polish(self, sweeps: int, out_of_time: Callable[[], bool]) -> None:
        """Swap until no single swap helps."""
        for _ in range(min(sweeps, _MOST_POLISHING_SWEEPS)):
            if not self.sweep(0.0, out_of_time):
                break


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
    search = _Search(f, start, limits, seed)

    def out_of_time() -> bool:
        return stop() or (deadline is not None and perf_counter() >= deadline)

    def anneal(progress: Iterator[float]) -> None:
        temperature = 0.02  # as a share of what a site is worth on average
        for done in progress:
            wanted = _LIVELY + (_FROZEN - _LIVELY) * done
            moved = search.sweep(temperature, out_of_time)
            temperature = min(temperature * (1 + 0.3 * (wanted - moved)), 0.2)
        search.polish(sweeps, out_of_time)

    affordable = int(_MOST_NANOSECONDS / search.board.nanoseconds_a_move / len(start))
    sweeps = max(2, min(_SWEEPS, affordable))
    search.polish(sweeps, out_of_time)
    if affordable >= 10 and not swaps_only:
        anneal(iter(np.linspace(0, 1, sweeps)))
    if deadline is not None:
        anneal(_progress_until(deadline, out_of_time))
    search.return_to_best()
    search.polish(sweeps, out_of_time)
    return _ranked(f, search.best) if f.value(search.best) > value else start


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
