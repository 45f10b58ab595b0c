import re
from collections import Counter

import pytest
from markupsafe import Markup, escape

from subpair_app.render.exports import plan_json
from subpair_app.render.markup import render
from subpair_app.render.report import report_html
from subpair_app.text import guarantees, runtimes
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


@pytest.mark.parametrize(
    ("milliseconds", "shown"),
    [
        ([0.2, 0.9, 0.4], ["under 1 ms"] * 3),
        ([1.1, 0.9, 30], ["0.90–1.1 ms", "0.90–1.1 ms", "30 ms"]),
        ([10, 14.9, 15.1], ["10–15 ms"] * 3),
        ([900, 1200, 20], ["900 ms–1.2 s", "900 ms–1.2 s", "20 ms"]),
        ([0.3, 2, 4], ["0.30 ms", "2.0 ms", "4.0 ms"]),
    ],
)
def test_times_within_noise_read_alike(milliseconds, shown):
    costs = {
        name: Runtime(each / 1000, True, None)
        for name, each in zip(COSTS, milliseconds, strict=True)
    }
    assert [row[1] for row in runtimes.rows(costs)] == shown
    assert ("within noise" in runtimes.note(costs)) == (len(set(shown)) < 3)


@pytest.mark.parametrize(
    ("settings", "share"),
    [
        ({"n": 3}, "63%"),
        ({"n": 3, "keep": "chargers"}, "63%"),
        ({"n": 6, "minimum": 1}, ""),
        ({"target": 0.5, "keep": "chargers"}, ""),
    ],
)
def test_only_a_free_full_greedy_always_has_63_percent(settings, share):
    plan = solve(Scenario(**settings))
    assert [guarantees.always(plan, name) for name in plan.algorithms] == [share, "", ""]
    assert ("always has 63%" in guarantees.pairs_note(plan)) == bool(share)


def test_a_card_has_three_things_and_leaves_counts_to_the_help():
    plan = solve(Scenario())
    costs = runtimes_of(plan)
    proof = Proof(1.25 * plan.best.rides_covered, seconds=1)
    html = render("cards.html", plan=plan, shown="", proof=proof, costs=costs, runtimes=runtimes)
    cards = [Markup(card).striptags() for card in re.split(r'<div class="card"[^>]*>', html)[1:]]
    times = runtimes.times(costs)
    assert cards[:2] == [
        "Full greedy sees everything; picks the best next site Rides covered 84.0% Post-hoc bound "
        f"29% we prove 80.0% of the best Runtime {times['greedy']} does the full work",
        "Optimistic sees only pairs; tends to crowd stations Rides covered 53.5% Post-hoc bound "
        f"17% we prove 50.9% of the best Runtime {times['optimistic']} about a sixth of full "
        "greedy's work",
    ]
    assert round(costs["greedy"].cost / costs["optimistic"].cost) == 6
    assert f"its black-box work is {costs['optimistic'].cost:,}" in html
    assert html.count(guarantees.ALWAYS_HELP) == 1


@pytest.mark.parametrize(
    ("cost", "said"),
    [
        (600, "as much work as full greedy"),
        (290, "about half of full greedy's work"),
        (420, "about 0.7 times full greedy's work"),
        (1500, "about 2.5 times full greedy's work"),
        (75, "about an eighth of full greedy's work"),
        (40, "about 1/15 of full greedy's work"),
        (None, ""),
    ],
)
def test_the_saving_is_a_ratio(cost, said):
    assert runtimes.saving("k-wise", cost, 600) == said


def test_the_table_and_its_sentences():
    assert runtimes.rows(COSTS) == [
        ["Full greedy", "under 1 ms", "28", "3", "54"],
        ["Pessimistic", "under 1 ms", "28", "2", "46"],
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
    assert all(f">{cell}</td>" in html for cell in runtimes.rows(runtimes_of(plan))[0])


def test_a_plan_that_needs_no_station_costs_nothing():
    plan = solve(Scenario(target=0.5, keep="chargers", algorithms="greedy"))
    runtime = runtimes_of(plan)["greedy"]
    assert runtimes.rows({"greedy": runtime})[0][1:] == ["0 ms", "0", "0", "0"]
    assert runtimes.hint(runtime).endswith("makes no black-box calls.")


@pytest.mark.parametrize(
    ("gap", "words"),
    [
        (0, "we prove it <b>optimal</b>"),
        (1e-6, "we prove <b>99.999%</b> of the best"),
        (1e-3, "we prove <b>99.90%</b> of the best"),
    ],
)
def test_a_card_says_optimal_only_at_the_ceiling(gap, words):
    plan = solve(Scenario(n=1, algorithms="greedy"))
    assert words in report_html(plan, Proof(plan.best.rides_covered * (1 + gap), seconds=1))


def test_the_terminal_speaks_of_full_greedy_only_if_it_ran(subpair):
    said = subpair.text("solve", "-n", 2, "--algorithms", "pessimistic")
    assert "Post-hoc bound" in said
    assert "always has" not in said
