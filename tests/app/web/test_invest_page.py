import json
import re

import numpy as np
import pytest
from browsing import drag, settle
from samples import small_city, write
from towns import first_plan
from visiting import at_rest, labelled, messages, move, run, sliders, text, visit

from subpair_app.render import network
from subpair_app.render.sample_files import SAMPLES
from subpair_app.text import invest as words
from subpair_app.text import invest_charts
from subpair_app.web.views.invest import current
from subpair_app.web.views.invest.options import with_plan
from subpair_app.web.widgets.navigation import PAGES
from subpair_core import Scenario
from subpair_core.charging.investing import invest

SIGN = "A first plan"


def test_it_opens_on_forty_million_with_only_the_controls_that_count():
    app = visit("Invest", keep="chargers")
    assert re.search(r"\$40 million buys \d+ stations with \d+ ports\. Charging served", text(app))
    assert not re.search("greedy|pessimistic|optimistic", text(app), re.IGNORECASE)
    assert list(sliders(app)) == ["Reach"]
    assert "Today's fast chargers" in messages(app.info)
    kinds = [each.type for each in app.main]
    assert kinds.index("deck_gl_json_chart") < kinds.index("info")
    assert "money" not in app.query_params


def test_a_first_plan_gives_way_to_the_commands_plan():
    scenario, app = Scenario(radius=2345), visit("Invest", radius=2345, money="3M")
    assert words.headline(first_plan(scenario, "3M")) in text(app)
    assert SIGN in text(app)
    shown, searched = text(at_rest(app)), invest(scenario, "3M")
    assert words.headline(searched) in shown
    assert words.rival_sentence(searched) in shown
    assert SIGN not in shown


def test_a_drag_starts_no_search_and_money_lasts_across_pages():
    app = visit("Invest", money="2M")
    move(app, is_dragging=True, money=5_000_000)
    assert "$5 million buys" in text(app)
    assert not app.session_state["background"].awaited
    move(app, money=4_000_000)
    run(app.switch_page(PAGES["Plan"][0]))
    assert dict(app.query_params)["money"] == "4000000"
    assert "$4 million buys" in text(run(app.switch_page(PAGES["Invest"][0])))


def test_too_little_money_names_the_least_and_keeps_the_controls():
    app = visit("Invest", money="1000")
    assert "$525,000" in messages(app.error)
    assert labelled(app.toggle, "Today's chargers")
    assert "buys 1 station with 1 port" in text(move(app, money=525_000))


def test_bad_money_in_a_link_is_named_and_replaced():
    app = visit("Invest", money="lots")
    assert "lots" in messages(app.warning)
    assert "$40 million buys" in text(app)


@pytest.mark.slow
@pytest.mark.parametrize("url", [{"sites": "grid"}, {"minutes": 10}, {"kernel": "disc"}], ids=str)
def test_other_sites_and_reaches(url):
    app = visit("Invest", money="3M", **url)
    assert words.headline(first_plan(Scenario(**url), "3M")) in text(app)
    assert not app.error


@pytest.mark.slow
def test_a_list(subpair, tmp_path):
    lots = write(tmp_path, SAMPLES["priced"].content(), "lots.csv")
    subpair.text("sites", lots, "--name", "lots")
    app = at_rest(visit("Invest", sites="lots", money="5M"))
    assert words.headline(invest(Scenario(sites="lots"), "5M")) in text(app)


@pytest.mark.slow
def test_a_small_town_gets_a_small_amount_and_both_charts(subpair, tmp_path):
    small_city(subpair, tmp_path)
    app = visit("Invest", money="30M")
    run(labelled(app.selectbox, "Dataset").set_value("town"))
    assert "$2 million" in text(app)
    at_rest(app)
    assert "$30,000,000 to invest is back at the usual" in messages(app.warning)
    by_money, by_hour = (
        json.loads(at_rest(run(app, tab)).get("plotly_chart")[0].proto.spec)["data"]
        for tab in ("Options", "Drivers")
    )
    searched = invest(app.session_state["scenario"], "2M")
    assert (by_money[-1]["x"], by_money[-1]["y"]) == ([2e6], [searched.served])
    served, *others = (sum(each["y"]) for each in by_hour)
    assert served / (served + sum(others)) == pytest.approx(searched.served)


