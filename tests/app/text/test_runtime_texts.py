from collections import Counter

import pytest
from markupsafe import escape

from subpair_app.render.exports import plan_json
from subpair_app.render.report import report_html
from subpair_app.text import runtimes
from subpair_core import Scenario, solve
from subpair_core.planning.proof import Proof, prove
from subpair_core.studies.timing import Runtime, runtimes_of

COSTS = {
    "greedy": Runtime(0.000314, True, Counter({1: 10, 2: 10, 3: 8})),
    "pessimistic": Runtime(0.000276, True, Counter({1: 10, 2: 18})),
    "refined": Runtime(1.26, False, None),
}


@pytest.mark.parametrize(
    ("seconds", "text"),
    [
        (4.26e-6, "0.0043 ms"),
        (0.01234, "12 ms"),
        (0.456, "460 ms"),
        (0.9996, "1.0 s"),
        (0.0005, "0.50 ms"),
        (0.01, "10 ms"),
        (31.4, "31 s"),
    ],
)
def test_a_time_has_two_significant_digits(seconds, text):
    assert runtimes.duration(seconds) == text


def test_the_table_and_its_sentences():
    assert runtimes.rows(COSTS) == [
        ["Full greedy", "0.31 ms", "28", "3", "54"],
        ["Pessimistic", "0.28 ms", "28", "2", "46"],
        ["Refined", "1.3 s", "not counted", "not counted", "not counted"],
    ]
    assert "(refined: one run)" in runtimes.note(COSTS)
    assert "several" not in runtimes.note({"refined": COSTS["refined"]})


def test_the_json_and_the_report_give_the_same_figures():
    plan = solve(Scenario(n=3, algorithms="greedy,refined"))
    greedy, answer = runtimes_of(plan)["greedy"], plan_json(plan)["algorithms"]
    assert answer["greedy"]["seconds"] == greedy.seconds
    assert answer["greedy"]["black_box"] == {
        "calls": 787,
        "calls_by_set_size": {"1": 263, "2": 263, "3": 261},
        "cost": 1572,
    }
    assert answer["refined"]["black_box"] is None
    html = report_html(plan, prove(plan, 0))
    assert escape(runtimes.hint(greedy)) in html
    assert all(f">{cell}</td>" in html for cell in runtimes.cells(greedy))


def test_a_plan_that_needs_no_station_costs_nothing():
    plan = solve(Scenario(target=0.5, keep="chargers", algorithms="greedy"))
    runtime = runtimes_of(plan)["greedy"]
    assert runtimes.cells(runtime) == ["0 ms", "0", "0", "0"]
    assert runtimes.hint(runtime).endswith("makes no calls.")


@pytest.mark.parametrize(
    ("gap", "words"),
    [
        (0, "<b>optimal</b>: no plan covers more"),
        (1e-6, "<b>optimal</b>, to within 0.001%"),
        (1e-3, "Proven at least <b>99.90%</b>"),
    ],
)
def test_a_card_says_optimal_only_at_the_ceiling(gap, words):
    plan = solve(Scenario(n=1, algorithms="greedy"))
    assert words in report_html(plan, Proof(plan.best.rides_covered * (1 + gap), seconds=1))
