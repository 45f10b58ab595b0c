"""Record what release f019446 does. Only that release's code may write these files:

mkdir old && git archive f019446 | tar -x -C old
PYTHONPATH=old:tests/support .venv/bin/python tests/released/record.py
"""

import json
import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import describing
import numpy as np
from describing import command_json
from samples import squares, table, write

from subpair_core import load_dataset

HERE = Path(__file__).parent
FIXED = "--algorithms greedy,optimistic,pessimistic,uninformed,k-wise,product"
BUNDLED = [
    "",
    f"--dataset for-hire-2020-01 --hours 7-10 --days weekdays -n 8 {FIXED}",
    "--dataset yellow-2025-01 --hours 22-2 --days sat,sun -n 10 --radius 1200",
    "--kernel disc --radius 2000 -n 8",
    "--keep chargers --ban 164 --minimum 2 -n 10",
    "--minutes 10 -n 8 --keep 4,79",
    "--algorithms refined -n 6",
]
STORED = [
    "--dataset zones -n 2 --hours 6-20 --days weekdays",
    "--dataset zones -n 3 --hours 20-6 --minimum 1",
    "--dataset sites -n 2 --hours 0-24 --keep depot",
    "--dataset travel -n 2 --hours 0-24 --minutes 8",
    "--dataset Plätze/1 -n 3 --radius 900",
    "--dataset hours -n 2 --hours 7-12 --radius 900",
    "--dataset dates -n 2 --days weekends",
    "--dataset taxi -n 2 --hours 0-24",
]


def store_datasets(folder):
    rng = np.random.default_rng(0)

    def add(name, header, rows, *flags):
        command_json("import", write(folder, table(rows, header)), "--name", name, *flags)

    def moment():
        return f"2024-03-{rng.integers(4, 18):02} {rng.integers(24):02}:30"

    zones = json.loads(squares(["Süd", "Mitte, alt", 'Das "Eck"', "Ost", "Rand"]))
    for position, feature in enumerate(zones["features"]):
        feature["properties"]["group"] = "AB"[position // 3]
    own = "--zones", write(folder, json.dumps(zones), "zones.json")
    trips = [[moment(), rng.choice([10, 20, 20, 30, 40, 50, 99])] for _ in range(300)]
    add("zones", ["started_at", "zone"], trips, *own)
    names = ["depot", "mall", "park", "yard"]
    sites = [[name, name.title(), 11.51 + 0.037 * i, 48.105] for i, name in enumerate(names)]
    sites_file = write(folder, table(sites, ["id", "name", "lon", "lat"]), "sites.csv")
    add("sites", ["started_at", "zone"], trips, *own, "--sites", sites_file)
    pairs = [[name, zone, rng.integers(8, 80) / 4] for name in names for zone in range(10, 60, 10)]
    times = write(folder, table(pairs[:-2], ["from", "to", "minutes"]), "times.csv")
    command_json("travel", times, "--dataset", "sites", "--name", "travel")
    points = (rng.random((8, 2)) * 0.05 + [11.5, 48.1]).round(5).tolist()
    add("Plätze/1", ["lon", "lat", "weight"], [[*at, rng.integers(99) / 4] for at in points])
    by_hour = [[*at, hour, rng.integers(1, 50)] for at in points for hour in (7, 9, 17)]
    add("hours", ["lon", "lat", "hour", "trips"], by_hour)
    by_date = [[moment()[:10], zone, rng.integers(1, 50)] for _, zone in trips[:60]]
    add("dates", ["date", "zone", "trips"], by_date, *own)
    taxi = [[moment(), rng.integers(1, 264)] for _ in range(60)]
    add("taxi", ["pickup_datetime", "PULocationID"], taxi)


def made_up_taxi_outlines():
    """A small square at each taxi zone's centre."""
    import shapely

    from subpair_core.city.outlines import shapes_to_geojson

    lon, lat = load_dataset().zones.lon_lat.round(3).T
    return shapes_to_geojson(shapely.box(lon - 0.001, lat - 0.001, lon + 0.001, lat + 0.001))


def save(name, sections):
    """One line for each entry."""
    parts = [
        f'"{title}": {{\n'
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(each)}" for key, each in entries.items())
        + "\n}"
        for title, entries in sections.items()
    ]
    (HERE / name).write_text("{\n" + ",\n".join(parts) + "\n}\n")


def record(folder):
    # These two modules exist in the release only, so today's code cannot record itself.
    from subpair_app.navigation import PAGES

    from subpair_core.city import store

    os.environ["SUBPAIR_HOME"] = str(folder / "scratch")
    surface = {
        "library": describing.library(),
        "flags": describing.flags(),
        "json": describing.json_fields(folder),
        "pages": {name: script for name, (script, _) in PAGES.items()},
    }
    save("surface.json", surface)
    shutil.rmtree(HERE / "home", ignore_errors=True)
    os.environ["SUBPAIR_HOME"] = str(HERE / "home")
    store_datasets(folder)
    store.save_taxi_outlines(made_up_taxi_outlines(), "made up")
    results = {
        "bundled": {line: describing.plans(line) for line in BUNDLED},
        "stored": {line: describing.plans(line) for line in STORED},
        "contents": {about.name: describing.contents(about.name) for about in store.listing()[0]},
    }
    save("results.json", results)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        record(Path(scratch))
