"""The Present switch."""

import re

import pytest
from browsing import ROOT, settle
from visiting import at_rest, labelled, move, run, text, visit

from subpair_app.web.presets import STORIES
from subpair_app.web.widgets import presenter
from subpair_app.web.widgets.navigation import PAGES
from subpair_core import Assumptions
from subpair_core.charging.investment.request import Request

SIDEBAR = "[data-testid=stSidebar]"
FONT_SIZE = "each => parseFloat(getComputedStyle(each).fontSize)"
OVERFLOW = "document.querySelector('.legend').getBoundingClientRect().bottom - innerHeight"


def wait_for_story(page, title):
    page.locator(".presenter .title", has_text=title).wait_for()
    settle(page)


def test_stories_name_pages_that_exist():
    assert {"Plan", "Invest"} <= {story.page for story in STORIES.values()} <= set(PAGES)


def test_seven_stories_lead_from_the_papers_algorithms_to_the_investment():
    first, *_, last = STORIES.values()
    assert len(STORIES) <= 7 and last.page == "Invest"
    assert set(first.scenario.algorithms) == {"greedy", "optimistic", "pessimistic"}
    demo = (ROOT / "docs" / "demo.md").read_text(encoding="utf-8")
    assert re.findall(r"\| \d:\d\d \| (.*?) \|", demo) == list(STORIES)


def test_a_late_message_from_another_page_brings_back_the_storys_own():
    app = visit(show="optimistic")
    run(labelled(app.button, "Present").click())
    run(app.switch_page(PAGES["Compare"][0]))
    assert (app.session_state["page"], app.session_state["talk"].place) == ("Plan", 2)
    assert app.session_state["scenario"] == STORIES["The optimist's mistake"].scenario


@pytest.mark.parametrize(
    "end",
    [
        lambda app: run(labelled(app.button, "Not now").click()),
        lambda app: move(move(app, n=4), n=3),
    ],
)
def test_the_explorer_is_offered_after_a_talk_until_it_is_dismissed_or_something_changes(end):
    app = visit(n=3)
    assert "Leave your audience" not in text(app)
    app.session_state["talk_ended_on"] = app.session_state["url"]
    assert "Leave your audience" in text(run(app))
    assert "Leave your audience" not in text(end(app))


def test_a_talk_starts_at_the_story_on_screen_and_changes_nothing():
    for page, url, place in (("Plan", {"show": "optimistic"}, 2), ("Build", {"n": 3}, 0)):
        app = visit(page, **url)
        before = app.session_state["scenario"]
        run(labelled(app.button, "Present").click())
        assert (app.session_state["talk"].place, app.session_state["scenario"]) == (place, before)


def test_the_invest_story_sets_the_money_and_the_next_story_resets_it():
    title = "Forty million dollars"
    app = visit(section="Example stories", money="3M", **{"port-kw": 350})
    run(labelled(app.button, title).click())
    assert app.session_state["terms"].money == (40_000_000,)
    assert app.session_state["terms"].assumptions == Assumptions(electric_share=1)
    app = visit(section="Example stories", money="40M", **{"electric-share": 1})
    run(labelled(app.button, "The evening rush").click())
    assert app.session_state["terms"] == Request()


def test_other_money_is_not_the_invest_story():
    asked = {"keep": "chargers", "electric-share": 1}
    for money, place in (("40M", list(STORIES).index("Forty million dollars") + 1), ("2M", 0)):
        app = visit("Invest", money=money, **asked)
        run(labelled(app.button, "Present").click())
        assert app.session_state["talk"].place == place


def test_a_headline_that_may_still_change_says_so_in_a_talk():
    app = visit("Invest", money="3M", radius=2468)
    assert "A first plan" in text(app) and "Still searching" not in text(app)
    app = visit("Invest", money="3M", radius=2469)
    app.session_state["talk"] = presenter._Talk(0)
    app.session_state["terms"] = app.session_state["terms"].but(money="4M")
    assert "Still searching… $4 million buys" in text(run(app))
    assert "$4 million buys" in text(at_rest(app)) and "Still searching" not in text(app)


def test_keys_step_through_the_stories_and_back_to_ones_own_scenario(server, page):
    page.goto(f"{server}/Build?n=3&electric-share=1")
    settle(page)
    size = page.locator("h1").evaluate(FONT_SIZE)
    page.get_by_role("button", name="Present").click()
    wait_for_story(page, "Your scenario")
    assert not page.locator(SIDEBAR).is_visible()
    assert not page.get_by_role("button", name="CSV").is_visible()
    assert page.locator("h1").evaluate(FONT_SIZE) > 1.1 * size

    page.keyboard.press("PageDown")
    wait_for_story(page, "The evening rush")
    assert page.locator("h1").inner_text().startswith("25 stations cover")
    assert page.evaluate(OVERFLOW) <= 0
    for _ in range(2):  # quicker than the server answers
        page.keyboard.press("ArrowRight")
    wait_for_story(page, "The paper in one chart")
    assert "/Method" in page.url
    assert page.locator(".presenter .place").inner_text() == f"3 / {len(STORIES)}"

    page.evaluate("document.body.appendChild(document.createElement('textarea')).focus()")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Previous story").click()
    wait_for_story(page, "The optimist's mistake")
    for _ in range(4):  # two more than there are
        page.keyboard.press("PageUp")
    wait_for_story(page, "Your scenario")
    page.get_by_text("If 100% of the rides are electric, 3 stations need").wait_for()

    page.keyboard.press("Escape")
    page.get_by_role("link", name="Compare").wait_for()
    assert page.locator(SIDEBAR).is_visible()
    settle(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="Save the explorer").click()
    assert download.value.suggested_filename == "subpair-explorer.html"
