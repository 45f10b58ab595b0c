"""What page.js and the header's style do for fingers, quick hands and the theme."""

import re

import numpy as np
import pytest
from browsing import settle
from pixels import pixels
from playwright.sync_api import expect

SCROLLED = "document.querySelector('[data-testid=stMain]').scrollTop"


@pytest.fixture
def phone(browser):
    screen = {"width": 390, "height": 844}
    with browser.new_page(viewport=screen, has_touch=True, is_mobile=True) as tab:
        tab.set_default_timeout(60_000)
        yield tab


def plot_area(page):
    settle(page)
    area = page.locator(".nsewdrag").first
    area.scroll_into_view_if_needed()
    return area.bounding_box()


def cell(box, n, row):
    """Of the heat map's 40 columns and 12 rows, which count from the bottom."""
    return box["x"] + box["width"] * (n - 0.5) / 40, box["y"] + box["height"] * (12.5 - row) / 12


def test_each_tap_on_the_heat_map_chooses_the_tapped_cell(server, phone):
    phone.goto(f"{server}/Tune")
    for n in (10, 30, 10):
        phone.touchscreen.tap(*cell(plot_area(phone), n, 3))
        phone.wait_for_url(re.compile(f"n={n}&radius=1000"))


def test_a_click_straight_after_a_move_chooses_the_clicked_cell(server, page):
    page.goto(f"{server}/Tune")
    box = plot_area(page)
    page.evaluate(
        """([passed, clicked]) => {
        const send = (type, [clientX, clientY]) => document.querySelector(".nsewdrag")
            .dispatchEvent(new MouseEvent(type, {clientX, clientY, bubbles: true}));
        send("mousemove", passed);
        for (const type of ["mousemove", "mousedown", "mouseup"]) send(type, clicked);
    }""",
        [cell(box, 30, 8), cell(box, 10, 3)],
    )
    page.wait_for_url(lambda url: "n=25&" not in url)
    assert "n=10&radius=1000" in page.url


@pytest.mark.parametrize("path", ["Tune", "Compare"])
def test_a_swipe_on_a_chart_scrolls_the_page_under_the_headers_bar(server, phone, path):
    phone.goto(f"{server}/{path}?n=5")
    box = plot_area(phone)
    header = phone.get_by_test_id("stHeader")
    url, before, bar = phone.url, phone.evaluate(SCROLLED), pixels(header)
    x, y = box["x"] + box["width"] / 2, box["y"] + 20
    finger = phone.context.new_cdp_session(phone)
    way = 1 if before > 100 else -1
    for step, kind in enumerate(["touchStart", *["touchMove"] * 6, "touchEnd"]):
        points = [] if kind == "touchEnd" else [{"x": x, "y": y + way * 20 * step}]
        finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    phone.wait_for_function(f"Math.abs({SCROLLED} - {before}) > 40")
    settle(phone)
    assert phone.url == url
    assert np.array_equal(pixels(header), bar)


def test_the_theme_outlasts_a_reload_on_another_page(server, page):
    app, dark = page.get_by_test_id("stApp"), "rgb(17, 22, 29)"
    page.goto(f"{server}/Method")
    settle(page)
    page.get_by_test_id("stMainMenu").get_by_role("button").click()
    page.get_by_role("menuitemradio", name="Dark").click()
    expect(app).to_have_css("background-color", dark)
    page.keyboard.press("Escape")
    page.get_by_role("link", name="Tune").click()
    page.wait_for_url(re.compile("/Tune"))
    for url in (page.url, server):
        page.goto(url)
        page.locator(".heading").first.wait_for()
        expect(app).to_have_css("background-color", dark)
