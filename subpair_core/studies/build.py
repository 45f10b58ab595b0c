"""What plans of each size cost to build, beside the rides that they cover."""

import math
from dataclasses import dataclass

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import remember
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.model.sizing import Build, Stations, stations_of
from subpair_core.city.dataset import Dataset
from subpair_core.planning.effort import require_quick
from subpair_core.planning.problem import build_problem
from subpair_core.planning.scenario import Scenario
from subpair_core.studies.curves import counts_to_show, orders_for

CURVE_STATIONS = 60


@dataclass(frozen=True, eq=False)
class CostCurve:
    counts: Ints
    shares: Floats
    """Of the rides in the scenario's window, as on the Plan page."""
    builds: list[Build]


def cost_curve(dataset: Dataset, scenario: Scenario, assumptions: Assumptions) -> CostCurve:
    """The shown algorithm's plans as n grows, for a goal that fixes the count."""
    alone = scenario.essentials().but(algorithms=scenario.shown)
    problem = build_problem(dataset, alone)
    # A quarter beyond n, in steps of 20 so that nearby values of n share a curve.
    most = max(CURVE_STATIONS, 20 * math.ceil(scenario.n / 16))
    counts = counts_to_show(problem, most)
    if len(counts) > CURVE_STATIONS:  # sizing each plan is slow, so skip some
        counts = np.union1d(counts[:: math.ceil(len(counts) / CURVE_STATIONS)], [scenario.n])
    require_quick(problem, alone.algorithms, counts.tolist())
    if problem.grows_by_one(alone.shown):  # so that a new n finds the curve in the cache
        alone = alone.but(n=int(counts[-1]))
    shares, stations = _plans(dataset, alone, tuple(counts.tolist()))
    return CostCurve(counts, shares, [Build(each, assumptions) for each in stations])


@remember(entries=16)
def _plans(
    dataset: Dataset, scenario: Scenario, counts: tuple[int, ...]
) -> tuple[Floats, list[Stations]]:
    problem = build_problem(dataset, scenario)
    orders = orders_for(problem, scenario.shown, counts, in_full_at=scenario.n)
    shares = np.array([problem.rides(order) for order in orders]) / (problem.whole.total or 1.0)
    return shares, [stations_of(dataset, problem, order) for order in orders]
