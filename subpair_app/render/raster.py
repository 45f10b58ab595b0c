"""From the cells of the grid to the pixels of a web map, which has another projection."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage, sparse

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import remember
from subpair_core.city.dataset import Places
from subpair_core.city.outlines import Outlines
from subpair_core.city.projection import anchor, in_metres
from subpair_core.city.storage.bundled import taxi_zones
from subpair_core.city.streets import CELL_METRES, cell_of

_WIDTH = 560
_MARGIN_DEGREES = 0.008
_SUPERSAMPLING = 3
_OFFSHORE_PIXELS = 12


@dataclass(frozen=True, eq=False)
class Raster:
    """A north-up image in Web Mercator, of which only the pixels on land are worked out."""

    bounds: tuple[float, float, float, float]
    """West, south, east and north."""
    shape: tuple[int, int]
    pixels: Ints
    """Positions in the flattened image."""
    land: Any
    """How much of each of `pixels` is land."""
    blend: Any
    """Sparse, [pixel, square of the lattice]."""
    nearest_cell: Ints
    is_cell: Any
    """For each square of the lattice: the nearest cell, and whether it is that cell."""

    def amounts(self, by_cell: Floats) -> Any:
        """For each of `pixels`, of something that is 0 where there is no cell."""
        return self.blend @ (by_cell[self.nearest_cell] * self.is_cell).astype(np.float32)

    def levels(self, by_cell: Floats) -> Any:
        """For each of `pixels`, of something that goes on between the cells."""
        return self.blend @ by_cell[self.nearest_cell].astype(np.float32)


@remember(entries=2)
def raster_of(cells: Places, outlines: Outlines | None) -> Raster:
    corners = np.array(
        [cells.lon_lat.min(axis=0) - _MARGIN_DEGREES, cells.lon_lat.max(axis=0) + _MARGIN_DEGREES]
    )
    (left, bottom), (right, top) = _mercator(corners)
    shape = round(_WIDTH * (top - bottom) / (right - left)), _WIDTH
    origin = np.array([left, top])
    step = np.array([(right - left) / shape[1], (bottom - top) / shape[0]])

    def to_pixels(lon_lat: Any) -> Floats:
        placed: Floats = (_mercator(np.asarray(lon_lat)) - origin) / step
        return placed

    coasts = [to_pixels(rings[0]) for rings in outlines.polygons] if outlines else []
    land = _land(shape, coasts, to_pixels(cells.lon_lat)).ravel()
    pixels = np.flatnonzero(land)
    rows, columns = np.divmod(pixels, shape[1])
    x, y = (origin + (np.column_stack([columns, rows]) + 0.5) * step).T
    xy = in_metres(np.degrees(np.column_stack([x, np.arctan(np.sinh(y))])), anchor(taxi_zones()))

    squares = cell_of(cells.xy)
    first = np.minimum(squares.min(axis=0), cell_of(xy).min(axis=0)) - 1
    last = np.maximum(squares.max(axis=0), cell_of(xy).max(axis=0)) + 1
    lattice = np.full(last - first + 1, -1)
    lattice[tuple((squares - first).T)] = np.arange(len(cells))
    nearest: Any = ndimage.distance_transform_edt(
        lattice < 0, return_distances=False, return_indices=True
    )
    west, south, east, north = corners.ravel().tolist()
    return Raster(
        (west, south, east, north),
        shape,
        pixels,
        land[pixels].astype(np.float32) / 255,
        _spline(xy / CELL_METRES - first, lattice.shape),
        lattice[tuple(nearest)].ravel(),
        lattice.ravel() >= 0,
    )


def _mercator(lon_lat: Floats) -> Floats:
    lon, lat = np.radians(lon_lat).T
    return np.column_stack([lon, np.arcsinh(np.tan(lat))])


def _land(shape: tuple[int, int], coasts: list[Floats], cells: Floats) -> Any:
    """From 0 to 255. Cells far from all outlines, as at Newark Airport, are land too."""
    fine = Image.new("L", (shape[1] * _SUPERSAMPLING, shape[0] * _SUPERSAMPLING))
    pen = ImageDraw.Draw(fine)
    for coast in coasts:
        pen.polygon((coast * _SUPERSAMPLING).ravel().tolist(), fill=255)
    is_land = np.asarray(fine.reduce(_SUPERSAMPLING)) > 0
    is_near = ndimage.maximum_filter(is_land, 2 * _OFFSHORE_PIXELS + 1)
    columns, rows = cells.astype(int).T
    for x, y in cells[~is_near[rows, columns]] * _SUPERSAMPLING:
        pen.circle((x, y), 2.6 * _SUPERSAMPLING, fill=255)
    # Outlines come shrunk, and the gaps between them are not water.
    closed = ndimage.grey_closing(np.asarray(fine), (2 * _SUPERSAMPLING - 1,) * 2)
    return np.asarray(Image.fromarray(closed).resize(shape[::-1], Image.Resampling.BILINEAR))


def _spline(points: Floats, shape: tuple[int, ...]) -> Any:
    """A quadratic B-spline over the nine squares around each point: smooth, with no overshoot."""
    square = np.floor(points).astype(np.int32)
    within = (points - square).astype(np.float32)
    weights = np.stack([(1 - within) ** 2 / 2, 0.75 - (within - 0.5) ** 2, within**2 / 2], axis=2)
    around = square[:, :, None] + np.arange(-1, 2, dtype=np.int32)
    return sparse.csr_array(
        (
            (weights[:, 0, :, None] * weights[:, 1, None, :]).ravel(),
            (around[:, 0, :, None] * shape[1] + around[:, 1, None, :]).ravel(),
            np.arange(0, 9 * len(points) + 1, 9, dtype=np.int32),
        ),
        shape=(len(points), shape[0] * shape[1]),
    )
