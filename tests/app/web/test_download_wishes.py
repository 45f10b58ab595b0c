import pytest
import streamlit as st
from towns import random_town

from subpair_app.render.report import report_html
from subpair_app.web import datasets, safety_net, state
from subpair_app.web.widgets import downloads, plan_downloads
from subpair_core import Scenario, solve
from subpair_core.errors import SubpairError
from subpair_core.planning.proof import prove


@pytest.fixture
def click(monkeypatch):
    """Clicks the button that was drawn last."""
    callbacks = []
    monkeypatch.setattr(st, "session_state", {"page": "Plan", "scenario": Scenario()})
    monkeypatch.setattr(st, "button", lambda *_, on_click, **__: callbacks.append(on_click))
    return lambda: callbacks[-1]()


def reason():
    (file,) = downloads.due()
    with pytest.raises(SubpairError, match="The file was not saved") as refusal:
        downloads.settle([file | {"is_saved": False}])
    downloads.settle([file | {"is_saved": False}])  # a repeat hides no reason
    assert not downloads.due()
    return str(refusal.value)


def test_a_wish_gets_the_newest_file_until_the_browser_has_saved_it(click):
    made = []
    downloads.button("CSV", "old.csv", lambda: made.append("old") or "")
    assert not downloads.due()
    click()
    downloads.button("CSV", "new.csv", lambda: made.append("new") or "")
    (first,), (second,) = downloads.due(), downloads.due()
    assert (second["id"], second["name"]) == (first["id"], "new.csv")
    downloads.settle([first | {"is_saved": True}])
    assert not downloads.due()
    assert set(made) == {"new"}


def test_a_late_report_on_one_wish_leaves_the_next(click):
    downloads.button("CSV", "a.csv", lambda: "")
    click()
    saved = [file | {"is_saved": True} for file in downloads.due()]
    downloads.settle(saved)
    click()
    downloads.settle(saved)
    assert [file["name"] for file in downloads.due()] == ["a.csv"]


def test_a_button_that_is_gone_gives_no_file_of_the_earlier_scenario(click):
    downloads.button("CSV", "old.csv", lambda: pytest.fail("The old file was made."))
    click()
    state.change(n=3)
    assert "Your choices changed" in reason()


@pytest.mark.parametrize(
    ("error", "said", "logged"),
    [(SubpairError("Too large."), "Too large.", 0), (KeyError("x"), safety_net.OUR_FAULT, 1)],
)
def test_a_failure_gets_a_plain_sentence(click, monkeypatch, error, said, logged):
    def fail():
        raise error

    log = []
    monkeypatch.setattr(safety_net.LOG, "exception", log.append)
    downloads.button("CSV", "a.csv", fail)
    click()
    assert reason().endswith(said)
    assert len(log) == logged


def test_a_name_tells_the_window_and_the_reach():
    plan = solve(Scenario(n=2, hours="22-2", days="weekends", minutes=10))
    name = plan_downloads.file_name(plan, "ports.csv")
    assert name == "subpair-greedy-2-22to2h-weekends-10min-ports.csv"


def test_a_report_on_a_private_upload_says_that_its_link_is_private(click, monkeypatch):
    monkeypatch.setenv("SUBPAIR_READ_ONLY", "1")
    datasets.add(city := random_town(0), replace=False)
    datasets.private_lists()["mine"] = None
    assert plan_downloads.rests_on_private_data(Scenario(dataset=city.about.name))
    assert plan_downloads.rests_on_private_data(Scenario(sites="mine"))
    assert not plan_downloads.rests_on_private_data(Scenario(sites="grid"))
    plan = solve(Scenario(n=2))
    assert "works for nobody else" in report_html(plan, prove(plan, 0), is_private=True)
