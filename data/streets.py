"""Compute the share of each zone's rides in each 250 m cell, from exact pick-ups of 2014."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from subpair_core.arrays import Floats, Ints
from subpair_core.city.projection import METRES_PER_SURVEY_FOOT, in_metres
from subpair_core.city.storage.bundled import taxi_zones
from subpair_core.city.streets import CELL_METRES, cell_of, centre_of

MONTHS = ("apr14", "may14")

_EVEN_PICK_UPS = 30
"""Spread over each zone's area, so that a zone with few pick-ups is not read into."""
_MIN_SHARE = 0.002
_SAMPLES_A_SIDE = 5
_PARTS = 100_000


def outlines_in_metres(shapes: Any) -> Any:
    return shapely.transform(shapes.geometry.array, lambda feet: feet * METRES_PER_SURVEY_FOOT)


def zones_at(outlines: Any, xy: Floats) -> Ints:
    """The position of each point's zone, or −1."""
    zones = np.full(len(xy), -1)
    by_x = np.argsort(xy[:, 0])
    xs, ys = xy[by_x].T
    for zone, outline in enumerate(outlines):
        west, south, east, north = outline.bounds
        strip = slice(*np.searchsorted(xs, [west, east]))
        near = by_x[strip][(ys[strip] >= south) & (ys[strip] <= north)]
        zones[near[shapely.contains_xy(outline, *xy[near].T)]] = zone
    return zones


def pick_ups(source: Path, outlines: Any, months: Sequence[str]) -> tuple[Floats, Ints, Ints]:
    """The distinct spots inside a zone: their metres, their zone and their number of pick-ups."""
    files = (source / "streets" / f"uber-raw-data-{month}.csv.gz" for month in months)
    counts = pd.concat(pd.read_csv(file, usecols=["Lon", "Lat"]) for file in files).value_counts()
    xy = in_metres(counts.index.to_frame()[["Lon", "Lat"]].to_numpy(), taxi_zones().lon_lat)
    zones = zones_at(outlines, xy)
    return xy[zones >= 0], zones[zones >= 0], np.asarray(counts, np.intp)[zones >= 0]


def weighted_spots(
    source: Path, outlines: Any, months: Sequence[str] = MONTHS
) -> tuple[Floats, Ints, Floats]:
    """As `pick_ups`, with a few more that are spread evenly over each zone."""
    xy, zones, rides = pick_ups(source, outlines, months)
    even_xy, even_zones = _even_spots(outlines)
    even_rides = _EVEN_PICK_UPS / np.bincount(even_zones)[even_zones]
    return np.vstack([xy, even_xy]), np.append(zones, even_zones), np.append(rides, even_rides)


def street_shares(source: Path, outlines: Any, months: Sequence[str] = MONTHS) -> dict[str, Any]:
    """Zones and cells are positions from 0; a share is a weight over its zone's sum of them."""
    xy, zones, rides = weighted_spots(source, outlines, months)
    column, row = cell_of(xy).T
    table = pd.DataFrame({"row": row, "column": column, "zone": zones, "rides": rides})
    table = table.groupby(["row", "column", "zone"], as_index=False).sum()
    table["share"] = table["rides"] / table.groupby("zone")["rides"].transform("sum")
    table = table[table["share"] >= _MIN_SHARE]
    cells = table.loc[table.groupby(["row", "column"])["rides"].idxmax()]
    # A cell is named after the zone at its centre, or else after the one with most of its rides.
    at_centre = zones_at(outlines, centre_of(cells[["column", "row"]].to_numpy()))
    return {
        "format_version": 1,
        "source": "Uber pick-ups of 2014 (TLC, through FiveThirtyEight)",
        "cells": {
            "column": cells["column"].tolist(),
            "row": cells["row"].tolist(),
            "zone": np.where(at_centre >= 0, at_centre, cells["zone"]).tolist(),
        },
        "shares": {
            "zone": table["zone"].tolist(),
            "cell": table.groupby(["row", "column"]).ngroup().tolist(),
            "weight": (table["share"] * _PARTS).round().astype(int).tolist(),
        },
    }


def _even_spots(outlines: Any) -> tuple[Floats, Ints]:
    step = CELL_METRES / _SAMPLES_A_SIDE
    west, south, east, north = np.floor(shapely.total_bounds(outlines) / step)
    xs, ys = np.meshgrid(np.arange(west, east + 1), np.arange(south, north + 1))
    xy = (np.column_stack([xs.ravel(), ys.ravel()]) + 0.5) * step
    zones = zones_at(outlines, xy)
    return xy[zones >= 0], zones[zones >= 0]
