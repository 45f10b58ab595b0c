"""The Data page: its picture, and the way from a file through the preview to a dataset."""

import json
from concurrent.futures import CancelledError, wait
from dataclasses import fields, replace
from threading import Event
from zipfile import ZipFile

import geopandas
import pytest
import streamlit
from samples import AWKWARD, table, write
from streamlit.proto.Common_pb2 import FileURLs
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.uploaded_file_manager import DeletedFile, UploadedFile, UploadedFileRec
from visiting import labelled, markup, messages, move, run, text, visit

from subpair_app.render.sample_files import SAMPLES
from subpair_app.web import uploads
from subpair_core import load_dataset
from subpair_core.city.storage import store
from subpair_core.importing.options import ROLES_OF, ImportOptions
from subpair_core.importing.trips import fetching, importer

POINTS = "lat,lon,weight,trips\n48.1,11.5,7,2\n48.2,11.6,5,1\n"
TRIPS = "Trips, counts or weighted points"


def previewed(widget):
    app = run(widget)
    wait([app.session_state["previews"]["trips"].future], 60)
    return run(app)


def by_path(tmp_path, content):
    return visit("Data").text_area[0].set_value(str(write(tmp_path, content)))


def press(app, label):
    return run(labelled(app.button, label).click())


def test_the_page_asks_where_a_file_is_unclear(tmp_path):
    app = previewed(by_path(tmp_path, "time,wo\n03/04/2024 16:10,79\n"))
    assert "pick-up zone" in messages(app.warning)
    assert "03/04/2024 16:10" in text(app)
    app = previewed(labelled(app.selectbox, "Pick-up zone").set_value("wo"))
    assert "day and month" in messages(app.warning)
    app = previewed(labelled(app.selectbox, "In 01/02/2024, first comes the").set_value("day"))
    assert "1 row read" in text(app)
    assert not store.exists("trips")
    press(app, "Store")
    assert store.load("trips").demand(days="wed").sum() == 1


@pytest.mark.slow
def test_what_is_stored_is_what_was_previewed(tmp_path, monkeypatch):
    app = previewed(by_path(tmp_path, POINTS))
    assert labelled(app.selectbox, "Latitude").value == "lat"
    for column, rides in (("trips", 3), ("weight", 12)):
        app = previewed(labelled(app.selectbox, "Number of trips").set_value(column))
        assert f"{rides} trips in 2 places" in text(app)
    monkeypatch.delattr(importer, "import_dataset")
    labelled(app.text_input, "Name").set_value("mine")
    assert "Preview" not in text(press(app, "Store"))
    stored = store.load("mine")
    assert (stored.about.title, stored.counts.sum()) == ("mine", 12)


@pytest.mark.slow
def test_a_name_that_is_taken_keeps_the_preview():
    app = press(
        previewed(labelled(visit("Data").button, "Try it with a made-up town").click()), "Store"
    )
    app = press(previewed(labelled(app.button, "Try it with a made-up town").click()), "Store")
    assert "exists" in messages(app.warning)
    labelled(app.checkbox, "Replace").check()
    assert "is ready" in messages(press(app, "Store").success)


@pytest.fixture
def gate(monkeypatch):
    """Holds each import back until it is set."""
    opened, real = Event(), importer.import_dataset

    def slow(*arguments):
        opened.wait(60)
        return real(*arguments)

    monkeypatch.setattr(importer, "import_dataset", slow)
    yield opened
    opened.set()


def test_an_import_outlasts_a_click(tmp_path, gate):
    app = run(by_path(tmp_path, "lat,lon\n48.1,11.5\n"))
    job = app.session_state["previews"]["trips"]
    move(app, n=3)
    assert app.get("progress")
    assert labelled(app.button, "Store").disabled
    gate.set()
    assert "1 row read" in text(previewed(app))
    assert app.session_state["previews"]["trips"] is job


def test_a_cancelled_import_stops_and_says_so(tmp_path, gate):
    app = press(run(by_path(tmp_path, "lat,lon\n48.1,11.5\n")), "Cancel")
    assert "cancelled" in messages(app.info)
    gate.set()
    with pytest.raises(CancelledError):
        app.session_state["previews"]["trips"].future.result(60)
    assert "1 row read" in text(previewed(labelled(app.button, "Read again").click()))


def repeated(app, *messages_sent):
    """Send messages that were all made from one page, as a browser that is ahead of the server."""
    for message in messages_sent:
        app._run(message)
        assert not app.exception
    return app


