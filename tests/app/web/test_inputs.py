"""Late and stale messages change nothing, and no error takes a page with it."""

import pytest
import streamlit as st
from browsing import settle
from samples import small_city
from visiting import labelled, messages, move, run, text, visit

from subpair_app.web import inputs, state
from subpair_app.web.views import plan as plan_page
from subpair_app.web.widgets import sidebar
from subpair_core import SubpairError

WEEK = "Does it hold all day?"


@pytest.fixture
def session(monkeypatch):
    monkeypatch.setattr(st, "session_state", {})
    return st.session_state


def send(session, widget, value):
    session[widget["key"]] = value
    widget["on_change"]()


def test_only_a_value_that_was_offered_is_taken(session):
    heard = []
    menu = inputs.menu("window", 0, range(3), heard.append)
    menu["on_change"]()  # the widget is gone
    for value in ("16:00: 87% covered", 7, None, 2):
        send(session, menu, value)
    send(session, inputs.picker("days", [], ["mon", "tue"], heard.append), ["mon", "Tuesday"])
    send(session, inputs.control("k", 3, heard.append), "3")
    assert heard == [2]


def test_a_message_for_another_page_or_an_older_widget_is_dropped(session):
    heard = []
    old = inputs.menu("sites", "zones", ["zones", "grid", "garages"], heard.append)
    session[old["key"]] = "zones"
    new = inputs.menu("sites", "garages", ["zones", "grid", "garages"], heard.append)
    send(session, old, "grid")
    send(session, new, "zones")
    session["page_number"] = 1
    send(session, new, "grid")
    assert heard == ["zones"]


def test_a_refusal_stands_beside_its_control(session):
    def refuse(_):
        raise SubpairError("Too little.")

    send(session, inputs.control("budget", "5", refuse, beside="budget"), "1")
    assert (state.refusal("budget"), state.notices()) == ("Too little.", [])


def test_a_callback_that_fails_is_logged_and_said(session, caplog):
    inputs.action(lambda: 1 / 0)()
    assert "on our side" in state.notices()[0]
    assert "ZeroDivisionError" in caplog.text
    caplog.clear()


@pytest.mark.parametrize(("module", "name"), [(plan_page, "_pin"), (sidebar, "_days")])
def test_the_net_keeps_the_rest_of_the_page(module, name, monkeypatch, caplog):
    with monkeypatch.context() as broken:
        broken.setattr(module, name, lambda *_: 1 / 0)
        app = visit(n=7)
    assert "on our side" in messages(app.error) and "Zero" not in messages(app.error)
    assert "7 stations cover" in text(app) and app.sidebar.selectbox and app.get("page_link")
    assert "ZeroDivisionError" in caplog.text
    caplog.clear()
    assert not run(labelled(app.button, "Try again").click()).error
    assert app.session_state["scenario"].n == 7


def test_the_tab_is_in_the_url_and_the_week_follows_the_plan():
    app = visit("Tune", tab=WEEK, n=5)
    assert app.query_params["tab"] == "does-it-hold-all-day"
    before = labelled(app.selectbox, "Window on the map").options
    app = move(app, n=9)
    assert labelled(app.selectbox, "Window on the map").options == before
    assert "Through the week" in text(app)


def test_a_plan_that_is_too_large_to_replan_gets_its_own_shares(monkeypatch):
    monkeypatch.setattr("subpair_core.studies.all_day.MAX_SECONDS", 0)
    app = visit("Tune", tab=WEEK, sites="grid", radius=1000, n=4, algorithms="greedy")
    assert not app.error
    assert "Through the week this plan covers" in text(app) and "none is beside it" in text(app)


def test_a_dataset_that_is_removed_elsewhere_leaves_one_state(subpair, tmp_path):
    small_city(subpair, tmp_path)
    app = visit(dataset="town", n=2)
    subpair.text("remove", "town")
    app = move(app, n=1, is_dragging=True)
    assert labelled(app.selectbox, "Dataset").value == app.session_state["scenario"].dataset
    assert move(app).query_params["dataset"] == "uber-lyft-2024-12"


def test_a_press_is_repeated_until_its_story_shows(server, page):
    lost, is_cut = [], False

    def relay(socket):
        far_end = socket.connect_to_server()
        socket.on_message(lambda it: lost.append(it) if is_cut else far_end.send(it))

    page.route_web_socket("**/_stcore/stream", relay)
    page.goto(server)
    settle(page)
    page.get_by_role("button", name="Present").click()
    page.locator(".presenter .title", has_text="The evening rush").wait_for()
    settle(page)
    is_cut = True
    page.keyboard.press("ArrowRight")
    page.wait_for_timeout(2500)
    is_cut = False
    assert lost
    page.locator(".presenter .place", has_text="2 /").wait_for(timeout=30_000)


def test_quick_arrows_reach_their_story_and_back_brings_its_title(server, page):
    page.goto(server)
    settle(page)
    page.get_by_role("button", name="Present").click()
    page.locator(".presenter .title", has_text="The evening rush").wait_for()
    for _ in range(4):  # across a story on another page
        page.keyboard.press("ArrowRight")
        page.wait_for_timeout(150)

    def assert_shows_the_fifth():
        page.locator(".presenter .title", has_text="Every borough counts").wait_for()
        page.wait_for_function("document.title.startsWith('Plan')")
        settle(page)
        assert page.title().startswith("Plan") and "minimum=3" in page.url
        assert page.locator("h1").inner_text().startswith("25 stations cover")

    assert_shows_the_fifth()
    page.keyboard.press("ArrowRight")
    page.locator(".presenter .place", has_text="6 /").wait_for()
    page.wait_for_url("**/Tune?*tab=how-many*")
    page.go_back()
    assert_shows_the_fifth()
    assert not page.get_by_test_id("stException").count()
