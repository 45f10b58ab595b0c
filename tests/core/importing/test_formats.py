import errno
import json
import shutil
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely

from subpair_core.errors import SubpairError
from subpair_core.importing.files import decoding, scanning
from subpair_core.importing.files.shapefiles import read_features
from subpair_core.importing.files.tables import open_table
from subpair_core.importing.options import Source

POINTS = [[-73.98, 40.75], [-73.95, 40.78]]
LOTS = geopandas.GeoDataFrame(
    {"name": ["Café", "Elm"], "trips": [3, 4]}, geometry=shapely.points(POINTS), crs=4326
)
AREA = geopandas.GeoDataFrame({"name": ["All"]}, geometry=[shapely.box(-74, 40, -73, 41)], crs=4326)


def saved(folder, content, name="file"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return Source.of(folder / name)


def rows(table, *columns):
    fields = {f"f{column}": scanning.text_sql(column) for column in columns}
    return pd.concat(scanning.batches(table, fields, [0]))[list(fields)].to_numpy().tolist()


def points(table):
    fields = {f"f{column}": scanning.number_sql(table, column) for column in table.coordinates}
    return pd.concat(scanning.batches(table, fields, [0]))[list(fields)].to_numpy(float)


def assert_points(table, expected):
    np.testing.assert_allclose(points(table), expected, atol=1e-6, rtol=0)


def zipped(folder, parts, name="file.zip", method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(folder / name, "w", method) as archive:
        for title, content in parts.items():
            archive.writestr(title, content)
    return Source.of(folder / name)


def kml(*parts):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>{"".join(parts)}</Folder></kml>'


def placemark(name, coordinates):
    point = f"<Point><coordinates>{coordinates}</coordinates></Point>"
    return f"<Placemark><name>{name}</name>{point}</Placemark>"


def workbook(folder, sheets):
    book = openpyxl.Workbook()
    for name, content in sheets.items():
        sheet = book.create_sheet(name)
        for row in content:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return Source.of(folder / "book.xlsx")


@pytest.mark.parametrize("kind", ["geojson", "gpkg", "shp", "zip", "kml", "kmz", "parquet"])
def test_every_map_format_is_the_same_table(kind, tmp_path):
    (tmp_path / "in").mkdir()
    path = tmp_path / "in" / f"lots.{ {'zip': 'shp', 'kmz': 'kml'}.get(kind, kind) }"
    projected = LOTS.to_crs(2263)
    if kind == "parquet":
        projected.to_parquet(path)
    else:
        projected.to_file(path, driver="LIBKML" if path.suffix == ".kml" else None)
    if kind in ("zip", "kmz"):
        path = shutil.make_archive(tmp_path / "lots", "zip", tmp_path / "in")
    table = open_table(Source.of(path))
    assert_points(table, POINTS)
    assert rows(table, *map(table.header.index, ["name", "trips"])) == [["Café", "3"], ["Elm", "4"]]
    assert table.notes == ()


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("geom", "POINT (-73.5 40.5)"),
        ("geom", "SRID=4326;point z(-73.5 40.5 9)"),
        ("geom", "MULTIPOINT ((-73.5 40.5))"),
        ("geom", "MULTIPOLYGON (((-74 40, -73 40, -73 41, -74 41, -74 40)))"),
        ("location", "(40.5, -73.5)"),
        ("location", "40.5,−73.5"),
        ("location", "1 Main St\nNew York\n(40.5°, -73.5°)"),
        ("lon_lat", "[-73.5, 40.5]"),
    ],
)
def test_places_in_one_cell_beyond_the_sample(name, cell, tmp_path):
    text = f"id,{name}\n" + f'1,"{cell}"\n' * 2500 + "2,\n3,POLYGON ((1\n"
    table = open_table(saved(tmp_path, text))
    assert table.header[2:] == [f"{name} longitude", f"{name} latitude"]
    assert table.sample[0][2:] == ["-73.5", "40.5"]
    assert_points(table, [[-73.5, 40.5]] * 2500 + [[np.nan] * 2] * 2)


