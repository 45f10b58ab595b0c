"""Places that are written in one cell: as WKT, or as a "(lat, lon)" pair."""

import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyproj
import shapely

from subpair_core.arrays import Floats
from subpair_core.caching import remember
from subpair_core.importing.columns import names

_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?"
_DECIMAL = r"[-+]?[0-9]{1,3}\.[0-9]+"
_WKT = r"(?i)^\s*(?:srid=[0-9]+;\s*)?"
_POINT = rf"{_WKT}point\s*z?m?\s*\(\s*(?P<a>{_NUMBER})[\s,]+(?P<b>{_NUMBER})(?:\s[^()]*)?\)\s*$"
# Collections are left out, as GEOS overflows its stack on deeply nested ones.
_SHAPE = rf"{_WKT}(?P<shape>(?:multipoint|(?:multi)?(?:linestring|polygon))[\szm]*\([^a-df-z]*)$"
# Portals put the address before a pair in brackets.
_PAIR = rf"(?:^|[(\[])\s*(?P<a>{_DECIMAL})°?(?:\s*[,;]\s*|\s+)(?P<b>{_DECIMAL})°?\s*[)\]]?\s*$"
_SAYS_LON_FIRST = re.compile(r"(lon|lng).*lat|xy$")
# pyproj keeps state for each thread, and crashes in those that DuckDB starts.
_PROJ_THREAD = ThreadPoolExecutor(1)


@dataclass(frozen=True)
class Notation:
    kind: str
    """`wkt`, `route` (WKT whose lines count as their start), `lat_lon` or `lon_lat`."""
    crs: str = ""
    """Empty if the numbers are to be taken as they are."""


def find_notation(name: str, values: Sequence[str]) -> Notation | None:
    """How a column with these values writes places, if at least half of them are places."""
    texts = pa.array([value.replace("−", "-") for value in values], pa.string())

    def most_match(pattern: str) -> bool:
        return bool(2 * pc.sum(pc.match_substring_regex(texts, pattern)).as_py() >= len(values))

    if not values:
        return None
    if most_match(rf"{_WKT}(multi)?(point|linestring|polygon)[\szm]*(\(|empty)"):
        codes = (re.match(r"(?i)\s*srid=([1-9][0-9]{3,5});", value) for value in values)
        return Notation("wkt", next((f"EPSG:{code[1]}" for code in codes if code), ""))
    if not most_match(_PAIR):
        return None
    first, second = (np.abs(_numbers(texts, _PAIR)) > 90).sum(axis=0)
    if first != second and 2 * max(first, second) >= len(values):
        return Notation("lon_lat" if first > second else "lat_lon")
    return Notation("lon_lat" if _SAYS_LON_FIRST.search(names.plain(name)) else "lat_lon")


def read_points(texts: Any, notation: Notation) -> Floats:
    """Longitude and latitude for an Arrow array of text: a shape's centre, or NaN for no place."""
    if notation.kind in ("wkt", "route"):
        points = _numbers(texts, _POINT)
        if len(others := np.flatnonzero(np.isnan(points[:, 0]))):
            points[others] = centres(read_shapes(texts.take(others)), notation.kind == "route")
    else:
        points = _numbers(texts, _PAIR)[:, :: -1 if notation.kind == "lat_lon" else 1]
    if notation.crs:
        points = _PROJ_THREAD.submit(_in_degrees, points, notation.crs).result()
    return np.where(np.isfinite(points).all(axis=1, keepdims=True), points, np.nan)


def read_shapes(texts: Any) -> Any:
    """The lines, areas and groups of points in an Arrow array of WKT; None for all else."""
    wkt = pc.struct_field(pc.extract_regex(texts, _SHAPE), "shape")
    with np.errstate(all="ignore"):
        return _finite(shapely.from_wkt(wkt.to_numpy(zero_copy_only=False), on_invalid="fix"))


def repaired(shapes: Any) -> Any:
    """Valid shapes, with None for those that are beyond repair."""
    shapes = _finite(shapes)
    for row in np.flatnonzero(shapely.is_geometry(shapes) & ~shapely.is_valid(shapes)):
        try:
            shapes[row] = shapely.make_valid(shapes[row])
        except shapely.errors.GEOSException:
            shapes[row] = None
    return shapes


def _finite(shapes: Any) -> Any:
    """GEOS fails on a whole array if one coordinate is infinite, or overflows."""
    points, rows = shapely.get_coordinates(shapes, return_index=True)
    kept = np.array(shapes, dtype=object)
    kept[rows[~(np.abs(points) < 1e12).all(axis=1)]] = None
    return kept


def read_outlines(texts: Any, notation: Notation) -> Any:
    """The shapes in an Arrow array of WKT, in degrees, flat and valid."""
    shapes = shapely.force_2d(read_shapes(texts))
    if notation.crs:
        shapes = shapely.transform(
            shapes, lambda xy: np.nan_to_num(_in_degrees(xy, notation.crs), nan=np.inf)
        )
    return repaired(shapes)


def centres(shapes: Any, are_routes: bool = False) -> Floats:
    """One row for each shape, with NaN for a missing or empty one. A route gives its start."""
    points = np.full((len(shapes), 2), np.nan)
    with np.errstate(all="ignore"):
        found, rows = shapely.get_coordinates(shapely.centroid(shapes), return_index=True)
    points[rows] = found
    if are_routes:
        lines = np.where(shapely.get_dimensions(shapes) == 1, shapes, None)
        found, rows = shapely.get_coordinates(lines, return_index=True)
        rows, firsts = np.unique(rows, return_index=True)
        points[rows] = found[firsts]
    return points


def _in_degrees(points: Floats, crs: str) -> Floats:
    return np.column_stack(_transformer(crs).transform(*points.T.tolist()))


@remember(entries=8)
def _transformer(crs: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(crs, 4326, always_xy=True)


def _numbers(texts: Any, pattern: str) -> Floats:
    found = pc.extract_regex(pc.replace_substring(texts, "−", "-"), pattern)
    parts = (pc.struct_field(found, name).cast(pa.float64()) for name in "ab")
    return np.column_stack([part.to_numpy(zero_copy_only=False) for part in parts])
