"""A Gaussian's factors in a small basis, which makes products quick for sites off the lattice."""

from functools import lru_cache

import numpy as np

from subpair_core.arrays import Floats, Ints

# Directions weaker than this, beside the strongest, are rounding noise.
_NOISE = 2e-15
# A Gaussian is so smooth that copies this far apart, in radii, add up to any copy between them.
_SPACING, _MARGIN = 0.2, 7.0
# A sum's error is about 1e-15 of the largest possible sum, so one below this loses many digits.
_DOUBTFUL = 1e-5
_SITES_AT_ONCE = 512


def basis_for(positions: Floats, radius: float) -> Floats:
    """Orthonormal columns that span a Gaussian at the sorted `positions`, wherever its centre."""
    return _basis(positions.astype(np.float64).tobytes(), radius)


def likely_rank(positions: Floats, radius: float) -> float:
    """About the number of columns of `basis_for`, without the work."""
    return min(4 * float(np.ptp(positions)) / radius + 8, len(positions))


@lru_cache(maxsize=32)
def _basis(packed: bytes, radius: float) -> Floats:
    positions = np.frombuffer(packed)
    in_radii = (positions - positions[0]) / radius
    centres = np.arange(-_MARGIN, in_radii[-1] + _MARGIN, _SPACING)
    exponents = np.square(np.subtract.outer(in_radii, centres))
    copies = np.exp(-np.minimum(exponents, 100.0))  # no subnormal numbers, which are slow
    directions, strengths, _ = np.linalg.svd(copies, full_matrices=False)
    return np.ascontiguousarray(directions[:, strengths > _NOISE * strengths[0]])


def batches(sites: int) -> list[slice]:
    """So few sites at once that what is worked out for them stays in the processor's cache."""
    return [slice(start, start + _SITES_AT_ONCE) for start in range(0, sites, _SITES_AT_ONCE)]


def sums_by_site(down: Floats, image: Floats, across: Floats) -> Floats:
    """down[site] @ image @ across[site], for each site."""
    sums = np.empty(len(down))
    for batch in batches(len(down)):
        np.einsum("ij,ij->i", down[batch] @ image, across[batch], out=sums[batch])
    return sums


class LowRankFactors:
    """Gives what `sums_by_site` gives, to nine digits or more however small a sum is."""

    def __init__(
        self, sites: Floats, down: Floats, across: Floats, bases: tuple[Floats, Floats]
    ) -> None:
        self._down, self._across, self._bases = down, across, bases
        # Sites at one spot share one sum, so that rounding cannot break their tie.
        spots = sites[:, 0] + 1j * sites[:, 1]
        _, self._first, self._spot = np.unique(spots, return_index=True, return_inverse=True)
        self._short_down = (down @ bases[0])[self._first]
        self._short_across = (across @ bases[1])[self._first]
        self._longest = _longest_row(self._short_down) * _longest_row(self._short_across)

    def sums(self, image: Floats) -> Floats:
        small_image = self._bases[0].T @ image @ self._bases[1]
        sums = sums_by_site(self._short_down, small_image, self._short_across)
        # A norm of the scaled image, as the squares of tiny weights would round to 0.
        peak = float(np.abs(image).max()) or 1.0
        largest = max(self._longest, 1.0) * peak * float(np.linalg.norm(image / peak))
        doubtful: Ints = np.flatnonzero(np.abs(sums) < _DOUBTFUL * largest)
        for batch in batches(len(doubtful)):
            spots = doubtful[batch]
            sites = self._first[spots]
            sums[spots] = sums_by_site(self._down[sites], image, self._across[sites])
        return sums.take(self._spot)


def _longest_row(rows: Floats) -> float:
    return float(np.sqrt(np.einsum("ij,ij->i", rows, rows).max()))
