import json

import pandas as pd
import pytest
from browsing import ROOT

from data import build
from subpair_core import load_dataset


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


@pytest.mark.slow
def test_bundled_figures_are_what_the_script_computes(shared):
    for path, text in build.build(shared / "data").items():
        assert (ROOT / "data/bundled" / path).read_text(encoding="utf-8") == text, path


def test_demand_across_midnight_follows_each_pick_ups_own_day(shared):
    table = pd.read_csv(shared / "data/demand/fhvhv_2024-12_zone_date_hour.csv.gz")
    when = pd.DatetimeIndex(table["pickup_hour"])
    chosen = (when.day_of_week == 0) & when.hour.isin([22, 23, 0, 1]) & (table.PULocationID == 79)
    mondays = 5
    assert load_dataset().demand("22-2", "mon")[78] == table.trips[chosen].sum() / mondays
