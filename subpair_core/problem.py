"""From a dataset and a scenario to the function that the algorithms maximise."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import MEGABYTE, remember
from subpair_core.city.dataset import Dataset, Places, Travel
from subpair_core.city.driving import driving_matrix
from subpair_core.city.reach import chances_between
from subpair_core.optimize.algorithms.limits import Limits
from subpair_core.optimize.algorithms.table import ALGORITHMS, Run, option_names, select
from subpair_core.optimize.functions.chances import DenseChances, SparseChances, StoredChances
from subpair_core.optimize.functions.coverage import Coverage
from subpair_core.rules import Rules, rules_of
from subpair_core.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Problem:
    scenario: Scenario
    rules: Rules
    whole: Coverage
    """Over all sites and all rides."""
    f: Coverage
    """Over the candidates, and the rides that the kept stations leave."""
    kept_rides: float

    @property
    def fewest(self) -> int:
        """The least n that the rules allow."""
        return max(int(self.rules.quota.minimums.sum()), 1) if self.rules.quota else 1

    def limits(self, n: int) -> Limits:
        return Limits(self.f.size, n, self.rules.quota)

    def sites(self, order: list[int]) -> Ints:
        """The positions in the dataset of a selection from `f`."""
        return self.rules.candidates[order]

    def reached(self, order: list[int]) -> Floats:
        return self.whole.reached([*self.rules.kept, *self.sites(order)])

    def rides(self, order: list[int]) -> float:
        return self.kept_rides + self.f.value(order)

    def run(
        self, algorithm: str, n: int, *, quickly: bool = False, seconds: float | None = None
    ) -> Run:
        options = self.options(algorithm, swaps_only=quickly, seconds=seconds)
        return select(self.f, n, algorithm, quota=self.rules.quota, **options)

    def options(self, algorithm: str, **others: Any) -> dict[str, Any]:
        """Those of the scenario's options, and of `others`, that this algorithm takes."""
        offered = {"k": self.scenario.k, **others}
        return {name: offered[name] for name in option_names(algorithm) if name in offered}

    def grows_by_one(self, algorithm: str) -> bool:
        return ALGORITHMS[algorithm].grows_by_one and self.rules.quota is None


def has_quick_search(algorithm: str) -> bool:
    """Whether `quickly` can change its plan."""
    return "swaps_only" in option_names(algorithm)


def build_problem(dataset: Dataset, scenario: Scenario) -> Problem:
    rules = rules_of(dataset, scenario)
    radius = None if scenario.minutes else scenario.radius
    chances = _chances(
        dataset.sites, dataset.zones, dataset.travel, radius, scenario.minutes, scenario.kernel
    )
    whole = f = Coverage(chances, dataset.demand(scenario.hours, scenario.days))
    if len(rules.candidates) < whole.size:
        f = Coverage(chances.of_sites(rules.candidates), whole.uncovered(rules.kept))
    return Problem(scenario, rules, whole, f, whole.value(rules.kept))


@remember(256 * MEGABYTE, lambda chances: 24 * chances.entries + 2 * MEGABYTE)
def _chances(
    sites: Places,
    zones: Places,
    travel: Travel | None,
    radius: float | None,
    minutes: float,
    kernel: str,
) -> StoredChances:
    if radius is None:
        matrix = driving_matrix(travel, (len(sites), len(zones)), minutes, kernel)
    else:
        matrix = chances_between(sites.xy, zones.xy, radius, kernel)
    if isinstance(matrix, np.ndarray):
        return DenseChances(matrix)
    return SparseChances(matrix, is_symmetric=radius is not None and sites == zones)
