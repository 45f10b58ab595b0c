import pytest
from samples import small_city
from visiting import at_rest, labelled, messages, move, run, text, visit

from subpair_app.text import invest as words
from subpair_core import Scenario, invest
from subpair_core.charging.search import effort as search

TAB = {"tab": "year-by-year", "years": "2029-2030"}


@pytest.fixture(autouse=True)
def brief(monkeypatch):
    monkeypatch.setattr(search, "FIXED_WORK", 2e7)


MENU = "terms_menu"


def typed(app, label, value):
    labelled(run(app, section=MENU).text_input, label).set_value(value)
    return run(app, section=MENU)


def test_a_years_money_goes_into_the_link_and_gives_the_commands_schedule():
    app = visit("Invest", section=MENU, money="2M", radius=2468, **TAB)
    assert labelled(app.text_input, "Money in 2030").value == "$1,000,000"
    assert "Money in 2029 must be an amount" in messages(
        typed(app, "Money in 2029", "lots").warning
    )
    assert dict(typed(app, "Money in 2029", "600k").query_params)["money"] == "600000;1000000"
    plan = invest(Scenario(radius=2468), "600k,1M", years="2029-2030")
    assert words.headline(plan) in text(at_rest(app))
    in_all = (0.8 * plan.years[0].served + plan.years[1].served) / 1.8
    assert f"serves {in_all:.1%} of that time's charging" in text(app)
    labelled(run(app, section=MENU).button, "Split evenly").click()
    assert labelled(run(app, section=MENU).text_input, "Money in 2029").value == "$800,000"


def test_amounts_by_year_are_kept_or_named():
    app = visit("Invest", money="600k,1M", years="2029-2030")
    assert dict(move(app, money=3_200_000).query_params)["money"] == "1200000;2000000"
    assert "scaled" in messages(app.warning)
    run(labelled(app.selectbox, "To").set_value(2031))
    assert dict(app.query_params)["money"] == "3200000"
    assert "($1,200,000 and $2,000,000) no longer fit" in messages(app.warning)


def test_another_city_sets_its_shares_and_may_start_without_a_station(subpair, tmp_path):
    small_city(subpair, tmp_path)
    app = typed(visit("Invest", dataset="town", money="600k", **TAB), "Electric in 2029", "10%")
    assert dict(app.query_params)["electric-share"] == "0.1-1"
    shown = text(at_rest(app))
    assert "Electric rides go from 10% to 100%" in shown and "2029 10% 0 0 $0 0.0%" in shown
    assert not app.error
