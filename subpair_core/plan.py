"""From a scenario to stations: the one function behind the pages and the command line."""

from dataclasses import dataclass, replace

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import MEGABYTE, remember
from subpair_core.city.dataset import Dataset
from subpair_core.city.storage.catalog import load_dataset
from subpair_core.optimize.bounds.certificates import walk_along
from subpair_core.problem import Problem, build_problem
from subpair_core.rules import Rules
from subpair_core.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Selection:
    """One algorithm's answer."""

    algorithm: str
    order: list[int]
    """Indices in the function that was maximised."""
    sites: Ints
    """Positions in `dataset.sites`, in pick order."""
    stations: list[int | str]
    """The same sites by id."""
    gains: Floats
    """The rides that each station adds to those before it."""
    reached: Floats
    """Each zone's chance of being reached."""
    rides_covered: float
    """By the new stations and the kept ones together."""
    post_hoc_bound: float
    """Like `sharper_bound`, a share of the best possible gain over the kept stations."""
    sharper_bound: float
    seconds: float


@dataclass(frozen=True, eq=False)
class Plan:
    """The answers of a scenario's algorithms."""

    dataset: Dataset
    scenario: Scenario
    rules: Rules
    demand: Floats
    kept_rides: float
    """What the kept stations cover on their own."""
    algorithms: dict[str, Selection]

    @property
    def total_demand(self) -> float:
        return float(self.demand.sum())

    @property
    def best(self) -> Selection:
        return max(self.algorithms.values(), key=lambda selection: selection.rides_covered)

    @property
    def shown(self) -> Selection:
        return self.algorithms[self.scenario.shown]

    def share(self, rides: float) -> float:
        """`rides` as a share of all rides; 0 where there are none."""
        return rides / self.total_demand if self.total_demand else 0.0

    def share_by_group(self, selection: Selection) -> dict[str, float]:
        """The share of rides covered in each borough or group that has rides, busiest first."""
        names, member = np.unique(self.dataset.zones.groups, return_inverse=True)
        rides = np.bincount(member, self.demand)
        covered = np.bincount(member, self.demand * selection.reached)
        return {
            str(names[group]): float(covered[group] / rides[group])
            for group in np.argsort(-rides)
            if names[group] and rides[group] > 0
        }


def solve(
    scenario: Scenario, dataset: Dataset | None = None, *, seconds: float | None = None
) -> Plan:
    """Run the scenario's algorithms, on `dataset` or else on the dataset that it names.

    `seconds` lets the refined search go on for that long.

    >>> plan = solve(Scenario(n=3))
    >>> plan.algorithms["greedy"].stations
    [164, 66, 236]
    """
    plan = _solve(dataset or load_dataset(scenario.dataset), scenario.essentials(), seconds)
    return replace(plan, scenario=scenario)


@remember(32 * MEGABYTE, lambda plan: 8 * plan.demand.nbytes + MEGABYTE // 4)
def _solve(dataset: Dataset, scenario: Scenario, seconds: float | None) -> Plan:
    problem = build_problem(dataset, scenario)
    selections = {name: _selection(dataset, problem, name, seconds) for name in scenario.algorithms}
    return Plan(
        dataset, scenario, problem.rules, problem.whole.demand, problem.kept_rides, selections
    )


def _selection(
    dataset: Dataset, problem: Problem, algorithm: str, seconds: float | None
) -> Selection:
    run = problem.run(algorithm, problem.scenario.n, seconds=seconds)
    reached, walk = problem.reached(run.order), walk_along(problem.f, run.order)
    return Selection(
        algorithm=algorithm,
        order=run.order,
        sites=problem.sites(run.order),
        stations=dataset.sites.public_ids(problem.sites(run.order)),
        gains=problem.f.increments(run.order),
        reached=reached,
        rides_covered=float(problem.whole.demand @ reached),
        post_hoc_bound=float(walk.post_hoc_bounds[-1]),
        sharper_bound=walk.sharper_bound,
        seconds=run.seconds,
    )
