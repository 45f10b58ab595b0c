"""What maps.js adds to Streamlit's maps. It fails quietly, so only these tests would tell."""

import re
import time

import numpy as np
import pytest
from browsing import settle
from pixels import MAP, coloured, drawn, golden, pixels
from playwright.sync_api import expect

from subpair_app.render import palette

BLUE = palette.colour("greedy")
FIVE = "greedy,optimistic,pessimistic,product,uninformed"


def opened(page, url):
    page.goto(url)
    page.locator(".place-name").first.wait_for(state="attached")
    settle(page)


def eventually(holds):
    deadline = time.monotonic() + 40
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def middle(element):
    box = element.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def share_of_frame_spanned(page):
    """By the land, along the side that limits it. The margin keeps it under 1 unless it is cut."""
    style = ".map-overlay, [data-testid=stElementToolbar] { visibility: hidden }"
    image = pixels(page.locator(MAP), style=style)[6:-6, 6:-6]
    rows, columns = (np.abs(image - image[0, 0]).max(axis=2) > 12).nonzero()
    height, width = np.add(image.shape[:2], 12)
    return max(np.ptp(rows) / height, np.ptp(columns) / width) if len(rows) else 0


def drag(page, frame, right):
    x, y = middle(frame) - (120, 100)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + right, y, steps=3)
    page.wait_for_timeout(500)
    page.mouse.up()


def test_the_named_city_fills_the_frame_at_any_size(server, page):
    opened(page, f"{server}/?n=3")
    for name in ("Manhattan", "Brooklyn", "Queens", "Bronx", "Staten Island", "JFK Airport"):
        expect(page.locator(".place-name", has_text=name)).to_be_visible()
    small = page.locator(MAP).bounding_box()["height"]
    page.set_viewport_size({"width": 1920, "height": 1080})
    eventually(lambda: page.locator(MAP).bounding_box()["height"] > small + 150)
    eventually(lambda: 0.93 < share_of_frame_spanned(page) < 0.975)
    page.set_viewport_size({"width": 390, "height": 844})
    eventually(lambda: page.locator(MAP).bounding_box()["height"] < 400)
    eventually(lambda: 0.93 < share_of_frame_spanned(page) < 0.975)


def test_a_visitors_camera_outlasts_a_resize_until_they_ask_for_the_whole_city(server, page):
    def offset():
        return (middle(page.locator(".place-name", has_text="Bronx")) - middle(frame))[0]

    opened(page, f"{server}/?n=1")
    frame = page.locator(MAP)
    fitted = offset()
    drag(page, frame, 100)
    eventually(lambda: offset() > fitted + 25)
    page.wait_for_timeout(500)
    moved = offset()
    page.set_viewport_size({"width": 1340, "height": 900})
    page.wait_for_timeout(1500)
    assert offset() == pytest.approx(moved, abs=3)
    page.get_by_role("button", name="Whole city").click()
    eventually(lambda: abs(offset() - fitted) < 5)


def test_the_shading_follows_a_move_though_the_outlines_are_fetched_once(server, page):
    fetched = []
    page.on("response", lambda response: fetched.append(response))
    opened(page, f"{server}/?n=1")
    eventually(lambda: golden(pixels(page.locator(MAP))).any())
    before = golden(pixels(page.locator(MAP))).sum()
    for n in (2, 3, 4):
        page.get_by_role("slider", name="Stations").press("ArrowRight")
        page.get_by_text(f"{n} stations cover").wait_for()
    eventually(lambda: golden(pixels(page.locator(MAP))).sum() > 2 * before)
    assert sum(b'"rings"' in each.body() for each in fetched if "/media/" in each.url) == 1


def test_a_station_and_its_row_point_to_each_other(server, page):
    opened(page, f"{server}/?n=24")
    drawn(page)
    rows, ring = page.locator("[data-site]"), page.locator(".map-overlay .pointer")
    page.get_by_role("region", name="Ranked stations").focus()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("ArrowDown")
    expect(rows.nth(1)).to_have_class("pointed")
    name = page.locator(".map-overlay .caption").inner_text().strip("\u200b").split(",")[0]
    assert name in rows.nth(1).inner_text()

    rows.last.hover()
    expect(rows.last).to_have_class("pointed")
    station = middle(ring)
    assert coloured(pixels(ring), BLUE).sum() > 40
    rows.first.hover()
    expect(rows.last).not_to_be_in_viewport()
    page.mouse.move(*station, steps=2)
    expect(rows.last).to_have_class("pointed", timeout=30_000)
    expect(rows.last).to_be_in_viewport()


def test_a_first_tap_points_and_a_second_one_bans(server, browser):
    with browser.new_page(viewport={"width": 1440, "height": 900}, has_touch=True) as page:
        opened(page, f"{server}/?n=2")
        drawn(page, least=160)
        rows = page.locator("[data-site]")
        rows.first.tap()
        station = middle(page.locator(".map-overlay .pointer"))
        rows.last.tap()
        page.touchscreen.tap(*station)
        expect(rows.first).to_have_class("pointed", timeout=30_000)
        page.wait_for_timeout(1000)
        assert "ban=" not in page.url
        page.touchscreen.tap(*station)
        page.wait_for_url(re.compile("ban="))