def test_a_pair_that_cannot_start_with_a_latitude(tmp_path):
    table = open_table(saved(tmp_path, 'where,price\n"(-122.6, 45.5)","1.234,50"\n'))
    assert_points(table, [[-122.6, 45.5]])
    assert len(table.header) == 4
    assert "(longitude, latitude)" in table.notes[0]


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("urn:ogc:def:crs:EPSG::2263", 2263),
        ("urn:ogc:def:crs:EPSG:6.6:2263", 2263),
        ("http://www.opengis.net/def/crs/EPSG/0/3857", 3857),
        ("urn:ogc:def:crs:ESRI::102718", 2263),
        ("urn:ogc:def:crs:OGC:1.3:CRS84", 4326),
        ("EPSG:2263", 2263),
    ],
)
def test_geojson_coordinate_systems(name, code, tmp_path):
    content = json.loads(LOTS.to_crs(code).to_json()) | {"crs": {"properties": {"name": name}}}
    assert_points(open_table(saved(tmp_path, json.dumps(content))), POINTS)


def test_a_bad_feature_costs_its_row(tmp_path):
    content = json.loads(LOTS.to_json())
    content["features"] += [
        None,
        {"geometry": {"type": "Point", "coordinates": ["x"]}},
        {"geometry": {"type": "Point", "coordinates": [999, 999]}},
    ]
    source = saved(tmp_path, json.dumps(content))
    assert_points(open_table(source), POINTS + [[np.nan] * 2] * 3)
    zones = read_features(source)
    assert len(zones) == 2
    assert zones.attrs["notes"][0].endswith(": 3.")
    source = saved(tmp_path, kml(placemark("a", "here"), placemark("b", "-73.98, 40.75")))
    assert_points(open_table(source), [[np.nan] * 2, POINTS[0]])


@pytest.mark.parametrize("kind", ["gpkg", "kml"])
def test_points_are_the_table_and_polygons_the_zones(kind, tmp_path):
    source = Source.of(tmp_path / f"city.{kind}")
    if kind == "gpkg":
        AREA.to_file(source.path, layer="areas")
        LOTS.to_file(source.path, layer="lots")
    else:
        pd.concat([AREA, LOTS]).to_file(source.path, driver="KML")
    table, zones = open_table(source), read_features(source)
    assert_points(table, POINTS)
    assert list(zones["name"]) == ["All"]
    assert "areas" in table.notes[0].partition("left out")[2]
    assert "left out" in zones.attrs["notes"][0]


def test_links_to_other_files_are_not_followed(tmp_path):
    other = saved(tmp_path, kml(placemark("other", "1,2")), "other.kml")
    link = f"<NetworkLink><Link><href>{other.path}</href></Link></NetworkLink>"
    source = zipped(tmp_path, {"doc.kml": kml(link, placemark("own", "3,4"))})
    assert_points(open_table(source), [[3, 4]])
    with pytest.raises(SubpairError, match="only links"):
        open_table(saved(tmp_path, kml(link)))
    with pytest.raises(SubpairError, match="entities"):
        open_table(saved(tmp_path, '<!DOCTYPE kml [<!ENTITY a "b">]>' + kml("&a;")))
    LOTS.to_file(tmp_path / "lots.gpkg")
    with closing(sqlite3.connect(tmp_path / "lots.gpkg")) as connection:
        connection.execute("CREATE VIRTUAL TABLE other USING fts5(a)")
    with pytest.raises(SubpairError, match="virtual table"):
        open_table(Source.of(tmp_path / "lots.gpkg"))


@pytest.mark.parametrize(("declared", "given"), [(True, None), (False, "cp1250")])
def test_the_code_page_of_a_shapefile(declared, given, tmp_path):
    LOTS.assign(name=["Łódź", "Elm"]).to_file(tmp_path / "a.shp", encoding="cp1250")
    if not declared:
        (tmp_path / "a.cpg").unlink()
    assert list(read_features(Source.of(tmp_path / "a.shp"), given)["name"]) == ["Łódź", "Elm"]


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp932", "接隻表ズシグゥ"),
        ("cp932", "東京駅 新宿駅 渋谷駅 品川駅"),
        ("cp949", "서울역 강남역"),
        ("gbk", "北京南站 上海虹桥 人民广场 中关村"),
        ("cp950", "台北車站 市政府 中山國小 西門町"),
        ("cp1251", "Москва Казанский вокзал Тверская улица"),
        ("cp1252", "Conceição été Hämeenpää “Süd”"),
    ],
)
def test_code_pages_are_guessed_and_said(encoding, words, tmp_path):
    text = "name,lat,lon\n" + "".join(f"{word},1,2\n" for word in words.split())
    table = open_table(saved(tmp_path, text.encode(encoding)))
    assert table.values(0) == words.split()
    assert "code page" in table.notes[0]
    assert decoding.doubts_about(text.encode(), "file") == []


