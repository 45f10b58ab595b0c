import numpy as np
import pytest

from subpair_app.text.explorer import set_aside
from subpair_app.text.plans import chargers_alone
from subpair_core import Scenario, SubpairError, load_dataset, progress, solve
from subpair_core.city.siting import with_sites
from subpair_core.studies import exploration
from subpair_core.studies.street_level import rides_at_street_level
from subpair_core.studies.today import share_of_chargers


@pytest.fixture
def explore(monkeypatch):
    monkeypatch.setattr(exploration, "TWO_HOUR_WINDOWS", ("2-4", "8-10"))
    monkeypatch.setattr(exploration, "RADII", (500, 2000))
    monkeypatch.setattr(exploration, "MINUTES", (10,))
    monkeypatch.setattr(exploration, "USUAL_STATIONS", 8)

    def explored(**settings):
        scenario = Scenario(**{"n": 5} | settings)
        return exploration.explore(with_sites(load_dataset(), scenario.sites), scenario)

    return explored


@pytest.mark.parametrize(
    "settings",
    [
        {"hours": "22-2", "days": "weekends", "keep": "chargers", "ban": "164"},
        {"kernel": "disc", "algorithms": "uninformed,product,k-wise,k-pessimistic"},
        {"minutes": 12, "n": 11},
        {"sites": "grid", "radius": 500, "algorithms": "greedy,pessimistic"},
    ],
)
def test_every_prefix_is_the_plan_of_that_size(explore, settings):
    found, random = explore(**settings), np.random.default_rng(1)
    assert len(found.settings) == len(found.windows) * len(found.reaches) >= 6
    assert not set_aside(found) and found.most == max(8, found.scenario.n)
    for (hours, reach), setting in found.settings.items():
        n = int(random.integers(1, found.most + 1))
        plan = solve(Scenario(**settings).but(hours=hours, n=n).with_reach(reach))
        assert setting.total_demand == plan.total_demand
        for name, each in plan.algorithms.items():
            run = setting.runs[name]
            assert run.sites[:n].tolist() == each.sites.tolist()
            assert run.rides[n - 1] == pytest.approx(each.rides_covered)
            assert run.bounds[n - 1] == pytest.approx(each.post_hoc_bound)
            assert len(run.seconds) == found.most and (np.diff(run.seconds) >= 0).all()
            if (on_streets := rides_at_street_level(plan, each)) is not None:
                assert run.rides_at_street_level[n - 1] == pytest.approx(on_streets)


def test_what_does_not_fit_is_set_aside_by_name(explore):
    found = explore(algorithms="refined,pessimistic", minimum=1, baseline="4", show="refined")
    held = found.scenario
    assert (held.algorithms, held.shown, held.minimum) == (("pessimistic",), "pessimistic", 0)
    said = set_aside(found)
    assert [each.split()[1] for each in said] == ["minimum", "pinned", "is"]
    assert said[2].startswith("Refined is set aside, as its plan for more stations")
    assert explore(algorithms="pair-swaps").scenario.algorithms == Scenario.algorithms


def test_a_large_problem_gets_fewer_values_but_keeps_its_own(explore, monkeypatch):
    monkeypatch.setattr(exploration, "_MAX_FIGURES", 100)
    heard = []
    with progress.heard_by(heard.append):
        found = explore(radius=1234, hours="7-9")
    assert ("7-9", 1234) in found.settings and len(found.settings) <= 4
    assert "fewer values" in set_aside(found)[0]
    assert heard == sorted(heard) and heard[-1] == pytest.approx(1)


def test_windows_without_rides_are_left_out(explore, subpair, tmp_path):
    (file := tmp_path / "few.csv").write_text("pickup_time,PULocationID\n2024-04-01 08:10,79\n")
    subpair.text("import", file, "--name", "few")
    few = load_dataset("few")
    found = exploration.explore(few, Scenario(dataset="few", n=2))
    assert (found.windows, found.scenario.hours) == (["8-10"], "8-10")
    assert set_aside(found) == ["Windows without rides are left out: 02:00–04:00 and 16:00–18:00."]
    with pytest.raises(SubpairError, match="no rides on these days"):
        exploration.explore(few, Scenario(dataset="few", days="sun"))


@pytest.mark.parametrize("settings", [{}, {"sites": "grid", "hours": "0-4", "radius": 800}])
def test_todays_chargers_alone_cover_what_they_do_when_kept(settings):
    scenario = Scenario(n=1, algorithms="greedy", **settings)
    kept = solve(scenario.but(keep="chargers"))
    share = share_of_chargers(kept.dataset, scenario)
    assert share == pytest.approx(kept.share(kept.kept_rides))
    assert chargers_alone(share, kept.scenario).endswith(f"cover {share:.0%} of these rides.")
    assert chargers_alone(share, scenario).endswith("this plan is made without them.")


def test_shorter_reaches_stand_in_for_those_that_would_fill_the_memory(
    subpair, tmp_path, monkeypatch
):
    random = np.random.default_rng(0).uniform(0, 0.5, (3000, 2))
    rows = "".join(f"{x - 88:.5f},{y + 41:.5f},5\n" for x, y in random)
    (file := tmp_path / "wide.csv").write_text(f"lon,lat,trips\n{rows}")
    subpair.text("import", file, "--name", "wide")
    monkeypatch.setattr(exploration, "_MAX_ENTRIES", 1)
    found = exploration.explore(load_dataset("wide"), Scenario(dataset="wide", radius=400))
    assert found.reaches == [200, 300, 400] and found.is_thinned
