"""Trips that start anywhere, gathered on a grid so that they can be planned."""

import numpy as np
import pandas as pd

from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.city.dataset import Places
from subpair_core.city.reach import CUT_OFF
from subpair_core.importing.trips.locating import AsPoints, on_earth

GRID_METRES = 250
MAX_UNGATHERED = 10_000
"""So many points can be planned at any reach."""

USUAL_REACH_METRES = 3000
"""A scenario's default radius."""

_METRES_A_DEGREE = 111_195
_MAX_STATIONS = 10_000
_STATION_METRES = 250
_COMFORTABLE_PAIRS = 30_000_000


class OnGrid(AsPoints):
    """Each trip moves to the centre of its cell, or to its station if the rows name stations."""

    def __init__(self, most: int, metres: int = GRID_METRES) -> None:
        super().__init__(most)
        self.metres = metres
        self._stations = pd.DataFrame({"lon": [], "lat": []}, pd.Index([], dtype=str))

    def locate(self, batch: pd.DataFrame) -> Ints:
        lon_lat = batch[["lon", "lat"]].to_numpy(np.float64)
        is_placed = on_earth(*lon_lat.T)
        lon_lat = np.where(is_placed[:, None], lon_lat, np.nan)
        station = self._station_of(batch["place_name"], lon_lat)
        at_station = ~np.isnan(station[:, 0])
        lon, lat = np.where(at_station[:, None], station, cell_centres(lon_lat, self.metres)).T
        labels = {key: batch[key].where(at_station, "") for key in ("place_id", "place_name")}
        return super().locate(batch.assign(lon=lon, lat=lat, **labels))

    def note(self) -> str:
        stations = int((self.points()["place_name"] != "").sum())
        cells = f"a {self.metres:,} m grid: each starts at the centre of its cell"
        if not stations:
            return f"The trips are gathered on {cells}, and {self.count:,} cells have trips."
        return f"The trips are gathered at {stations:,} named stations." + (
            f" The others are gathered on {cells}." if self.count > stations else ""
        )

    def _station_of(self, titles: "pd.Series[str]", lon_lat: Floats) -> Floats:
        """The position of each row's station, or NaN."""
        rows = pd.DataFrame(lon_lat, titles.array, ["lon", "lat"])[(titles != "").to_numpy()]
        rows = rows[~rows.index.isin(self._stations.index)].dropna()
        # The lower median, as a mean of two longitudes fails at the date line.
        new = rows.groupby(level=0).quantile(0.5, interpolation="lower")
        # Names are stations only if there are few, and each one's rows lie close together.
        if len(new) and len(self._stations) + len(new) <= _MAX_STATIONS:
            is_close = _are_close(rows.to_numpy(), new.reindex(rows.index).to_numpy())
            if is_close.mean() >= 0.8:
                self._stations = pd.concat([self._stations, new])
        stations = self._stations.reindex(titles.array).to_numpy(np.float64)
        return np.where(_are_close(lon_lat, stations)[:, None], stations, np.nan)


def cell_centres(lon_lat: Floats, metres: float) -> Floats:
    """On one grid for the whole Earth, so that the order of rows and files does not matter."""
    height = metres / _METRES_A_DEGREE
    lat = ((np.floor(lon_lat[:, 1] / height) + 0.5) * height).clip(-90, 90)
    # Within a degree of latitude the columns line up, and a whole number of them spans the Earth.
    width = 180 / np.ceil(180 * np.cos(np.radians(np.floor(np.abs(lat)).clip(0, 89))) / height)
    lon = (np.floor(lon_lat[:, 0] / width) + 0.5) * width
    return np.column_stack([(lon + 180) % 360 - 180, lat])


def plannable_sites(cells: Places, trips: Floats, metres: int) -> tuple[Places, list[str]]:
    """All cells as candidates, or the busiest of each block if all are too many to plan."""
    from scipy.spatial import KDTree

    reach = USUAL_REACH_METRES * np.sqrt(-np.log(CUT_OFF))
    tree, busiest_first = KDTree(cells.xy), np.argsort(-trips, kind="stable")
    chosen, block = np.arange(len(cells)), metres
    while True:
        sample = cells.xy[np.random.default_rng(0).permutation(chosen)[:500]]
        pairs = np.mean(tree.query_ball_point(sample, reach, return_length=True)) * len(chosen)
        if pairs <= _COMFORTABLE_PAIRS:
            break
        block *= 2
        blocks = cells.xy[busiest_first] // block
        chosen = np.sort(busiest_first[np.unique(blocks, axis=0, return_index=True)[1]])
    if block == metres:
        return cells, []
    return cells.only(chosen), [
        f"To keep planning quick, the candidate sites are the busiest place in each {block:,} m "
        "square. A list of sites takes their place."
    ]


def _are_close(lon_lat: Floats, others: Floats) -> Flags:
    east, north = ((lon_lat - others + 180) % 360 - 180).T
    degrees = np.hypot(east * np.cos(np.radians(lon_lat[:, 1])), north)
    return np.asarray(degrees * _METRES_A_DEGREE <= _STATION_METRES)
