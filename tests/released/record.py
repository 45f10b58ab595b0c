"""Record what a release does, in the folder of its name. Only its own code may write there:

mkdir old && git archive 30cca35 | tar -x -C old
PYTHONPATH=old:tests/support .venv/bin/python tests/released/record.py 30cca35

A new release adds its cases here and its row to `RELEASES`.
"""

import json
import os
import shutil
import sys
from importlib import import_module
from pathlib import Path
from subprocess import check_output
from tempfile import TemporaryDirectory
from unittest import mock

import describing
import numpy as np
from describing import command_json
from samples import squares, table, write

from subpair_core import load_dataset

HERE = Path(__file__).parent
SHARED = HERE.parents[2] / "shared"
COMMANDS = [
    "solve -n 2 --algorithms greedy",
    "solve -n 6 --algorithms greedy --keep 4 --ban 79 --minimum 1 --baseline 7 --certify 0",
    "solve --algorithms greedy --target 0.3",
    "solve --algorithms greedy --target 0.01 --keep 164",
    "import trips.csv --name mine",
    "travel times.csv --dataset mine --name timed",
    "fetch fhv 2024-03",
    "tune --dataset mine -n 2 --algorithms greedy",
    "reproduce",
    "list",
]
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

# The cases that 30cca35 added.
LATER_COMMANDS = [
    "sites lots.csv --name lots",
    "list",
    "solve --sites grid -n 2 --algorithms greedy",
    "solve --sites lots -n 3 --keep chargers --algorithms greedy",
    "solve --sites lots --budget 2M --algorithms greedy --certify 0",
    "solve --sites lots --budget 2M --algorithms greedy --minimum 1 --baseline lot1",
    "solve --algorithms greedy --target 0.3 --certify 0",
    "solve --sites lots --algorithms greedy --target 1 --certify 0",
    "build -n 2 --algorithms greedy",
    "build -n 2 --algorithms greedy --keep chargers",
    "build --sites lots --budget 2M --algorithms greedy --keep lot3",
    "build --algorithms greedy --target 0.3",
    "tune --sites lots --budget 1M --algorithms greedy",
]
LINKS = [
    "?sites=grid&n=3&radius=1000&algorithms=greedy",
    "?sites=lots&budget=2.5M&keep=chargers,lot1&ban=lot2&baseline=lot4",
    "Compare?sites=lots&budget=$1,250,000&algorithms=pair-swaps,k-pessimistic&k=2",
    "Build?n=3&electric-share=0.6&public-share=0.5&kwh-per-ride=3&kwh-per-session=40"
    "&session-minutes=20&wait-minutes=10&port-kw=350&max-ports=12&port-cost=200000",
]
LATER_BUNDLED = [
    "--algorithms pair-swaps,k-pessimistic -n 6",
    "--dataset yellow-2025-01",
    "--dataset for-hire-2020-01",
    "--target 0.9",
    "--target 0.95 --keep chargers --ban 164 --minimum 2",
    "--sites grid -n 10 --radius 1000",
    "--sites grid -n 5 --radius 1000 --keep chargers --kernel disc",
    "--sites grid --radius 1000 --target 0.2 --algorithms greedy",
    "--sites grid --dataset yellow-2025-01 -n 6 --minutes 5 --minimum 1",
]
LISTS = {"lots": "uber-lyft-2024-12", "bare": "zones"}
"""Each with a dataset of its city."""
ON_LISTS = [
    f"--sites lots -n 5 {FIXED}",
    f"--sites lots --budget 2M {FIXED},pair-swaps,refined",
    "--sites lots --budget 3M --keep chargers,lot3 --ban lot5 --minimum 1",
    "--sites lots --budget 0",
    "--sites lots --target 0.4 --minutes 15",
    "--dataset zones --sites bare -n 2 --hours 0-24",
]
BUILDS = [
    "",
    "-n 5 --keep chargers --electric-share 0.6 --port-kw 350 --session-minutes 20",
    "--sites lots --budget 2M --keep lot1 --max-ports 8 --port-cost 90000",
    "--dataset zones --sites bare -n 2 --hours 0-24",
]
GARAGES = [
    "--sites garages",
    "--sites garages --radius 1000 -n 10 --keep chargers --minimum 1",
    "--sites garages --radius 1000 --target 0.3 --algorithms greedy",
    "--sites garages --dataset yellow-2025-01 --minutes 8 --kernel disc -n 8",
    "--sites priced --radius 1000 --budget 3M",
]

# The cases that 5cb1e8a added.
INVEST_COMMANDS = [
    "invest --money 1M --keep chargers --radius 500 --certify 60",
    "invest --money 1M --keep chargers --floor 0.01",
    "invest --money 2M --years 2027-2028",
    "invest --money 1M --seconds 0 --futures",
    "invest --money 1M --site STATION",
    "invest --money 1M --replace STATION,4",
    "judge offer.csv --keep chargers --simulate 1",
    "judge offer.csv --years 2027-2028",
]
INVESTMENTS = [
    "--money 3M",
    "--money 3M --keep chargers --ban 161,162,164,170,230,234",
    "--money 4M --floor 0.02",
    "--money 1M,0.2M,2M --years 2027-2029",
    "--money 4M --years 2029-2030 --keep chargers --floor 0.05",
    "--money 3M --sites lots --keep lot1 --ban lot5",
    "--money 1M,2M --sites lots --years 2027-2028 --minutes 15",
    "--money 1M --dataset zones --sites bare",
]
JUDGEMENTS = ["--ban 79", "--keep chargers --years 2027-2030"]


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


