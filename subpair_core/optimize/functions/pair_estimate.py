"""An estimate of a whole set's value from singles and pairs.

With s_i = f(i) and the overlaps I_ij = s_i + s_j − f({i, j}),

    f̂(S) = Σ_i s_i ∫₀¹ Π_{j≠i} (1 − t I_ij / s_i) dt.

Each site gets its rides, shared equally with the others that reach them, as if those did so
independently. It is exact for two sites. It is no bound, and need not be monotone or submodular.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from subpair_core.arrays import Floats, Sites
from subpair_core.caching import remember
from subpair_core.optimize.functions.set_function import PairwiseFunction, Ranking, SetFunction

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_NODES, _WEIGHTS = (_NODES[:, None] + 1) / 2, _WEIGHTS / 2
_MOMENTS = _WEIGHTS * _NODES[:, 0]


class PairEstimate(SetFunction):
    """f̂. It asks `f` for the pairs of a site only once that site is in a set."""

    supermodular_conditioning = False

    def __init__(self, f: PairwiseFunction) -> None:
        self.size = self.max_set_size = f.size
        self.nanoseconds_for_gains = 30.0 * f.size
        self._singles = f.singles()
        self.divisors = np.where(self._singles > 0, self._singles, 1.0)
        self.overlaps = remember()(partial(_overlaps, self._singles, f.pair_rows()))

    def singles(self) -> Floats:
        return self._singles

    def gains_after(self, site: int) -> Floats:
        return self._singles - self.overlaps(site)

    def value(self, sites: Sites) -> float:
        members = list(sites)
        if not members:
            return 0.0
        shares = np.array([self.overlaps(x)[members] for x in members]) / self.divisors[members]
        alone = (1.0 - _NODES[:, :, None] * shares).prod(axis=1)
        return float(_WEIGHTS @ alone @ self._singles[members])

    def gains(self, given: Sites) -> Floats:
        members = list(given)
        gains = EstimatedGains(self, members).scores
        gains[members] = 0.0
        return gains

    def true_gains(self) -> Ranking:
        return EstimatedGains(self, [])


def _overlaps(singles: Floats, gains_after: Callable[[int], Floats], site: int) -> Floats:
    """Not a method: in a cycle with its estimate, the cache would wait for the collector."""
    row = np.minimum(np.maximum(singles - gains_after(site), 0.0), singles)
    row[site] = 0.0
    return row


class EstimatedGains:
    """What each site would add to f̂ of a selection, kept up to date while sites come and go."""

    def __init__(self, f: PairEstimate, sites: list[int]) -> None:
        self._f, self._count = f, 0
        self._steps = _NODES / f.divisors
        self._alone = np.ones((len(_NODES), f.size))
        """[t, x]: Π over the selection of (1 − t I / s_x)."""
        self._rows = np.zeros((len(sites) + 8, f.size))
        self._members = np.zeros(len(self._rows), np.intp)
        for site in sites:
            self.put_in(site)
        self.nanoseconds_a_move = nanoseconds_a_swap(len(sites), f.size)
        self.scores = self._gains()

    def add(self, site: int) -> None:
        self.put_in(site)
        self.scores = self._gains()

    def put_in(self, site: int) -> None:
        if self._count == len(self._rows):
            self._rows, self._members = np.tile(self._rows, (2, 1)), np.tile(self._members, 2)
        self._rows[self._count] = row = self._f.overlaps(site)
        self._members[self._count] = site
        self._count += 1
        self._alone *= 1.0 - self._steps * row

    def take_out(self, site: int | None, rest: list[int]) -> Floats:
        if site is not None:
            slot = int((self._members == site).argmax())
            self._alone /= 1.0 - self._steps * self._rows[slot]
            self._count -= 1
            self._rows[slot] = self._rows[self._count]
            self._members[slot] = self._members[self._count]
        return self._gains()

    def _gains(self) -> Floats:
        """A new site's own term, less what it takes from the terms of the others."""
        exposure = _MOMENTS @ self._alone.take(self._members[: self._count], axis=1)
        gains: Floats = self._f.singles() * (_WEIGHTS @ self._alone)
        gains -= exposure @ self._rows[: self._count]
        return gains


def nanoseconds_a_swap(n: int, size: int) -> float:
    return 40_000 + (30 + n) * float(size)
