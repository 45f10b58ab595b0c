"""From a dataset and a scenario to the function that the algorithms maximise."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import MEGABYTE, remember
from subpair_core.city.dataset import Dataset, Places
from subpair_core.city.kernel import reach_matrix
from subpair_core.errors import SubpairError
from subpair_core.optimize.algorithms import ALGORITHMS, Run, option_names, select
from subpair_core.optimize.chances import Chances, DenseChances, SparseChances
from subpair_core.optimize.coverage import Coverage
from subpair_core.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Problem:
    scenario: Scenario
    f: Coverage
    candidates: Ints
    """For each site of `f`, its position in the dataset."""

    def reached(self, order: list[int]) -> Floats:
        return self.f.reached(order)

    def run(
        self, algorithm: str, n: int, *, quickly: bool = False, seconds: float | None = None
    ) -> Run:
        options = self.options(algorithm, swaps_only=quickly, seconds=seconds)
        return select(self.f, n, algorithm, **options)

    def options(self, algorithm: str, **others: Any) -> dict[str, Any]:
        """Those of the scenario's options, and of `others`, that this algorithm takes."""
        offered = {"k": self.scenario.k, **others}
        return {name: offered[name] for name in option_names(algorithm) if name in offered}

    def grows_by_one(self, algorithm: str) -> bool:
        return ALGORITHMS[algorithm].grows_by_one


def default_scenario(dataset: Dataset) -> Scenario:
    return Scenario(dataset=dataset.about.name, n=min(Scenario.n, len(dataset.sites)))


def check_fit(dataset: Dataset, scenario: Scenario) -> None:
    """Refuse a scenario that makes no sense on this dataset."""
    if scenario.n > len(dataset.sites):
        raise SubpairError(
            f"n is {scenario.n:,}, but there are only {len(dataset.sites):,} sites to choose from."
        )


def pose(dataset: Dataset, scenario: Scenario) -> Problem:
    check_fit(dataset, scenario)
    chances = _chances(dataset.sites, dataset.zones, scenario.radius, scenario.kernel)
    return Problem(
        scenario,
        Coverage(chances, dataset.demand(scenario.hours, scenario.days)),
        np.arange(len(dataset.sites)),
    )


@remember(64 * MEGABYTE, lambda chances: 16 * chances.entries + MEGABYTE)
def _chances(sites: Places, zones: Places, radius: float, kernel: str) -> Chances:
    matrix = reach_matrix(sites.xy, zones.xy, radius, kernel)
    if isinstance(matrix, np.ndarray):
        return DenseChances(matrix)
    return SparseChances(matrix, is_symmetric=sites == zones)
