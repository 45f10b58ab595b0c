"""Chances for demand on a square lattice, in forms that need no matrix."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from subpair_core.arrays import Floats, Ints
from subpair_core.optimize.functions.chances import Chances
from subpair_core.optimize.functions.low_rank import (
    LowRankFactors,
    basis_for,
    batches,
    likely_rank,
    sums_by_site,
)

# Factors below this change no sum, and their products would be slow subnormal numbers.
_NEGLIGIBLE = 1e-30
_NANOSECONDS_A_MULTIPLICATION = 0.05
# A small basis pays from this many sites on, if it leaves at most this share of the work.
_LOW_RANK_SITES, _LOW_RANK_WORK = 1000, 0.6


class _Midpoints(NamedTuple):
    """The lattice at half its step, which holds the midpoint of any two sites."""

    column: Ints
    line: Ints
    pixel: Ints
    """Those of two sites add up to their midpoint's."""
    across: Floats
    down: Floats
    fade_x: Floats
    fade_y: Floats


class SeparableGaussian(Chances):
    """exp(−d²/r²) as a factor for x times a factor for y, with the demand as an image."""

    def __init__(self, sites: Floats, points: Floats, radius: float, step: float) -> None:
        """`points` lie `step` apart. Sites may lie anywhere, and are quicker on the lattice."""
        self.shape = len(sites), len(points)
        self._sites, self._points, self._radius, self._step = sites, points, radius, step
        self._xs, self._column = np.unique(points[:, 0], return_inverse=True)
        self._ys, self._line = np.unique(points[:, 1], return_inverse=True)
        self._pixel = self._line * len(self._xs) + self._column
        site_xs, self._site_column = np.unique(sites[:, 0], return_inverse=True)
        site_ys, self._site_line = np.unique(sites[:, 1], return_inverse=True)
        height, width = len(self._ys), len(self._xs)
        as_image = len(site_ys) * width * (height + len(site_xs))
        one_by_one = len(sites) * width * (height + 20)
        self._is_image, self._work = as_image < one_by_one, min(as_image, one_by_one)
        if not self._is_image:
            site_xs, site_ys = sites.T
            self._site_column = self._site_line = np.arange(len(sites))
        self._site_pixel = self._site_line * len(site_xs) + self._site_column
        self._across = _factors(site_xs, self._xs, radius)
        self._down = _factors(site_ys, self._ys, radius)
        in_a_basis = likely_rank(self._xs, radius) * likely_rank(self._ys, radius) / height / width
        self._low_rank_share = 0.0
        if not self._is_image and len(sites) >= _LOW_RANK_SITES and in_a_basis <= _LOW_RANK_WORK:
            self._low_rank_share = in_a_basis

    @property
    def nanoseconds_a_product(self) -> float:
        # A small basis is not counted: counted work decides plans, and it must not change them.
        return self._work * _NANOSECONDS_A_MULTIPLICATION + 5 * sum(self.shape)

    @property
    def nbytes(self) -> int:
        # The factors, and their midpoints or their short form.
        copies = 4 if self._is_image else 1 + np.sqrt(self._low_rank_share)
        return int(copies * (self._across.nbytes + self._down.nbytes)) + 32 * sum(self.shape)

    def row(self, site: int) -> tuple[Ints | slice, Floats]:
        chances = self._across[self._site_column[site]].take(self._column)
        chances *= self._down[self._site_line[site]].take(self._line)
        return slice(None), chances

    def weighted(self, weights: Floats) -> Floats:
        if weights.ndim > 1:
            return np.column_stack([self.weighted(column) for column in weights.T])
        image = self._image(weights)
        if self._is_image:
            return (self._down @ image @ self._across.T).take(self._site_pixel)
        if self._low_rank_share:
            return self._low_rank.sums(image)
        return sums_by_site(self._down, image, self._across)

    def summed_rows(self, sites: Ints, amounts: Floats) -> Floats:
        if self._is_image and len(sites) > 2 * len(self._down):
            shape = len(self._down), len(self._across)
            placed = np.bincount(self._site_pixel[sites], amounts, shape[0] * shape[1])
            image = self._down.T @ placed.reshape(shape) @ self._across
        else:
            down = self._down[self._site_line[sites]].T * amounts
            image = down @ self._across[self._site_column[sites]]
        sums: Floats = image.take(self._pixel)
        return sums

    def of_sites(self, sites: Ints) -> Chances:
        return SeparableGaussian(self._sites[sites], self._points, self._radius, self._step)

    def raised_to(self, exponent: int) -> Chances:
        radius = self._radius / np.sqrt(exponent)
        return SeparableGaussian(self._sites, self._points, radius, self._step)

    def overlaps(self, weights: Floats) -> Callable[[int], Floats] | None:
        """Two Gaussians multiply to a narrower one at their midpoint: one image has all pairs."""
        if (halves := self._midpoints) is None:
            return None
        at_midpoint = halves.down @ self._image(weights) @ halves.across.T

        def overlaps_with(site: int) -> Floats:
            shared: Floats = at_midpoint.take(halves.pixel + halves.pixel[site])
            shared *= halves.fade_x[halves.column[site]].take(halves.column)
            shared *= halves.fade_y[halves.line[site]].take(halves.line)
            return shared

        return overlaps_with

    @cached_property
    def _low_rank(self) -> LowRankFactors:
        bases = basis_for(self._ys, self._radius), basis_for(self._xs, self._radius)
        return LowRankFactors(self._sites, self._down, self._across, bases)

    @cached_property
    def _midpoints(self) -> _Midpoints | None:
        corner = self._sites.min(axis=0)
        steps = (self._sites - corner) / self._step
        if not self._is_image or (steps != np.floor(steps)).any():
            return None
        column, line = np.ascontiguousarray(steps.T, dtype=np.intp)
        narrow, wide = self._radius / np.sqrt(2), self._radius * np.sqrt(2)
        xs, ys = (np.arange(2 * each.max() + 1) * self._step / 2 for each in (column, line))
        return _Midpoints(
            column,
            line,
            line * len(xs) + column,
            _factors(corner[0] + xs, self._xs, narrow),
            _factors(corner[1] + ys, self._ys, narrow),
            _factors(xs[::2], xs[::2], wide),
            _factors(ys[::2], ys[::2], wide),
        )

    def _image(self, weights: Floats) -> Floats:
        image = np.zeros(len(self._ys) * len(self._xs))
        image[self._pixel] = weights
        return image.reshape(len(self._ys), len(self._xs))


