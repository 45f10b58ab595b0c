import pytest
import streamlit
from browsing import serving, settle
from pixels import MAP, coloured, drawn
from samples import AWKWARD, small_city, squares, table, write
from visiting import labelled, markup, messages, move, run, sliders, text, visit

from subpair_app.web import datasets
from subpair_app.web.widgets.navigation import PAGES
from subpair_core.city.storage import site_lists

"""Users' datasets on the pages."""


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES)
def test_every_page_works_on_small_and_odd_datasets(page, subpair, tmp_path):
    small_city(subpair, tmp_path, AWKWARD[0], AWKWARD)
    subpair.text("import", write(tmp_path, "lat,lon\n48.1,11.5\n"), "--name", "one point")
    for url in ({}, {"hours": "3-4"}, {"days": "tue", "n": 1}):
        app = visit(page, dataset=AWKWARD[0], **url)
        assert not app.error
        assert "<img src=x" not in markup(app)
    app = visit(page, dataset="one point", algorithms="greedy,refined,k-wise")
    assert not app.error
    assert "Starts at" not in sliders(app)


@pytest.mark.parametrize("page", ["Plan", "Compare", "Tune", "Method"])
def test_a_window_without_rides_offers_a_way_out(page, subpair, tmp_path):
    small_city(subpair, tmp_path)
    app = visit(page, dataset="town", hours="2-4")
    assert "No rides in this window" in text(app)
    run(labelled(app.button, "Use all hours and days").click())
    assert "No rides" not in text(app)
    assert app.session_state["scenario"].hours == "0-24"


def test_a_large_dataset_opens_with_a_reach_that_fits(subpair, tmp_path, monkeypatch):
    monkeypatch.setattr("subpair_core.city.reach._QUICK_PAIRS", 3000)
    rows = "".join(f"{48 + step / 200},11.5\n" for step in range(200))
    subpair.text("import", write(tmp_path, f"lat,lon\n{rows}"), "--name", "line")
    switched = run(labelled(visit(radius=3000).selectbox, "Dataset").set_value("line"))
    for app in (visit(dataset="line"), switched):
        assert app.session_state["scenario"].radius == 1000
    assert visit(dataset="line", radius=4000).session_state["scenario"].radius == 4000


def test_a_dataset_removed_while_in_use(subpair, tmp_path):
    small_city(subpair, tmp_path)
    watching, removing = visit(dataset="town"), visit("Data")
    labelled(removing.selectbox, "Dataset to remove").set_value("town")
    run(labelled(removing.button, "Remove for good").click())
    assert "'town'" in messages(move(watching, n=2).warning)
    assert "Uber & Lyft" in text(watching)


@pytest.mark.parametrize(
    ("address", "shared_server"),
    [("127.0.0.1", False), ("localhost", False), ("::1", False), ("0.0.0.0", True), (None, True)],
)
def test_a_server_beyond_loopback_is_read_only(address, shared_server, monkeypatch):
    monkeypatch.setattr(streamlit, "get_option", lambda _: address)
    assert datasets.is_read_only() == shared_server


def upload(page, url, trips, zones=None):
    page.goto(f"{url}/Data")
    settle(page)
    if zones:
        page.locator("input[type=file]").nth(1).set_input_files(zones)
        settle(page)
    page.locator("input[type=file]").first.set_input_files(trips)
    page.get_by_text("press Store below").wait_for()
    settle(page)


def see_plan(page):
    page.get_by_role("button", name="Store", exact=True).click()
    page.get_by_role("link", name="See its plan").click()
    page.locator(".stations").wait_for()
    settle(page)


@pytest.mark.parametrize(
    ("trips", "zones", "station"),
    [
        (
            "chicago/chicago_taxi_trips_15k.csv",
            "chicago/community_areas.geojson",
            "NEAR NORTH SIDE",
        ),
        ("covering/manhattan.csv", None, "Point"),
    ],
)
def test_real_files_from_upload_to_map(trips, zones, station, server, page, shared):
    upload(page, server, shared / "data" / trips, zones and shared / "data" / zones)
    see_plan(page)
    assert station in page.locator(".stations").inner_text()
    assert drawn(page, least=2000).std() > 20


