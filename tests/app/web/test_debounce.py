"""Slow studies wait for the hand to rest."""

import json
import re

import pytest
from visiting import markup, run, text, visit

from subpair_app.web import state
from subpair_core import Scenario

MARK = "Catching up"


def drawings(app):
    """The charts that have data, or in a study without charts its tables' rows."""
    charts = [each.proto.spec for each in app.get("plotly_chart")]
    if charts:
        return [spec for spec in charts if json.loads(spec)["data"]]
    return re.findall(r"(?s)<td.*?</tr>", markup(app))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "tab"),
    [
        ("Build", None),
        ("Tune", "Stations and reach"),
        ("Tune", "How many stations?"),
        ("Tune", "Does it hold all day?"),
        ("Tune", "Safe first stations"),
        ("Runtime", None),
        ("Method", "What is more information worth?"),
        ("Method", "Pick by pick"),
        ("Compare", "The paper's experiments"),
    ],
)
def test_a_study_keeps_its_drawing_while_the_heading_follows(page, tab, monkeypatch):
    app = visit(page, tab, n=3, radius=8000, target=0.5)
    before = drawings(app)
    assert before and MARK not in text(app)
    app.session_state["scenario"] = Scenario(n=4, radius=7000, target=0.5)
    with monkeypatch.context() as hand:
        hand.setattr(state, "is_dragging", lambda: True)
        said = text(run(app, tab))
    assert MARK in said and "reach 7 km" in said
    assert len(drawings(app)) == len(before)
    if "information" not in (tab or ""):  # there the ceiling may have arrived meanwhile
        assert drawings(app) == before
    assert MARK not in text(run(app, tab))
    assert drawings(app) not in ([], before)


def test_a_study_with_no_drawing_yet_is_not_left_blank(monkeypatch):
    monkeypatch.setattr(state, "is_dragging", lambda: True)
    app = visit("Tune", n=3)
    assert drawings(app) and MARK not in text(app)
