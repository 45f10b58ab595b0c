import csv
import re
import time

import pytest
from browsing import serving, settle
from pixels import MAP, coloured, drawn, golden, pixels, violet

from subpair_app.render import palette
from subpair_app.text import formatting as fmt
from subpair_core import Scenario, solve


def test_the_plan_page_from_map_to_download(server, page):
    page.goto(server)
    settle(page)
    image = drawn(page, least=3000)
    assert golden(image).mean() > 0.05
    legend = page.locator(".legend").bounding_box()
    assert legend["y"] + legend["height"] <= 900

    page.get_by_role("slider", name="Stations").press("ArrowRight")
    best = solve(Scenario(n=26)).algorithms["greedy"]
    page.get_by_title(f"{fmt.amount(best.rides_covered)} of the 72,565 rides").wait_for()
    settle(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="CSV").click()
    with download.value.path().open(newline="") as file:
        assert [int(row["id"]) for row in csv.DictReader(file)] == best.stations

    page.get_by_role("link", name="Compare").click()
    page.get_by_text("They agree on").wait_for()
    assert "n=26" in page.url
    page.reload()
    page.get_by_text("of the 26 stations").wait_for()


def test_the_street_level_surface_glows_around_its_station_and_takes_clicks(server, page):
    page.goto(f"{server}/?sites=grid&n=1&radius=2000&kernel=disc&hours=0-24")
    settle(page)
    deadline = time.monotonic() + 60
    while violet(image := drawn(page, least=80)).mean() < 0.02:
        assert time.monotonic() < deadline, "The map shows no surface."
    row, column = (each.mean() for each in coloured(image, palette.colour("greedy")).nonzero())
    rows, columns = golden(image).nonzero()
    assert len(rows) > 300
    # The map's height is about 50 km; the rivers cut the disc short to the east and west.
    two_km = pytest.approx(len(image) / 25, rel=0.12)
    assert (row - rows.min(), rows.max() - row) == (two_km, two_km)
    assert abs(columns.mean() - column) < 5
    assert "modelled" in page.locator(".legend").inner_text()

    box = page.locator(MAP).bounding_box()
    page.mouse.move(box["x"] + column, box["y"] + row, steps=2)
    page.locator(".deck-tooltip", has_text=re.compile(r"40\.\d{5}, -73\.\d{5}")).wait_for()
    page.mouse.click(box["x"] + column + 50, box["y"] + row + 90)
    page.wait_for_url(re.compile(r"keep=c\d+-\d+"))


def test_the_camera_stays_when_a_control_moves(server, page):
    page.goto(f"{server}/?n=1")
    settle(page)
    before = coloured(drawn(page, least=80), palette.colour("greedy")).nonzero()[1].mean()
    box = page.locator(MAP).bounding_box()
    page.mouse.move(box["x"] + 60, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 160, box["y"] + 100, steps=3)
    page.wait_for_timeout(500)
    page.mouse.up()
    page.get_by_role("slider", name="Reach").press("ArrowRight")
    page.get_by_text("reach 3.1 km").wait_for()
    settle(page)
    after = coloured(pixels(page.locator(MAP)), palette.colour("greedy")).nonzero()[1].mean()
    assert after - before > 25

    page.wait_for_timeout(1000)
    page.go_back()
    page.get_by_text("reach 3 km").wait_for()


def test_a_deep_link_as_the_first_request_of_a_fresh_server(page):
    with serving() as (url, _):
        page.goto(f"{url}/Compare?dataset=yellow-2025-01&hours=22-2&days=weekends&n=7&radius=1500")
        page.get_by_text("7 stations · Yellow cabs, Jan 2025 · 22:00–02:00 · weekends").wait_for()
        assert page.get_by_text("reach 1.5 km").count() == 1
        assert golden(drawn(page, palette.colour("optimistic"), least=20, position=1)).any()


def test_the_proof_arrives_after_the_map_and_can_be_pushed(server, page):
    page.goto(f"{server}/?n=24")
    page.get_by_title("no 24 stations can cover more than").first.wait_for()
    assert "we prove 9" in page.locator(".card .proven").first.inner_text()
    page.get_by_role("button", name="Prove harder").click()
    page.get_by_role("progressbar").wait_for()
    page.get_by_role("slider", name="Stations").press("ArrowLeft")
    page.get_by_text("23 stations cover").wait_for()
    page.get_by_role("progressbar").wait_for(state="detached")


def test_controls_that_load_late_still_show_the_scenario(server, page):
    """On a slow connection the page can be drawn long before the controls' code arrives."""
    held = []
    page.route(
        re.compile(r"/(BidiComponent|ButtonGroup|Selectbox)\."), lambda route: held.append(route)
    )
    page.goto(f"{server}/?dataset=yellow-2025-01&hours=7-10&days=weekends&n=2&radius=1200")
    page.get_by_text("2 stations cover").wait_for()
    page.wait_for_timeout(2000)
    assert held
    for route in held:
        route.continue_()
    page.get_by_role("slider", name="Reach").press("ArrowRight")
    page.wait_for_url(re.compile("radius=(?!1200)"))
    assert page.url.endswith("dataset=yellow-2025-01&hours=7-10&days=weekends&n=2&radius=1300")