def test_the_plan_fits_the_screen_with_five_algorithms_and_three_notices(server, page):
    opened(page, f"{server}/?dataset=for-hire-2020-01&keep=chargers&days=x&n=5&algorithms={FIVE}")
    assert page.get_by_test_id("stAlert").all_inner_texts()[1].count("\n") >= 1
    expect(page.locator(".legend")).to_be_in_viewport(ratio=1)
    assert page.locator(MAP).bounding_box()["height"] > 380


def test_compare_opens_on_its_figures_and_its_maps_move_together(server, page):
    def offsets():
        names = [frame.locator(".place-name", has_text="Manhattan") for frame in frames]
        return np.array([middle(a)[0] - middle(b)[0] for a, b in zip(names, frames, strict=True)])

    opened(page, f"{server}/Compare?n=3")
    expect(page.locator(".is-drawn")).to_have_count(3, timeout=60_000)
    for part in (".scores", ".stPlotlyChart", ".legend"):
        expect(page.locator(part).first).to_be_in_viewport(ratio=1)
    frames = page.locator(MAP).all()
    before = offsets()
    drag(page, frames[1], 60)
    eventually(lambda: (offsets() - before).min() > 15 and np.ptp(offsets()) < 3)
    frames[0].get_by_role("button", name=re.compile("Fullscreen")).click()
    eventually(lambda: frames[0].bounding_box()["height"] > 750)
    assert frames[0].bounding_box()["width"] > 1200


def test_a_zone_shows_its_whole_tooltip_on_a_phone_and_takes_a_click(server, page):
    page.set_viewport_size({"width": 390, "height": 1200})
    opened(page, f"{server}/?n=2")
    place = page.evaluate("""() => {
        const [map] = subpairMaps.values(), frame = map.frame.getBoundingClientRect();
        const zone = map.deck.layerManager.getLayers().find(({id}) => id.startsWith("hover"))
            .props.data.find(({tip}) => tip.includes("JFK"));
        const [x, y] = map.deck.getViewports()[0].project(zone.at);
        return [frame.x + x, frame.y + y];
    }""")
    page.mouse.move(*place, steps=2)
    expect(page.locator(".deck-tooltip", has_text="JFK")).to_be_in_viewport(ratio=1, timeout=30_000)
    page.mouse.click(*place)
    page.wait_for_url(re.compile("keep=132"))


def place_of_first_station(page):
    page.locator("[data-site]").first.hover()
    page.locator(".map-overlay .pointer").wait_for()
    return middle(page.locator(".map-overlay .pointer"))


def test_a_tooltip_goes_with_its_plan(server, page):
    opened(page, f"{server}/?keep=chargers&n=10&radius=2000")
    page.get_by_role("button", name="Present").click()
    page.get_by_text("Build on what is there").last.wait_for()
    settle(page)
    page.mouse.move(*place_of_first_station(page), steps=2)
    tooltip = page.locator(".deck-tooltip")
    expect(tooltip).to_contain_text("Station 1", timeout=30_000)
    expect(tooltip).to_be_visible()
    page.keyboard.press("ArrowRight")
    page.wait_for_url(re.compile("minimum=3"))
    expect(tooltip).to_be_hidden(timeout=30_000)


def test_a_ban_and_the_station_next_to_it_can_both_be_seen_and_clicked(server, page):
    opened(page, f"{server}/?sites=grid&n=3")
    page.mouse.click(*place_of_first_station(page))
    page.wait_for_url(re.compile("ban="))
    page.wait_for_function("[...subpairMaps.values()][0].plan.includes('Banned')")
    settle(page)
    x, y = place_of_first_station(page)
    clip = {"x": x - 30, "y": y - 30, "width": 60, "height": 60}
    image = pixels(page, clip=clip, style=".map-overlay { visibility: hidden }")
    assert coloured(image[21:40, 21:40], BLUE).sum() > 150
    rows, columns = (np.abs(image - palette.rgba(palette.BANNED)[:3]).max(axis=2) < 40).nonzero()
    assert len(rows) > 8
    page.mouse.click(x - 30 + columns.mean(), y - 30 + rows.mean())
    page.wait_for_url(lambda url: "ban=" not in url)


def test_a_map_at_rest_is_left_alone_but_follows_the_theme(server, page):
    opened(page, f"{server}/?n=2")
    page.evaluate("""() => {
        const find = document.getElementsByTagName.bind(document);
        document.getElementsByTagName = (name) => {
            if (name === "canvas") window.looks++;
            return find(name);
        };
    }""")

    def looks_in_a_second():
        page.evaluate("window.looks = 0")
        page.wait_for_timeout(1000)
        return page.evaluate("window.looks")

    eventually(lambda: looks_in_a_second() == 0)
    page.emulate_media(color_scheme="dark")
    expect(page.locator(".map-overlay")).to_have_css("--page", "rgb(17, 22, 29)")
    assert page.evaluate("window.looks") > 0
