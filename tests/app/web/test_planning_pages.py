import html
import re
import shlex

import numpy as np
import pytest
from browsing import settle
from pixels import MAP, coloured, drawn, pixels
from samples import AWKWARD, small_city
from streamlit.testing.v1 import AppTest
from visiting import labelled, messages, run, text, visit

from subpair_app.render import palette
from subpair_app.text import plans
from subpair_app.web.presets import STORIES
from subpair_app.web.widgets.navigation import PAGES
from subpair_core import Scenario, solve
from subpair_core.planning.proof import Proof

"""Chargers, driving times, the report, and the pages that a planner uses."""
EVERY_RULE = Scenario(
    n=12,
    keep="chargers",
    ban="164,79",
    minimum=3,
    minutes=10,
    target=0.8,
    baseline="4,7",
    show="pessimistic",
)
TUNE_TABS = (
    "Stations and reach",
    "How many stations?",
    "Does it hold all day?",
    "Safe first stations",
)


def test_the_reports_command_and_link_reproduce_it(subpair, tmp_path):
    small_city(subpair, tmp_path, AWKWARD[2], AWKWARD)
    flags = ("--dataset", AWKWARD[2], "--ban", 10, "-n", 1, "--show", "refined")
    first = subpair.json("solve", *flags, "--report", tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    again = subpair.json(
        *shlex.split(html.unescape(re.search("<code>subpair (.*)</code>", report)[1]))
    )
    assert again["scenario"] == first["scenario"]
    assert "ban=10" in re.search('<a href="(.*?)"', report)[1]
    assert "<img" not in report
    assert AWKWARD[0] in html.unescape(report)


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES)
def test_every_page_holds_under_every_rule(page):
    app = visit(page, **EVERY_RULE.spelled())
    assert (app.session_state["scenario"], len(app.error)) == (EVERY_RULE, 0)
    assert "modelled" in messages(app.info)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "tab"),
    [*(("Tune", tab) for tab in TUNE_TABS[1:]), ("Compare", "The paper's experiments")],
)
def test_every_tab_runs(page, tab, subpair, tmp_path):
    small_city(subpair, tmp_path)
    for url in ({}, EVERY_RULE.spelled(), {"dataset": "town", "algorithms": "refined"}):
        app = visit(page, tab, **url)
        assert not app.error
        assert app.get("plotly_chart") or app.get("deck_gl_json_chart")


@pytest.mark.slow
@pytest.mark.parametrize("title", STORIES)
def test_each_story_opens_with_one_click(title):
    app = run(
        labelled(
            visit(section="Example stories", dataset="yellow-2025-01", ban=4).button, title
        ).click()
    )
    assert app.session_state["scenario"] == STORIES[title].opened()
    assert not app.warning


def test_pinning_then_ruling_shows_the_cost():
    app = run(labelled(visit().button, "Pin").click())
    assert "Manhattan 93%" in text(app)
    assert "Staten Island 1%" in text(app)
    run(app, section="Keep, ban and minimums")
    labelled(app.slider, "Stations in each borough, at least").set_value(2)
    assert re.search(
        r"in each borough costs \d.*Staten Island goes from 1%.*this plan wins", text(run(app))
    )


def test_a_contradiction_in_a_link_is_named():
    assert "both kept and banned" in messages(visit(keep=79, ban=79).warning)


def test_the_proof_speaks_of_the_plan_that_is_shown():
    plan = solve(Scenario(n=5))
    proof = Proof(2 * plan.algorithms["optimistic"].rides_covered, seconds=1)
    assert "Optimistic is within 50.0%" in plans.ceiling(plan, plan.algorithms["optimistic"], proof)


@pytest.mark.parametrize(("mode", "kept", "banned"), [("either", 43, ()), ("ban", 42, ("132",))])
def test_a_click_removes_one_of_todays_chargers_only_on_request(mode, kept, banned):
    def click_on_the_airport():
        from subpair_app.web import state
        from subpair_app.web.widgets import rule_controls

        dataset, _ = state.begin("Plan")
        rule_controls.click_site(dataset, dataset.sites.index["132"], is_station=False)

    app = AppTest.from_function(click_on_the_airport, default_timeout=60)
    app.query_params["keep"], app.session_state["prefers_click"] = "chargers", mode
    scenario = run(app).session_state["scenario"]
    assert (len(solve(scenario).rules.kept), scenario.ban) == (kept, banned)


def test_a_click_on_the_map_bans_a_station_and_another_frees_it(server, page):
    page.goto(f"{server}/?n=1")
    settle(page)
    rows, columns = coloured(drawn(page, least=80), palette.colour("greedy")).nonzero()
    box = page.locator(MAP).bounding_box()
    spot = box["x"] + columns.mean(), box["y"] + rows.mean()
    assert "Midtown South" in page.locator(".stations").inner_text()
    page.mouse.click(*spot, delay=600)  # an unhurried press counts too
    page.get_by_text("1 banned").wait_for()
    settle(page)
    assert "ban=164" in page.url
    assert "Midtown South" not in page.locator(".stations").inner_text()
    # The next station is so near that the × steps aside.
    rows, columns = coloured(drawn(page, palette.BANNED, least=3), palette.BANNED).nonzero()
    box = page.locator(MAP).bounding_box()
    page.mouse.click(box["x"] + np.median(columns), box["y"] + np.median(rows))
    page.locator(".stations", has_text="Midtown South").wait_for()


def test_a_slider_keeps_its_value_when_its_range_changes(server, page):
    page.goto(f"{server}/?n=10")
    settle(page)
    page.get_by_text("Keep, ban and minimums").click()
    page.get_by_text("Start from today's fast chargers").click()
    page.get_by_text("10 new and 43 kept").wait_for()
    settle(page)
    slider = page.get_by_role("slider", name="Stations", exact=True)
    assert slider.input_value() == "10"
    slider.press("End")
    assert slider.get_attribute("aria-valuetext") == "220 stations"


def test_a_click_on_the_heat_map_sets_n_and_radius(server, page):
    page.goto(f"{server}/Tune")
    settle(page)
    box = page.locator(".nsewdrag").bounding_box()
    # Of 40 columns and 12 rows: the tenth from the left, the third from the bottom.
    page.mouse.move(box["x"] + box["width"] * 9.5 / 40, box["y"] + box["height"] * 9.5 / 12)
    page.get_by_text("10 stations, reach 1 km").wait_for()
    page.mouse.down()
    page.mouse.up()
    page.locator("h1", has_text="10 stations cover").wait_for()
    assert "n=10&radius=1000" in page.url


def test_a_link_restores_every_rule_and_the_report_opens_offline(server, page, tmp_path):
    query = "&".join(f"{name}={value}" for name, value in EVERY_RULE.spelled().items())
    page.goto(f"{server}/?{query}")
    page.get_by_text("10 min by car · 43 kept · 2 banned · at least 3 in each borough").wait_for()
    page.get_by_title("Proven: no plan under these rules").first.wait_for()
    settle(page)
    assert page.locator(".card.shown").get_attribute("data-algorithm") == "pessimistic"
    with page.expect_download() as download:
        page.get_by_role("button", name="Report").click()
    download.value.save_as(tmp_path / "report.html")
    page.context.set_offline(True)
    page.goto((tmp_path / "report.html").as_uri())
    assert page.locator(".stations tbody tr").count() == 13
    assert coloured(pixels(page.locator("svg")), palette.colour("pessimistic")).sum() > 1000
    assert page.locator("a").get_attribute("href").startswith(server)
    assert "modelled" in page.locator(".caveat").first.inner_text()
