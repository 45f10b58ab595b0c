"""Rows are all read or named, and columns that change the meaning are not passed over."""

import json

import geopandas
import openpyxl
import pytest
import shapely

from subpair_core import SubpairError
from subpair_core.importing.files import decoding, delimited, shapefiles
from subpair_core.importing.files.tables import open_table
from subpair_core.importing.left_out import LeftOut
from subpair_core.importing.options import ImportOptions, Source
from subpair_core.importing.trips.geography import whole_table
from subpair_core.importing.trips.importer import import_dataset

PLACES = [f"-86.{100 + at},39.7{at}" for at in range(8)]
POINTS = [shapely.Point(-86.1, 39.7), shapely.Point(-86.2, 39.8)]


@pytest.fixture
def written(tmp_path):
    def write(*lines):
        (tmp_path / "rows.csv").write_text("\n".join(lines) + "\n")
        return Source.of(tmp_path / "rows.csv")

    return write


def imported(file, left_out=None, **columns):
    return import_dataset([file], "t", options=ImportOptions(columns), left_out=left_out)


def named_rows(file):
    left_out = LeftOut()
    dataset = imported(file, left_out)
    assert len(left_out) == sum(dataset.about.provenance["rows_dropped"].values())
    rows = [line.split(",", 2) for line in left_out.csv().decode().splitlines()[1:]]
    return dataset, {int(line): reason.strip('"') for _, line, reason in rows}


@pytest.mark.parametrize("piece", [40, 2**20])
@pytest.mark.parametrize(
    "titles",
    [{5: "Low 6'8\""}, {1: '"Open', 5: 'Low 8"'}, {2: '"', 3: '"'}, {7: '"Open'}, {2: '"A\nB"'}],
)
def test_a_stray_quote_costs_no_row(written, monkeypatch, titles, piece):
    rows = (f"{titles.get(at, at)},{place},5" for at, place in enumerate(PLACES))
    table = open_table(written("name,lon,lat,trips", *rows))
    pieces = decoding.text_pieces
    monkeypatch.setattr(decoding, "text_pieces", lambda *given: pieces(*given, piece))
    assert whole_table(table, (1, 2))[1][:, 0].tolist() == [float(at[:7]) for at in PLACES]


def test_rows_that_the_two_counts_disagree_on_stop_the_import(written, monkeypatch):
    monkeypatch.setattr(delimited, "record_lines", lambda *_: [0, 1, 2])
    with pytest.raises(SubpairError, match="3 rows in a part where 2"):
        imported(written("lon,lat", PLACES[0], "", PLACES[1]))


def test_rows_left_out_are_named_by_their_line(written):
    rows = [f'{PLACES[0]},4,"two\nlines"', "", ",,3,x", f"{PLACES[1]},1,200,", f"{PLACES[2]},?,x"]
    file = written("Our counts", "", "lon,lat,trips,remark", *rows, f"{PLACES[3]},2,left, rear")
    dataset, named = named_rows(file)
    assert dataset.counts.sum() == 6
    assert sorted(named) == [7, 8, 9]
    assert named[7] == "no zone or coordinates"
    assert "lines 8, 9" in " ".join(imported(file).about.provenance["notes"])
    assert open_table(file).preamble == ["Our counts"]


def test_without_a_collector_only_the_first_rows_left_out_are_named(written):
    notes = imported(written("lon,lat", *PLACES, *["0,0"] * 5)).about.provenance["notes"]
    assert "the first. See lines 10, 11, 12 (no zone" in " ".join(notes)


def test_a_sheets_rows_keep_their_numbers_under_a_header_of_two_rows(tmp_path):
    book = openpyxl.Workbook()
    rows = [[], [], ["Pickup", None, "Dropoff", None, "Trips"], ["Lon", "Lat", "Lon", "Lat"]]
    for row in (*rows, [-86.1, 39.7, -86.3, 39.9, 4], [], [None, None, -86.3, 39.9, 2]):
        book.active.append(row)
    book.save(tmp_path / "survey.xlsx")
    dataset, named = named_rows(tmp_path / "survey.xlsx")
    assert dataset.zones.lon_lat.tolist() == [[-86.1, 39.7]]
    assert list(named) == [7]


@pytest.mark.parametrize("far", ["-1,-1", "39.7,-86.1", "86.1,39.7", "-86.1,37.7"])
def test_a_point_far_from_all_others_is_left_out(written, far):
    dataset, named = named_rows(written("lon,lat", far, *PLACES, far))
    assert (len(dataset.zones), dataset.counts.sum()) == (8, 8)
    assert named == dict.fromkeys([2, 11], "far from all other points")


def test_a_second_town_and_an_airport_stay(written):
    town = [place.replace("-86", "-80") for place in PLACES]
    assert len(imported(written("lon,lat", *PLACES, *town)).zones) == 16
    assert len(imported(written("lon,lat", *PLACES, "-86.9,39.7")).zones) == 9


