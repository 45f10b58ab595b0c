"""Every command that reads a file takes the same flags for its columns and its rows left out."""

import csv

import pytest
from samples import write

TOWN = "id,lat,lon,trips\n1,45.50,-122.60,10\n2,45.52,-122.65,20\n3,45.54,-122.61,5\n"
SPOTS = "a,b,c,d\nElm,45.50,-122.60,2\nOak,,,3\nAsh,45.54,-122.61,4\n"
PLACE = "--lat-column=b", "--lon-column=c"


@pytest.fixture
def town(subpair, tmp_path):
    subpair.text("import", write(tmp_path, TOWN, "town.csv"), "--name=town")
    return "--dataset=town"


@pytest.mark.parametrize(
    ("content", "command"),
    [
        (SPOTS, ["import", "--name=new", "--replace", "--count-column=d", *PLACE]),
        (SPOTS, ["sites", "--name=new", "--replace", "--dataset=town", *PLACE]),
        (SPOTS, ["solve", "-n1", "--dataset=town", *PLACE, "--keep-file"]),
        (
            "from,to,minutes\n1,2,9\n1,7,9\n2,3,8\n",
            ["travel", "--name=new", "--replace", "--dataset=town"],
        ),
    ],
    ids=["import", "sites", "keep", "travel"],
)
def test_rows_left_out_are_written_with_their_lines(subpair, town, tmp_path, content, command):
    file, rows = write(tmp_path, content, "given.csv"), tmp_path / "rows.csv"
    subpair.text(*command, file, "--left-out", rows)
    (row,) = csv.DictReader(rows.read_text("utf-8-sig").splitlines())
    assert (row["file"], row["line"]) == ("given.csv", "3") and row["reason"]
    assert ",".join(list(row.values())[3:]) == content.splitlines()[2]
    assert "would overwrite" in subpair.refusal(*command, file, "--left-out", file)
    assert file.read_text() == content


def test_the_account_names_the_first_rows_and_the_way_to_the_rest(subpair, town, tmp_path):
    times = write(tmp_path, "from,to,minutes\n1,2,9\n" + "1,7,9\n" * 5)
    said = subpair.text("travel", times, town, "--name=new")
    assert "lines 3, 4, 5 and 2 more" in said and "--left-out FILE" in said


def test_nothing_is_stored_if_the_rows_left_out_cannot_be_written(subpair, town, tmp_path):
    times = write(tmp_path, "from,to,minutes\n1,2,9\n")
    assert "times" in subpair.refusal(
        "travel", times, town, "--name=new", "--left-out", times / "times"
    )
    assert "Stored new." in subpair.text("travel", times, town, "--name=new")


@pytest.mark.parametrize(("scale", "cost"), [("1", 6), ("1000", 6000), ("1k", 6000), ("1M", 6e6)])
def test_a_cost_and_its_scale_can_be_named(subpair, town, tmp_path, scale, cost):
    flags = *PLACE, "--cost-column=d", "--cost-scale", scale
    subpair.text("sites", write(tmp_path, SPOTS), town, "--name=lots", *flags)
    plan = subpair.json("solve", town, "--sites=lots", "-n2", "--algorithms=greedy")
    assert plan["algorithms"]["greedy"]["cost"] == cost


@pytest.mark.parametrize("scale", ["0", "-1", "nan", "lots", ""])
def test_a_bad_scale_is_refused(subpair, tmp_path, scale):
    said = subpair.refusal("sites", write(tmp_path, SPOTS), "--name=lots", f"--cost-scale={scale}")
    assert "--cost-scale must be above 0" in said


@pytest.mark.parametrize("command", ["solve", "build", "tune"])
def test_the_account_of_a_list_to_keep_is_among_the_warnings(subpair, town, tmp_path, command):
    ours = write(tmp_path, SPOTS, "ours.csv")
    answer = subpair.json(command, town, "-n1", "--keep-file", ours, *PLACE)
    assert any(each.startswith("Sites kept from ours.csv: 2") for each in answer["warnings"])
    assert "need --keep-file" in subpair.refusal(command, town, *PLACE)
