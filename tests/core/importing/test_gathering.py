import json
import subprocess
import sys

import duckdb
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from samples import write

from subpair_core import Scenario
from subpair_core.importing.trips import gathering, importer
from subpair_core.importing.trips.importer import import_dataset

CITIES = [(-87.6, 41.9), (18.9, 69.6), (36.8, 0.001), (179.999, -16.8)]


def scattered(centre, count=600, degrees=0.005):
    lon, lat = np.random.default_rng(0).normal(centre, degrees, (count, 2)).T
    return pd.DataFrame({"time": "2024-05-13 17:10", "lon": (lon + 180) % 360 - 180, "lat": lat})


def imported(folder, frame):
    return import_dataset([write(folder, frame.to_csv(index=False))], "x")


@pytest.fixture
def soon(monkeypatch):
    monkeypatch.setattr(importer, "MAX_UNGATHERED", 500)


@pytest.mark.parametrize("centre", CITIES)
def test_a_trip_moves_at_most_to_the_centre_of_a_cell(centre):
    points = scattered(centre, 5000)[["lon", "lat"]].to_numpy()
    metres = pyproj.Geod(ellps="WGS84").inv(*points.T, *gathering.cell_centres(points, 250).T)[2]
    assert 160 < metres.max() < 180


@pytest.mark.parametrize("centre", CITIES)
def test_raw_trips_are_gathered_and_say_so(tmp_path, soon, centre):
    dataset = imported(tmp_path, scattered(centre))
    assert dataset.counts.sum() == 600 and len(dataset.zones) < 150
    assert np.abs(dataset.zones.xy).max() < 3000
    assert "250 m grid" in dataset.about.warnings[0]


def test_small_files_and_weighted_points_stay(tmp_path, soon):
    for frame in (scattered(CITIES[0], 500), scattered(CITIES[0]).assign(weight=2)):
        dataset = imported(tmp_path, frame)
        assert len(dataset.zones) == len(frame) and not dataset.about.warnings


def test_stations_keep_their_names_though_the_bikes_stand_around_them(tmp_path, soon):
    docks = {"Elm St": (-87.6, 41.9), "Oak St": (-87.601, 41.9), "": (-87.7, 41.9)}
    frame = pd.concat(
        scattered(at, 300, 0.0001).assign(start_station_name=name) for name, at in docks.items()
    )
    dataset = imported(tmp_path, frame.rename(columns={"lon": "start_lng", "lat": "start_lat"}))
    trips = dict(zip(dataset.zones.names, dataset.counts.sum((1, 2)), strict=True))
    assert (trips["Elm St"], trips["Oak St"], sum(trips.values())) == (300, 300, 900)


def test_a_region_too_wide_for_the_grid_gets_a_coarser_one(tmp_path, soon, monkeypatch):
    monkeypatch.setattr(importer, "MAX_PLACES_WITH_TIMES", 60)
    dataset = imported(tmp_path, scattered(CITIES[0]))
    assert dataset.counts.sum() == 600 and "500 m grid" in dataset.about.warnings[0]


def test_too_many_cells_to_plan_leave_the_busiest_as_sites(tmp_path, soon, monkeypatch):
    assert Scenario().radius == gathering.USUAL_REACH_METRES
    monkeypatch.setattr(gathering, "_COMFORTABLE_PAIRS", 5000)
    dataset = imported(tmp_path, scattered(CITIES[0]))
    assert len(dataset.sites) * len(dataset.zones) <= 5000
    assert dataset.zones.ids[dataset.demand().argmax()] in dataset.sites.ids
    assert "busiest" in dataset.about.warnings[1]


@pytest.mark.parametrize(
    "outline",
    [
        shapely.Polygon([(179.9, -17), (-179.8, -17), (-179.8, -16), (179.9, -16)]),
        shapely.box(179.9, -17, 180, -16) | shapely.box(-180, -17, -179.8, -16),
    ],
)
def test_a_zone_across_the_antimeridian(tmp_path, outline):
    feature = {"type": "Feature", "properties": {}, "geometry": outline.__geo_interface__}
    areas = json.dumps({"type": "FeatureCollection", "features": [feature]})
    trips = write(tmp_path, "lon,lat,trips\n179.95,-16.5,1\n-179.9,-16.5,2\n10,-16.5,4\n")
    dataset = import_dataset([trips], "x", zones=write(tmp_path, areas, "areas.geojson"))
    assert dataset.counts.sum() == 3
    assert dataset.zones.lon_lat[0].tolist() == pytest.approx([-179.95, -16.5])


CAPPED = """
import os, sys, threading, time
from subpair_core import SubpairError
from subpair_core.importing.trips.importer import import_dataset

def watch():
    while "VmHWM" in (status := open("/proc/self/status").read()):
        if int(status.split("VmHWM:")[1].split()[0]) > 600 * 1024:
            os._exit(9)
        time.sleep(0.02)

threading.Thread(target=watch, daemon=True).start()
try:
    print(int(import_dataset([sys.argv[1]], "x").counts.sum()))
except SubpairError as error:
    print(error)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads the memory from /proc")
@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        (
            "1 + i % 263 AS zone, TIMESTAMP '2020-01-01' + to_hours(i // 263) AS time, 2 AS trips",
            "18400000",
        ),
        ("i / 1e7 AS lon, 45 AS lat, 2 AS trips", "more than 200,000 distinct points"),
    ],
)
def test_nine_million_rows_under_a_cap_on_memory(tmp_path, columns, expected):
    file = tmp_path / "counts.parquet"
    duckdb.sql(f"COPY (SELECT {columns} FROM range(9200000) AS rows(i)) TO '{file}'")
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, file], capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0 and expected in done.stdout, done.stderr
