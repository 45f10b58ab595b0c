"""What a release stored still opens whole, and its plans hold."""

from functools import cache

import describing
import pytest
from releases import RECORDS, each_case
from samples import table, write

from subpair_core import load_dataset
from subpair_core.city.outlines import neighbourhoods, outlines_of

each_home = pytest.mark.parametrize("release", RECORDS)
# Where no release's home plays a part, one answer of today is held against every release.
plans_once = cache(describing.plans)


def assert_same_plans(today, released):
    assert list(today) == list(released)
    for name, old in released.items():
        if name == "refined":
            # A search may get better.
            assert today[name]["rides_covered"] >= old["rides_covered"] * (1 - 1e-9)
            continue
        assert today[name]["stations"] == old["stations"], name
        for figure in ("total_demand", "rides_covered", "post_hoc_bound"):
            # Under a budget the bound is null.
            wanted = None if old[figure] is None else pytest.approx(old[figure], rel=1e-9)
            assert today[name][figure] == wanted, (name, figure)


@each_case("bundled", is_slow=lambda flags: "grid" in flags)
def test_bundled_datasets_give_the_same_plans(release, case, released):
    assert_same_plans(plans_once(case), released)


@each_case("stored")
def test_stored_datasets_and_lists_give_the_same_plans(case, released, old_home):
    assert_same_plans(describing.plans(case), released)


@pytest.fixture(scope="module")
def garages_home(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("garages")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SUBPAIR_HOME", str(folder / "home"))
        describing.store_garages(shared, folder)
    return folder / "home"


@pytest.mark.slow
@each_case("garages")
def test_the_garages_give_the_same_plans(release, case, released, garages_home, monkeypatch):
    monkeypatch.setenv("SUBPAIR_HOME", str(garages_home))
    assert_same_plans(plans_once(case), released)


@each_case("builds")
def test_plans_get_the_same_ports_and_cost(case, released, old_home):
    assert describing.ports(case) == pytest.approx(released, rel=1e-9)


@each_case("contents")
def test_a_stored_dataset_opens_whole(case, released, old_home):
    assert describing.contents(case) == released


@each_case("lists")
def test_a_stored_list_opens_whole(case, released, old_home, subpair):
    name, dataset = case.split(" on ")
    today = describing.list_contents(name, dataset)
    # The listing may gain fields.
    today["listed"] = {key: today["listed"][key] for key in released["listed"]}
    assert today == released
    subpair.text("remove", name)
    assert name not in [each["name"] for each in subpair.json("list")["site_lists"]]


@each_home
def test_stored_datasets_are_listed_guarded_and_removed(release, old_home, subpair, tmp_path):
    stored, listed = RECORDS[release]["contents"], subpair.json("list")
    assert not listed["damaged"]
    assert {each["name"] for each in listed["datasets"]} >= stored.keys()
    assert "exists" in subpair.refusal("import", write(tmp_path, table()), "--name", "taxi")
    for name in stored:
        subpair.text("remove", name)
    assert list(old_home.glob("datasets/*.zip")) == []


@each_home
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
