"""The chart of what more information is worth, and the chooser of algorithms."""

import json

import pytest
from visiting import labelled, messages, run, text, visit

from subpair_app.render import palette
from subpair_app.text import information
from subpair_app.web.widgets import charts
from subpair_core import load_dataset
from subpair_core.optimize.algorithms.table import ALGORITHMS
from subpair_core.studies.information import Worth


@pytest.mark.parametrize(
    ("swaps", "pessimistic", "expected"),
    [
        (1010, 900, "pair swaps covers 10 more rides a day than full greedy"),
        (1001, 900, "pair swaps covers 1 more ride a day than"),
        (1000, 900, "pair swaps covers as many rides as full greedy"),
        (999.99, 900, "pair swaps covers 99.9% as many rides"),
        (950, 960, "pessimistic covers 96.0% as many rides"),
        (950, 1001, "pessimistic covers more rides than full greedy"),
        (None, 900, "pessimistic covers 90.0% as many rides"),
    ],
)
def test_the_title_is_true_whoever_wins(swaps, pessimistic, expected):
    families = {"optimistic": {2: 700}, "pessimistic": {2: pessimistic}}
    assert expected in information.title(Worth([1, 2, 3], families, swaps, 1000), load_dataset())


def test_method_opens_on_the_chart_with_dots_only_for_plans_that_were_made():
    app = visit("Method")
    assert "Pairs are enough here" in text(app)
    assert "Optimistic would take too long at 10 and 15" in messages(app.caption)
    traces = json.loads(app.get("plotly_chart")[0].proto.spec)["data"]
    dots = {each["name"]: each["x"] for each in traces if each["mode"] == "markers"}
    assert dots["Optimistic"] == [0, 1, 2, 3, 4, 5, 8]
    assert dots["Pessimistic"] == list(range(9))
    assert dots["Pair swaps"] == [1]


@pytest.mark.parametrize(("n", "title"), [(1, "no groups to see"), (2, "pair swaps covers")])
def test_the_smallest_plans_have_a_chart(n, title):
    assert title in text(visit("Method", n=n))


@pytest.mark.parametrize(
    ("values", "style", "limits"),
    [
        ([72564.83870967741, 72564.83870967742], {}, pytest.approx([72557.6, 72572.1], abs=0.1)),
        ([72564.0, 72564.0], {"rangemode": "tozero"}, None),
        ([72000.0, 72564.0], {}, None),
    ],
)
def test_an_axis_does_not_zoom_in_on_rounding_errors(values, style, limits, monkeypatch):
    shown = []
    monkeypatch.setattr(charts.st, "plotly_chart", lambda figure, **_: shown.append(figure))
    monkeypatch.setattr(charts.elements, "heading", lambda *_, **__: None)
    monkeypatch.setattr(charts.presenter, "is_on", lambda: False)
    charts.show("key", "", "", [charts.line("greedy", [1, 2], values)], {}, style)
    assert shown[0].to_dict()["layout"]["yaxis"].get("range") == limits


@pytest.mark.parametrize("name", ["k-wise", "k-pessimistic"])
def test_k_appears_with_either_algorithm_that_uses_it(name):
    app = visit(section="Algorithms", n=4)
    assert "Group size k" not in [each.label for each in app.slider]
    assert ("ours" in app.checkbox(f"control_uses_{name}").label) == (name == "k-pessimistic")
    app.checkbox("control_uses_optimistic").uncheck()
    app.checkbox(f"control_uses_{name}").check()
    assert labelled(run(app, section="Algorithms").slider, "Group size k").value == 3
    assert app.session_state["scenario"].algorithms == ("greedy", "pessimistic", name)


def test_each_algorithm_has_a_colour_of_its_own():
    assert len({palette.colour(name) for name in ALGORITHMS}) == len(ALGORITHMS)
