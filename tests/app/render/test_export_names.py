import csv
import io
import json

from samples import AWKWARD, small_city

from subpair_app.render import exports
from subpair_core import Scenario, solve


def test_awkward_names_stay_text_in_exports(subpair, tmp_path):
    small_city(subpair, tmp_path, "=1+1", AWKWARD)
    plan = solve(Scenario(dataset="=1+1", n=3))
    rows = list(
        csv.DictReader(io.StringIO(exports.stations_csv(plan, plan.best).decode("utf-8-sig")))
    )
    assert {row["name"] for row in rows} == {AWKWARD[0], "'=1+1", AWKWARD[2]}
    assert rows[0]["dataset"] == "'=1+1"
    features = json.loads(exports.stations_geojson(plan, plan.best))["features"]
    assert {each["properties"]["name"] for each in features} == set(AWKWARD)
    assert all(name in subpair.text("solve", "--dataset", "=1+1") for name in AWKWARD)
