"""From a scenario to stations: the one function behind the pages and the command line."""

from dataclasses import dataclass

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import MEGABYTE, remember
from subpair_core.city.catalog import load_dataset
from subpair_core.city.dataset import Dataset
from subpair_core.optimize.certificates import walk_along
from subpair_core.problem import Problem, pose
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
    post_hoc_bound: float
    sharper_bound: float
    seconds: float


@dataclass(frozen=True, eq=False)
class Plan:
    """The answers of a scenario's algorithms."""

    dataset: Dataset
    scenario: Scenario
    demand: Floats
    algorithms: dict[str, Selection]

    @property
    def total_demand(self) -> float:
        return float(self.demand.sum())

    @property
    def best(self) -> Selection:
        return max(self.algorithms.values(), key=lambda selection: selection.rides_covered)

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
    return _solve(dataset or load_dataset(scenario.dataset), scenario, seconds)


@remember(32 * MEGABYTE, lambda plan: 8 * plan.demand.nbytes + MEGABYTE // 4)
def _solve(dataset: Dataset, scenario: Scenario, seconds: float | None) -> Plan:
    problem = pose(dataset, scenario)
    selections = {name: _selection(dataset, problem, name, seconds) for name in scenario.algorithms}
    return Plan(dataset, scenario, problem.f.demand, selections)


def _selection(
    dataset: Dataset, problem: Problem, algorithm: str, seconds: float | None
) -> Selection:
    run = problem.run(algorithm, problem.scenario.n, seconds=seconds)
    reached, walk = problem.reached(run.order), walk_along(problem.f, run.order)
    return Selection(
        algorithm=algorithm,
        order=run.order,
        sites=np.array(run.order),
        stations=dataset.sites.public_ids(run.order),
        gains=problem.f.increments(run.order),
        reached=reached,
        rides_covered=float(problem.f.demand @ reached),
        post_hoc_bound=float(walk.post_hoc_bounds[-1]),
        sharper_bound=walk.sharper_bound,
        seconds=run.seconds,
    )
