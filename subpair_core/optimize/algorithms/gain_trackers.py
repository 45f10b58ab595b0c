"""The gains of all sites, kept up to date while a search moves sites in and out."""

from functools import partial
from typing import Any, Protocol

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import remember
from subpair_core.optimize.functions.chances import Chances, StoredChances
from subpair_core.optimize.functions.coverage import Coverage
from subpair_core.optimize.functions.pair_estimate import EstimatedGains, PairEstimate
from subpair_core.optimize.functions.set_function import SetFunction

_MIN_MISSED = 1e-12


class GainTracker(Protocol):
    nanoseconds_a_move: float

    def take_out(self, site: int | None, rest: list[int]) -> Floats:
        """The gains over `rest`, which is the selection without `site`."""

    def put_in(self, site: int) -> None: ...


class _AskingTracker:
    def __init__(self, f: SetFunction) -> None:
        self._f = f
        self.nanoseconds_a_move = 20 * f.nanoseconds_for_gains

    def take_out(self, site: int | None, rest: list[int]) -> Floats:
        return self._f.gains(rest)

    def put_in(self, site: int) -> None:
        pass


class _ProductTracker:
    """One whole product for each move, where there is no matrix to update from."""

    def __init__(self, f: Coverage, sites: list[int]) -> None:
        self._f, self._log_missed = f, np.zeros(len(f.demand))
        self._logs = remember(entries=len(sites) + 1)(partial(_log_missed_by, f.chances))
        for site in sites:
            self.put_in(site)
        self.nanoseconds_a_move = 2 * f.nanoseconds_for_gains + 20 * len(f.demand)

    def take_out(self, site: int | None, rest: list[int]) -> Floats:
        if site is not None:
            points, logs = self._logs(site)
            self._log_missed[points] -= logs
        return self._f.chances.weighted(self._f.demand * np.exp(self._log_missed))

    def put_in(self, site: int) -> None:
        points, logs = self._logs(site)
        self._log_missed[points] += logs


def _log_missed_by(chances: Chances, site: int) -> tuple[Ints | slice, Floats]:
    """Logarithms, so that taking a site out never divides by 1 − p = 0."""
    points, chance = chances.row(site)
    return points, np.log(np.maximum(1.0 - chance, _MIN_MISSED))


class _CoverageTracker:
    """Updates only the points of the site that moves."""

    def __init__(self, chances: StoredChances, demand: Floats, sites: list[int]) -> None:
        self._chances = chances.thinned()
        self._demand = demand
        self._log_missed = np.zeros(len(demand))
        self._effect = remember(nbytes=lambda effect: effect[-1])(partial(_effect, self._chances))
        for site in sites:
            points, logs, *_ = self._effect(site)
            self._log_missed[points] += logs
        self._left = self._demand * np.exp(self._log_missed)
        self._gains = self._chances.weighted(self._left)
        self._taken: int | None = None
        self._gains_with_taken = self._gains
        self.nanoseconds_a_move = 30_000 + float(np.mean([self._effect(x)[-1] for x in sites]))

    def take_out(self, site: int | None, rest: list[int]) -> Floats:
        self._taken, self._gains_with_taken = site, self._gains
        if site is not None:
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


def _effect(chances: StoredChances, site: int) -> tuple[Ints | slice, Floats, Any, int]:
    """The site's points, log(1 − p) and the matrix's columns at them, and the bytes of these."""
    points, logs = _log_missed_by(chances, site)
    columns, size = chances.columns(points)
    return points, logs, columns, size + logs.nbytes


def tracker_for(f: SetFunction, sites: list[int]) -> GainTracker:
    if isinstance(f, PairEstimate):
        return EstimatedGains(f, sites)
    if isinstance(f, Coverage) and isinstance(f.chances, StoredChances):
        return _CoverageTracker(f.chances, f.demand, sites)
    return _ProductTracker(f, sites) if isinstance(f, Coverage) else _AskingTracker(f)
