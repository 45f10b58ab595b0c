import gzip
import io
import shutil
import time
import zipfile

import geopandas
import numpy as np
import pandas as pd
import pytest
from samples import HEADER, TRIPS, squares, table, write

from subpair_core import SubpairError, load_dataset
from subpair_core.importing import options
from subpair_core.importing.files import decoding
from subpair_core.importing.options import ImportOptions, NeedsChoice
from subpair_core.importing.trips import importer
from subpair_core.importing.trips.importer import import_dataset

EXPECTED = {("79", 0, 16): 2, ("132", 1, 0): 1, ("4", 5, 12): 1}
FRAME = pd.DataFrame(TRIPS, columns=HEADER).astype(
    {"pickup_datetime": "datetime64[ns]", "PULocationID": float}
)
STAMPS = FRAME["pickup_datetime"]


def cells(dataset):
    found = zip(*dataset.counts.nonzero(), strict=True)
    return {
        (dataset.zones.ids[z], day, hour): dataset.counts[z, day, hour] for z, day, hour in found
    }


def imported(folder, content, **choices):
    return import_dataset([write(folder, content)], "x", options=ImportOptions(**choices))


def dropped(dataset):
    return {reason: n for reason, n in dataset.about.provenance["rows_dropped"].items() if n}


def with_times(values):
    return FRAME.assign(pickup_datetime=values).to_csv(index=False)


def workbook():
    file = io.BytesIO()
    with pd.ExcelWriter(file) as book:
        pd.DataFrame({"About": ["Our trips"] * 9}).to_excel(book, sheet_name="Notes", index=False)
        FRAME.to_excel(book, sheet_name="Trips", index=False, startrow=2)
    return file.getvalue()


