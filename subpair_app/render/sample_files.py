"""A sample of each kind of file that Subpair reads. All but one describe one made-up town."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.city.storage.bundled import taxi_zones

_CENTRE = np.array([10.0, 50.0])
_KM_IN_A_DEGREE = 111.2 * np.array([np.cos(np.radians(_CENTRE[1])), 1.0])
_MONDAY = datetime(2025, 3, 3)
_TRIPS, _DAYS = 8000, 14
_KM_A_MINUTE = 0.35
_MIDTOWN, _NEWARK = "161", "1"

# Districts are hexagons, 1 km from centre to corner, in four rings around the first.
_DISTRICTS = np.array(
    sorted(
        (
            (3**0.5 * (column + row / 2), 1.5 * row)
            for column in range(-4, 5)
            for row in range(-4, 5)
            if abs(column + row) <= 4
        ),
        key=lambda km: (round(float(np.hypot(*km)), 3), float(np.arctan2(*km))),
    )
)
_SITES = _DISTRICTS[::2] + np.array([0.4, 0.3])


@dataclass(frozen=True)
class Sample:
    title: str
    file_name: str
    use: str
    text: Callable[[], str]

    def content(self) -> bytes:
        return self.text().encode()


def _degrees(km: Floats) -> list[list[float]]:
    lon_lat: list[list[float]] = (_CENTRE + km / _KM_IN_A_DEGREE).round(5).tolist()
    return lon_lat


def _csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()


def _rides() -> tuple[Ints, Ints, Floats]:
    """Each ride's district, minute since `_MONDAY`, and place in km."""
    random = np.random.default_rng(0)
    pull = 0.04 + sum(
        weight * np.exp(-((_DISTRICTS - hub) ** 2).sum(axis=1) / spread)
        for hub, weight, spread in (((0, 0), 1.0, 7), ((4, -3), 0.7, 3), ((-4, 3), 0.4, 4))
    )
    districts = random.choice(len(_DISTRICTS), _TRIPS, p=pull / np.sum(pull))
    day, hour = np.divmod(np.arange(_DAYS * 24), 24)

    def rush(at: float, hours: float) -> Floats:
        return np.exp(-(((hour - at) / hours) ** 2))

    workday, weekend = rush(8, 1.6) + 1.2 * rush(18, 2.4), 0.9 * rush(22, 3) + 0.6 * rush(0, 2)
    busy = 0.06 + 0.4 * rush(14, 5) + np.where(day % 7 < 5, workday, weekend)
    hours = random.choice(len(busy), _TRIPS, p=busy / busy.sum())
    minutes = np.sort(60 * hours + random.integers(60, size=_TRIPS))
    return districts, minutes, _DISTRICTS[districts] + random.uniform(-0.6, 0.6, (_TRIPS, 2))


def _trips() -> str:
    _, minutes, km = _rides()
    return _csv(
        ("pickup_time", "longitude", "latitude"),
        (
            (_MONDAY + timedelta(minutes=minute), *at)
            for minute, at in zip(minutes.tolist(), _degrees(km), strict=True)
        ),
    )


def _counts() -> str:
    districts, minutes, _ = _rides()
    cells, trips = np.unique(
        np.column_stack([minutes // 60, districts]), axis=0, return_counts=True
    )
    return _csv(
        ("date", "hour", "zone", "trips"),
        (
            (_MONDAY.date() + timedelta(hour // 24), hour % 24, f"D{district + 1}", count)
            for (hour, district), count in zip(cells.tolist(), trips.tolist(), strict=True)
        ),
    )


def _points() -> str:
    weights = np.bincount(_rides()[0], minlength=len(_DISTRICTS))
    return _csv(
        ("name", "longitude", "latitude", "weight"),
        (
            (f"Made-up stop {stop + 1}", *at, weights[stop])
            for stop, at in enumerate(_degrees(_DISTRICTS))
        ),
    )


def _zones() -> str:
    angles = np.radians(30 + 60 * (np.arange(7) % 6))
    corners = np.column_stack([np.cos(angles), np.sin(angles)])
    features = [
        {
            "type": "Feature",
            "properties": {"id": f"D{number}", "name": f"Made-up district {number}"},
            "geometry": {"type": "Polygon", "coordinates": [_degrees(centre + corners)]},
        }
        for number, centre in enumerate(_DISTRICTS, start=1)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def _sites() -> str:
    return _csv(
        ("id", "name", "longitude", "latitude"),
        (
            (f"S{number}", f"Made-up car park {number}", *at)
            for number, at in enumerate(_degrees(_SITES), start=1)
        ),
    )


def _priced_sites() -> str:
    """In New York, so that it works with the bundled rides. Lots are dearer near Midtown."""
    zones, random = taxi_zones(), np.random.default_rng(0)
    km = np.hypot(*(zones.xy - zones.xy[zones.index[_MIDTOWN]]).T) / 1000
    costs = (350_000 + 2_200_000 * np.exp(-km / 5)) * random.uniform(0.6, 1.4, len(km))
    ports = 10 * random.integers(2, 13, len(km))
    return _csv(
        ("id", "name", "longitude", "latitude", "cost", "max_ports"),
        (
            (f"L{id_}", f"Made-up lot in {name}", *at.round(5), f"${round(cost, -4):,.0f}", most)
            for id_, name, at, cost, most in zip(
                zones.ids, zones.names, zones.lon_lat, costs, ports, strict=True
            )
            if id_ != _NEWARK
        ),
    )


def _keep() -> str:
    return _csv(
        ("name", "longitude", "latitude"),
        (
            (f"Made-up station {number}", *at)
            for number, at in enumerate(_degrees(_SITES[::12]), start=1)
        ),
    )


def _driving_times() -> str:
    minutes = np.abs(_SITES[:, None] - _DISTRICTS).sum(axis=2) / _KM_A_MINUTE
    return _csv(
        ("from", "to", "minutes"),
        (
            (f"S{site + 1}", f"D{district + 1}", f"{time:.1f}")
            for (site, district), time in np.ndenumerate(minutes)
        ),
    )


SAMPLES = {
    "trips": Sample(
        "Trips", "made-up-trips.csv", "A row for each pick-up: its time and coordinates.", _trips
    ),
    "counts": Sample(
        "Counts",
        "made-up-counts.csv",
        "Trips by date, hour and zone. Upload it with the zones.",
        _counts,
    ),
    "points": Sample(
        "Weighted points", "made-up-points.csv", "Places with a weight, and no times.", _points
    ),
    "zones": Sample(
        "Zones", "made-up-zones.geojson", "Outlines, each with an id and a name.", _zones
    ),
    "sites": Sample("Candidate sites", "made-up-sites.csv", "Where stations may go.", _sites),
    "keep": Sample(
        "List to keep",
        "made-up-stations.csv",
        "Stations that exist already, for “Keep, ban and minimums” in the sidebar.",
        _keep,
    ),
    "travel": Sample(
        "Driving times",
        "made-up-driving-times.csv",
        "Minutes from each site to each zone, for a dataset with the sample zones and sites.",
        _driving_times,
    ),
    "priced": Sample(
        "Sites with costs",
        "made-up-new-york-lots.csv",
        "Generated lots, costs and port limits in New York. Upload it under “Sites” in the "
        "sidebar to try a budget.",
        _priced_sites,
    ),
}