@pytest.fixture
def downloads(monkeypatch):
    """Stands in for TLC: notes each month that is asked for, and answers once it is let."""
    asked, let = [], Event()

    def fetch(fleet, month, name, progress):
        asked.append(month)
        let.wait(60)
        bundled = load_dataset()
        return replace(bundled, about=replace(bundled.about, name="fetched"))

    monkeypatch.setattr(fetching, "fetch_month", fetch)
    yield asked, let
    let.set()


def test_a_download_starts_once_and_outlasts_a_click(downloads):
    asked, let = downloads
    app = visit("Data")
    labelled(app.text_input, "Month").set_value("2024-05")
    labelled(app.button, "Fetch this month").click()
    click = app._tree.get_widget_states()
    move(repeated(app, click, click), n=3)
    let.set()
    app.session_state["data_tasks"]["fetch"].future.result(60)
    assert "fetched is ready" in messages(move(app, n=4).success)
    scenario = app.session_state["scenario"]
    assert (asked, scenario.dataset, scenario.n) == (["2024-05"], "fetched", 4)
    assert "fetched is ready" in messages(move(app, n=5).success)


def test_a_cancelled_download_stores_nothing(downloads):
    app = press(press(visit("Data"), "Fetch this month"), "Cancel")
    downloads[1].set()
    wait([app.session_state["data_tasks"]["fetch"].future], 60)
    assert "cancelled" in messages(run(app).info)
    assert not store.exists("fetched")


def test_a_double_click_stores_once(tmp_path):
    app = previewed(by_path(tmp_path, "lat,lon\n48.1,11.5\n"))
    labelled(app.button, "Store").click()
    click = app._tree.get_widget_states()
    assert "trips is ready" in messages(repeated(app, click, click).success)
    assert "exists" not in messages(app.warning)


def test_store_never_keeps_what_a_changed_choice_has_outdated(tmp_path):
    app = previewed(by_path(tmp_path, POINTS))
    app = previewed(labelled(app.selectbox, "Number of trips").set_value("trips"))
    labelled(app.selectbox, "Number of trips").set_value("weight")
    labelled(app.text_input, "Name").set_value("mine")
    app = previewed(labelled(app.button, "Store").click())
    assert "Check the new preview" in messages(app.warning)
    press(app, "Store")
    assert store.load("mine").counts.sum() == 12


def test_a_file_is_taken_once_and_a_freed_one_never(monkeypatch):
    def file(name):
        return UploadedFile(UploadedFileRec(name, name, "text/csv", b"a"), FileURLs())

    session, fields_drawn, used = {}, [], []
    monkeypatch.setattr(streamlit, "session_state", session)
    monkeypatch.setattr(streamlit, "file_uploader", lambda _, **field: fields_drawn.append(field))
    uploads.field_for("trips", TRIPS, lambda source: used.append(source.label) or "Used.")
    (field,) = fields_drawn
    for sent in (DeletedFile("x"), file("a"), file("a"), [DeletedFile("a"), file("b")], None):
        session[field["key"]] = sent
        field["on_change"]()
    assert used == ["a", "b"]
    assert not session.get("notices")


def test_an_upload_leaves_memory_at_once_and_the_disk_when_it_is_stored(monkeypatch):
    managers, add_file = [], MemoryUploadedFileManager.add_file

    def watched(manager, *arguments, **named):
        managers.append(manager)
        add_file(manager, *arguments, **named)

    monkeypatch.setattr(MemoryUploadedFileManager, "add_file", watched)
    file = ("stops.csv", SAMPLES["points"].content(), "text/csv")
    app = previewed(labelled(visit("Data").file_uploader, TRIPS).set_value([file, file]))
    assert managers
    assert not any(manager.get_stats() for manager in managers)
    (source,) = app.session_state["previews"]["trips"].request.files
    assert source.path.exists()
    press(app, "Store")
    assert store.exists("stops")
    assert not source.path.exists()


def test_users_text_stays_text_in_the_preview():
    rows = [[48.1 + at / 10, 11.5, name] for at, name in enumerate(AWKWARD)]
    content = table([[*row, row[2]] for row in rows], ["lat", "lon", "name", AWKWARD[0]])
    content = content.encode() if isinstance(content, str) else content
    file = (f"{AWKWARD[0]}.csv", content, "text/csv")
    app = previewed(labelled(visit("Data").file_uploader, TRIPS).set_value([file]))
    assert f"Preview of {AWKWARD[0]}" in text(app)
    assert "rows read" in text(app)
    assert "<img src=x" not in markup(app)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["geojson", "gpkg", "shp.zip", "kml", "kmz", "parquet"])
