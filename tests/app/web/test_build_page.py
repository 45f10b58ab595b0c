from browsing import settle
from samples import small_city
from visiting import labelled, messages, run, text, visit

from subpair_app.text import build as words
from subpair_app.web.widgets.navigation import PAGES
from subpair_core.charging.model.assumptions import Assumptions

FORM = "Assumptions"


def enter(app, label, value):
    next(each for each in app.text_input if each.label.startswith(label)).set_value(value)
    return run(app, section=FORM)


def test_it_opens_on_its_answer():
    shown = text(visit("Build"))
    assert (
        "25 stations need 280 to 800 ports, 42 to 120 MW and $35 million to $100 million" in shown
    )
    assert "slow sessions in a New York winter" in shown
    assert "over 1,000 fast ports" in shown
    assert "gives 320 ports beside our 280" in shown
    assert "About 200 ports in 2026, and 620 in 2030" in shown


def test_it_shows_the_plans_warnings_and_its_own():
    app = visit("Build", n="20", radius="500", **{"port-kw": "50"})
    assert "At street level" in messages(app.info)
    assert "takes 100 kW" in messages(app.warning)


def test_assumptions_last_across_pages_and_changes_and_are_in_the_url():
    app = enter(visit("Build", section=FORM, **{"electric-share": "1"}), "Cost of a port", "$200k")
    assert "MW and $120 million to " in text(app)
    run(app.switch_page(PAGES["Plan"][0]))
    run(labelled(app.selectbox, "Dataset").set_value("yellow-2025-01"))
    assert app.session_state["terms"].assumptions == Assumptions(electric_share=1, port_cost=2e5)
    assert dict(app.query_params)["port-cost"] == "200000"


def test_a_link_marks_the_assumptions_that_it_changes():
    assert "Changed" not in messages(visit("Build", **{"electric-share": "1"}).info)
    said = messages(visit("Build", **{"port-kw": "350", "electric-share": "0.5"}).info)
    assert "Power of a port" in said
    assert "350 kW" in said
    assert "default 150" in said
    assert "default 40%" in said
    assert "Room at a site" not in said


def test_an_assumption_may_have_its_unit_or_a_thousands_comma():
    app = enter(visit("Build", section=FORM), "Power of a port", "350 kW")
    enter(app, "Room at a site", "1,000")
    assert app.session_state["terms"].assumptions == Assumptions(port_kw=350, max_ports=1000)


def test_a_bad_assumption_gets_a_message_and_loses_nothing():
    app = visit("Build", section=FORM, **{"wait-minutes": "0", "port-kw": "350"})
    assert "wait-minutes must be" in messages(app.warning)
    enter(app, "Power of a port", "fast")
    assert "Power of a port must be" in messages(app.warning)
    assert app.session_state["terms"].assumptions == Assumptions(port_kw=350)


def test_the_forms_values_read_back():
    odd = Assumptions(electric_share=0.125, kwh_per_session=1500, port_cost=1234.5)
    assert Assumptions(**words.values(odd)) == odd


def test_no_electric_rides():
    app = visit("Build", **{"electric-share": "0"})
    assert "no ports are needed" in text(app)
    assert not app.error


def test_another_city_has_a_plain_share(subpair, tmp_path):
    small_city(subpair, tmp_path)
    app = visit("Build", dataset="town")
    run(labelled(app.slider, "Electric rides").set_value(70))
    assert "If 70% of the rides are electric" in text(app)
    assert "2030" not in text(app)


def test_a_year_sets_the_share_and_a_click_on_the_curve_sets_n(server, page):
    page.goto(f"{server}/Build")
    settle(page)
    page.get_by_text("2030 · 100%").click()
    page.get_by_text("25 stations need 620 to").wait_for()
    settle(page)
    dot = page.locator(".scatterlayer .trace").first.locator(".point").nth(9)
    dot.hover(force=True)
    page.locator(".hovertext").wait_for()
    dot.click(force=True)
    page.get_by_text("electric, 10 stations need").wait_for()
    assert "electric-share=1" in page.url
