"""Does a plan hold at other times, and which stations are chosen whatever the time and reach?"""

from dataclasses import dataclass

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import remember
from subpair_core.city.dataset import Dataset
from subpair_core.plan import solve
from subpair_core.problem import pose
from subpair_core.scenario import Scenario
from subpair_core.studies.experiments import windows_of
from subpair_core.studies.grid import reaches_to_try

SAFE_SHARE = 0.8
"""A station that is in this share of the plans is a safe first investment."""


@dataclass(frozen=True, eq=False)
class Moment:
    """One window on one kind of day."""

    hours: str
    days: str
    demand: Floats
    fixed_share: float
    tailored_share: float
    """For a plan that the same algorithm makes for this moment alone."""
    tailored_sites: Ints


@dataclass(frozen=True)
class Votes:
    reaches: list[float]
    windows: int
    shares: dict[int, float]
    """By site, the share of the plans that hold it; the most often chosen first."""

    @property
    def safe(self) -> list[int]:
        return [site for site, share in self.shares.items() if share >= SAFE_SHARE]


@remember(8)
def moments(dataset: Dataset, scenario: Scenario, algorithm: str) -> list[Moment]:
    """The scenario's plan in every window with rides, on weekdays and at weekends."""
    reached = solve(scenario.but(algorithms=algorithm), dataset).algorithms[algorithm].reached
    found = []
    for days in ("weekdays", "weekends") if dataset.has_days else ("all",):
        for hours in windows_of(dataset):
            problem = pose(dataset, scenario.but(hours=hours, days=days))
            if total := problem.whole.total:
                order, demand = (
                    problem.run(algorithm, scenario.n, quickly=True).order,
                    problem.whole.demand,
                )
                fixed = float(demand @ reached) / total
                found.append(
                    Moment(
                        hours,
                        days,
                        demand,
                        fixed,
                        problem.rides(order) / total,
                        problem.sites(order),
                    )
                )
    return found


@remember(8)
def votes(dataset: Dataset, scenario: Scenario, algorithm: str) -> Votes:
    """Plans for every window, at the scenario's reach and up to two steps on either side."""
    ladder = reaches_to_try(pose(dataset, scenario))
    here = ladder.index(scenario.reach)
    reaches = ladder[max(here - 2, 0) : here + 3]
    windows = [hours for hours in windows_of(dataset) if dataset.demand(hours, scenario.days).any()]
    chosen = np.zeros(len(dataset.sites))
    for reach in reaches:
        for hours in windows:
            problem = pose(dataset, scenario.with_reach(reach).but(hours=hours))
            order = problem.run(algorithm, scenario.n, quickly=True).order
            # A pick that adds nothing only fills the plan up.
            chosen[problem.sites(order)] += problem.f.increments(order) > 0
    ranked = np.argsort(-chosen, kind="stable")[: np.count_nonzero(chosen)].tolist()
    return Votes(
        reaches,
        len(windows),
        {site: chosen[site] / (len(reaches) * len(windows)) for site in ranked},
    )
