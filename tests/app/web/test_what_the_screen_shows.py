"""Buttons act on what the screen then shows, and the screen shows all of it."""

import json
import re

import pytest
from browsing import settle
from playwright.sync_api import expect
from visiting import labelled, messages, run, visit
from visitors import add_move

from subpair_app.web.widgets import charts
from subpair_core import Scenario, readers, solve

CUT_TABLES = """[...document.querySelectorAll('.sheet, .scores, .stations')]
    .filter(it => it.scrollWidth > it.clientWidth + 1).map(it => it.innerText.slice(0, 60))"""


def press_after_typing(app, label, **typed):
    """The browser sends both in one message."""
    labelled(app.button, label).click()
    states = app._tree.get_widget_states()
    add_move(states, app.sidebar.get("bidi_component")[0].proto.id, 1, typed, False)
    app._run(states)
    return app.session_state["scenario"]


def test_pin_takes_the_plan_for_the_number_just_typed():
    pinned = press_after_typing(visit(), "Pin", n=12).baseline
    assert set(map(str, pinned)) == set(map(str, solve(Scenario(n=12)).shown.stations))


def test_the_plan_that_opens_meets_the_target_at_the_reach_just_typed():
    app = visit("Tune", "How many stations?", target=0.7)
    opened = press_after_typing(app, "Open this plan", radius=2000)
    plan = solve(opened.but(target=0))
    assert (app.session_state["page"], opened.radius) == ("Plan", 2000)
    assert plan.share(plan.shown.rides_covered) >= 0.7


def test_the_last_day_stays_on():
    app = visit(days="tue")
    run(labelled(app.get("button_group"), "Days of the week").set_value([]))
    assert app.session_state["scenario"].days == "tue"
    assert "At least one day" in messages(app.warning)


def test_leaving_before_the_board_paper_is_ready_says_so():
    app = visit("Invest", money="1M", radius=1357)
    run(labelled(app.button, "Board paper").click())
    run(app, tab="Money")
    assert labelled(app.button, "Board paper").disabled
    run(app.switch_page("pages/Data.py"))
    assert "The board paper was not saved" in messages(app.warning)


def test_no_share_axis_has_room_for_a_tick_beyond_the_whole():
    assert 1 <= charts.share_axis("Rides covered")["autorangeoptions"]["clipmax"] < 1.05


def test_a_talk_returns_to_its_tab_and_back_is_one_press(server, page):
    page.goto(f"{server}/Tune?tab=how-many-stations&target=0.7")
    settle(page)
    before = page.url
    page.get_by_role("button", name="Open this plan").click()
    page.wait_for_function("document.title.startsWith('Plan')")
    settle(page)
    page.go_back()
    assert page.url == before
    expect(page.get_by_role("tab", selected=True)).to_contain_text("How many", timeout=60_000)
    settle(page)
    page.get_by_role("button", name="Present").click()
    for title, key in (("Your", "ArrowRight"), ("The evening", "ArrowLeft"), ("Your", "Escape")):
        page.locator(".presenter .title", has_text=title).wait_for()
        page.keyboard.press(key)
    page.get_by_role("link", name="Compare").wait_for()
    expect(page.get_by_role("tab", selected=True)).to_contain_text("How many", timeout=60_000)


def test_every_quick_click_counts_and_an_hour_may_be_typed_as_it_is_said(server, page):
    page.goto(f"{server}/Method?tab=pick-by-pick")
    settle(page)
    title = page.locator("h3", has_text="Pick ")
    first = int(re.search(r"\d+", title.inner_text())[0])
    page.get_by_role("button", name="Next").click(click_count=5, delay=30)
    expect(title).to_contain_text(f"Pick {first + 5},", timeout=60_000)
    page.get_by_label("Starts at, as a number").fill("7pm")
    page.keyboard.press("Enter")
    page.wait_for_url(re.compile("hours=19-21"))


@pytest.mark.parametrize(
    ("address", "tabs"),
    [
        ("Build?electric-share=1", [None]),
        ("Compare", [None]),
        ("Invest?money=4M&years=2026-2030", [None, "Drivers", "Money", "Risks", "Options"]),
    ],
)
def test_no_table_is_cut_on_a_laptop_or_a_phone(server, page, address, tabs):
    page.goto(f"{server}/{address}")
    for tab in tabs:
        if tab:
            page.get_by_role("tab", name=tab).click()
        page.locator(".sheet:visible, .scores:visible").first.wait_for()
        settle(page)
        for width in (390, 1280):
            page.set_viewport_size({"width": width, "height": 800})
            page.wait_for_function(f"!{CUT_TABLES}.length", timeout=20_000)


def test_a_phone_shows_the_open_tab_and_the_whole_name_of_a_window(server, page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{server}/Tune?tab=does-it-hold-all-day&n=3")
    settle(page)
    tab = page.get_by_role("tab", selected=True).bounding_box()
    assert 0 <= tab["x"] <= 390 - tab["width"]
    assert page.locator(".st-key-week_tools .stSelectbox").bounding_box()["width"] > 230


def test_the_money_may_be_typed_with_any_scale_that_a_flag_takes():
    sent = [
        json.loads(it.proto.json or "{}")
        for it in visit("Invest", money="1M").get("bidi_component")
    ]
    (slider,) = (it for data in sent for it in data.get("sliders", ()) if it["is_money"])
    assert 1.5 * slider["suffixes"]["bn"] == readers.money("money", "$1.5 bn")
