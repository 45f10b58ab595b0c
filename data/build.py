"""Compute the bundled figures from the public source files that data/README.md lists.

Usage: python -m data.build SOURCE_FOLDER [OUTPUT_FOLDER]
"""

import json
import sys
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd

from data.communities import disadvantaged_shares
from data.driving import fit_driving
from data.streets import outlines_in_metres, street_shares
from subpair_core.arrays import Floats
from subpair_core.city.dataset import About, Dataset, Places
from subpair_core.city.projection import METRES_PER_SURVEY_FOOT
from subpair_core.city.storage.bundled import TLC_CREDIT
from subpair_core.city.storage.file_format import dataset_to_files
from subpair_core.city.streets import cell_of

ZONE_COUNT = 263
MISPLACED_CHARGERS = ["Revel - Long Island City"]
"""Its record has the coordinates and ZIP code of Revel's station in Bedford-Stuyvesant."""


def read_shapes(source: Path) -> Any:
    shapes = geopandas.read_file(f"zip://{source}/zones/taxi_zones.zip!taxi_zones/taxi_zones.shp")
    return shapes.sort_values("LocationID")


def zones_from(shapes: Any) -> Places:
    centroids = shapes.centroid
    return Places(
        ids=tuple(shapes["LocationID"].astype(str)),
        names=tuple(shapes["zone"]),
        groups=tuple(shapes["borough"]),
        lon_lat=centroids.to_crs(4326).get_coordinates().to_numpy().round(6),
        xy=(centroids.get_coordinates().to_numpy() * METRES_PER_SURVEY_FOOT).round(3),
    )


def days_by_weekday(month: str) -> Floats:
    dates = pd.date_range(month, periods=pd.Period(month).days_in_month)
    return np.bincount(dates.day_of_week).astype(np.float64)


def measured(source: Path, fleet: str, month: str, name: str, title: str, zones: Places) -> Dataset:
    table = pd.read_csv(source / "demand" / f"{fleet}_{month}_zone_date_hour.csv.gz")
    used = table[table["PULocationID"].between(1, ZONE_COUNT)]
    used = used[used["pickup_hour"].str.startswith(month)]
    when = pd.DatetimeIndex(used["pickup_hour"])
    counts = np.zeros((ZONE_COUNT, 7, 24))
    np.add.at(counts, (used["PULocationID"] - 1, when.day_of_week, when.hour), used["trips"])
    provenance = {"trips_read": int(table["trips"].sum()), "trips_used": int(counts.sum())}
    about = About(name, title, TLC_CREDIT, new_york=True, provenance=provenance)
    return Dataset(about, zones, zones, counts, days_by_weekday(month))


def for_hire(source: Path, pattern: Dataset) -> Dataset:
    """Measured zone totals, spread over the week as each zone's Uber and Lyft trips are."""
    trips = pd.read_csv(source / "demand" / "tlc_zone_totals_2020-01.csv", index_col="PULocationID")
    totals = trips["fhv"].reindex(range(1, ZONE_COUNT + 1), fill_value=0).to_numpy()
    days = days_by_weekday("2020-01")
    week = pattern.counts * (days / pattern.days)[:, None]
    # A zone without one Uber or Lyft trip follows the whole city.
    week[week.sum(axis=(1, 2)) == 0] = week.sum(axis=0)
    counts = week * (totals / week.sum(axis=(1, 2)))[:, None, None]
    read, used = int(trips["fhv"].sum()), int(totals.sum())
    warning = (
        "The hours are modelled: each zone's measured total is spread over the week like its Uber "
        f"and Lyft trips of December 2024. {1 - used / read:.0%} of these trips have no known "
        "zone and are left out."
    )
    about = About(
        "for-hire-2020-01",
        "For-hire, Jan 2020 (modelled)",
        TLC_CREDIT,
        new_york=True,
        warnings=(warning,),
        provenance={"trips_read": read, "trips_used": used},
    )
    return Dataset(about, pattern.zones, pattern.zones, counts.round(4), days)


def fast_chargers(source: Path, shapes: Any) -> dict[str, Any]:
    """Placed by outline: the records' city names miss more than half of them."""
    records = pd.read_csv(source / "chargers" / "afdc_ny_raw_ev_stations.csv", low_memory=False)
    fast = records[(records["Access Code"] == "public") & (records["EV DC Fast Count"] > 0)]
    points = geopandas.points_from_xy(fast["Longitude"], fast["Latitude"], crs=4326)
    placed = geopandas.GeoDataFrame(fast, geometry=points).to_crs(shapes.crs).sjoin(shapes)
    ports = placed.groupby("LocationID")["EV DC Fast Count"].sum()
    column, row = cell_of(placed.get_coordinates().to_numpy() * METRES_PER_SURVEY_FOOT).T
    cells = (
        placed.assign(column=column, row=row, zone=placed["LocationID"] - 1)
        .groupby(["row", "column"], as_index=False)
        .agg(zone=("zone", "min"), ports=("EV DC Fast Count", "sum"))
    )
    doubtful = {
        "tesla_only_ports": placed["EV Connector Types"] == "TESLA",
        "misplaced_ports": placed["Station Name"].isin(MISPLACED_CHARGERS),
    }
    return {
        "format_version": 1,
        "source": "US DOE Alternative Fuels Data Center",
        "as_of": f"{pd.Timestamp(records['Updated At'].max()):%B %Y}",
        **{name: int(placed["EV DC Fast Count"][rows].sum()) for name, rows in doubtful.items()},
        "ports_by_zone": {str(zone): int(count) for zone, count in ports.items()},
        "by_cell": cells.astype(int).to_dict("list"),
    }


def build(source: Path) -> dict[str, str]:
    """The text of every bundled file, by its path."""
    shapes = read_shapes(source)
    zones = zones_from(shapes)
    uber = measured(source, "fhvhv", "2024-12", "uber-lyft-2024-12", "Uber & Lyft, Dec 2024", zones)
    yellow = measured(source, "yellow", "2025-01", "yellow-2025-01", "Yellow cabs, Jan 2025", zones)
    shares = street_shares(source, outlines_in_metres(shapes))
    communities = disadvantaged_shares(source, shapes, shares["cells"])
    files = {
        "communities.json": json.dumps(communities, separators=(",", ":")) + "\n",
        "chargers.json": json.dumps(fast_chargers(source, shapes)) + "\n",
        "driving.json": json.dumps(fit_driving(source, zones)) + "\n",
        "streets.json": json.dumps(shares, separators=(",", ":")) + "\n",
    }
    for dataset in (uber, yellow, for_hire(source, uber)):
        for part, text in dataset_to_files(dataset).items():
            files[part if part == "zones.csv" else f"{dataset.about.name}/{part}"] = text
    return files


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    output = Path(sys.argv[2]) if len(sys.argv) == 3 else Path(__file__).parent / "bundled"
    for path, content in build(Path(sys.argv[1]).resolve()).items():
        (output / path).parent.mkdir(parents=True, exist_ok=True)
        (output / path).write_text(content, encoding="utf-8", newline="\n")