def test_zones_added_while_the_trips_are_read_then_enter_at_once(server, page, shared):
    page.goto(f"{server}/Data")
    settle(page)
    fields, folder = page.locator("[role=tabpanel] input[type=file]"), shared / "data/chicago"
    fields.first.set_input_files(folder / "chicago_taxi_trips_15k.csv")
    page.wait_for_timeout(200)
    fields.nth(1).set_input_files(folder / "community_areas.geojson")
    name = page.get_by_role("textbox", name="Name", exact=True)
    name.fill("quick hands")
    page.get_by_text("77 places").first.wait_for()
    page.get_by_role("button", name="community").click()
    page.get_by_text("77 places").first.wait_for(state="detached")
    fields.nth(1).set_input_files(folder / "community_areas.geojson")
    page.get_by_text("77 places").first.wait_for()
    page.get_by_role("button", name="Store", exact=True, disabled=False).wait_for()
    name.press("Enter")
    page.get_by_text("quick hands is ready").wait_for()


def test_a_list_is_used_though_the_days_change_meanwhile(page, shared, home):
    with serving() as (url, _):
        page.goto(f"{url}/Data")
        settle(page)
        page.get_by_role("combobox", name="Sites").click()
        page.get_by_role("option", name="Upload your own list").click()
        field = page.locator("[data-testid=stSidebar] input[type=file]")
        field.set_input_files(shared / "data/sites/dcwp_garages_2023.csv")
        page.wait_for_timeout(400)
        page.get_by_text("Mon–Fri").click()
        page.wait_for_url(lambda at: "sites=dcwp_garages_2023" in at and "days=weekdays" in at)
        settle(page)
    assert [each.name for each in site_lists.listing()[0]] == ["dcwp_garages_2023"]


def test_a_bad_lists_reason_is_in_sight_on_a_phone(server, page, tmp_path):
    page.set_viewport_size({"width": 390, "height": 700})
    page.goto(f"{server}/Data")
    settle(page)
    page.locator("[data-testid=stExpandSidebarButton]").click()
    # A menu closes if its box moves, as it does while the sidebar slides in.
    page.wait_for_function(
        "document.querySelector('[data-testid=stSidebar]').getBoundingClientRect().x >= 0"
    )
    settle(page)
    page.get_by_role("combobox", name="Sites").click()
    page.get_by_role("option", name="Upload your own list").click()
    sidebar = page.locator("[data-testid=stSidebar]")
    sidebar.locator("input[type=file]").set_input_files(write(tmp_path, "lat,lon\n48.1,11.5\n"))
    box = sidebar.get_by_text("another city").bounding_box()
    assert 0 < box["y"] < box["y"] + box["height"] < 700


def test_on_a_shared_server_uploads_stay_private_and_stay_text(page, browser, tmp_path, home):
    dialogs = []
    page.on("dialog", dialogs.append)
    name = " ".join(AWKWARD)
    with serving(SUBPAIR_READ_ONLY="1") as (url, _):
        trips = write(tmp_path, table([[10, 5], [20, 3], [30, 1]], ["zone", "trips"]))
        upload(page, url, trips, write(tmp_path, squares(AWKWARD), "zones.geojson"))
        assert page.locator("textarea").count() == page.get_by_text("Fetch this month").count() == 0
        page.get_by_role("textbox", name="Name", exact=True).fill(name)
        page.get_by_role("button", name="Store", exact=True).click()
        page.get_by_text(f"{name} is ready").wait_for()
        page.get_by_role("link", name="See its plan").click()
        assert all(each in page.locator(".stations").inner_text() for each in AWKWARD)
        rows, columns = coloured(drawn(page), "#0072B2").nonzero()
        box = page.locator(MAP).bounding_box()
        page.mouse.move(box["x"] + columns.min() + 6, box["y"] + rows.mean())
        page.locator(".deck-tooltip", has_text=AWKWARD[0]).wait_for()
        assert (page.locator("img[src=x]").count(), dialogs) == (0, [])

        stranger = browser.new_page()
        stranger.goto(page.url)
        stranger.get_by_text("Unknown dataset").wait_for(timeout=90_000)
        stranger.close()
    assert not home.exists()
