"""A simulated day as the one file that the browser plays."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import orjson
from numpy.typing import ArrayLike

from subpair_app.render.layers import MAX_DOTS, extent
from subpair_app.render.place_names import place_names
from subpair_core.arrays import Ints
from subpair_core.caching import remember
from subpair_core.charging.model.service import Service
from subpair_core.charging.model.simulated_day import STEP_MINUTES, Timeline, timeline
from subpair_core.city.dataset import Dataset
from subpair_core.city.outlines import outlines_of
from subpair_core.printable import printable

MAX_DRAWN_DRIVERS = 20_000
_MAP_HEIGHT = 4000


@dataclass(frozen=True, eq=False)
class Replay:
    day: Timeline
    before: Timeline | None
    """With nothing built, if there are chargers today."""
    stride: int
    """One driver in so many is drawn."""
    content: bytes


@remember(entries=8)
def replay(dataset: Dataset, service: Service) -> Replay:
    market = service.market
    day = timeline(market, service.network)
    before = timeline(market, market.public) if len(market.public) else None
    stride = max(math.ceil(len(day.outcome) / MAX_DRAWN_DRIVERS), 1)
    drawn = day.drivers.only(slice(None, None, stride))
    content = {
        "step": STEP_MINUTES,
        "city": _city(dataset),
        "arrival": drawn.arrival.round(1).tolist(),
        "origin": on_map(dataset, dataset.points.lon_lat[drawn.point]).tolist(),
        "days": [_day(dataset, each, stride) for each in (day, before) if each],
    }
    return Replay(day, before, stride, orjson.dumps(content))


def on_map(dataset: Dataset, lon_lat: ArrayLike) -> Ints:
    """Right and down from the map's north-west corner."""
    (west, south), (_, north) = extent(dataset)
    scale = np.array([math.cos(math.radians((south + north) / 2)), -1]) / (north - south)
    places: Ints = np.rint((np.asarray(lon_lat) - (west, north)) * scale * _MAP_HEIGHT).astype(int)
    return places


def _city(dataset: Dataset) -> dict[str, Any]:
    (_, south), (east, _) = extent(dataset)
    outlines = outlines_of(dataset)
    rings = [ring for polygon in outlines.polygons for ring in polygon] if outlines else []
    busiest = np.argsort(-dataset.at_points(dataset.demand()))[: 0 if outlines else MAX_DOTS]
    return {
        "size": on_map(dataset, (east, south)).tolist(),
        "rings": [on_map(dataset, ring).tolist() for ring in rings],
        "dots": on_map(dataset, dataset.points.lon_lat[busiest]).tolist(),
        "names": [
            {
                "text": printable(name.text),
                "at": on_map(dataset, name.at).tolist(),
                "anchor": name.anchor,
            }
            for name in place_names(dataset)
            if not name.is_minor
        ],
        "isStreetLevel": dataset.is_street_level,
    }


def _day(dataset: Dataset, day: Timeline, stride: int) -> dict[str, Any]:
    network = day.network
    return {
        "stations": [
            {
                "name": printable(dataset.sites.names[site]),
                "at": at,
                "ports": ports,
                "isPublic": is_public,
                "inUse": in_use,
            }
            for site, at, ports, is_public, in_use in zip(
                network.sites.tolist(),
                on_map(dataset, dataset.sites.lon_lat[network.sites]).tolist(),
                network.ports.tolist(),
                network.is_public.tolist(),
                day.in_use.tolist(),
                strict=True,
            )
        ],
        "outcome": day.outcome[::stride].tolist(),
        "station": day.drivers.station[::stride].tolist(),
        "soFar": day.so_far.tolist(),
    }