def test_sheets_are_joined_or_named(tmp_path):
    march = [["zone", "trips"], [4, 1], [7, 2]]
    sheets = {
        "March": march,
        "April": [["Trips in April"], [], ["Trips", "Zone"], [5, 79]],
        "Copy": march,
        "About": [["Made by us"]],
    }
    table = open_table(workbook(tmp_path, sheets))
    assert sorted(rows(table, *np.argsort([name.lower() for name in table.header]))) == [
        ["1", "4"],
        ["2", "7"],
        ["5", "79"],
    ]
    assert "'March', 'April' have the same columns" in table.notes[0]
    assert "left out 'Copy', 'About'" in table.notes[1]


CAPPED = """
import resource, sys
from subpair_core.importing.files.tables import Source, SubpairError, open_table
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + 2**29,) * 2)
for file in sys.argv[1:]:
    try:
        print(open_table(Source.of(file)).header)
    except SubpairError as error:
        print(error)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_limits_hold_before_the_memory_is_spent(tmp_path):
    book = openpyxl.load_workbook(workbook(tmp_path, {"Trips": [["zone"], [4]]}).path)
    stray = book.create_sheet("Stray")
    stray["A1"] = stray["CQ1048576"] = "x"
    book.save(tmp_path / "stray.xlsx")
    cell = '<table:table-cell office:value-type="float" office:value="1" {}/>'
    wide = cell.format('table:number-columns-repeated="90"')
    ods = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": '<table:table table:name="Wide"><table:table-row '
        f'table:number-rows-repeated="1000000">{wide}</table:table-row></table:table>',
    }
    files = [tmp_path / "stray.xlsx", zipped(tmp_path, ods, "wide.ods").path]
    for part in ("xl/sharedStrings.xml", "doc.kml", "a.shp"):
        files.append(zipped(tmp_path, {part: bytes(2**26 + 1)}, f"bomb{len(files)}").path)
    files.append(zipped(tmp_path, {"a.csv": "zone\n4\n"}, method=zipfile.ZIP_BZIP2).path)
    said = subprocess.run(
        [sys.executable, "-c", CAPPED, *files], capture_output=True, text=True, timeout=120
    )
    expected = ["stray.xlsx: the sheet 'Stray' spans", "spans", *["unpacks"] * 3, "unzip it"]
    for line, cause in zip(said.stdout.splitlines(), expected, strict=True):
        assert cause in line


def test_a_full_scratch_disk_is_named(tmp_path, monkeypatch):
    def fail(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    table = open_table(saved(tmp_path, "zone\n4\n"))
    monkeypatch.setattr(Path, "write_text", fail)
    with pytest.raises(SubpairError, match=r"no room in the temporary folder.*TMPDIR"):
        rows(table, 0)


@pytest.mark.parametrize("form", ["```json\n%s\n```\n", "// Our lots\n%s", "\ufeff\n%s"])
def test_geojson_as_it_is_pasted(form, tmp_path):
    assert_points(open_table(saved(tmp_path, form % LOTS.to_json())), POINTS)


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_outlines_in_a_column(kind, tmp_path):
    places = pd.concat([AREA, LOTS[:1]])
    path = tmp_path / "zones"
    places.to_csv(path) if kind == "csv" else places.to_crs(2263).to_parquet(path)
    table = open_table(Source.of(path))
    cells = pd.DataFrame(rows(table, *range(len(table.header))))
    assert shapely.equals_exact(
        table.shapes(cells, points(table)), places.geometry.array, 1e-6
    ).all()


def test_an_outline_that_overflows_costs_its_row(tmp_path):
    cells = [f'"POLYGON ((0 0, {x} 0, 3 3, 0 0))"\n' for x in ("3", "1e999", "1e308")]
    table = open_table(saved(tmp_path, "id,shape\n" + "".join(f"1,{cell}" for cell in cells)))
    assert_points(table, [[2, 1], [np.nan] * 2, [np.nan] * 2])
