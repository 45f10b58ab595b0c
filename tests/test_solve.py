import csv
import io
import json
import os
import subprocess
import sys

import pandas as pd
import pytest
from browsing import ROOT, SUBPAIR
from samples import small_city

from data import build
from subpair_app.render import exports
from subpair_app.text import formatting as fmt
from subpair_core import Scenario, load_dataset, solve


def test_the_authors_selections_are_matched(subpair, shared):
    matched = 0
    for case in json.loads((shared / "reference/selections.json").read_text()):
        flags = ["--hours", case["hours"], "--days", case["days"], "--radius", case["radius"]]
        ours = subpair.json("solve", "-n", case["n"], *flags)
        assert ours["total_demand"] == pytest.approx(case["total_demand"], rel=1e-4)
        for name, theirs in case["algorithms"].items():
            mine = ours["algorithms"][name]
            assert mine["stations"] == theirs["stations"]
            assert mine["rides_covered"] == pytest.approx(theirs["rides_covered"], rel=1e-4)
            assert mine["post_hoc_bound"] == pytest.approx(theirs["post_hoc_bound"], abs=1e-4)
            matched += 1
    assert matched == 9


def test_bundled_figures_are_what_the_script_computes(shared):
    for path, text in build.build(shared / "data").items():
        assert (ROOT / "data/bundled" / path).read_text(encoding="utf-8") == text, path


def test_demand_across_midnight_follows_each_pick_ups_own_day(shared):
    table = pd.read_csv(shared / "data/demand/fhvhv_2024-12_zone_date_hour.csv.gz")
    when = pd.DatetimeIndex(table["pickup_hour"])
    chosen = (when.day_of_week == 0) & when.hour.isin([22, 23, 0, 1]) & (table.PULocationID == 79)
    mondays = 5
    assert load_dataset().demand("22-2", "mon")[78] == table.trips[chosen].sum() / mondays


@pytest.mark.parametrize("n", [1, 263])
def test_extreme_n(subpair, n):
    for answer in subpair.json("solve", "-n", n)["algorithms"].values():
        assert len(set(answer["stations"])) == n
        assert (answer["share_covered"] == pytest.approx(1)) == (n == 263)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["-n", "264"], "only 263 sites"),
        (["-n", "many"], "'many'"),
        (["--hours", "25-3"], "'25-3'"),
        (["--days", "funday"], "'funday'"),
        (["--radius", "nan"], "radius"),
        (["--dataset", "mars"], "'mars'"),
        (["--algorithms", "greedy,magic"], "'magic'"),
        (["--colour"], "--colour"),
    ],
)
def test_bad_flags_get_one_line(subpair, flags, cause):
    assert cause in subpair.refusal("solve", *flags)


def test_modelled_hours_are_declared_wherever_they_are_used(subpair):
    plan = solve(Scenario(dataset="for-hire-2020-01"))
    for text in (
        subpair.text("solve", "--dataset", "for-hire-2020-01"),
        subpair.text("solve", "--dataset", "for-hire-2020-01", "--json"),
        exports.stations_csv(plan, plan.best).decode(),
        exports.stations_geojson(plan, plan.best).decode(),
    ):
        assert "hours are modelled" in text
        assert "82%" in text


def test_downloads_hold_the_plan():
    plan = solve(Scenario(n=4))
    rows = list(csv.DictReader(io.StringIO(exports.stations_csv(plan, plan.best).decode())))
    features = json.loads(exports.stations_geojson(plan, plan.best))["features"]
    assert [int(row["id"]) for row in rows] == plan.best.stations
    assert [each["properties"]["id"] for each in features] == plan.best.stations
    assert float(rows[-1]["rides_covered"]) == pytest.approx(plan.best.rides_covered)
    assert features[0]["geometry"]["coordinates"] == pytest.approx([-73.985, 40.749], abs=0.002)


def test_guarantees_are_never_rounded_up():
    assert (fmt.at_least(0.2999), fmt.at_least(0.29), fmt.at_least(0.9876, 1)) == (
        "29%",
        "29%",
        "98.7%",
    )
    assert (fmt.proven(1 - 1e-9), fmt.proven(1 - 1e-6)) == ("100%", "99.99%")
    assert (fmt.percent(0.999), fmt.percent(1.0)) == ("99%", "100%")


@pytest.mark.parametrize(
    ("code", "needed"),
    [
        ("import subpair_core", set()),
        ("from subpair_app.cli import main; main(['solve', '--keep', 'chargers'])", set()),
        (
            "from subpair_app.cli import main; main(['solve', '-n3', '--certify', '60'])",
            {"highspy"},
        ),
    ],
)
def test_heavy_libraries_load_only_when_used(code, needed):
    script = f"{code}; import sys; print(*sys.modules, file=sys.stderr)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    ).stderr.split()
    assert {"streamlit", "plotly", "duckdb", "geopandas", "highspy", "pandas"} & set(
        loaded
    ) == needed


def test_a_terminal_that_lacks_a_letter_still_gets_its_answer(subpair, tmp_path):
    small_city(subpair, tmp_path, names=("Zürich", "東京", "East"))
    printed = subprocess.run(
        [*SUBPAIR, "solve", "--dataset", "town"],
        cwd=ROOT,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
        check=True,
    )
    assert b"Z?rich" in printed.stdout
