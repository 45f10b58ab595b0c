"""Release f019446 wrote home/ and results.json, through record.py. Its data and plans hold."""

import json
import shutil
from pathlib import Path

import describing
import pytest
from samples import table, write

from subpair_core import load_dataset
from subpair_core.city.outlines import neighbourhoods, outlines_of

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "results.json").read_text())


@pytest.fixture
def old_home(home):
    return shutil.copytree(HERE / "home", home)


def assert_same_plans(today, released):
    assert list(today) == list(released)
    for name, old in released.items():
        if name == "refined":
            # A search may get better.
            assert today[name]["rides_covered"] >= old["rides_covered"] * (1 - 1e-9)
            continue
        assert today[name]["stations"] == old["stations"], name
        for figure in ("total_demand", "rides_covered", "post_hoc_bound"):
            assert today[name][figure] == pytest.approx(old[figure], rel=1e-9), (name, figure)


@pytest.mark.parametrize("flags", RELEASED["bundled"])
def test_bundled_datasets_give_the_same_plans(flags):
    assert_same_plans(describing.plans(flags), RELEASED["bundled"][flags])


@pytest.mark.parametrize("flags", RELEASED["stored"])
def test_stored_datasets_give_the_same_plans(flags, old_home):
    assert_same_plans(describing.plans(flags), RELEASED["stored"][flags])


@pytest.mark.parametrize("name", RELEASED["contents"])
def test_a_stored_dataset_opens_whole(name, old_home):
    assert describing.contents(name) == RELEASED["contents"][name]


def test_stored_datasets_are_listed_guarded_and_removed(old_home, subpair, tmp_path):
    listed = subpair.json("list")
    assert not listed["damaged"]
    assert {each["name"] for each in listed["datasets"]} >= RELEASED["contents"].keys()
    assert "exists" in subpair.refusal("import", write(tmp_path, table()), "--name", "taxi")
    for name in RELEASED["contents"]:
        subpair.text("remove", name)
    assert list(old_home.glob("datasets/*.zip")) == []


def test_stored_outlines_shade_the_map_and_place_trips(old_home, subpair, tmp_path):
    outlines = outlines_of(load_dataset())
    assert outlines is not neighbourhoods()
    assert len(set(outlines.zone_of)) == 263
    zones = load_dataset().zones
    rows = [["2024-03-04 16:10", *zones.lon_lat[zones.index[each]]] for each in ("4", "4", "132")]
    trips = write(tmp_path, table(rows, ["pickup_datetime", "pickup_longitude", "pickup_latitude"]))
    subpair.text("import", trips, "--name", "placed")
    rides = load_dataset("placed").demand()
    assert {zones.ids[at]: rides[at] for at in rides.nonzero()[0]} == {"4": 2, "132": 1}
