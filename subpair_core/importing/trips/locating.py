"""Three ways to give each row a zone: by its id, by the outline around it, or as its own point."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
import pandas as pd
import shapely

from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.city.dataset import Places
from subpair_core.city.projection import in_metres
from subpair_core.errors import SubpairError
from subpair_core.importing.columns.names import canonical_id
from subpair_core.importing.columns.roles import Columns
from subpair_core.importing.files import scanning
from subpair_core.importing.files.tables import Table

NO_ZONE, UNKNOWN_ZONE = -1, -2
FAR_METRES = 100_000


class TooManyPoints(SubpairError):
    """There are more distinct points than a locator may hold."""


class Locator(ABC):
    roles: tuple[str, ...] = ("lon", "lat")
    counts_in_sql = False

    def fields(self, table: Table, columns: Columns) -> dict[str, str]:
        """The SQL of the fields that `locate` needs."""
        return {role: scanning.number_sql(table, columns[role]) for role in self.roles}

    @abstractmethod
    def locate(self, batch: pd.DataFrame) -> Ints:
        """Each row's zone, or `NO_ZONE` or `UNKNOWN_ZONE`."""


class ById(Locator):
    roles = ("zone",)
    counts_in_sql = True

    def __init__(self, zones: Places) -> None:
        by_name = pd.Series(np.arange(len(zones)), [canonical_id(name) for name in zones.names])
        self._known: dict[Any, int] = by_name[~by_name.index.duplicated(keep=False)].to_dict()
        self._known |= {canonical_id(each): zone for each, zone in zones.index.items()}
        self._known[""] = NO_ZONE
        self._exact = zones.index

    def fields(self, table: Table, columns: Columns) -> dict[str, str]:
        return {"zone": f"c{columns['zone']}"}

    def locate(self, batch: pd.DataFrame) -> Ints:
        return self.positions(batch["zone"])

    def positions(self, ids: "pd.Series[Any]") -> Ints:
        codes, distinct = pd.factorize(ids, use_na_sentinel=False)
        found = [self._exact.get(each, self._loosely(each)) for each in distinct]
        return np.array(found, dtype=np.intp)[codes]

    def _loosely(self, value: object) -> int:
        key = canonical_id(value)
        return int(self._known.get(key, self._known.get(typable(key), UNKNOWN_ZONE)))


class ByOutline(Locator):
    def __init__(self, shapes: Any) -> None:
        self._shapes = across_date_line(shapes)
        self._is_across = shapely.total_bounds(self._shapes)[2] > 180
        shapely.prepare(self._shapes)

    def locate(self, batch: pd.DataFrame) -> Ints:
        lon, lat = batch["lon"].to_numpy(np.float64), batch["lat"].to_numpy(np.float64)
        zones = np.where(on_earth(lon, lat), UNKNOWN_ZONE, NO_ZONE)
        lon = lon % 360 if self._is_across else lon
        west_to_east = np.argsort(lon)
        sorted_lon, sorted_lat = lon[west_to_east], lat[west_to_east]
        for zone, (west, south, east, north) in enumerate(shapely.bounds(self._shapes)):
            strip = slice(
                np.searchsorted(sorted_lon, west), np.searchsorted(sorted_lon, east, "right")
            )
            rows = west_to_east[strip][(sorted_lat[strip] >= south) & (sorted_lat[strip] <= north)]
            rows = rows[zones[rows] == UNKNOWN_ZONE]
            zones[rows[shapely.intersects_xy(self._shapes[zone], lon[rows], lat[rows])]] = zone
        return zones


class AsPoints(Locator):
    """Every distinct pair of coordinates becomes a zone, in the order of first appearance."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._seen = pd.Index([], dtype=np.complex128)
        self._firsts: list[pd.DataFrame] = []

    def fields(self, table: Table, columns: Columns) -> dict[str, str]:
        labels = {
            f"place_{role}": scanning.text_sql(columns[role]) if role in columns else "''"
            for role in ("id", "name", "group")
        }
        if "id" not in columns and "zone" in columns:
            labels["place_id"] = scanning.text_sql(columns["zone"])
        return super().fields(table, columns) | labels

    def locate(self, batch: pd.DataFrame) -> Ints:
        lon, lat = batch["lon"].to_numpy(np.float64), batch["lat"].to_numpy(np.float64)
        is_placed = on_earth(lon, lat)
        points = pd.Index(lon[is_placed].round(7) + 1j * lat[is_placed].round(7))
        is_new = ~points.duplicated() & (self._seen.get_indexer(points) < 0)
        self._seen = self._seen.append(points[is_new])
        if len(self._seen) > self._most:
            raise TooManyPoints(
                f"There are more than {self._most:,} distinct points, which is the limit. Round "
                "the coordinates, or add a zone file to count the trips in."
            )
        self._firsts.append(batch[is_placed][is_new])
        zones = np.full(len(batch), NO_ZONE)
        zones[is_placed] = self._seen.get_indexer(points)
        return zones

    @property
    def count(self) -> int:
        return len(self._seen)

    def points(self) -> pd.DataFrame:
        return pd.concat(self._firsts, ignore_index=True)

    def far_points(self) -> Flags:
        """The few points, if any, beyond a wide gap around all others: placeholders and slips."""
        if self.count < 4:
            return np.zeros(self.count, dtype=bool)
        lon_lat = self.points()[["lon", "lat"]].to_numpy(np.float64)
        middle = np.quantile(lon_lat, 0.5, axis=0, method="lower", keepdims=True)
        offsets = in_metres(lon_lat, middle) - in_metres(middle, middle)
        metres = np.nan_to_num(np.hypot(*offsets.T), nan=np.inf)
        most = max(self.count // 10, min(self.count // 4, 3))
        outer = np.sort(metres)[-most - 1 :]
        beyond_gap = outer[1:][outer[1:] > np.maximum(outer[:-1] + FAR_METRES, 5 * outer[:-1])]
        return metres >= beyond_gap[0] if len(beyond_gap) else np.zeros(self.count, dtype=bool)


def on_earth(lon: Floats, lat: Floats) -> Flags:
    """0, 0 is how many systems say that they do not know."""
    flags: Flags = (np.abs(lon) <= 180) & (np.abs(lat) <= 90) & ((lon != 0) | (lat != 0))
    return flags


def across_date_line(shapes: Any) -> Any:
    """Shapes on both sides of longitude 180 made whole, with longitudes that run on past it."""
    lon = shapely.get_coordinates(shapes)[:, 0]
    if np.ptp(lon) <= 180 or np.ptp(lon % 360) >= 180:
        return shapes
    return shapely.transform(shapes, lambda at: np.column_stack([at[:, 0] % 360, at[:, 1]]))


def typable(place_id: str) -> str:
    """Without commas, which part the ids in a flag or a URL, and without an opening quote."""
    return " ".join(place_id.replace(",", " ").lstrip(' "').split())
