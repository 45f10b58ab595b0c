"""Does a plan hold at other times, and which stations are chosen whatever the time and reach?"""

from collections import Counter
from dataclasses import dataclass
from itertools import product

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import remember
from subpair_core.city.dataset import Dataset
from subpair_core.planning.effort import MAX_SECONDS, require_quick, seconds_by_algorithm
from subpair_core.planning.plan import solve
from subpair_core.planning.problem import build_problem
from subpair_core.planning.scenario import Scenario
from subpair_core.studies.experiments import windows_of
from subpair_core.studies.sweep import reaches_to_try

SAFE_SHARE = 0.8
"""A site is a safe first investment if this share of the plans has a station at or near it."""


@dataclass(frozen=True, eq=False)
class Moment:
    """One window on one kind of day."""

    hours: str
    days: str
    demand: Floats
    """At `dataset.points`."""
    fixed_share: float
    tailored_share: float | None
    """For a plan that the same algorithm makes for this moment alone; None if too much work."""
    tailored_sites: Ints


@dataclass(frozen=True)
class Favourite:
    site: int
    share: float
    """Of the plans, those that choose this very site."""
    nearby_share: float
    """Those that choose it or a close neighbour, which would serve much the same rides."""

    @property
    def is_safe(self) -> bool:
        return self.nearby_share >= SAFE_SHARE


@dataclass(frozen=True)
class Votes:
    reaches: list[float]
    windows: int
    nearby_metres: float
    favourites: list[Favourite]
    """The safe ones first; no two are close neighbours."""

    @property
    def safe(self) -> list[int]:
        return [each.site for each in self.favourites if each.is_safe]


@remember(entries=8)
def moments(dataset: Dataset, scenario: Scenario, algorithm: str) -> list[Moment]:
    """The scenario's plan in every window with rides, on weekdays and at weekends."""
    kinds_of_day = ("weekdays", "weekends") if dataset.has_days else ("all",)
    times = len(kinds_of_day) * len(windows_of(dataset))
    own = build_problem(dataset, scenario)
    require_quick(own, [algorithm], [scenario.n])
    seconds = seconds_by_algorithm(own, [algorithm], [scenario.n], times)
    reached = solve(scenario.essentials().but(algorithms=algorithm), dataset).best.reached_points
    found = []
    for days, hours in product(kinds_of_day, windows_of(dataset)):
        demand = dataset.at_points(dataset.demand(hours, days))
        if not (total := float(demand.sum())):
            continue
        share, sites = None, np.zeros(0, np.intp)
        if seconds[algorithm] <= MAX_SECONDS:
            problem = build_problem(dataset, scenario.but(hours=hours, days=days))
            order = problem.run(algorithm, scenario.n, quickly=True).order
            share, sites = problem.rides(order) / total, problem.sites(order)
        found.append(Moment(hours, days, demand, float(demand @ reached) / total, share, sites))
    return found


@remember(entries=8)
def votes(dataset: Dataset, scenario: Scenario, algorithm: str) -> Votes:
    """Plans for every window, at the scenario's reach and up to two steps on either side."""
    problem = build_problem(dataset, scenario)
    ladder = reaches_to_try(problem)
    here = ladder.index(scenario.reach)
    windows = [hours for hours in windows_of(dataset) if dataset.demand(hours, scenario.days).any()]
    a_reach = seconds_by_algorithm(problem, [algorithm], [scenario.n], len(windows))[algorithm]
    # A budget buys many stations and takes two runs a plan, so it makes do with fewer reaches.
    for steps in (2,) if scenario.goal.fixes_count else (2, 1, 0):
        reaches = ladder[max(here - steps, 0) : here + steps + 1]
        if len(reaches) * a_reach <= MAX_SECONDS:
            break
    require_quick(problem, [algorithm], [scenario.n], len(reaches) * len(windows))
    plans = []
    for reach, hours in product(reaches, windows):
        problem = build_problem(dataset, scenario.with_reach(reach).but(hours=hours))
        order = problem.run(algorithm, scenario.n, quickly=True).order
        # A pick that adds nothing only fills the plan up.
        plans.append(problem.sites(order)[problem.f.increments(order) > 0])
    nearby = float(round(scenario.reach_metres / 2))
    return Votes(reaches, len(windows), nearby, _favourites(plans, dataset.sites.xy, nearby))


def _favourites(plans: list[Ints], xy: Floats, nearby: float) -> list[Favourite]:
    """A station counts for one site only: the first listed that it is near to."""
    stations = np.concatenate([np.zeros(0, np.intp), *plans])
    plan_of = np.repeat(np.arange(len(plans)), [len(plan) for plan in plans])
    is_counted, is_covered = np.zeros(len(stations), bool), np.zeros(len(stations), bool)
    found = []
    # Safe ones go first, or a neighbour that is chosen more often could hide one.
    for only_safe in (True, False):
        for site, times in Counter(stations.tolist()).most_common():
            if is_covered[stations == site].any():
                continue
            metres = np.hypot(*(xy[stations] - xy[site]).T)
            near = np.flatnonzero((metres <= nearby) & ~is_counted)
            near = near[np.argsort(metres[near], kind="stable")]
            nearest = near[np.unique(plan_of[near], return_index=True)[1]]
            favourite = Favourite(site, times / len(plans), len(nearest) / len(plans))
            if favourite.is_safe or not only_safe:
                found.append(favourite)
                is_counted[nearest], is_covered[metres <= nearby] = True, True
    return found
