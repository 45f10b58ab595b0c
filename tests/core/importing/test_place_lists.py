import pytest
from samples import write

from subpair_core import Scenario, SubpairError, load_dataset
from subpair_core.city.storage.bundled import taxi_zones
from subpair_core.importing.options import ImportOptions, NeedsChoice, Source
from subpair_core.importing.sites.existing import existing_stations
from subpair_core.importing.sites.place_lists import read_chargers, read_site_list, read_sites
from subpair_core.importing.trips.importer import import_dataset

MIDTOWN, AIRPORT, YONKERS = "40.7581,-73.9777", "40.647,-73.7865", "40.925,-73.88"


def sites(folder, content, **roles):
    return read_sites(
        Source.of(write(folder, content, "sites.csv")), taxi_zones(), ImportOptions(roles)
    )


def kept(folder, content, **roles):
    found = existing_stations(
        load_dataset(), write(folder, content, "ours.csv"), ImportOptions(roles)
    )
    return found.ids, found.note


def test_a_bad_row_costs_that_row_and_the_columns_follow_the_places(tmp_path):
    rows = ["1,,", f"2,{MIDTOWN}", "3,42.9,-78.8", "4,0,0", "5,n/a,x", f"6,{AIRPORT}", "7,95,200"]
    found = sites(tmp_path, "\n".join(["cost,lat,lon", *rows]))
    assert found.columns["cost"] == found.places.ids == ("2", "6")
    assert found.rows_read == 7
    assert {k: n for k, n in found.rows_dropped.items() if n} == {"no_coordinates": 4, "far": 1}
    assert "4 without usable coordinates (lines 2, 5, 6 and 1 more), 1 over 5 km" in found.notes[0]


@pytest.mark.parametrize(
    ("row", "cause"),
    [("-73.9777,40.7581", "swapped"), ("42.3,-71.1", "another city"), ("212000,988000", "project")],
)
def test_a_list_with_no_site_in_the_city_names_the_cause(tmp_path, row, cause):
    with pytest.raises(SubpairError, match=cause):
        sites(tmp_path, f"name,lat,lon\nLot,{row}\n")


@pytest.mark.parametrize(
    "content",
    [
        "ID,Name\n1,Gum Garage\n2,Hazel Garage\n",
        "Location ID,Address\n1,1 Elm Street\n2,2 Oak Street\n",
        "id,name\n104,Gum Garage\n230,Hazel Garage\n",
        "OBJECTID\n17\n45\n",
        "id,address\n104,1 Elm Street\n230,2 Oak Street\n",
        "lot,spaces\n1,40\n2,55\n3,12\n",
    ],
)
def test_a_list_s_own_numbers_are_not_taxi_zones(tmp_path, content):
    for read in (sites, kept):
        with pytest.raises(SubpairError, match=r"no coordinates.*taxi zone"):
            read(tmp_path, content)


@pytest.mark.parametrize(
    ("content", "ids"),
    [
        ("id\n161\n132\n161\n", ("161", "132")),
        ("OBJECTID,LocationID\n1,161\n2,132\n3,999\n", ("161", "132")),
        ("id,name\n1,Newark Airport\n2,Jamaica Bay\n", ("1", "2")),
        ("id,name\n1,Midtown Center\n2,JFK Airport\n", ("161", "132")),
    ],
)
def test_lists_of_zones(tmp_path, content, ids):
    found = sites(tmp_path, content)
    assert found.places.ids == ids
    assert found.rows_read == len(ids) + sum(found.rows_dropped.values())


def test_unreadable_coordinates_do_not_turn_ids_into_zones(tmp_path):
    with pytest.raises(SubpairError, match="degrees"):
        sites(tmp_path, "id,latitude,longitude\n11,40.7581,(73.9777)\n")


def test_ids_can_be_typed(tmp_path):
    places = sites(tmp_path, f'name,lat,lon\n"Lot, North",{MIDTOWN}\n"Lot, South",{AIRPORT}').places
    assert places.names == ("Lot, North", "Lot, South")
    assert set(Scenario(ban=",".join(places.ids)).ban) == set(places.ids)


def test_boroughs_come_from_the_position_unless_the_groups_are_the_user_s_own(tmp_path):
    rows = f",lat,lon\nMN,{MIDTOWN}\nQN,{AIRPORT}\nBX,{YONKERS}\n"
    assert sites(tmp_path, "boro" + rows).places.groups == ("Manhattan", "Queens", "")
    assert sites(tmp_path, "group" + rows).places.groups == ("MN", "QN", "BX")


def test_only_electric_stations_are_kept_but_any_may_be_a_site(tmp_path):
    content = f"Fuel Type Code,Latitude,Longitude\nELEC,{MIDTOWN}\nCNG,{AIRPORT}\nHY,{AIRPORT}\n"
    ids, note = kept(tmp_path, content)
    assert ids == ("161",) and "2 with another fuel" in note
    assert len(sites(tmp_path, content).places) == 3
    with pytest.raises(SubpairError, match="no electric station"):
        kept(tmp_path, content.replace("ELEC", "LPG"))


