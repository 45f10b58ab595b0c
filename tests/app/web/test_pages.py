from concurrent.futures import ThreadPoolExecutor

import pytest
from browsing import serving
from visiting import labelled, markup, messages, move, run, sliders, text, visit
from visitors import visitor

from subpair_app.text import formatting as fmt
from subpair_app.web.widgets.navigation import PAGES
from subpair_core import Scenario, solve
from subpair_core.optimize.algorithms.table import ALGORITHMS


@pytest.mark.parametrize("page", PAGES)
@pytest.mark.parametrize(
    "url",
    [
        {},
        {"n": 1, "radius": 50},
        pytest.param(
            {"n": 263, "radius": 50000, "hours": "23-1", "days": "tue,sun"}, marks=pytest.mark.slow
        ),
    ],
    ids=["default", "least", "most"],
)
def test_every_page_runs(page, url):
    app = visit(page, **url)
    assert not app.error
    assert not app.warning
    assert any("<h1>" in each.proto.body for each in app.get("html"))


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES)
def test_modelled_hours_are_declared_on_every_page(page):
    assert "82%" in messages(visit(page, dataset="for-hire-2020-01").info)


def test_the_page_shows_the_cores_numbers():
    app = visit(n=7, hours="22-2", days="weekends", radius=1500)
    plan = solve(Scenario(n=7, hours="22-2", days="weekends", radius=1500))
    for selection in plan.algorithms.values():
        assert f"Rides covered {plan.share(selection.rides_covered):.1%}" in text(app)
        assert f'title="{fmt.amount(selection.rides_covered)} of the' in markup(app)


def test_controls_change_the_scenario_and_its_url():
    app = visit()
    move(app, hours="23-2")
    move(app, n=9)
    run(labelled(app.selectbox, "Dataset").set_value("yellow-2025-01"))
    expected = Scenario(dataset="yellow-2025-01", hours="23-2", n=9)
    assert app.session_state["scenario"] == expected
    assert dict(app.query_params) == expected.spelled()
    run(app.switch_page(PAGES["Compare"][0]))
    assert sliders(app)["Stations"] == 9
    assert "23:00–02:00" in text(app)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("n", "999"),
        ("n", "x"),
        ("hours", "7"),
        ("days", "**b**"),
        ("radius", "-1"),
        ("dataset", "no"),
    ],
)
def test_a_bad_url_value_is_named_and_replaced(name, value):
    good = {"n": 7} if name != "n" else {"radius": 900}
    app = visit(**good, **{name: value})
    assert value in messages(app.warning)
    assert app.session_state["scenario"] == Scenario(**good)


def test_visitors_do_not_disturb_each_other():
    first, second = visit(n=3), visit(n=4)
    move(second, n=5)
    assert "3 stations cover" in text(run(first))


def test_the_stepper_shows_estimates_and_greedys_choice():
    app = visit("Method", tab="Pick by pick")
    labelled(app.slider, "Pick").set_value(2)
    run(app, tab="Pick by pick")
    assert "Full greedy would take the same site" in text(app)
    labelled(app.button, "Next").click()
    run(app, tab="Pick by pick")
    assert "Pick 3, Lower East Side" in text(app)
    assert "Full greedy would take Upper East Side North" in text(app)


def test_the_small_examples_can_be_played_with():
    app = visit("Method", tab="Small examples to play with")
    assert "Gets 2 of a possible 8" in text(app)
    labelled(app.slider, "Largest group seen, k").set_value(3)
    assert "Gets 3 of a possible 8" in text(run(app, tab="Small examples to play with"))


def test_the_papers_experiments_are_on_the_compare_page():
    app = visit("Compare", tab="The paper's experiments")
    assert "Pessimistic never falls below 89% of full greedy" in text(app)
    assert len(app.get("plotly_chart")) == 3


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if page != "Invest"])
def test_every_algorithm_can_be_added_on_every_page(page):
    app = visit(page, section="Algorithms", n=4, kernel="disc")
    for name in ALGORITHMS:
        app.checkbox(f"control_uses_{name}").check()
    run(app)
    assert not app.error
    assert app.session_state["scenario"].algorithms == tuple(ALGORITHMS)


@pytest.mark.slow
def test_an_outdated_proof_is_dropped_and_a_finished_one_is_shared():
    app = visit(n=31, radius=2931)  # a question that no other test has had proven
    (outdated,) = app.session_state["background"].awaited
    move(app, n=2)
    assert not outdated.is_wanted()
    (proof,) = app.session_state["background"].awaited
    proof.future.result(60)
    other = visit("Compare", n=2, radius=2931, algorithms="pessimistic")
    assert not other.session_state["background"].awaited
    assert "no 2 stations can cover more than" in text(other)


@pytest.mark.slow
def test_visitors_of_one_server_each_see_their_own_scenario():
    def slide(hour):
        with visitor(url, f"hours={hour}-{hour + 1}") as visit:
            pages = [visit.move(n=n) for n in (hour + 2, hour + 9)]
        assert not visit.has_failed
        assert all(f"0{hour}:00–" in page for page in pages)
        assert f"{hour + 9} stations cover" in pages[-1]

    with serving() as (url, _), ThreadPoolExecutor(5) as pool:
        list(pool.map(slide, range(5)))
