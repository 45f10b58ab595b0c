"""A small town, with and without travel times, and a list of lots for it and for New York."""

import csv
import io
import json

import numpy as np
from describing import command_json, lots_table
from samples import squares, table, write

LOTS = {lot["id"]: lot for lot in csv.DictReader(io.StringIO(lots_table()))}


def store_cities(folder):
    rng = np.random.default_rng(0)
    zones = json.loads(squares([f"Viertel {at}" for at in range(14)]))
    for at, feature in enumerate(zones["features"]):
        feature["properties"]["group"] = ("West", "Süd")[at // 7]
    ids = range(10, 150, 10)
    trips = [
        [f"2024-03-{rng.integers(4, 18):02} {rng.integers(24):02}:30", rng.choice(ids)]
        for _ in range(4000)
    ]
    own = "--zones", write(folder, json.dumps(zones), "zones.json")
    command_json("import", write(folder, table(trips, ["started_at", "zone"])), *own, "--name=town")
    times = [[a, b, 1 + abs(a - b) * rng.uniform(0.4, 0.8)] for a in ids for b in ids]
    matrix = write(folder, table(times, ["from", "to", "minutes"]), "times.csv")
    command_json("travel", matrix, "--dataset=town", "--name=timed-town")
    header, *lots = csv.reader(io.StringIO(lots_table()))
    moved = [[*lot[:2], 11.505 + at / 60, 48.112, *lot[4:]] for at, lot in enumerate(lots)]
    for name, rows in (("lots", lots), ("town-lots", moved)):
        command_json("sites", write(folder, table(rows, header), "lots.csv"), "--name", name)