class LatticeDisc(Chances):
    """1 within the radius. A disc cuts one run of points from each line of the lattice."""

    def __init__(self, sites: Floats, points: Floats, radius: float) -> None:
        self.shape = len(sites), len(points)
        self._sites, self._points, self._radius = sites, points, radius
        self._order = np.lexsort(points.T)
        xs, ys = points[self._order].T
        lines, starts = np.unique(ys, return_index=True)
        owners, runs = [], []
        for y, start, end in zip(lines, starts, [*starts[1:], len(xs)], strict=True):
            near = np.flatnonzero(np.abs(sites[:, 1] - y) <= radius)
            half = np.sqrt(np.maximum(radius**2 - (sites[near, 1] - y) ** 2, 0.0))
            first = np.searchsorted(xs[start:end], sites[near, 0] - half, "left")
            last = np.searchsorted(xs[start:end], sites[near, 0] + half, "right")
            owners.append(near[last > first])
            runs.append((start + np.column_stack([last, first])[last > first]).astype(np.int32))
        owner = np.concatenate(owners)
        ends = np.concatenate(runs)[np.argsort(owner, kind="stable")].ravel()
        counts = 2 * np.bincount(owner, minlength=len(sites))
        # Each run's end comes just before its start, so a run without demand adds exactly 0.
        self._runs = sparse.csr_array(
            (np.tile([1.0, -1.0], len(owner)), ends, np.append(0, np.cumsum(counts))),
            shape=(len(sites), len(points) + 1),
        )

    @property
    def nanoseconds_a_product(self) -> float:
        return float(self._runs.nnz + 5 * sum(self.shape))

    @property
    def nbytes(self) -> int:
        return int(16 * self._runs.nnz + 32 * sum(self.shape))

    def row(self, site: int) -> tuple[Ints | slice, Floats]:
        ends = self._runs.indices[self._runs.indptr[site] : self._runs.indptr[site + 1]]
        lengths = ends[::2] - ends[1::2]
        reached = np.arange(lengths.sum()) + np.repeat(ends[::2] - np.cumsum(lengths), lengths)
        return self._order[reached], np.ones(len(reached))

    def weighted(self, weights: Floats) -> Floats:
        running = np.zeros((len(weights) + 1, *weights.shape[1:]))
        np.cumsum(weights[self._order], axis=0, out=running[1:])
        sums: Floats = self._runs @ running
        return sums

    def summed_rows(self, sites: Ints, amounts: Floats) -> Floats:
        edges = np.bincount(sites, amounts, self.shape[0]) @ self._runs
        sums = np.empty(self.shape[1])
        sums[self._order] = -np.cumsum(edges[:-1])
        return sums

    def of_sites(self, sites: Ints) -> Chances:
        return LatticeDisc(self._sites[sites], self._points, self._radius)


def _factors(these: Floats, those: Floats, radius: float) -> Floats:
    factors = np.zeros((len(these), len(those)))
    for batch in batches(len(these)):
        exponents = -np.square(np.subtract.outer(these[batch], those) / radius)
        np.exp(exponents, out=factors[batch], where=exponents > np.log(_NEGLIGIBLE))
    return factors
