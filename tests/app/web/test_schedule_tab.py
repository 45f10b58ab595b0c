import pytest
from samples import small_city
from subpair_app.web.timetable import Timetable, read_timetable
from visiting import labelled, messages, run, text, visit

from subpair_app.text import schedule as words
from subpair_core import Scenario, invest
from subpair_core.charging.search import effort as search

TAB = {"tab": "year-by-year", "years": "2029-2030"}


@pytest.fixture(autouse=True)
def brief(monkeypatch):
    monkeypatch.setattr(search, "FIXED_WORK", 2e7)


def after_work(app):
    for job in list(app.session_state["background"].awaited):
        job.future.exception(120)
    return run(app)


def test_a_years_money_goes_into_the_link_and_gives_the_commands_schedule():
    app = visit("Invest", money="2M", radius=2468, **TAB)
    assert labelled(app.text_input, "Money in 2030").value == "$1,000,000"
    run(labelled(app.text_input, "Money in 2029").set_value("lots"))
    assert "Money in 2029 must be an amount" in messages(app.warning)
    run(labelled(app.text_input, "Money in 2029").set_value("600k"))
    link = dict(app.query_params)
    assert (link["money"], link["money-by-year"]) == ("1600000", "600000;1000000")
    plan = invest(Scenario(radius=2468), "600k,1M", years="2029-2030")
    assert words.headline(plan) in text(after_work(app))
    run(labelled(app.button, "Split evenly").click())
    assert labelled(app.text_input, "Money in 2029").value == "$800,000"
    after_work(app)


def test_a_link_gives_back_its_timetable_and_names_what_is_wrong():
    table = Timetable(range(2030, 2033), (100, 200, 0.5), (0, 0.35))
    assert read_timetable(table.spelled()) == (table, [])
    read, notices = read_timetable({"years": "soon", "money-by-year": "1;2"})
    assert read == Timetable()
    assert "soon" in notices[0] and "2 amounts" in notices[1]


def test_another_city_sets_its_shares_and_may_start_without_a_station(subpair, tmp_path):
    small_city(subpair, tmp_path)
    app = visit("Invest", dataset="town", money="600k", **TAB)
    run(labelled(app.text_input, "Electric in 2029").set_value("10%"))
    assert dict(app.query_params)["electric-shares"] == "0.1-1"
    shown = text(after_work(app))
    assert "Electric rides go from 10% to 100%" in shown
    assert "Charging served is 0% in 2029" in shown
    assert not app.error