def test_the_released_tab_build_leads_to_its_page():
    app = visit("Invest", tab="Build")
    assert app.session_state["page"] == "Build" and not app.tabs
    assert "25 stations need" in text(app)
    assert "Stations" in sliders(app)


def test_our_curve_passes_through_the_plan_and_is_never_below_a_rival():
    plan = invest(Scenario(), "2M")
    curves = {"ours": [0, 0.01, 0.5], "busiest": [0, 0.02, 0.4], "coverage": [0, 0, 0.6]}
    amounts, drawn = with_plan(
        plan, np.array([0, 1e6, 9e6]), {name: np.array(each) for name, each in curves.items()}
    )
    assert amounts.tolist() == [0, 1e6, 2e6, 9e6]
    assert drawn["ours"].tolist() == [0, 0.02, plan.served, 0.6]
    assert drawn["busiest"][2] == plan.rivals["busiest"].share


def test_the_money_charts_title_says_where_more_stops_paying():
    amounts, title = np.array([0, 1e7, 2e7, 3e7]), invest_charts.money_title
    assert title(amounts, np.array([0, 0.6, 0.9, 0.91])) == (
        "$20 million serves 90%; going on to $30 million adds 1.0 points"
    )
    assert "still pays" in title(amounts, np.array([0, 0.2, 0.4, 0.6]))


def test_the_maps_shares_add_up_to_those_of_the_day():
    service = first_plan(Scenario(), "10M").service
    asked = service.market.hours @ service.market.load
    by_hour = [each.sum() for each in service.by_period()[1:]]
    assert [asked @ each for each in network.unserved(service)] == pytest.approx(by_hour)


def test_money_is_dragged_and_typed_and_lasts_on_the_way_to_build_and_back(server, page):
    page.goto(f"{server}/Invest?money=2M")
    settle(page)
    for _ in drag(page, page.get_by_role("slider", name="Money"), [0.02, 0.05, 0.1]):
        page.wait_for_timeout(200)
    page.wait_for_url(re.compile(r"money=1\d000000"))
    field = page.get_by_role("textbox", name="Money")
    field.fill("40")
    field.press("Enter")
    page.get_by_text("Type $525,000 or more").wait_for()
    field.fill("$3.5M")
    field.press("Enter")
    page.wait_for_url(re.compile("money=3500000"))
    page.get_by_text(words.rival_sentence(invest(Scenario(), "3.5M"))).wait_for()
    page.get_by_role("link", name="Plan").click()
    page.get_by_role("link", name="Build").click()
    page.wait_for_url(re.compile("/Build"))
    page.get_by_role("link", name="Invest").click()
    page.get_by_text("$3.5 million buys").wait_for()
    assert field.input_value() == "$3.5M"


@pytest.mark.parametrize(
    ("tab", "shown"),
    [
        ("year-by-year", "by 2030"),
        ("each-site", "Why "),
        ("does-it-hold", "Does this plan hold"),
        ("drivers", "Mean distance"),
        ("another-plan", "How does another plan compare"),
        ("watch-a-day", "On this simulated day"),
    ],
)
def test_every_released_tab_opens_on_its_subject(tab, shown):
    app = visit("Invest", tab, money="2.9M", radius=2987)
    assert shown in text(app) and len(app.tabs) <= 5


def test_a_first_plan_that_takes_long_becomes_a_job(monkeypatch):
    monkeypatch.setattr(current, "_SECONDS_FOR_A_FIRST_PLAN", -1)
    app = visit("Invest", money="1M", radius=2876)
    assert "What does $1 million buy?" in text(app)
    assert words.headline(invest(Scenario(radius=2876), "1M")) in text(at_rest(app))
