import csv
import io
import json

import pytest

from subpair_app.render import exports
from subpair_core import Scenario, solve


def test_downloads_hold_the_plan():
    plan = solve(Scenario(n=4))
    rows = list(csv.DictReader(io.StringIO(exports.stations_csv(plan, plan.best).decode())))
    features = json.loads(exports.stations_geojson(plan, plan.best))["features"]
    assert [int(row["id"]) for row in rows] == plan.best.stations
    assert [each["properties"]["id"] for each in features] == plan.best.stations
    assert float(rows[-1]["rides_covered"]) == pytest.approx(plan.best.rides_covered)
    assert features[0]["geometry"]["coordinates"] == pytest.approx([-73.985, 40.749], abs=0.002)
