"""Plans over a grid of n and reach."""

from dataclasses import dataclass, replace

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import remember
from subpair_core.city.dataset import Dataset
from subpair_core.optimize.functions.chances import StoredChances
from subpair_core.planning.effort import require_quick
from subpair_core.planning.plan import solve
from subpair_core.planning.problem import Problem, build_problem, has_quick_search
from subpair_core.planning.scenario import Scenario
from subpair_core.studies.curves import counts_to_show, curve

_METRES = (
    100,
    200,
    300,
    400,
    500,
    750,
    1000,
    1500,
    2000,
    2500,
    3000,
    3500,
    4000,
    5000,
    7500,
    10_000,
)
_MINUTES = (3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30)
_MAX_ENTRIES = 1_500_000


@dataclass(frozen=True, eq=False)
class Grid:
    """Each table has a row for each reach and a column for each count of stations."""

    reaches: list[float]
    counts: Ints
    shares: Floats
    bounds: Floats


def reaches_to_try(problem: Problem) -> list[float]:
    """Round values and the scenario's own, without those that would make a large problem larger."""
    scenario, chances = problem.scenario, problem.whole.chances
    ladder = list(_MINUTES if scenario.minutes else _METRES)
    if isinstance(chances, StoredChances) and chances.shape[0] * chances.shape[1] > _MAX_ENTRIES:
        most = scenario.reach * max(np.sqrt(_MAX_ENTRIES / max(chances.entries, 1)), 1.0)
        ladder = [each for each in ladder if each <= most][-7:]
    return sorted({*ladder[-12:], scenario.reach})


def grid(dataset: Dataset, scenario: Scenario, algorithm: str) -> Grid:
    """The scenario's own cell is what `solve` gives; the others come from quick searches."""
    problem = build_problem(dataset, scenario)
    reaches = reaches_to_try(problem)
    counts = counts_to_show(problem, times=len(reaches)).tolist()
    require_quick(problem, [algorithm], counts, len(reaches))
    same_for_every_cell = scenario.question().with_reach(reaches[0]).but(n=counts[-1], k=scenario.k)
    cells = _grid(dataset, same_for_every_cell, algorithm, tuple(reaches), tuple(counts))
    if not has_quick_search(algorithm):
        return cells
    plan = solve(scenario.essentials().but(algorithms=algorithm), dataset)
    own, here = (
        plan.algorithms[algorithm],
        (reaches.index(scenario.reach), counts.index(scenario.n)),
    )
    shares, bounds = cells.shares.copy(), cells.bounds.copy()
    shares[here], bounds[here] = plan.share(own.rides_covered), own.post_hoc_bound
    return replace(cells, shares=shares, bounds=bounds)


@remember(entries=32)
def _grid(
    dataset: Dataset,
    scenario: Scenario,
    algorithm: str,
    reaches: tuple[float, ...],
    counts: tuple[int, ...],
) -> Grid:
    total = dataset.demand(scenario.hours, scenario.days).sum() or 1.0
    curves = [
        curve(build_problem(dataset, scenario.with_reach(reach)), algorithm, np.array(counts))
        for reach in reaches
    ]
    shares = np.array([each.rides for each in curves]) / total
    return Grid(list(reaches), np.array(counts), shares, np.array([each.bounds for each in curves]))
