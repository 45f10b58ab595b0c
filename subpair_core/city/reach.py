"""The chance that a station reaches a zone, from the distance between them."""

import math
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from subpair_core.arrays import Floats
from subpair_core.errors import SubpairError

KERNELS = ("gaussian", "disc")
CUT_OFF = 1e-5
"""In a sparse kernel smaller chances count as 0. They lie beyond 3.4 radii."""
MAX_DENSE_CELLS = 1_000_000
MAX_PAIRS = 100_000_000
"""At 12 bytes each, the most that a sparse kernel may hold."""

# Chances below this change no sum, and their products would be slow subnormal numbers.
_NEGLIGIBLE = 1e-30
_PAIRS_IN_A_BATCH = 500_000
_SAMPLED_SITES = 1000
_QUICK_PAIRS = 20_000_000
_ROUND_RADII = (2000, 1000, 500, 300, 200, 100, 50)
_EARTH_RADII = (6.35e6, 6.39e6)


def chance_at(distance: Floats, radius: float, kernel: str) -> Floats:
    """exp(−d² / r²), or for the disc kernel 1 up to the radius and 0 beyond."""
    if kernel == "disc":
        return (distance <= radius).astype(np.float64)
    chances: Floats = np.exp(-np.square(distance / radius))
    chances[chances < _NEGLIGIBLE] = 0.0
    return chances


def reach_matrix(
    sites: ArrayLike, points: ArrayLike, radius: float, kernel: str = "gaussian"
) -> Any:
    """p[site, point] from coordinates and a radius in metres: dense if small, else sparse.

    Parameters
    ----------
    sites, points : array_like
        A row of x and y for each, in metres. Project longitudes and latitudes first.
    radius : float
        The reach r, in metres.
    kernel : {"gaussian", "disc"}
        exp(−d² / r²) at distance d; or 1 up to r, and 0 beyond.

    Returns
    -------
    ndarray or scipy.sparse.csr_array
        Sparse above a million cells, and then without chances below 1e-5.

    Raises
    ------
    SubpairError
        If an argument is malformed, or over 100 million pairs lie within reach.

    Warns
    -----
    UserWarning
        If the coordinates look like degrees, or have more than two columns and are not Earth-
        centred x, y and z.

    Examples
    --------
    >>> reach_matrix([[0, 0]], [[0, 0], [300, 400], [900, 0]], 500, "disc").tolist()
    [[1.0, 1.0, 0.0]]
    """
    sites, points = _coordinates("sites", sites), _coordinates("points", points)
    if kernel not in KERNELS or not _is_length(radius):
        raise SubpairError(
            f"The kernel must be gaussian or disc, and its radius above 0; got {kernel}, {radius}."
        )
    if points.shape[1] < sites.shape[1]:
        raise SubpairError(
            f"sites have {sites.shape[1]} columns and points {points.shape[1]}. "
            "Give x and y for both, in metres."
        )
    # Warnings and not errors: a small plane, or a space of three dimensions, may be meant.
    for doubt in _doubts(sites, points, radius):
        warnings.warn(doubt, stacklevel=2)
    return chances_between(sites, points[:, : sites.shape[1]], radius, kernel)


def chances_between(sites: Floats, points: Floats, radius: float, kernel: str) -> Any:
    """`reach_matrix` for coordinates that are known to be metres."""
    if len(sites) * len(points) <= MAX_DENSE_CELLS:
        return chance_at(distances(sites, points), radius, kernel)
    return _sparse_matrix(sites, points, radius, kernel)


def quick_radius(sites: Floats, points: Floats, radius: float, kernel: str) -> float:
    """`radius`, or a smaller round one if its kernel would take more than a few seconds."""
    if len(sites) * len(points) <= _QUICK_PAIRS:
        return radius
    from scipy.spatial import KDTree

    tree = KDTree(points)
    for each in (radius, *(smaller for smaller in _ROUND_RADII if smaller < radius)):
        if _expected_pairs(sites, tree, _farthest(each, kernel)) <= _QUICK_PAIRS:
            break
    return each


def distances(sites: Floats, points: Floats) -> Floats:
    squared: Floats = sum(
        (sites[:, [axis]] - points[:, axis]) ** 2 for axis in range(sites.shape[1])
    )  # type: ignore[assignment]
    return np.sqrt(squared)


def _coordinates(name: str, values: Any) -> Floats:
    with suppress(TypeError, ValueError):
        array = np.asarray(values, dtype=np.float64)
        if array.ndim == 2 and array.shape[1] and np.isfinite(array).all():
            return array
    raise SubpairError(f"{name} must be rows of finite coordinates, in metres.")


