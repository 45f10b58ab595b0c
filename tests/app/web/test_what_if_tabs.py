import re

import pytest
from browsing import settle
from visiting import at_rest, labelled, messages, move, run, text, visit

from subpair_core.charging.search import effort as search

ASKED = {"money": "2100000", "radius": "2111"}


@pytest.fixture(autouse=True)
def brief_searches(monkeypatch):
    monkeypatch.setattr(search, "FIXED_WORK", 2e7)


def opened(tab, **url):
    app = visit("Invest", **ASKED, **url)
    app.session_state["open_tab"] = tab
    return at_rest(run(app))


@pytest.fixture
def flags():
    return "invest", *(f"--{name}={value}" for name, value in ASKED.items())


@pytest.mark.slow
def test_the_futures_are_those_of_the_command(subpair, flags):
    answer, shown = subpair.json(*flags, "--futures"), text(opened("does-it-hold"))
    assert answer["main_risk"] in shown and len(answer["futures"]) == 6
    for each in answer["futures"]:
        assert each["change"] in shown and f"{each['replanned']:.1%}" in shown


@pytest.mark.slow
def test_a_replacement_reaches_the_link_the_command_and_the_first_tab(subpair, flags):
    app = opened("each-site")
    at_rest(run(labelled(app.button, "Replace with B").click()))
    spelled = dict(app.query_params)["replace"]
    old, new = spelled.split(",")
    found = subpair.json(*flags, f"--site={old}")
    edited = subpair.json(*flags, f"--replace={spelled}")
    substitute = found["site"]["substitutes"][1]
    assert str(substitute["id"]) == new
    assert edited["served"] == pytest.approx(found["served"] - substitute["loss"])
    assert all(f"{each['served']:.2%}" in messages(app.info) for each in (edited, found))
    assert substitute["name"] in subpair.text(*flags, f"--site={old}")

    linked = opened("", replace=spelled)
    assert "This plan is edited" in messages(linked.info) + messages(linked.warning)
    assert dict(at_rest(move(linked, money=2_100_001)).query_params)["replace"] == spelled
    at_rest(move(linked, money=525_000))
    assert ("replace" in linked.query_params) != ("is left out" in messages(linked.warning))
    reloaded = at_rest(visit("Invest", **dict(app.query_params)))
    assert f"Without {substitute['name']}," in text(reloaded)
    run(labelled(app.button, "Undo").click())
    assert "replace" not in app.query_params and "is edited" not in messages(app.info)


@pytest.mark.parametrize("spelled, cause", [("4", "pairs of site ids"), ("x,4", "the id x")])
def test_a_link_with_a_bad_replacement_shows_the_plan_that_was_found(spelled, cause):
    app = opened("each-site", replace=spelled)
    assert cause in messages(app.warning) and "of all charging is lost" in text(app)
    assert "replace" not in app.query_params


def test_a_row_leads_to_its_card(server, page):
    page.goto(f"{server}/Invest?money=6M")
    page.get_by_text("The same money serves").wait_for()
    settle(page)
    row = page.locator("[data-site]").nth(1)
    name = row.locator("td").first.inner_text().split(",")[0]
    row.click()
    page.wait_for_url(re.compile("site="))
    page.get_by_text(f"Without {name},").wait_for()