@pytest.mark.parametrize(
    ("header", "cells", "hours"),
    [
        ("date,time,half", ["2025-02-03,4:17,p.m.", "2025-02-03,12:05,a.m."], [0, 16]),
        ("time,AM/PM", ["2025-02-03 4:17,PM", "2025-02-03 9:17,AM"], [9, 16]),
        ("time,shift", ["2025-02-03 11:47,PM", "2025-02-03 16:17,PM"], [11, 16]),
        ("date,started_on", [f"2025-02-03,2025-02-03 {h}:17" for h in (10, 16)], [10, 16]),
    ],
)
def test_the_hour_is_found_beside_the_date(written, header, cells, hours):
    dataset = imported(written(f"{header},lon,lat", *(f"{each},{PLACES[0]}" for each in cells)))
    assert dataset.counts.sum((0, 1)).nonzero()[0].tolist() == hours


@pytest.mark.parametrize(
    ("header", "cells", "title"),
    [
        ("date,dropoff", ["2025-02-03,08:10", "2025-02-03,09:10"], "dropoff"),
        ("time,outcome", ["2025-02-03 08:10,done", "2025-02-03 09:10,Cancelled"], "outcome"),
        ("time,is_canceled", ["2025-02-03 08:10,0", "2025-02-03 09:10,1"], "is_canceled"),
        ("time,ride_id", ["2025-02-03 08:10,a", "2025-02-03 08:11,a"], "ride_id"),
        ("trips (000s)", ["1", "3"], "trips (000s)"),
    ],
)
def test_a_column_that_may_change_the_meaning_is_named(written, header, cells, title):
    dataset = imported(written(f"{header},lon,lat", *(f"{each},{PLACES[0]}" for each in cells)))
    assert [title in warning for warning in dataset.about.warnings] == [True]


@pytest.mark.parametrize("title", ["node_id", "Node", "Stand No."])
def test_points_keep_their_own_ids(written, title):
    file = written(f"{title},lon,lat,trips,a", f"2,{PLACES[0]},5,x", f"1,{PLACES[1]},7,y")
    assert imported(file).zones.ids == ("2", "1")
    assert imported(file, id="a").zones.ids == ("x", "y")
    assert imported(file, name="a").zones.names == ("x", "y")
    assert imported(file, group="a").zones.groups == ("x", "y")


def test_with_a_list_of_sites_the_chosen_id_is_the_lists(written, tmp_path):
    (sites := tmp_path / "sites.csv").write_text(f"tag,lon,lat\nx,{PLACES[0]}\ny,,\n")
    options, left_out = ImportOptions({"id": "tag"}), LeftOut()
    file = written("lon,lat", *PLACES)
    dataset = import_dataset([file], "t", sites=sites, options=options, left_out=left_out)
    assert dataset.sites.ids == ("x",)
    assert "line 3" in left_out.summary()


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["x_m,y_m,trips", "20,30,4"], "not degrees"),
        (["zone," + ",".join(f"{h}:00" for h in range(6, 20)), "4" + ",1" * 14], "each hour"),
        (["lon,lat," + ",".join(f"h{h}" for h in range(24)), PLACES[0] + ",1" * 24], "each hour"),
        ([json.dumps([{"lon": -86.1, "lat": 39.7}], indent=1)], "not GeoJSON"),
    ],
)
def test_a_refusal_names_the_cause(written, lines, cause):
    with pytest.raises(SubpairError, match=cause):
        imported(written(*lines))


def test_a_route_starts_at_its_start_and_a_counted_street_is_its_centre(written, tmp_path):
    route = shapely.LineString(POINTS)
    geopandas.GeoSeries([route], crs=4326).to_file(tmp_path / "routes.geojson")
    for file in (written("route", f'"{route}"'), tmp_path / "routes.geojson"):
        assert imported(file).zones.lon_lat.tolist() == [[-86.1, 39.7]]
    assert imported(written("wkt,trips", f'"{route}",4')).zones.lon_lat.tolist() == [
        [-86.15, 39.75]
    ]


@pytest.mark.parametrize("radius", [0, 0.01])
def test_geoparquet_in_the_geoarrow_encoding(tmp_path, radius):
    shapes = [point.buffer(radius) if radius else point for point in POINTS]
    frame = geopandas.GeoDataFrame({"trips": [3, 4]}, geometry=shapes, crs=4326).to_crs(3857)
    frame.to_parquet(tmp_path / "points.parquet", geometry_encoding="geoarrow")
    found = imported(tmp_path / "points.parquet").zones.lon_lat.ravel().tolist()
    assert found == pytest.approx([-86.1, 39.7, -86.2, 39.8], abs=1e-5)


def test_a_kmz_with_a_file_for_each_layer(tmp_path):
    frame = geopandas.GeoDataFrame({"Name": ["a", "b"]}, geometry=POINTS, crs=4326)
    frame.to_file(tmp_path / "points.kmz", driver="LIBKML")
    assert imported(tmp_path / "points.kmz").zones.names == ("a", "b")


def test_a_generic_layer_goes_by_its_shapes(tmp_path):
    file = tmp_path / "city.gpkg"
    geopandas.GeoSeries([POINTS[0].buffer(1)], crs=4326).to_file(file, layer="area")
    geopandas.GeoSeries(POINTS, crs=4326).to_file(file, layer="stands", geometry_type="Unknown")
    assert list(shapefiles.read_layer(Source.of(file), None)[0].geometry) == POINTS
