"""The fewest stations on Tune."""

import pytest
from visiting import labelled, run, text, visit

from subpair_core import solve

TAB = "How many stations?"


@pytest.mark.slow
def test_the_proof_arrives_is_shared_and_its_plan_opens():
    app = visit("Tune", TAB, target=0.77, algorithms="uninformed")
    assert "Looking for a smaller plan" in text(app)
    (outdated,) = app.session_state["background"].awaited
    labelled(app.slider, "Share of rides to cover").set_value(30)
    run(app, TAB)
    assert not outdated.is_wanted()
    (proof,) = app.session_state["background"].awaited
    proof.future.result(60)
    other = visit("Tune", TAB, target=0.3, algorithms="uninformed", n=7)
    assert not other.session_state["background"].awaited
    said = text(other)
    labelled(other.button, "Open this plan").click()
    opened = run(other, TAB).session_state
    assert (opened["page"], opened["scenario"].shown) == ("Plan", "greedy")
    assert f"{opened['scenario'].n} stations cover 30%; no fewer can" in said
    plan = solve(opened["scenario"].but(target=0))
    assert plan.share(plan.shown.rides_covered) >= 0.3
