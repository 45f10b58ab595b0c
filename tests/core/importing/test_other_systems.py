"""Reading files where paths and limits differ from the usual ones on Linux."""

import shutil
import sys

import geopandas
import openpyxl
import pytest
import shapely

from subpair_core.importing.files import database, shapefiles, sheet_reader
from subpair_core.importing.options import Source


@pytest.mark.parametrize("path", ["/srv/a.parquet", r"C:\Users\O'Neil\a.parquet", r"\\srv\a"])
def test_an_error_names_no_folder(path):
    assert database.without_paths(f"File '{path}' is too small") == "File it is too small"


@pytest.mark.parametrize("ending", ["shp", "gpkg", "kml"])
def test_a_folder_may_have_an_exclamation_mark(ending, tmp_path, monkeypatch):
    (plain := tmp_path / "plain").mkdir()
    zones = geopandas.GeoDataFrame({"name": ["Bé"]}, geometry=[shapely.box(1, 2, 3, 4)], crs=4326)
    if ending == "kml":
        zones.to_file(plain / "zones.kml", driver="KML")
    else:
        zones.to_crs(3857).to_file(plain / f"zones.{ending}")
    folder = shutil.copytree(plain, tmp_path / "new! maps")
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    read = shapefiles.read_features(Source.of(folder / f"zones.{ending}"))
    assert list(read["name"]) == ["Bé"]
    assert read.total_bounds == pytest.approx([1, 2, 3, 4])


def test_a_stray_cell_is_found_without_a_cap_on_memory(tmp_path, monkeypatch, capsys):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD900000"].number_format = "formatted", "0.0"
    stray = book.create_sheet("stray")
    stray["A1"], stray["CV1000"] = "first", "last"
    book.save(path := tmp_path / "book.xlsx")
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(MemoryError):
        sheet_reader.print_sheets(path, 32 * 100 * 1000 - 1)
    assert capsys.readouterr().out.splitlines()[1:] == ['["formatted\\n", []]', '["stray", true]']
    sheet_reader.print_sheets(path, 32 * 100 * 1000)
    assert "last" in capsys.readouterr().out