def test_map_formats_are_previewed(kind, tmp_path):
    places = geopandas.GeoDataFrame(
        {"name": ["a", "b"]},
        geometry=geopandas.points_from_xy([11.5, 11.6], [48.1, 48.2]),
        crs=4326,
    )
    path = tmp_path / f"stops.{kind}"
    if kind == "parquet":
        places.to_parquet(path)
    elif kind == "kmz":
        places.to_file(tmp_path / "doc.kml", driver="KML")
        with ZipFile(path, "w") as archive:
            archive.write(tmp_path / "doc.kml", "doc.kml")
    else:
        places.to_file(path, driver="KML" if kind == "kml" else None)
    file = (path.name, path.read_bytes(), "application/octet-stream")
    app = previewed(labelled(visit("Data").file_uploader, TRIPS).set_value([file]))
    assert "2 trips in 2 places" in text(app)
    assert labelled(app.selectbox, "Longitude").value.endswith("longitude")


def test_the_clock_can_be_set_to_utc(tmp_path):
    app = previewed(by_path(tmp_path, "pickup_time,PULocationID\n2024-04-01 12:10,79\n"))
    app = previewed(labelled(app.selectbox, "The file's times are in").set_value("UTC"))
    assert "UTC" in text(app) + messages(app.warning)
    assert "Mondays, 08:00–09:00" in text(press(app, "Store"))


def test_every_option_of_an_import_is_offered():
    app = previewed(labelled(visit("Data").button, "Try it with a made-up town").click())
    widgets = *app.selectbox, *app.text_input, *app.multiselect
    offered = {widget.key.split("--")[0] for widget in widgets}
    of_other_files = {"cost_scale", "rows_are", "unit", "mended"}
    options = {each.name for each in fields(ImportOptions)} - {"columns", *of_other_files}
    wanted = options | {f"column_{role}" for role in ROLES_OF["trips"]}
    assert {f"control_trips_{name}" for name in wanted} <= offered


def test_the_week_shows_means_and_leaves_missing_days_blank(subpair, tmp_path):
    rows = "2024-04-01 08:10,79\n" * 3 + "2024-04-08 08:20,79\n2024-04-02 17:05,79\n"
    subpair.text("import", write(tmp_path, f"pickup_time,PULocationID\n{rows}"), "--name", "few")
    app = visit("Data", dataset="few")
    week = json.loads(app.get("plotly_chart")[0].proto.spec)["data"][0]["z"]
    assert (week[0][8], week[0][9], week[1][17], week[2][8]) == (2, 0, 1, None)
    assert "Mondays, 08:00–09:00, with 2 rides" in text(app)


def test_a_list_of_sites_gets_pickers_for_its_own_columns():
    trips = ("trips.csv", b"a,b,trips\n11.5,48.1,7\n11.6,48.2,5\n", "text/csv")
    depots = ("depots.csv", b"ref,b,a\nD7,48.11,11.51\nD9,48.19,11.59\n", "text/csv")
    app = run(labelled(visit("Data").file_uploader, TRIPS).set_value([trips]))
    assert "Longitude of a site" not in {each.label for each in app.selectbox}
    app = previewed(labelled(app.file_uploader, "Candidate sites (optional)").set_value(depots))
    assert labelled(app.selectbox, "Id").options[2:] == ["ref", "b", "a"]
    for label, column in {
        "Longitude": "a",
        "Latitude": "b",
        "Longitude of a site": "a",
        "Latitude of a site": "b",
        "Id": "ref",
    }.items():
        app = previewed(labelled(app.selectbox, label).set_value(column))
    press(app, "Store")
    stored = store.load("trips")
    assert stored.sites.ids == ("D7", "D9")
    assert stored.sites.lon_lat.tolist() == [[11.51, 48.11], [11.59, 48.19]]
    assert stored.demand().tolist() == [7, 5]


def test_picking_the_status_of_sites_leaves_the_closed_ones_out():
    trips = ("trips.csv", b"lon,lat,trips\n11.5,48.1,7\n11.6,48.2,5\n", "text/csv")
    rows = b"name,lon,lat,Status\nEast,11.51,48.11,Open\nWest,11.59,48.19,Closed\n"
    app = run(labelled(visit("Data").file_uploader, TRIPS).set_value([trips]))
    uploader = labelled(app.file_uploader, "Candidate sites (optional)")
    app = previewed(uploader.set_value(("depots.csv", rows, "text/csv")))
    # A column that is shown as picked already could not be picked.
    assert labelled(app.selectbox, "Status").value == "none"
    press(previewed(labelled(app.selectbox, "Status").set_value("Status")), "Store")
    assert store.load("trips").sites.names == ("East",)
