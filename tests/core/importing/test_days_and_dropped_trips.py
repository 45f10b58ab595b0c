"""Demand is trips divided by days, so a miscounted day or a silent loss changes every figure."""

import pytest
from samples import table, write

from subpair_core import load_dataset

HEADER = ["pickup_datetime", "PULocationID"]
UNKNOWN = 999


def trips_on(folder, name, *days):
    """One trip in zone 4 on each of these days of March 2024. The 4th is a Monday."""
    return write(folder, table([[f"2024-03-{day:02} 16:10", 4] for day in days], HEADER), name)


@pytest.mark.parametrize("zone", [UNKNOWN, ""])
def test_a_day_counts_though_none_of_its_trips_could_be_placed(zone, subpair, tmp_path):
    rows = [["2024-03-04 16:10", 4], ["2024-03-11 16:10", zone], ["2024-03-12 16:10", 4]]
    account = subpair.json("import", write(tmp_path, table(rows, HEADER)), "--name", "x")
    dataset = load_dataset("x")
    assert (account["days"], dataset.days.tolist()) == (3, [2, 1, 0, 0, 0, 0, 0])
    assert dataset.demand("16-17", "mon").sum() == 0.5


def test_each_day_of_several_files_counts_once(subpair, tmp_path):
    files = trips_on(tmp_path, "a.csv", 4, 5), trips_on(tmp_path, "b.csv", 5, 6, 11)
    account = subpair.json("import", *files, "--name", "x")
    dataset = load_dataset("x")
    assert (account["days"], dataset.days.tolist()) == (4, [2, 1, 1, 0, 0, 0, 0])
    assert dataset.demand("16-17").sum() == 5 / 4
    assert dataset.demand("16-17", "tue").sum() == dataset.day_curve("tue")[16] == 2


def test_a_file_given_twice_is_refused(subpair, tmp_path):
    file = trips_on(tmp_path, "a.csv", 4)
    (tmp_path / "other").mkdir()
    assert "twice" in subpair.refusal("import", file, tmp_path / "other/../a.csv", "--name", "x")


@pytest.mark.parametrize(
    ("trips_in_each_used_row", "dropped_rows", "warning"),
    [
        (1, [40], "50% of the trips"),
        (19, [40], "5% of the trips"),
        (20, [40], None),
        (100, [1] * 10, "20% of the rows"),
    ],
)
def test_dropping_a_twentieth_of_the_trips_or_rows_leaves_a_warning(
    trips_in_each_used_row, dropped_rows, warning, subpair, tmp_path
):
    rows = [["2024-03-04 16:00", zone, trips_in_each_used_row] for zone in range(1, 41)]
    rows += [["2024-03-04 16:00", UNKNOWN, trips] for trips in dropped_rows]
    file = write(tmp_path, table(rows, [*HEADER, "trips"]))
    imported = subpair.json("import", file, "--name", "x")
    solved = subpair.json("solve", "--dataset", "x", "-n", 1)
    for answer in (imported, solved):
        said = [each.split(" in ")[0] for each in answer["warnings"] if "left out" in each]
        assert said == ([warning] if warning else [])
