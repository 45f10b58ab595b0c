import os
import subprocess
import sys

import pytest
from browsing import ROOT, SUBPAIR
from samples import small_city

from subpair_app.render import exports
from subpair_core import (
    Scenario,
    solve,
)
from subpair_core.optimize.algorithms.table import ALGORITHMS


def test_certify_on_the_command_line(subpair):
    answer = subpair.json("solve", "-n", 3, "--certify", 60, "--algorithms", ",".join(ALGORITHMS))
    for each in answer["algorithms"].values():
        assert each["proven_share"] == pytest.approx(each["rides_covered"] / answer["upper_bound"])
        assert each["post_hoc_bound"] <= each["sharper_bound"] <= each["proven_share"] + 1e-4
    assert answer["algorithms"]["refined"]["proven_share"] > 0.9999
    assert "no 3 stations can cover more than" in subpair.text("solve", "-n", 3, "--certify", 0)
    assert "Not proven yet" in subpair.text("solve", "--certify", 0)
    assert "time budget" in subpair.refusal("solve", "--certify", -1)


def test_targets_on_the_command_line(subpair):
    answer = subpair.json("solve", "--target", 0.9)
    for name, each in answer["algorithms"].items():
        assert each["share_covered"] >= 0.9
        fewer = subpair.json("solve", "-n", len(each["stations"]) - 1, "--algorithms", name)
        assert fewer["algorithms"][name]["share_covered"] < 0.9
    out_of_reach = ("solve", "--target", "100%", "--ban", 132, "--radius", 500, "--kernel", "disc")
    assert "cannot be reached" in subpair.text(*out_of_reach)
    answer = subpair.json(*out_of_reach)
    assert answer["algorithms"]["greedy"]["share_covered"] == pytest.approx(
        answer["target"]["possible"]
    )
    assert (
        subpair.json("solve", "--target", 0.5, "--keep", "chargers")["algorithms"]["greedy"][
            "stations"
        ]
        == []
    )


@pytest.mark.parametrize("n", [1, 263])
def test_extreme_n(subpair, n):
    for answer in subpair.json("solve", "-n", n)["algorithms"].values():
        assert len(set(answer["stations"])) == n
        assert (answer["share_covered"] == pytest.approx(1)) == (n == 263)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["-n", "264"], "only 263 sites"),
        (["-n", "many"], "'many'"),
        (["--hours", "25-3"], "'25-3'"),
        (["--days", "funday"], "'funday'"),
        (["--radius", "nan"], "radius"),
        (["--dataset", "mars"], "'mars'"),
        (["--algorithms", "greedy,magic"], "'magic'"),
        (["--colour"], "--colour"),
    ],
)
def test_bad_flags_get_one_line(subpair, flags, cause):
    assert cause in subpair.refusal("solve", *flags)


def test_modelled_hours_are_declared_wherever_they_are_used(subpair):
    plan = solve(Scenario(dataset="for-hire-2020-01"))
    for text in (
        subpair.text("solve", "--dataset", "for-hire-2020-01"),
        subpair.text("solve", "--dataset", "for-hire-2020-01", "--json"),
        exports.stations_csv(plan, plan.best).decode(),
        exports.stations_geojson(plan, plan.best).decode(),
    ):
        assert "hours are modelled" in text
        assert "82%" in text


@pytest.mark.parametrize(
    ("code", "needed"),
    [
        ("import subpair_core", set()),
        ("from subpair_app.cli import main; main(['solve', '--keep', 'chargers'])", set()),
        (
            "from subpair_app.cli import main; main(['solve', '-n3', '--certify', '60'])",
            {"highspy"},
        ),
    ],
)
@pytest.mark.slow
def test_heavy_libraries_load_only_when_used(code, needed):
    script = f"{code}; import sys; print(*sys.modules, file=sys.stderr)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    ).stderr.split()
    assert {"streamlit", "plotly", "duckdb", "geopandas", "highspy", "pandas"} & set(
        loaded
    ) == needed


def test_a_terminal_that_lacks_a_letter_still_gets_its_answer(subpair, tmp_path):
    small_city(subpair, tmp_path, names=("Zürich", "東京", "East"))
    printed = subprocess.run(
        [*SUBPAIR, "solve", "--dataset", "town"],
        cwd=ROOT,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
        check=True,
    )
    assert b"Z?rich" in printed.stdout
