"""The paper's experiments: every algorithm in each of the twelve two-hour windows."""

from dataclasses import dataclass

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import remember
from subpair_core.city.dataset import Dataset
from subpair_core.city.window import TWO_HOUR_WINDOWS
from subpair_core.errors import SubpairError
from subpair_core.optimize.paper.corollaries import corollary_bounds
from subpair_core.optimize.paper.curvature import cardinality_curvature
from subpair_core.planning.effort import require_quick
from subpair_core.planning.problem import Problem, build_problem
from subpair_core.planning.proof import has_corollary
from subpair_core.planning.rules import default_scenario
from subpair_core.planning.scenario import Scenario
from subpair_core.studies.curves import counts_to_show, curve

PAPER_FIGURES = {"worst_pessimistic_ratio": 0.90, "worst_optimistic_ratio": 0.67, "mean_tau2": 0.89}
"""As printed by Downie, Gharesifard and Smith."""


@dataclass(frozen=True, eq=False)
class Experiments:
    """Each table has a row for each window with rides, and a column for each count of stations."""

    windows: list[str]
    totals: Floats
    counts: Ints
    rides: dict[str, Floats]
    bounds: dict[str, Floats]
    corollaries: dict[str, Floats]

    def column(self, n: int) -> int:
        return int(np.searchsorted(self.counts, n))

    def worst_ratio(self, algorithm: str, to: str = "greedy") -> float:
        reached = self.rides[to] > 0
        return float((self.rides[algorithm][reached] / self.rides[to][reached]).min(initial=1.0))


def windows_of(dataset: Dataset) -> tuple[str, ...]:
    return TWO_HOUR_WINDOWS if dataset.has_hours else ("0-24",)


def problems_with_rides(dataset: Dataset, scenario: Scenario) -> dict[str, Problem]:
    problems = {
        hours: build_problem(dataset, scenario.but(hours=hours)) for hours in windows_of(dataset)
    }
    if not any(problem.whole.total for problem in problems.values()):
        raise SubpairError("There are no rides on these days.")
    return {hours: problem for hours, problem in problems.items() if problem.whole.total}


def experiments(dataset: Dataset, scenario: Scenario) -> Experiments:
    problem, windows = build_problem(dataset, scenario), len(windows_of(dataset))
    counts = counts_to_show(problem, times=windows).tolist()
    require_quick(problem, scenario.algorithms, counts, windows)
    return _experiments(
        dataset, scenario.essentials().but(n=counts[-1], hours=Scenario.hours), tuple(counts)
    )


@remember(entries=8)
def _experiments(dataset: Dataset, scenario: Scenario, shown: tuple[int, ...]) -> Experiments:
    by_window = problems_with_rides(dataset, scenario)
    problems, counts = list(by_window.values()), np.array(shown)
    curves = {
        name: [curve(problem, name, counts) for problem in problems] for name in scenario.algorithms
    }
    return Experiments(
        windows=list(by_window),
        totals=np.array([problem.whole.total for problem in problems]),
        counts=counts,
        rides={name: np.array([each.rides for each in found]) for name, found in curves.items()},
        bounds={name: np.array([each.bounds for each in found]) for name, found in curves.items()},
        corollaries={
            name: np.array(
                [corollary_bounds(each.f, scenario.n, name)[counts - 1] for each in problems]
            )
            for name in ("optimistic", "pessimistic")
            if name in scenario.algorithms and has_corollary(problems[0], name)
        },
    )


def reproduce(dataset: Dataset) -> dict[str, float]:
    """Our values of `PAPER_FIGURES`, with the authors' settings: r = 3000 m and n up to 40."""
    scenario = default_scenario(dataset)
    found = experiments(dataset, scenario)
    problems = problems_with_rides(dataset, scenario).values()
    return {
        "worst_pessimistic_ratio": found.worst_ratio("pessimistic"),
        "worst_optimistic_ratio": found.worst_ratio("optimistic"),
        "mean_tau2": float(np.mean([cardinality_curvature(each.f) for each in problems])),
    }