def _is_length(radius: Any) -> bool:
    try:
        return bool(0 < radius < math.inf)
    except (TypeError, ValueError):
        return False


def _doubts(sites: Floats, points: Floats, radius: float) -> Iterator[str]:
    """The signs that these coordinates are not x and y in metres."""
    if not (len(sites) and len(points)):
        return
    used = sites.shape[1]
    both = np.vstack([sites, points[:, :used]])
    if points.shape[1] > used:
        yield f"points have {points.shape[1]} columns, and only the first {used} are used."
    elif used > 2 and not _is_earth_centred(both):
        yield (
            f"sites and points have {used} columns, and each counts as a coordinate in metres. "
            "If one is an id or a weight, pass only x and y."
        )
    if used >= 2 and _looks_like_degrees(sites[:, :2], points[:, :2], radius):
        yield (
            "The coordinates look like longitudes and latitudes, but are taken as metres. "
            "Project them first, for example to their UTM zone with pyproj."
        )


def _is_earth_centred(places: Floats) -> bool:
    from_centre = np.linalg.norm(places, axis=1)
    return bool(_EARTH_RADII[0] < from_centre.min() and from_centre.max() < _EARTH_RADII[1])


def _looks_like_degrees(sites: Floats, points: Floats, radius: float) -> bool:
    both = np.vstack([sites, points])
    if _could_be_degrees(both):
        # As metres, all would lie within one radius, or in a speck far from the origin.
        span = np.ptp(both, axis=0).max()
        return bool(span < max(radius, np.abs(both).max() / 10))
    # One list may be projected and the other not: then they lie far apart.
    gap = np.linalg.norm(sites.mean(axis=0) - points.mean(axis=0))
    return bool(gap > max(100_000, 10 * radius)) and any(map(_could_be_degrees, (sites, points)))


def _could_be_degrees(places: Floats) -> bool:
    latitude, longitude = np.sort(np.abs(places).max(axis=0))
    return bool(latitude <= 90 and longitude <= 360 and (places % 1).any())


def _sparse_matrix(sites: Floats, points: Floats, radius: float, kernel: str) -> Any:
    from scipy.spatial import KDTree

    limit, tree = _farthest(radius, kernel), KDTree(points)
    expected = _expected_pairs(sites, tree, limit)
    _refuse_if_too_many(expected / 1.1, expected, radius)
    counts = np.asarray(tree.query_ball_point(sites, limit * (1 + 1e-12), return_length=True))
    _refuse_if_too_many(counts.sum(), counts.sum(), radius)
    chances, columns = np.empty(counts.sum()), np.empty(counts.sum(), dtype=np.int32)
    starts = np.zeros(len(sites) + 1, dtype=np.int32)
    # Filled in batches, so that the matrix itself is the only large thing in memory.
    batch_of = np.cumsum(counts) // _PAIRS_IN_A_BATCH
    for rows in np.split(np.arange(len(sites)), np.flatnonzero(np.diff(batch_of)) + 1):
        pairs = KDTree(sites[rows]).sparse_distance_matrix(tree, limit, output_type="ndarray")
        values = chance_at(np.minimum(pairs["v"], limit), radius, kernel)
        part = sparse.csr_array((values, (pairs["i"], pairs["j"])), shape=(len(rows), len(points)))
        start = starts[rows[0]]
        chances[start : start + part.nnz], columns[start : start + part.nnz] = (
            part.data,
            part.indices,
        )
        starts[rows + 1] = start + part.indptr[1:]
    used = slice(starts[-1])
    return sparse.csr_array((chances[used], columns[used], starts), shape=(len(sites), len(points)))


def _farthest(radius: float, kernel: str) -> float:
    return radius if kernel == "disc" else radius * math.sqrt(-math.log(CUT_OFF))


def _expected_pairs(sites: Floats, tree: Any, limit: float) -> float:
    sample = sites[np.random.default_rng(0).permutation(len(sites))[:_SAMPLED_SITES]]
    return float(np.mean(tree.query_ball_point(sample, limit, return_length=True))) * len(sites)


def _refuse_if_too_many(at_least: float, pairs: float, radius: float) -> None:
    if at_least > MAX_PAIRS:
        raise SubpairError(
            f"A reach of {radius:,.0f} m links about {pairs / 1e6:,.0f} million pairs of a site "
            f"and a point, and {MAX_PAIRS / 1e6:.0f} million is the limit. Use a smaller reach, "
            "the disc kernel, or a shorter list of candidate sites."
        )
