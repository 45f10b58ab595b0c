"""Storing lists of sites, and planning on them."""

import csv
import errno
import io
import json
import os
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from samples import AWKWARD, small_city, write

from subpair_app.render import exports
from subpair_app.render.sample_files import SAMPLES
from subpair_core import Scenario, load_dataset, solve
from subpair_core.city.storage import site_lists

LOTS = """id,Name,Latitude,Longitude,ZIP,rank,list_rank,=cmd
a,Midtown lot,40.749,-73.985,01001,gold,1,=1+1
b,Queens lot,40.73,-73.86,11373,-2+3,2,@x
c,Albany lot,42.65,-73.75,12207,tin,3,
d,Lost lot,,,,,,
"""


@pytest.fixture
def lots(subpair, tmp_path):
    return subpair.json("sites", write(tmp_path, LOTS), "--name", "lots")


def test_every_row_is_accounted_for(lots):
    assert (lots["rows_read"], lots["sites"]) == (4, 2)
    assert lots["rows_dropped"] == {"no_coordinates": 1, "far": 1}
    assert "1 over 5 km from the rides" in lots["warnings"][0]


@pytest.mark.parametrize("dataset", ["uber-lyft-2024-12", "yellow-2025-01"])
def test_a_list_serves_each_dataset_with_boroughs(dataset, lots, subpair):
    plan = subpair.json("solve", "--sites=lots", "--dataset", dataset, "-n", 2, "--minimum", 1)
    places = plan["algorithms"]["greedy"]["places"]
    assert [(each["name"], each["group"], each["columns"]["ZIP"]) for each in places] == [
        ("Midtown lot", "Manhattan", "01001"),
        ("Queens lot", "Queens", "11373"),
    ]
    assert "2014" in " ".join(plan["warnings"])


def test_exports_carry_the_lists_columns_as_inert_text(lots):
    plan = solve(Scenario(sites="lots", n=2))
    header, *rows = csv.reader(
        io.StringIO(exports.stations_csv(plan, plan.best).decode("utf-8-sig"))
    )
    assert len({title.casefold() for title in header}) == len(header)
    first, second = (dict(zip(header, row, strict=True)) for row in rows)
    assert (first["rank"], first["list_list_rank"], first["list_rank"]) == ("1", "gold", "1")
    assert (first["list_Longitude"], first["'=cmd"]) == ("-73.985", "'=1+1")
    assert second["list_list_rank"] == "'-2+3"
    feature = json.loads(exports.stations_geojson(plan, plan.best))["features"][0]
    assert feature["geometry"]["coordinates"] == [-73.985, 40.749]
    assert (feature["properties"]["ZIP"], feature["properties"]["=cmd"]) == ("01001", "=1+1")


def test_a_house_number_saved_as_a_float(subpair, tmp_path):
    file = write(tmp_path, "Building,Street,lat,lon\n301.0,E 64TH ST,40.76,-73.96\n")
    subpair.text("sites", file, "--name", "one")
    assert site_lists.load_site_list("one").places.names == ("301 E 64TH ST",)


def test_a_list_of_another_city_waits_for_its_rides(subpair, tmp_path):
    small_city(subpair, tmp_path)
    rows = "".join(f"{lat},{lon}\n" for lon, lat in load_dataset("town").zones.lon_lat[:2])
    file = write(tmp_path, f"lat,lon\n{rows}", "depots.csv")
    assert subpair.json("sites", file, "--name", "depots")["sites"] == 2
    assert "2 stations" in subpair.text("solve", "--dataset=town", "--sites=depots")
    assert "another city" in subpair.refusal("solve", "--sites=depots")
    subpair.text("remove", "town")
    assert "another city" in subpair.refusal("sites", file, "--name", "again")


@pytest.mark.parametrize("name", ["zones", " Grid ", "", "a\nb", "x" * 81, "lots"])
def test_names_that_cannot_be_used(name, lots, subpair, tmp_path):
    subpair.refusal("sites", write(tmp_path, LOTS), "--name", name)
    assert [each["name"] for each in subpair.json("list")["site_lists"]] == ["lots"]


@pytest.mark.parametrize("name", ["../up", *AWKWARD])
def test_any_other_name_stays_a_name(name, subpair, tmp_path, home):
    subpair.text("sites", write(tmp_path, LOTS), f"--name={name}")
    assert [path.parent for path in home.rglob("*.zip")] == [home / "sites"]
    assert site_lists.load_site_list(name).places.ids == ("a", "b")
    subpair.text("remove", "--", name)
    assert subpair.json("list")["site_lists"] == []


def test_replacing_is_whole_or_not_at_all(lots, subpair, tmp_path, monkeypatch):
    command = "sites", write(tmp_path, "lat,lon\n40.7,-74\n"), "--name=lots", "--replace"

    def fail(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fail)
        assert "Nothing was changed" in subpair.refusal(*command)
    assert len(solve(Scenario(sites="lots", n=1)).rules.candidates) == 2
    subpair.text(*command)
    assert len(solve(Scenario(sites="lots", n=1)).rules.candidates) == 1


