"""Rides covered and post-hoc bounds against the number of stations."""

from dataclasses import dataclass

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import remember
from subpair_core.city.dataset import Dataset
from subpair_core.optimize.certificates import post_hoc_bounds
from subpair_core.problem import Problem, pose
from subpair_core.scenario import Scenario

PAPER_MOST_STATIONS = 40


@dataclass(frozen=True, eq=False)
class Curve:
    counts: Ints
    rides: Floats
    bounds: Floats


def curve(problem: Problem, algorithm: str, most: int) -> Curve:
    """Plans of 1 to `most` stations. One run gives them all, as its prefixes."""
    order = problem.run(algorithm, most).order
    rides = np.cumsum(problem.f.increments(order))
    return Curve(np.arange(1, most + 1), rides, post_hoc_bounds(problem.f, order))


@remember(32)
def curves_around(dataset: Dataset, scenario: Scenario) -> dict[str, Curve]:
    """A curve for each of the scenario's algorithms, far enough to show its n."""
    problem = pose(dataset, scenario)
    most = stations_to_show(problem)
    return {name: curve(problem, name, most) for name in scenario.algorithms}


def stations_to_show(problem: Problem) -> int:
    return min(max(PAPER_MOST_STATIONS, problem.scenario.n), problem.f.size)
