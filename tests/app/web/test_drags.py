"""What the server makes of a moving slider."""

import json

from visiting import move, run, visit

from subpair_app.web import drags


def slow_fields(app):
    return json.loads(app.main.get("bidi_component")[-1].proto.json)["slow"]


def test_the_url_and_the_proof_wait_for_the_hand_to_rest():
    app = move(visit(n=3, radius=2917), n=33, is_dragging=True)
    assert app.session_state["scenario"].n == 33
    assert app.query_params["n"] == "3" and not app.session_state["background"].awaited
    move(app)
    assert app.query_params["n"] == "33" and app.session_state["background"].awaited


def test_a_message_that_was_overtaken_changes_nothing():
    app = move(visit(), n=4, serial=8)
    assert move(app, n=3, serial=7).session_state["scenario"].n == 4


def test_the_last_value_wins_over_a_url_that_a_slow_browser_still_reports():
    app = move(visit(n=3), n=33)
    app.query_params["n"] = "3"
    assert move(app).session_state["scenario"].n == 33


def test_a_slow_slider_waits_for_release_until_it_is_quick_again(monkeypatch):
    app = visit(n=3)
    with monkeypatch.context() as slowly:
        slowly.setattr(drags, "monotonic", iter(range(0, 1000, 2)).__next__)
        assert slow_fields(move(app, n=4)) == []
        assert slow_fields(move(app, radius=900, is_dragging=True)) == ["radius"]
    monkeypatch.setattr(drags, "monotonic", lambda: 0)
    assert slow_fields(run(app)) == ["radius"]
    assert slow_fields(move(move(app, radius=800), radius=700)) == []
