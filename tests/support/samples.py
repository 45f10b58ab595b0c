"""Small made-up files for the import tests."""

import json

HEADER = ["pickup_datetime", "PULocationID", "note"]
TRIPS = [
    ["2024-03-04 16:10:00", "79", "café"],
    ["2024-03-04 16:59:59", "79", "a"],
    ["2024-03-05 00:00:00", "132", "b"],
    ["2024-03-16 12:30:00", "4", "c"],
]
AWKWARD = ["<img src=x onerror=alert(1)>", "=1+1", "**a** ' é"]


def table(rows=TRIPS, header=HEADER, delimiter=",", end="\n"):
    return "".join(delimiter.join(map(str, row)) + end for row in [header, *rows])


def write(folder, content, name="trips.csv"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def squares(names=("West", "Middle", "East")):
    """GeoJSON: a row of zones near Munich, with ids 10, 20, … and row numbers that mislead."""
    features = []
    for i, name in enumerate(names):
        x = 11.5 + 0.03 * i
        ring = [[x, 48.1], [x + 0.03, 48.1], [x + 0.03, 48.12], [x, 48.12], [x, 48.1]]
        features.append(
            {
                "type": "Feature",
                "properties": {"fid": i + 1, "key": 10 * (i + 1), "name": name, "group": name},
                "geometry": {"type": "Polygon", "coordinates": [ring]},
            }
        )
    return json.dumps({"type": "FeatureCollection", "features": features})


def small_city(subpair, folder, name="town", names=("West", "Middle", "East")):
    """Store three zones that have rides on a Monday and a Saturday afternoon only."""
    rows = [["2024-03-04 16:10", 10], ["2024-03-04 16:20", 10], ["2024-03-16 17:10", 30]]
    trips = write(folder, table(rows, ["started_at", "zone"]))
    subpair.text(
        "import", trips, "--zones", write(folder, squares(names), "z.json"), "--name", name
    )
