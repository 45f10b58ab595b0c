"""How many stations does it take to cover a given share of the rides?"""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from subpair_core.caching import remember
from subpair_core.city.dataset import Dataset
from subpair_core.errors import SubpairError
from subpair_core.problem import Problem, build_problem
from subpair_core.rules import with_room
from subpair_core.scenario import Scenario

DEFAULT_TARGET = 0.9
MOST_STATIONS = 1000

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Need:
    """The fewest new stations found; if `is_enough` is false, the most that was worth trying."""

    stations: int
    share: float
    is_enough: bool


@dataclass(frozen=True)
class Target:
    share: float
    possible: float
    """The share that a station at every allowed site would cover."""
    needs: dict[str, Need]

    @property
    def best(self) -> str:
        def rank(name: str) -> tuple[float, int, float]:
            need = self.needs[name]
            return round(max(self.share - need.share, 0.0), 8), need.stations, -need.share

        return min(self.needs, key=rank)


def open_problem(dataset: Dataset, scenario: Scenario) -> Problem:
    """The scenario's problem with n left open."""
    return build_problem(dataset, with_room(dataset, scenario.but(n=MOST_STATIONS)))


@remember(32)
def stations_for_target(dataset: Dataset, scenario: Scenario) -> Target:
    problem, share = open_problem(dataset, scenario), scenario.target or DEFAULT_TARGET
    if not (total := problem.whole.total):
        raise SubpairError(
            "There are no rides in this window, so no share of them can be a target."
        )
    possible = problem.rides(list(range(problem.f.size)))
    wanted = min(share * total, possible) * (1 - _ROUNDING)
    needs = {}
    for name in scenario.algorithms:
        stations, rides = _fewest(problem, name, wanted)
        needs[name] = Need(stations, rides / total, rides >= share * total * (1 - _ROUNDING))
    return Target(share, possible / total, needs)


def _fewest(problem: Problem, algorithm: str, wanted: float) -> tuple[int, float]:
    if problem.kept_rides >= wanted and not (
        problem.rules.quota and problem.rules.quota.minimums.any()
    ):
        return 0, problem.kept_rides
    most, order = _enough(problem, algorithm, wanted)
    if problem.grows_by_one(algorithm):
        rides = problem.kept_rides + np.cumsum(problem.f.increments(order))
        count = min(int(np.searchsorted(rides, wanted)) + 1, most)
        return count, float(rides[count - 1])

    def rides_of(count: int, quickly: bool = False) -> float:
        return problem.rides(problem.run(algorithm, count, quickly=quickly).order)

    counts = range(problem.fewest, most)
    count = counts.start + bisect_left(
        counts, True, key=lambda n: rides_of(n, quickly=True) >= wanted
    )
    while count > problem.fewest and rides_of(count - 1) >= wanted:
        count -= 1
    return count, rides_of(count)


def _enough(problem: Problem, algorithm: str, wanted: float) -> tuple[int, list[int]]:
    """Double n until the plan is good enough, or the sites or the algorithm's limit run out."""
    count = problem.fewest
    order = problem.run(algorithm, count, quickly=True).order
    while problem.rides(order) < wanted and count < problem.scenario.n:
        try:
            order = problem.run(
                algorithm, min(max(2 * count, 40), problem.scenario.n), quickly=True
            ).order
        except SubpairError:
            break
        count = len(order)
    return count, order
