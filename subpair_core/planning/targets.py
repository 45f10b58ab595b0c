"""How many stations does it take to cover a given share of the rides?"""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from subpair_core.caching import remember
from subpair_core.city.dataset import Dataset
from subpair_core.errors import SubpairError
from subpair_core.optimize.functions.coverage import RememberingCoverage
from subpair_core.planning.effort import max_to_search
from subpair_core.planning.goals import MAX_STATIONS
from subpair_core.planning.problem import Problem, build_problem
from subpair_core.planning.rules import with_feasible_n
from subpair_core.planning.scenario import Scenario

DEFAULT_TARGET = 0.9

ROUNDING = 1e-9

Obstacle = Literal["sites", "search", "algorithm"]


@dataclass(frozen=True)
class Need:
    """The fewest new stations that one algorithm found, or how far it got."""

    stations: int
    share: float
    stopped_by: Obstacle | None = None
    """Why it is not enough: the allowed sites reach no more, the search ends at `MAX_STATIONS`,
    or a larger n is too much work for the algorithm."""

    @property
    def is_enough(self) -> bool:
        return self.stopped_by is None


@dataclass(frozen=True)
class Target:
    share: float
    possible: float
    """The share that a station at every allowed site would cover."""
    needs: dict[str, Need]

    @property
    def is_possible(self) -> bool:
        return self.possible >= self.share * (1 - ROUNDING)

    @property
    def best(self) -> str:
        """The algorithm that needs the fewest stations, or else the one that comes closest."""

        def rank(name: str) -> tuple[bool, float, int, float]:
            need = self.needs[name]
            missing = 0.0 if need.is_enough else round(self.share - need.share, 8)
            return not need.is_enough, missing, need.stations, -need.share

        return min(self.needs, key=rank)

    @property
    def stations(self) -> int:
        return self.needs[self.best].stations

    def can_plan(self, algorithm: str) -> bool:
        """Whether this algorithm did not refuse as many stations as the answer has."""
        need = self.needs[algorithm]
        return need.stopped_by != "algorithm" or need.stations >= self.stations


class SearchStoppedError(Exception):
    """The search was called off. Nothing of it is remembered."""


@dataclass(frozen=True)
class _Runner:
    """All are equal, so that a search is remembered whoever could have stopped it."""

    stop: Callable[[], bool] = field(compare=False)

    def order(self, problem: Problem, algorithm: str, n: int, quickly: bool) -> list[int]:
        if self.stop():
            raise SearchStoppedError
        return problem.run(algorithm, n, quickly=quickly).order


def with_any_count(dataset: Dataset, scenario: Scenario) -> Scenario:
    """With n as large as a search for a target may go, and no budget."""
    return with_feasible_n(dataset, scenario.but(n=MAX_STATIONS, budget=None))


def stations_for_target(
    dataset: Dataset, scenario: Scenario, stop: Callable[[], bool] = lambda: False
) -> Target:
    """What each of the scenario's algorithms needs. Its n and its budget play no part.

    `stop` is asked before each plan, and ends the search with a `SearchStoppedError`.
    """
    n_left_open = with_any_count(dataset, scenario.essentials())
    target = _search(dataset, n_left_open, scenario.target or DEFAULT_TARGET, _Runner(stop))
    return replace(target, needs=dict(target.needs))


@remember(entries=32)
def _search(dataset: Dataset, scenario: Scenario, share: float, runner: _Runner) -> Target:
    problem = build_problem(dataset, scenario)
    if not (total := problem.whole.total):
        raise SubpairError(
            "There are no rides in this window, so no share of them can be a target."
        )
    problem = replace(problem, f=RememberingCoverage(problem.f))
    possible = problem.rides(list(range(problem.f.size))) / total
    wanted = min(share, possible) * total * (1 - ROUNDING)
    needs = {}
    for name in scenario.algorithms:
        stations, rides = _fewest(problem, name, wanted, runner)
        obstacle: Obstacle | None = None
        if rides < wanted:
            obstacle = "search" if stations == scenario.n else "algorithm"
        elif possible < share * (1 - ROUNDING):
            obstacle = "sites"
        needs[name] = Need(stations, rides / total, obstacle)
    return Target(share, possible, needs)


def _fewest(problem: Problem, algorithm: str, wanted: float, runner: _Runner) -> tuple[int, float]:
    quota = problem.rules.quota
    if problem.kept_rides >= wanted and not (quota and quota.minimums.any()):
        return 0, problem.kept_rides
    order = _enough(problem, algorithm, wanted, runner)
    if problem.grows_by_one(algorithm):
        rides = problem.kept_rides + np.cumsum(problem.f.increments(order))
        count = min(int(np.searchsorted(rides, wanted)) + 1, len(order))
        return count, float(rides[count - 1])

    def rides_of(count: int, quickly: bool = False) -> float:
        return problem.rides(runner.order(problem, algorithm, count, quickly))

    count = len(order)
    if problem.rides(order) >= wanted:
        counts = range(problem.min_count, count)
        count = counts.start + bisect_left(
            counts, True, key=lambda n: rides_of(n, quickly=True) >= wanted
        )
    covered = rides_of(count)
    while (
        covered >= wanted and count > problem.min_count and (fewer := rides_of(count - 1)) >= wanted
    ):
        count, covered = count - 1, fewer
    return count, covered


def _enough(problem: Problem, algorithm: str, wanted: float, runner: _Runner) -> list[int]:
    """A plan that is good enough, or else the largest that the algorithm will make."""
    order = runner.order(problem, algorithm, problem.min_count, quickly=True)
    most = limit = max_to_search(problem, algorithm, problem.scenario.n)
    while problem.rides(order) < wanted and len(order) < most:
        # Double n; after a refusal, go half the way to it.
        is_refused = most < limit
        count = (len(order) + most + 1) // 2 if is_refused else min(2 * len(order), most)
        try:
            order = runner.order(problem, algorithm, count, quickly=True)
        except SubpairError:
            most = count - 1
    return order
