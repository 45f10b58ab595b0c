"""Files, the terminal and the screen say the same, and only what is true."""

import html
import json
import subprocess
import sys

import numpy as np
import pytest

from subpair_app.render import exports, report
from subpair_app.text import formatting as fmt
from subpair_app.text import plans, studies
from subpair_core import Scenario, load_dataset, prove, solve
from subpair_core.city.siting import with_sites
from subpair_core.planning.goals import Budget, Count, Share
from subpair_core.planning.proof import Proof
from subpair_core.planning.remapping import remapped
from subpair_core.planning.rules import baseline_sites
from subpair_core.studies.all_day import _favourites

JFK = "132"


def test_a_scenario_has_one_goal():
    assert Scenario(n=3).goal == Count(3)
    assert Scenario(n=3, target=0.5).goal == Share(3, 0.5)
    assert Scenario(target=0.5, budget=0).goal == Budget(0)


def test_every_file_carries_the_street_level_warning(subpair):
    plan = solve(Scenario(n=20, radius=500))
    warning = "At street level this plan covers 13%"
    outputs = [
        html.unescape(report.report_html(plan, prove(plan, 0))),
        exports.stations_csv(plan, plan.shown).decode(),
        " ".join(json.loads(exports.stations_geojson(plan, plan.shown))["warnings"]),
        " ".join(subpair.json("solve", "-n", 20, "--radius", 500)["warnings"]),
        subpair.text("solve", "-n", 20, "--radius", 500),
    ]
    assert [each.count(warning) > 0 for each in outputs] == [True] * 5


def test_a_plan_without_new_stations_exports_a_header():
    plan = solve(Scenario(keep="chargers", target=0.5))
    assert not plan.shown.stations
    (header,) = exports.stations_csv(plan, plan.shown).decode().splitlines()
    assert header.startswith("rank,id,name,group,longitude,latitude,")


def test_chargers_in_a_baseline(subpair):
    flags = "solve", "--keep", "chargers", "-n", 3
    new = subpair.json(*flags)["algorithms"]["greedy"]["stations"]
    answer = subpair.json(*flags, "--baseline", ",".join(["chargers", *map(str, new)]))
    assert answer["algorithms"]["greedy"]["against_baseline"] == {
        "won": 0,
        "lost": 0,
        "by_zone": {},
    }
    assert not any("baseline" in each for each in answer["warnings"])


def test_a_baseline_keeps_its_chargers_on_other_sites():
    zones, grid = load_dataset(), with_sites(load_dataset(), "grid")
    moved, _ = remapped(Scenario(keep="chargers", baseline="chargers,4"), zones, grid)
    chargers = set(range(grid.buildable, len(grid.sites)))
    assert len(set(baseline_sites(grid, moved).tolist()) - chargers) == 1
    assert chargers < set(baseline_sites(grid, moved).tolist())


def test_a_ban_takes_one_charger_out_and_says_so(subpair):
    answer = subpair.json("solve", "--keep", "chargers", "--ban", JFK, "-n", 2)
    assert len(answer["kept"]) == 42
    assert int(JFK) not in answer["kept"] + answer["algorithms"]["greedy"]["stations"]
    assert "Banned, and so not kept: JFK Airport." in " ".join(answer["warnings"])
    assert "both kept and banned" in subpair.refusal("solve", "--keep", JFK, "--ban", JFK)


def test_newark_is_no_borough():
    plan = solve(Scenario(hours="0-24"))
    assert plans.sentences(plan)[-1].endswith("of those in Staten Island.")


def test_tune_says_that_it_has_no_use_for_a_target(subpair):
    answer = subpair.json("tune", "--target", 0.5, "-n", 2, "--algorithms", "greedy")
    assert any("target has no effect" in each for each in answer["warnings"])


def test_the_total_demand_is_no_proof():
    plan = solve(Scenario(n=3))
    assert plans.ceiling(plan, plan.best, Proof(plan.total_demand, 0)).startswith("Not proven yet")
    assert plans.ceiling(plan, plan.best, Proof(plan.total_demand / 2, 0)).startswith("Proven: no")


def test_one_station_makes_only_one_site_safe():
    """Each plan has one station, and it is always within reach of both ends of the street."""
    xy = np.array([[0.0, 0], [900, 0], [1800, 0]])
    picks = [0] * 3 + [2] * 3 + [1] * 2 + [1] * 22
    for plans_made in (picks, picks[:8]):
        found = _favourites([np.array([site]) for site in plans_made], xy, 1000)
        assert sum(each.nearby_share for each in found) == pytest.approx(1)
    spread = [np.array([site]) for site in [0, 0, 2, 2, *range(3, 33)]]
    xy = np.vstack([xy, [[900, step] for step in range(30)]])
    xy[1] = 9000, 9000
    found = _favourites(spread, xy, 1000)
    assert [each.is_safe for each in found] == [True, False]
    assert [row[-1] for row in studies.safe_rows(load_dataset(), found)] == ["yes", "no"]


def test_small_words():
    assert (fmt.span(0.991, 0.994), fmt.span(0.5, 0.6)) == ("99%", "50% to 60%")
    plan = solve(Scenario(n=2, keep="4"))
    assert plans.headline(plan, plan.best).startswith("2 new and 1 kept station cover")


def test_a_command_is_quoted_for_windows(monkeypatch):
    monkeypatch.setattr(report.sys, "platform", "win32")
    assert report.shell_line(["subpair", "--sites=my list"]) == 'subpair "--sites=my list"'


@pytest.mark.slow
def test_a_closed_pipe_gives_no_traceback():
    command = [sys.executable, "-m", "subpair_app", "solve"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as running:
        assert running.stdout.readline()
        running.stdout.close()
        assert running.stderr.read() == b""