def store_lists(folder):
    command_json("sites", write(folder, describing.lots_table(), "lots.csv"), "--name", "lots")
    points = [[11.51 + at / 32, 48.11] for at in range(4)]
    command_json(
        "sites", write(folder, table(points, ["lon", "lat"]), "bare.csv"), "--name", "bare"
    )


def made_up_taxi_outlines():
    """A small square at each taxi zone's centre."""
    import shapely

    from subpair_core.city.outlines import shapes_to_geojson

    lon, lat = load_dataset().zones.lon_lat.round(3).T
    return shapes_to_geojson(shapely.box(lon - 0.001, lat - 0.001, lon + 0.001, lat + 0.001))


def save(path, sections):
    """One line for each entry."""
    parts = [
        f'"{title}": {{\n'
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(each)}" for key, each in entries.items())
        + "\n}"
        for title, entries in sections.items()
    ]
    path.write_text("{\n" + ",\n".join(parts) + "\n}\n")


def each_of(lines, describe):
    return {line: describe(line) for line in lines}


def add_lists_and_builds(folder, surface, results):
    store_lists(folder)
    surface["links"] = each_of(LINKS, describing.link_values)
    results["bundled"] |= each_of(LATER_BUNDLED, describing.plans)
    results["stored"] |= each_of(ON_LISTS, describing.plans)
    results["builds"] = each_of(BUILDS, describing.ports)
    results["lists"] = {
        f"{name} on {dataset}": describing.list_contents(name, dataset)
        for name, dataset in LISTS.items()
    }
    # The garages are not ours to keep, so they stay out of the recorded home.
    with mock.patch.dict(os.environ, SUBPAIR_HOME=str(folder / "garages")):
        # Up to 30cca35, the ids were row numbers without being asked for.
        is_later = "invest --money" in surface["flags"]
        describing.store_garages(SHARED, folder, **({} if is_later else {"flags": ()}))
        results["garages"] = each_of(GARAGES, describing.plans)


def add_investments(folder, surface, results):
    surface["investing"] = describing.results_of_investing()
    results["investments"] = each_of(
        INVESTMENTS,
        lambda line: describing.investment_figures(*describing.investment(folder, line)),
    )
    results["judgements"] = each_of(JUDGEMENTS, lambda line: describing.judgement(folder, line))


RELEASES = {
    # Where its pages and its store are, its commands, and what it adds to the first records.
    "f019446": ("subpair_app.navigation", "subpair_core.city.store", COMMANDS, []),
    "30cca35": (
        "subpair_app.web.widgets.navigation",
        "subpair_core.city.storage.store",
        [*COMMANDS[:-1], *LATER_COMMANDS],
        [add_lists_and_builds],
    ),
    "5cb1e8a": (
        "subpair_app.web.widgets.navigation",
        "subpair_core.city.storage.store",
        [*COMMANDS[:-1], *LATER_COMMANDS, *INVEST_COMMANDS],
        [add_lists_and_builds, add_investments],
    ),
}


def require_code_of(release):
    """So that today's code cannot record itself."""
    git = ["git", "-C", HERE.parents[1]]
    tree = check_output([*git, "ls-tree", "-r", release, "subpair_core", "subpair_app"], text=True)
    hashes, names = zip(*(line.split(maxsplit=3)[2:] for line in tree.splitlines()), strict=True)
    paths = [describing.ROOT / name for name in names]
    is_whole = all(path.is_file() for path in paths)
    if not is_whole or check_output([*git, "hash-object", *paths], text=True).split() != [*hashes]:
        sys.exit(f"{describing.ROOT} does not hold the code of {release}.")


def record(release, folder):
    require_code_of(release)
    navigation, storage, commands, additions = RELEASES[release]
    store, records = import_module(storage), HERE / release
    os.environ["SUBPAIR_HOME"] = str(folder / "scratch")
    surface = {
        "library": describing.library(),
        "flags": describing.flags(),
        "json": describing.json_fields(folder, commands),
        "pages": {name: script for name, (script, _) in import_module(navigation).PAGES.items()},
    }
    shutil.rmtree(records / "home", ignore_errors=True)
    os.environ["SUBPAIR_HOME"] = str(records / "home")
    store_datasets(folder)
    store.save_taxi_outlines(made_up_taxi_outlines(), "made up")
    results = {
        "bundled": each_of(BUNDLED, describing.plans),
        "stored": each_of(STORED, describing.plans),
        "contents": each_of([about.name for about in store.listing()[0]], describing.contents),
    }
    for add in additions:
        add(folder, surface, results)
    save(records / "surface.json", surface)
    save(records / "results.json", results)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        record(sys.argv[1], Path(scratch))
