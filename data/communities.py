"""Compute the share of rides that start in a Disadvantaged Community, by zone and by cell."""

from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd

from data.streets import outlines_in_metres, weighted_spots, zones_at
from subpair_core.city.streets import cell_of


def disadvantaged_shares(source: Path, shapes: Any, cells: dict[str, list[int]]) -> dict[str, Any]:
    """In whole percent. `cells` are those of the street shares, whose order is kept."""
    tracts = geopandas.read_file(source / "layers" / "nys_dac_2023_nyc_tracts.geojson")
    xy, zones, rides = weighted_spots(source, outlines_in_metres(shapes))
    is_inside = zones_at(outlines_in_metres(tracts.to_crs(shapes.crs)), xy) >= 0
    column, row = cell_of(xy).T
    spots = pd.DataFrame(
        {"zone": zones, "column": column, "row": row, "all": rides, "inside": rides * is_inside}
    )
    by_cell = spots.groupby(["column", "row"]).sum()
    return {
        "format_version": 1,
        "source": "New York State's Disadvantaged Communities of 2023",
        "percent_by_zone": _percent(spots.groupby("zone").sum()),
        "percent_by_cell": _percent(
            by_cell.reindex(pd.MultiIndex.from_arrays([cells["column"], cells["row"]]))
        ),
    }


def _percent(sums: pd.DataFrame) -> list[int]:
    return [int(each) for each in np.round(100 * sums["inside"] / sums["all"])]
