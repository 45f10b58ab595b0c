"""The proven least number of stations, against brute force."""

from itertools import combinations, count

import pytest
from towns import covered, random_town, town

from subpair_core import Scenario, load_dataset
from subpair_core.planning.problem import Problem
from subpair_core.studies import fewest
from subpair_core.studies.fewest import fewest_stations


def truly_fewest(dataset, scenario):
    free = [each for each in dataset.sites.ids if each not in scenario.keep + scenario.ban]
    wanted = scenario.target * dataset.demand().sum()
    for n in range(len(free) + 1):
        for new in combinations(free, n):
            groups = [dataset.sites.groups[dataset.sites.index[x]] for x in new + scenario.keep]
            is_fair = min(groups.count("N"), groups.count("S")) >= scenario.minimum
            if is_fair and covered(dataset, scenario, new) >= wanted * (1 - 1e-9):
                return n
    return None


@pytest.mark.parametrize("seed", range(24))
def test_the_true_number_lies_between_the_proven_and_the_found(seed):
    dataset = random_town(seed)
    scenario = Scenario(
        algorithms="optimistic",
        target=(0.3, 0.7, 0.9, 1)[seed % 4],
        radius=(700, 1500, 2500)[seed % 3],
        kernel="disc" if seed % 5 == 0 else "gaussian",
        keep=["s1"] * (seed % 7 < 2),
        ban=["s2"] * (seed > 15),
        minimum=2 * (seed % 6 == 1),
    )
    truth = truly_fewest(dataset, scenario)
    answers = [*fewest_stations(dataset, scenario, 0), *fewest_stations(dataset, scenario, 10)]
    if truth is None:
        assert {(each.at_least, each.found) for each in answers} == {(None, None)}
        return
    assert all(each.at_least <= truth <= (each.found or truth) for each in answers)
    assert (answers[-1].at_least, answers[-1].found, answers[-1].is_final) == (truth, truth, True)


@pytest.mark.parametrize("seconds", [0, 3, 20, 10_000])
@pytest.mark.parametrize("kept_rides", [0, 5, 500])
def test_the_proof_stays_true_where_the_search_misses_the_best_plan(
    kept_rides, seconds, monkeypatch
):
    """A search that finds the optimum caps the claim, and so would hide a false proof."""
    # Greedy starts in the middle of the street and needs 3 stations, where s1 and s4 would do.
    street = [[1000 * at, 0] for at in range(6)]
    dataset = town([*street, [20_000, 0]], [1, 2, 3, 3, 2, 1, kept_rides])
    scenario = Scenario(algorithms="greedy", target=0.999, radius=1100, kernel="disc", keep="s6")
    monkeypatch.setattr(fewest, "SEARCHERS", ())
    # A second passes at each look at the clock, so tries end with the answer not yet known.
    monkeypatch.setattr(fewest, "perf_counter", count().__next__)
    answers = list(fewest_stations(dataset, scenario, seconds))
    assert (truly_fewest(dataset, scenario), answers[-1].found) == (2, 3)
    assert max(each.at_least for each in answers) == 2


@pytest.mark.slow
def test_ninety_percent_of_the_default_scenario_takes_32_stations_and_at_least_29():
    for answer in fewest_stations(load_dataset(), Scenario(target=0.9), 60):
        if answer.at_least >= 29:
            break
    assert answer.target.needs["greedy"].stations == 34
    assert (answer.found, answer.at_least in (29, 30, 31, 32)) == (32, True)


@pytest.mark.parametrize("plans", [0, 1, 3])
def test_no_plan_is_begun_after_stop_and_a_stopped_search_is_not_remembered(plans, monkeypatch):
    made, run = [], Problem.run
    monkeypatch.setattr(Problem, "run", lambda *a, **k: made.append(a) or run(*a, **k))
    dataset, scenario = load_dataset(), Scenario(target=0.61, radius=2950 + plans)
    assert not list(fewest_stations(dataset, scenario, 10, lambda: len(made) >= plans))
    assert len(made) == plans
    assert next(fewest_stations(dataset, scenario, 0)).found > 1


def test_searchers_with_too_much_work_are_named_and_not_run(monkeypatch):
    monkeypatch.setattr(fewest, "seconds_for", lambda *_: 60)
    *_, answer = fewest_stations(load_dataset(), Scenario(target=0.9, algorithms="greedy"), 0)
    assert (answer.found, answer.left_out) == (34, fewest.SEARCHERS)


def test_a_search_that_starts_again_loses_nothing_of_the_earlier_one():
    answers = list(fewest_stations(load_dataset(), Scenario(target=0.9, algorithms="greedy"), 0))
    assert answers[0].found > answers[-1].found
    assert all(answers[-1].merged(each) == answers[-1] for each in answers)


@pytest.mark.parametrize("minimum", [0, 1])
def test_with_ample_time_the_clock_changes_no_plan(minimum, monkeypatch):
    monkeypatch.setattr(fewest, "_MIN_SECONDS_FOR_PLANS", 1e6)
    question = load_dataset(), Scenario(target=0.9, algorithms="greedy", minimum=minimum), 0
    *_, timed = fewest_stations(*question, plans_included=True)
    *_, untimed = fewest_stations(*question)
    assert timed.orders
    assert (timed.orders, timed.target) == (untimed.orders, untimed.target)
    assert not timed.is_cut_short


def test_plans_and_proof_share_the_seconds_and_a_plan_that_was_cut_is_dropped(monkeypatch):
    clock = count()  # a second passes at each look
    monkeypatch.setattr(fewest, "perf_counter", clock.__next__)
    scenario = Scenario(target=0.9, algorithms="greedy")
    *_, answer = fewest_stations(load_dataset(), scenario, 300, plans_included=True)
    assert (answer.found, answer.is_cut_short, answer.orders) == (34, True, {})
    assert answer.at_least > 1
    assert 300 <= next(clock) < 340
