"""Linear inequalities that bound each point's chance of being reached.

With w = −ln(1 − p), any t ≥ 0, λ = exp(−t) and a = 1 − λ(1 + t), every selection y has

    reached ≤ a + Σ c·y,  where c = λw if w ≤ t, and p − a otherwise.

Adding a set A of sites can only help, so with q = Π_A (1 − p) also

    reached ≤ 1 − q + q · (the bound above, over the sites outside A).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from subpair_core.arrays import Flags, Floats, Ints

_CERTAIN = 40.0
"""w for p = 1: exp(−40) is lost in rounding."""
_MIN_COEFFICIENT = 1e-6
_GIVEN_FROM = np.array([np.inf, 1 - 1e-6, 0.7])


@dataclass(frozen=True, eq=False)
class Cuts:
    """reached[points] ≤ constants + coefficients @ y."""

    points: Ints
    constants: Floats
    coefficients: Any


class Separator:
    def __init__(self, by_point: Any, n: int) -> None:
        """`by_point` is p transposed, as a CSR matrix."""
        self._n, self._size = n, by_point.shape[1]
        lengths = np.diff(by_point.indptr)
        filled = np.arange(max(lengths.max(), 1)) < lengths[:, None]
        chances, sites = np.zeros(filled.shape), np.zeros(filled.shape, dtype=np.intp)
        chances[filled], sites[filled] = by_point.data, by_point.indices
        # One row for each point: its sites, the likeliest first, padded with chances of 0.
        order = np.argsort(-chances, axis=1, kind="stable")
        chances = np.take_along_axis(chances, order, axis=1)
        self._sites = np.take_along_axis(sites, order, axis=1)
        self._w = np.where(chances < 1, -np.log1p(-np.where(chances < 1, chances, 0.0)), _CERTAIN)

    def violated(self, y: Floats, claimed: Floats, tolerance: Floats, allowed: Floats) -> Cuts:
        """For each point, a deep cut that `claimed` breaks by more than its `tolerance`.

        The cuts hold for every selection among the sites where `allowed` is 1.
        """
        shares = y[self._sites]
        # Only sites with a share decide which cut is deepest, and they are few.
        used = np.argsort(shares <= 1e-9, axis=1, kind="stable")[:, : max((y > 1e-9).sum(), 1)]
        w, part = (np.take_along_axis(each, used, axis=1) for each in (self._w, shares))
        depth, turn = np.array(
            [_deepest(w, part, part >= least) for least in _GIVEN_FROM]
        ).swapaxes(0, 1)
        # A cut that conditions on no site is also strong far from y, so it wins near-ties.
        depth[1:] += tolerance / 2
        points = np.flatnonzero(claimed - depth.min(axis=0) > tolerance)
        kind = depth.argmin(axis=0)[points]
        given = shares[points] >= _GIVEN_FROM[kind, None]
        constants, coefficients = _cut(self._w[points], given, turn[kind, points])
        cuts = self._thinned(points, constants, coefficients * allowed[self._sites[points]])
        bites = claimed[points] - cuts.constants - cuts.coefficients @ y > tolerance[points] / 2
        return Cuts(points[bites], cuts.constants[bites], cuts.coefficients[bites])

    def _thinned(self, points: Ints, constants: Floats, coefficients: Floats) -> Cuts:
        """Drop tiny coefficients, and add the most that n of them could give to the constant."""
        kept = coefficients >= _MIN_COEFFICIENT
        dropped = np.sort(np.where(kept, 0.0, coefficients), axis=1)[:, -self._n :].sum(axis=1)
        starts = np.concatenate([[0], np.cumsum(kept.sum(axis=1))])
        matrix = sparse.csr_array(
            (coefficients[kept], self._sites[points][kept], starts), shape=(len(points), self._size)
        )
        return Cuts(points, constants + dropped, matrix)


def _best_turn(w: Floats, shares: Floats) -> Floats:
    """The t that gives the deepest cut: the least with Σ min(w, t)·y ≤ t. Rows fall in w."""
    room = 1.0 - (np.cumsum(shares, axis=1) - shares)
    tail = np.cumsum((w * shares)[:, ::-1], axis=1)[:, ::-1]
    t: Floats = np.where(room > 1e-9, tail / np.maximum(room, 1e-9), np.inf).min(axis=1)
    return np.where(shares.sum(axis=1) <= 1.0, 0.0, np.minimum(t, _CERTAIN))


def _deepest(w: Floats, shares: Floats, given: Flags) -> tuple[Floats, Floats]:
    """For each point, the lowest limit that a cut with these sites given sets, and its t."""
    t = _best_turn(w, np.where(given, 0.0, shares))
    constants, coefficients = _cut(w, given, t)
    return constants + (coefficients * shares).sum(axis=1), t


def _cut(w: Floats, given: Flags, t: Floats) -> tuple[Floats, Floats]:
    slope = np.exp(-t)
    a = -np.expm1(-t) - slope * t
    log_q = -(w * given).sum(axis=1)
    q = np.exp(log_q)
    coefficients = np.where(w <= t[:, None], slope[:, None] * w, -np.expm1(-w) - a[:, None])
    return q * a - np.expm1(log_q), np.maximum(coefficients, 0.0) * ~given * q[:, None]