def test_a_dataset_and_a_list_of_one_name(lots, subpair, tmp_path):
    small_city(subpair, tmp_path, "lots")
    assert "--sites" in subpair.text("remove", "lots")
    assert site_lists.exists("lots")
    small_city(subpair, tmp_path, "lots")
    subpair.text("remove", "lots", "--sites")
    assert not site_lists.exists("lots")
    assert len(load_dataset("lots").zones) == 3


def test_a_newer_or_damaged_list_is_named_and_can_be_removed(lots, subpair, home):
    (path,) = (home / "sites").iterdir()
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("manifest.json", '{"format_version": 3}')
    assert "newer format version 3" in subpair.refusal("solve", "--sites=lots")
    path.write_bytes(b"PK")
    assert "damaged" in subpair.refusal("solve", "--sites=lots")
    assert list(subpair.json("list")["damaged"]) == [path.name]
    subpair.text("remove", path.name)
    assert not path.exists()


def test_figures_for_each_site_are_stored(lots):
    priced = replace(site_lists.load_site_list("lots"), numbers={"cost": np.array([np.nan, 7.5])})
    site_lists.save_site_list(priced, replace=True)
    stored = site_lists.load_site_list("lots")
    np.testing.assert_array_equal(stored.numbers["cost"], [np.nan, 7.5])
    assert stored.only(np.array([1])).numbers["cost"].tolist() == [7.5]


def test_the_columns_of_costs_and_limits_are_named(subpair, tmp_path):
    file = write(tmp_path, 'lat,lon,Capex,Bays\n40.75,-73.98,"$1,250,000",8\n')
    assert "column Capex: $1,250,000" in subpair.text("sites", file, "--name=a")
    account = subpair.json(
        "sites", file, "--name=b", "--cost-column=none", "--max-ports-column=bays"
    )
    assert (account["cost_column"], account["max_ports_column"]) == (None, "Bays")


def test_the_sample_with_costs_can_be_planned_within_a_budget(subpair, tmp_path):
    file = write(tmp_path, SAMPLES["priced"].text())
    account = subpair.json("sites", file, "--name=priced")
    assert account["warnings"] == []
    assert account["sites_without_cost"] == account["sites_without_max_ports"] == 0
    plan = subpair.json("solve", "--sites=priced", "--budget=5M")
    assert 0 < plan["algorithms"]["greedy"]["cost"] <= 5_000_000


def test_the_terminal_says_what_is_modelled(subpair):
    assert "add --sites grid" in subpair.text("solve", "--radius=500")
    on_grid = subpair.text("solve", "--sites=grid", "-n", 1, "--minutes=10")
    assert "2014" in on_grid
    assert "thinned" in on_grid


@pytest.mark.parametrize(
    ("file", "sites", "first"),
    [
        ("dcwp_garages_2023.csv", 1629, "301 E 64TH ST"),
        ("fuel_ny_gas_stations_2024.csv", 454, "Cumberland Farms, Inc. 4394 Boston Post Rd"),
    ],
)
def test_public_lists_need_no_flag(file, sites, first, shared, subpair):
    path = shared / "data" / "sites" / file
    account = subpair.json("sites", path, "--name", "public")
    assert account["sites"] == sites == account["rows_read"] - sum(account["rows_dropped"].values())
    assert account["columns"] == path.read_text("utf-8").splitlines()[0].split(",")
    assert (account["cost_column"], account["max_ports_column"]) == (None, None)
    assert len(account["warnings"]) == 1
    assert site_lists.load_site_list("public").places.names[0] == first


def test_the_flags_that_an_import_names_for_its_list_are_a_way_out(subpair, tmp_path):
    trips, depots = tmp_path / "trips.csv", tmp_path / "depots.csv"
    trips.write_text("lon,lat,trips\n11.5,48.1,7\n11.6,48.2,5\n")
    depots.write_text("depot,a,b\nEast,11.51,48.11\nWest,11.59,48.19\n")
    command = ("import", trips, "--name", "town")
    flags = ("--site-lon-column", "a", "--site-lat-column", "b")
    assert "--site-lon-column and --site-lat-column" in subpair.refusal(*command, "--sites", depots)
    assert "no list of sites" in subpair.refusal(*command, *flags)
    subpair.text(*command, "--sites", depots, *flags)
    assert load_dataset("town").sites.lon_lat.tolist() == [[11.51, 48.11], [11.59, 48.19]]


def test_an_import_leaves_closed_sites_out_once_their_status_is_named(subpair, tmp_path):
    trips, depots = tmp_path / "trips.csv", tmp_path / "depots.csv"
    trips.write_text("lon,lat,trips\n11.5,48.1,7\n11.6,48.2,5\n")
    depots.write_text("name,lon,lat,Status\nEast,11.51,48.11,Open\nWest,11.59,48.19,Closed\n")
    command, flags = ("import", trips, "--name"), ("--status-column", "Status")
    assert "no list of sites" in subpair.refusal(*command, "bare", *flags)
    assert "--status-column NAME" in subpair.text(*command, "all", "--sites", depots)
    assert load_dataset("all").sites.names == ("East", "West")
    subpair.text(*command, "open", "--sites", depots, *flags)
    assert load_dataset("open").sites.names == ("East",)