IN_NEW_YORK = STAMPS.dt.tz_localize("America/New_York")
FORMS = {
    "clean": table(),
    "mark": table().encode("utf-8-sig"),
    "utf-16 with tabs": table(delimiter="\t", end="\r\n").encode("utf-16"),
    "code page": table().encode("cp1252"),
    "old mac": table(end="\r"),
    "semicolons": FRAME.to_csv(index=False, sep=";", decimal=","),
    "padded capitals": table(header=[" PICKUP_DATETIME ", " pulocationid", "Note"], delimiter=", "),
    "title and blanks": "Trips, March 2024\n\n" + table(end="\n\n,,\n"),
    "trailing fields": table([[*row, "", "x"] for row in TRIPS]),
    "no last line end": table().rstrip(),
    "line end in a cell": table().replace("café", '"two\nlines, ""quoted"""'),
    "unclosed quote": table().replace("café", '"open'),
    "us": with_times(STAMPS.dt.strftime("%m/%d/%Y %I:%M:%S %p")),
    "day first": with_times(STAMPS.dt.strftime("%d/%m/%y %H:%M")),
    "dots": with_times(STAMPS.dt.strftime("%d.%m.%Y %H:%M")),
    "month names": with_times(STAMPS.dt.strftime("%Y %b %d %I:%M:%S %p")),
    "epoch": with_times(STAMPS.astype("int64") // 10**9),
    "epoch milliseconds": with_times(STAMPS.astype("int64") // 10**6),
    "utc": with_times(IN_NEW_YORK.dt.tz_convert("UTC").dt.strftime("%Y-%m-%dT%H:%M:%S.000Z")),
    "half-hour offset": with_times(IN_NEW_YORK.dt.tz_convert("Asia/Kolkata")),
    "date and time apart": pd.DataFrame(
        {"Date": STAMPS.dt.date, "Time": STAMPS.dt.time, "Zone": FRAME["PULocationID"]}
    ).to_csv(index=False),
    "gzip": gzip.compress(table().encode()),
    "xlsx": workbook(),
    "parquet": FRAME.to_parquet(),
    "parquet of text": FRAME.astype(str).to_parquet(),
    "parquet with a zone, coarser": FRAME.assign(
        pickup_datetime=IN_NEW_YORK.dt.as_unit("us")
    ).to_parquet(),
    "parquet with a zone": FRAME.assign(pickup_datetime=IN_NEW_YORK).to_parquet(),
}


@pytest.fixture
def far_away_machine(monkeypatch):
    monkeypatch.setenv("TZ", "Asia/Tokyo")
    getattr(time, "tzset", lambda: None)()
    yield
    monkeypatch.undo()
    getattr(time, "tzset", lambda: None)()


@pytest.mark.parametrize("form", FORMS)
def test_files_as_people_save_them_give_the_same_result(form, tmp_path, far_away_machine):
    dataset = imported(tmp_path, FORMS[form])
    assert (cells(dataset), dropped(dataset), dataset.days.sum()) == (EXPECTED, {}, 3)


def test_text_in_many_pieces_gives_the_same_result(tmp_path, monkeypatch):
    monkeypatch.setattr(decoding.text_pieces, "__defaults__", (50,))
    assert cells(imported(tmp_path, FORMS["line end in a cell"])) == EXPECTED


def test_files_of_different_kinds_add_up(tmp_path):
    forms = ("parquet", "us", "xlsx", "date and time apart")
    files = [write(tmp_path, FORMS[form], f"it's [{form}]*") for form in forms]
    assert cells(import_dataset(files, "x")) == {cell: 4 * n for cell, n in EXPECTED.items()}


def test_every_row_is_accounted_for(tmp_path):
    bad = [
        ["2024-03-04 10:00", "", ""],
        ["2024-03-04 10:00", "264", ""],
        ["2024-02-30 10:00", "4", ""],
        ["2003-01-01 00:00", "4", ""],
        ["3019-01-01 00:00", "4", ""],
        ["just a remark"],
    ]
    dataset = imported(tmp_path, table(TRIPS + bad) + "2024-03-04 16:10:00,13")
    assert dropped(dataset) == {
        "no_zone": 1,
        "unknown_zone": 1,
        "bad_time": 1,
        "stray_date": 2,
        "malformed": 2,
    }
    assert (cells(dataset), dataset.about.provenance["rows_read"], dataset.days.sum()) == (
        EXPECTED,
        11,
        3,
    )
    assert "64%" in dataset.about.warnings[0]


def test_gaps_and_strays_do_not_thin_the_means_but_a_quiet_day_counts(tmp_path):
    days = [*pd.date_range("2020-01-01", "2020-01-31"), *pd.date_range("2020-06-01", "2020-06-30")]
    rows = [[f"{day:%F} 16:00", 4, 1 if day.day == 20 else 1000] for day in days]
    rows += [[f"{day} 16:00", 4, 2] for day in ("2019-12-31", "2020-02-01", "2020-04-04")]
    dataset = imported(tmp_path, table(rows, ["time", "zone", "trips"]))
    assert (dataset.days.sum(), dropped(dataset)) == (61, {"stray_date": 3})
    assert dataset.demand("16-18").sum() == pytest.approx(59_002 / 61)


def test_an_unclear_date_order_is_asked_for_outside_tlc_layouts(tmp_path):
    rows = [["03/04/2024 4:10 PM", 79]]
    with pytest.raises(NeedsChoice, match="--day-first"):
        imported(tmp_path, table(rows, ["time", "zone"]))
    assert cells(imported(tmp_path, table(rows, ["time", "zone"]), day_first=True)) == {
        ("79", 2, 16): 1
    }
    assert cells(imported(tmp_path, table(rows, ["tpep_pickup_datetime", "PULocationID"]))) == {
        ("79", 0, 16): 1
    }


@pytest.mark.parametrize(
    ("content", "flag", "choice"),
    [
        ("wann,zone\n2024-03-04 16:10,79\n", "--time-column", {"time": "wann"}),
        ("time,wo\n2024-03-04 16:10,79\n", "--zone-column", {"zone": "WO"}),
        ("time,zone,menge\n2024-03-04 16:00,79,1\n", "--count-column", {"count": "menge"}),
        (
            "start_time,pickup_time,zone\n2024-03-04 15:55,2024-03-04 16:10,79\n",
            "--time-column",
            {"time": "pickup_time"},
        ),
    ],
)
def test_unclear_columns_are_asked_for(content, flag, choice, tmp_path):
    with pytest.raises(NeedsChoice, match=flag):
        imported(tmp_path, content)
    assert cells(imported(tmp_path, content, columns=choice)) == {("79", 0, 16): 1}


def test_counts_by_hour_and_marks_in_numbers(tmp_path):
    dataset = imported(tmp_path, "zone;hour;trips\n4;16;1.234,5\n7;3;2\n7;25;1\n7;3;-1\n")
    assert (dataset.has_days, dataset.demand("16-18").sum()) == (False, 1234.5)
    assert dropped(dataset) == {"bad_time": 1, "malformed": 1}
    with pytest.raises(NeedsChoice, match="--decimal"):
        imported(tmp_path, "zone;trips\n4;1.234\n")
    assert imported(tmp_path, "zone;trips\n4;1.234\n", decimal="comma").counts.sum() == 1234


@pytest.mark.parametrize("kind", ["geojson", "gpkg", "zip"])
def test_zone_files_of_each_kind_in_any_projection(kind, tmp_path):
    shapes = (
        geopandas.read_file(io.BytesIO(squares().encode()))
        .rename(columns={"fid": "objectid"})
        .to_crs(25832)
    )
    (tmp_path / "in/sub").mkdir(parents=True)
    zones = tmp_path / f"in/sub/zones.{kind.replace('zip', 'shp')}"
    shapes.to_file(zones)
    if kind == "zip":
        zones = shutil.make_archive(tmp_path / "zones", "zip", tmp_path / "in")
    by_id = write(tmp_path, "time,zone\n2024-03-04T15:10Z,30\n", "a.csv")
    by_place = write(
        tmp_path, "time;lon;lat\n2024-03-04 16:10;11,57;48,11\n2024-03-04 16:10;12,5;48\n", "b.csv"
    )
    with pytest.raises(NeedsChoice, match="--timezone"):
        import_dataset([by_id], "x", zones)
    dataset = import_dataset(
        [by_id, by_place], "x", zones, options=ImportOptions(timezone="Europe/Berlin")
    )
    assert (cells(dataset), dropped(dataset)) == ({("30", 0, 16): 2}, {"unknown_zone": 1})
    assert dataset.zones.names == ("West", "Middle", "East")
    assert np.linalg.norm(dataset.zones.xy[0] - dataset.zones.xy[1]) == pytest.approx(2234, abs=2)


def test_points_with_a_separate_list_of_sites(subpair, tmp_path):
    points = write(tmp_path, "lat,lon,weight\n48.1,11.5,5\n48.2,11.6,7\n48.1,11.5,4\n")
    sites = write(
        tmp_path, "name;lat;lon\nSüd;48,1;11,5\nNord;48,2;11,6\n".encode("cp1252"), "sites.csv"
    )
    subpair.text("import", points, "--sites", sites, "--name", "p")
    answer = subpair.json("solve", "--dataset", "p", "--radius", 500)
    assert (answer["total_demand"], answer["algorithms"]["greedy"]["stations"]) == (
        16,
        ["Süd", "Nord"],
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (table([]), "no rows"),
        (FORMS["parquet"][:-30], "damaged"),
        (FORMS["gzip"][:-9], "cut short"),
        (FORMS["xlsx"][:500], "cut short"),
        (bytes(range(256)) * 9, "not a CSV"),
        (gzip.compress(b"zone\n" + b"4\n" * 2**26), "unpacks"),
    ],
    ids=range(7),
)
@pytest.mark.slow
def test_unreadable_files_are_named(content, cause, subpair, tmp_path, home):
    message = subpair.refusal("import", write(tmp_path, content), "--name", "x")
    assert cause in message
    assert "trips.csv" in message
    assert not home.exists()


def test_limits_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(importer, "MAX_PLACES", 2)
    with pytest.raises(SubpairError, match="more than 2 distinct points"):
        imported(tmp_path, "lat,lon\n1,1\n2,2\n3,3\n")
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w") as archive:
        archive.writestr("xl/sheet.xml", "")
        archive.infolist()[0].file_size = options.MAX_BYTES_IN_MEMORY + 1
    with pytest.raises(SubpairError, match="unpacks to more than 1 GB"):
        import_dataset([tmp_path / "big.xlsx"], "x")


def test_a_zone_file_cannot_point_at_other_files(tmp_path):
    secret = write(tmp_path, squares(), "secret.json")
    pointer = (
        '<OGRVRTDataSource><OGRVRTLayer name="secret">'
        f"<SrcDataSource>{secret}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    )
    with pytest.raises(SubpairError, match=r"zones\.geojson is not"):
        import_dataset(
            [write(tmp_path, "zone\n10\n")], "x", write(tmp_path, pointer, "zones.geojson")
        )


@pytest.mark.slow
def test_every_real_trip_file_imports_or_names_the_cause(subpair, shared):
    refused = {
        "fhv_2020-01_no_header.csv": "no header",
        "fhv_tripdata_2015-01_first1024bytes.csv": "has a zone",
        "fhv_tripdata_2020-01_first1024bytes.csv": "has a zone",
    }
    old = shared / "data/trips/yellow_tripdata_2015-01_head.csv"
    assert "subpair fetch zones" in subpair.refusal("import", old, "--name", "x")
    subpair.text("import", old, "--name", "x", "--zones", shared / "data/zones/taxi_zones.zip")
    for file in sorted((shared / "data/trips").iterdir()):
        if file.name in refused:
            assert refused.pop(file.name) in subpair.refusal("import", file, "--name", file.name)
            continue
        result = subpair.json("import", file, "--name", file.name)
        assert result["rows_read"] == result["trips_used"] + sum(result["trips_dropped"].values())
        if file.suffix == ".csv":
            assert (
                result["rows_read"]
                == len([line for line in file.read_text().splitlines() if line]) - 1
            )
        else:
            assert (
                result["trips_used"],
                result["days"],
                result["trips_dropped"]["stray_date"],
            ) == (46_775, 30, 21)
    assert not refused


def test_both_editions_of_the_zone_file_place_trips_as_geopandas_does(shared):
    file = shared / "data/trips/yellow_tripdata_2015-01_head.csv"
    trips, classic = pd.read_csv(file), shared / "data/zones/classic/taxi_zones.shp"
    points = geopandas.GeoDataFrame(
        geometry=geopandas.points_from_xy(trips.pickup_longitude, trips.pickup_latitude), crs=4326
    )
    expected = points.sjoin(geopandas.read_file(classic).to_crs(4326))["OBJECTID"]
    for edition in (classic, shared / "data/zones/taxi_zones.zip"):
        dataset = import_dataset([file], "x", edition)
        assert dataset.zones == load_dataset().zones
        assert (
            dataset.counts.sum(axis=(1, 2)).tolist()
            == np.bincount(expected - 1, minlength=263).tolist()
        )


def test_the_december_counts_give_the_bundled_plans(subpair, shared):
    subpair.text(
        "import", shared / "data/demand/fhvhv_2024-12_zone_date_hour.csv.gz", "--name", "dec"
    )
    flags = ("--hours", "22-2", "--days", "weekends")
    ours, bundled = subpair.json("solve", "--dataset", "dec", *flags), subpair.json("solve", *flags)
    for name, each in bundled["algorithms"].items():
        assert ours["algorithms"][name] | {"seconds": 0} == each | {"seconds": 0}
