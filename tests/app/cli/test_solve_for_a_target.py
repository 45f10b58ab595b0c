"""`subpair solve --target`."""

import pytest

from subpair_core import Scenario, solve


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
