"""`subpair solve --target`."""

import pytest

from subpair_core import Scenario, solve
from subpair_core.studies import fewest


def test_python_and_the_command_line_agree_and_each_bound_names_its_size(subpair):
    flags = ("--target", 0.8, "--algorithms", "greedy,pessimistic", "--certify", 0.1)
    answer = subpair.json("solve", *flags)
    plan = solve(Scenario(target=0.8, algorithms="greedy,pessimistic"))
    assert answer["upper_bound_n"] == max(plan.counts.values()) > min(plan.counts.values())
    for name, each in answer["algorithms"].items():
        assert each["stations"] == plan.algorithms[name].stations
        assert each["rides_covered"] <= min(answer["upper_bound"], each["upper_bound"])
        assert each["proven_share"] == pytest.approx(each["rides_covered"] / each["upper_bound"])


def test_no_new_station_is_one_answer(subpair, tmp_path):
    flags = ("solve", "--target", 0.5, "--keep", "chargers", "--certify", 1)
    said = subpair.text(*flags, "--report", tmp_path / "plan.html")
    assert "already cover" in said
    assert " 1 new" not in " " + said + (tmp_path / "plan.html").read_text(encoding="utf-8")
    answer = subpair.json(*flags)
    assert answer["upper_bound_n"] == 0
    assert answer["upper_bound"] == pytest.approx(answer["kept_rides"])


def test_certify_gives_the_fewest_found_and_the_proven_least(subpair, tmp_path, monkeypatch):
    monkeypatch.setattr(fewest, "_MIN_SECONDS_FOR_PLANS", 1e6)  # however busy the computer is
    flags = ("solve", "--target", 0.5, "--algorithms", "uninformed", "--certify", 0.2)
    target = subpair.json(*flags)["target"]
    assert (target["best"], list(target["needs"])) == ("uninformed", ["uninformed"])
    found = target["fewest"]
    assert 1 < target["at_least"] <= found["n"] < target["needs"]["uninformed"]["stations"]
    assert found["share"] >= 0.5
    said = subpair.text(*flags, "--report", tmp_path / "plan.html")
    assert said.startswith(f"{found['n']} stations cover 50%; ")
    assert said.splitlines()[0] in (tmp_path / "plan.html").read_text(encoding="utf-8")
    again = subpair.json(*said.splitlines()[2].partition("run: subpair ")[2].split())
    assert again["algorithms"][found["algorithm"]]["stations"] == found["stations"]


def test_an_impossible_target_has_no_least_number(subpair):
    flags = ("--target", 1, "--radius", 50, "--ban", 161, "--algorithms", "greedy", "--certify", 0)
    target = subpair.json("solve", *flags)["target"]
    assert (target["at_least"], target["fewest"]) == (None, None)


@pytest.mark.parametrize("seconds_for_plans", [0, 1e6])
def test_certify_says_if_time_ended_the_search(seconds_for_plans, subpair, monkeypatch):
    monkeypatch.setattr(fewest, "_MIN_SECONDS_FOR_PLANS", seconds_for_plans)
    flags = ("solve", "--target", 0.9, "--algorithms", "greedy", "--certify", 0)
    answer = subpair.json(*flags)
    found = answer["target"]["fewest"]
    is_said = "time ran out" in subpair.text(*flags)
    assert answer["target"]["is_cut_short"] == is_said
    assert (found["n"], is_said) == ((32, False) if seconds_for_plans else (34, True))
    again = subpair.json("solve", "-n", found["n"], "--algorithms", found["algorithm"])
    assert again["algorithms"][found["algorithm"]]["stations"] == found["stations"]