def test_the_import_accounts_for_the_sites(tmp_path):
    points = write(tmp_path, "lat,lon,weight\n45.5,-122.6,3\n45.52,-122.65,4\n")
    lots = write(tmp_path, "lat,lon\n45.51,-122.61\n47.6,-122.3\n", "lots.csv")
    account = import_dataset([points], "x", sites=lots).about.provenance
    assert account["site_list"]["rows_dropped"]["far"] == 1
    assert any("1 over 20 km from the rides" in note for note in account["notes"])


@pytest.mark.parametrize(
    ("file", "rows", "in_the_city"),
    [("dcwp_garages_2023.csv", 1651, 1629), ("fuel_ny_gas_stations_2024.csv", 1011, 382)],
)
def test_real_lists(shared, file, rows, in_the_city):
    found = read_sites(Source.of(shared / "data" / "sites" / file), taxi_zones())
    assert found.rows_read == rows
    assert sum(map(bool, found.places.groups)) == pytest.approx(in_the_city, abs=5)
    assert not any(name.startswith("Site ") for name in found.places.names)


def two_rows(title, first, second):
    return f"lat,lon,{title}\n{MIDTOWN},{first}\n{AIRPORT},{second}\n"


@pytest.mark.parametrize(
    "column",
    [
        ("Status Code", "E", "P"),
        ("Status", "Operational", "Not Operational"),
        ("Status", "", "Planned For Future Date"),
        ("Phase", "Live", "Under construction"),
        ("station_status", "IN_SERVICE", "REMOVED"),
        ("DC fast count", "4", ""),
    ],
)
def test_stations_that_are_not_in_use_are_not_kept(tmp_path, column):
    ids, note = kept(tmp_path, two_rows(*column))
    assert ids == ("161",) and f"under {column[0]} (line 3)" in note
    assert kept(tmp_path, two_rows(*column), status="none")[0] == ("132", "161")


@pytest.mark.parametrize(
    "column",
    [
        ("StatusTypeID", "50", "150"),
        ("Status", "Open", "Mothballed"),
        ("Active", "yes", "no"),
        ("Closed on", "", "2021-03-01"),
        ("Access", "Public", "Private"),
        ("Charger type", "DC fast", "Level 2"),
    ],
)
def test_a_doubt_about_a_station_names_the_column(tmp_path, column):
    ids, note = kept(tmp_path, two_rows(*column))
    assert ids == ("132", "161") and column[0] in note


def test_a_list_of_planned_stations_alone_asks(tmp_path):
    with pytest.raises(NeedsChoice, match="only rows marked as planned"):
        kept(tmp_path, two_rows("Status", "Planned", "Planned"))


def test_a_closed_place_is_a_candidate_until_its_status_is_named(tmp_path):
    content = two_rows("Status", "Planned", "Closed")
    found = sites(tmp_path, content)
    assert len(found.places) == 2 and "Status is Closed" in found.warnings[0]
    assert len(sites(tmp_path, content, status="Status").places) == 1


def test_every_role_can_be_named(tmp_path):
    file = write(tmp_path, f"a,b,c,d,e,f,g,h\nk1,Elm,West,{MIDTOWN},9000,4,open\n")
    titles = ("id", "name", "group", "lat", "lon", "cost", "max_ports", "status")
    roles = dict(zip(titles, "abcdefgh", strict=True))
    listed = read_site_list(Source.of(file), "x", [taxi_zones()], ImportOptions(roles))
    places = listed.places
    assert (places.ids, places.names, places.groups) == (("k1",), ("Elm",), ("West",))
    assert listed.provenance["roles"] == roles
    assert kept(tmp_path, "row,where\n1,161\n2,132\n", id="where")[0] == ("132", "161")


def test_ids_are_row_numbers_on_request_and_named_ones_must_be_distinct(tmp_path):
    content = f"id,name,lat,lon,kind\nA,Elm,{MIDTOWN},x\nB,Oak,{AIRPORT},x\n"
    assert sites(tmp_path, content, id="none").places.ids == ("1", "2")
    with pytest.raises(NeedsChoice, match=r"repeated ids \(line 3\)"):
        sites(tmp_path, content, id="kind")


def test_the_garages_are_known_by_their_licences(shared):
    found = read_sites(Source.of(shared / "data/sites/dcwp_garages_2023.csv"), taxi_zones())
    assert found.places.ids[0] == "0932155-DCA"


@pytest.mark.slow
def test_of_a_register_only_public_fast_stations_are_kept(shared):
    file = Source.of(shared / "data/chargers/afdc_ny_raw_ev_stations.csv")
    columns = read_chargers(file, taxi_zones(), taxi_zones()).columns
    assert set(columns["Access Code"]) == {"public"}
    assert min(map(float, columns["EV DC Fast Count"])) >= 1


def test_in_an_import_the_coordinates_are_the_trips_and_the_id_is_the_list_s(tmp_path):
    points = write(tmp_path, "e,n,weight\n-122.6,45.5,3\n-122.65,45.52,4\n")
    lots = write(tmp_path, "ref,lat,lon\nL7,45.51,-122.61\n", "lots.csv")
    options = ImportOptions({"lon": "e", "lat": "n", "id": "ref"})
    assert import_dataset([points], "x", sites=lots, options=options).sites.ids == ("L7",)
