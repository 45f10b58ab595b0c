"""From a dataset and a scenario to the function that the algorithms maximise."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import MEGABYTE, remember
from subpair_core.city.dataset import Dataset, Places, Spread, Travel
from subpair_core.city.driving import driving_matrix, street_minutes
from subpair_core.city.reach import chance_at, chances_between
from subpair_core.city.streets import CELL_METRES
from subpair_core.optimize.algorithms.limits import Limits
from subpair_core.optimize.algorithms.running import Run, run_within
from subpair_core.optimize.algorithms.table import ALGORITHMS, option_names
from subpair_core.optimize.bounds.certificates import PrefixEstimates, prefix_estimates
from subpair_core.optimize.bounds.resumable import ResumableRun
from subpair_core.optimize.functions.chances import (
    Chances,
    DenseChances,
    RowsOnDemand,
    SparseChances,
    StoredChances,
)
from subpair_core.optimize.functions.coverage import Coverage
from subpair_core.optimize.functions.lattice import LatticeDisc, SeparableGaussian
from subpair_core.planning.goals import MAX_STATIONS
from subpair_core.planning.rules import Rules, rules_of
from subpair_core.planning.scenario import Scenario

_STREET_LEVEL_NANOSECONDS = 4e9


@dataclass(frozen=True, eq=False)
class Problem:
    scenario: Scenario
    rules: Rules
    whole: Coverage
    """Over all sites and all rides, at `dataset.points`."""
    f: Coverage
    """Over the candidates, and the rides that the kept stations leave."""
    kept_rides: float
    resumable_runs: dict[str, ResumableRun]
    """By algorithm, for `f`. Problems that differ only in n share them."""
    is_street_level: bool

    @property
    def min_count(self) -> int:
        """The least n that the rules allow."""
        return max(int(self.rules.quota.minimums.sum()), 1) if self.rules.quota else 1

    @cached_property
    def pair_rows(self) -> Callable[[int], Floats]:
        """Prepared once for all bounds. An algorithm prepares its own, as part of its time."""
        return self.f.pair_rows()

    def limits(self, n: int) -> Limits:
        return self.scenario.goal.limits(self.f.size, n, self.rules.quota, self.rules.costs)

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
        if resumable := self._resumable(algorithm, n):
            return resumable.run(n)
        options = self.options(algorithm, swaps_only=quickly, seconds=seconds)
        return run_within(self.f, self.limits(n), algorithm, options)

    def run_for_estimates(self, algorithm: str, n: int, seconds: float | None) -> Run:
        """The same run, made so that its `estimates` cost least."""
        if resumable := self._resumable(algorithm, n):
            resumable.estimates(n)
        return self.run(algorithm, n, seconds=seconds)

    def estimates(self, algorithm: str, order: list[int]) -> PrefixEstimates:
        """The estimates along `order`, which must be what `run` gave for this algorithm."""
        if resumable := self._resumable(algorithm, len(order)):
            return resumable.estimates(len(order))
        return prefix_estimates(self.f, order, rows=self.pair_rows)

    def _resumable(self, algorithm: str, n: int) -> ResumableRun | None:
        fits = self.is_count_only and 1 <= n <= min(self.f.size, MAX_STATIONS)
        return self.resumable_runs.get(algorithm) if fits else None

    def options(self, algorithm: str, **others: Any) -> dict[str, Any]:
        """Those of the scenario's options, and of `others`, that this algorithm takes."""
        offered = {"k": self.scenario.k, **others}
        return {name: offered[name] for name in option_names(algorithm) if name in offered}

    def grows_by_one(self, algorithm: str) -> bool:
        return ALGORITHMS[algorithm].grows_by_one and self.is_count_only

    @property
    def is_count_only(self) -> bool:
        return self.rules.quota is None and self.scenario.goal.fixes_count


def has_quick_search(algorithm: str) -> bool:
    """Whether `quickly` can change its plan."""
    return "swaps_only" in option_names(algorithm)


def chances_of(dataset: Dataset, scenario: Scenario) -> Chances:
    """From all of the dataset's sites to its points."""
    radius, points = 0 if scenario.minutes else scenario.radius, dataset.spread or dataset.zones
    return _chances(
        dataset.sites, points, dataset.travel, radius, scenario.minutes, scenario.kernel
    )


def build_problem(dataset: Dataset, scenario: Scenario) -> Problem:
    rules, chances = rules_of(dataset, scenario), chances_of(dataset, scenario)
    kept, candidates = (each.astype(np.intp).tobytes() for each in (rules.kept, rules.candidates))
    whole, f, resumable_runs = _functions(
        dataset, chances, scenario.hours, scenario.days, kept, candidates
    )
    # A copy, as a study may give its function another allowance of work.
    return Problem(
        scenario,
        rules,
        whole,
        copy(f),
        whole.value(rules.kept),
        resumable_runs,
        dataset.is_street_level,
    )


def _weight(chances: Chances) -> int:
    return chances.nbytes + 2 * MEGABYTE


def _weight_of_functions(built: tuple[Coverage, Coverage, dict[str, ResumableRun]]) -> int:
    whole, f, resumable_runs = built
    held = sum(run.nbytes for run in resumable_runs.values()) + 64 * whole.width
    return held + sum(map(_weight, {whole.chances, f.chances}))


@remember(nbytes=_weight_of_functions)
def _functions(
    dataset: Dataset, chances: Chances, hours: str, days: str, kept: bytes, candidates: bytes
) -> tuple[Coverage, Coverage, dict[str, ResumableRun]]:
    """All of a problem that does not depend on n or the algorithms."""
    whole = f = Coverage(chances, dataset.at_points(dataset.demand(hours, days)))
    if len(free := np.frombuffer(candidates, np.intp)) < whole.size:
        f = Coverage(_of_candidates(chances, free), whole.uncovered(np.frombuffer(kept, np.intp)))
    if dataset.is_street_level:
        f.most_nanoseconds = _STREET_LEVEL_NANOSECONDS
    f.singles()  # here, so that no algorithm is timed with it
    if isinstance(f.chances, DenseChances):  # a whole run is quick, and greedy has its own way
        return whole, f, {}
    resumable_runs = {
        name: ResumableRun(f, name, algorithm.ranking, MAX_STATIONS)
        for name, algorithm in ALGORITHMS.items()
        if algorithm.ranking
    }
    return whole, f, resumable_runs


def street_chances(
    sites: Floats, spread: Spread, radius: float, minutes: float, kernel: str
) -> Chances:
    """From any spots to the cells of `spread`; by driving time if `minutes` is set."""
    if minutes:
        return RowsOnDemand(
            (len(sites), len(spread.xy)),
            lambda rows: chance_at(street_minutes(sites[rows], spread), minutes, kernel),
        )
    if kernel == "disc":
        return LatticeDisc(sites, spread.xy, radius)
    return SeparableGaussian(sites, spread.xy, radius, CELL_METRES)


@remember(nbytes=_weight)
def _chances(
    sites: Places,
    points: Places | Spread,
    travel: Travel | None,
    radius: float,
    minutes: float,
    kernel: str,
) -> Chances:
    if isinstance(points, Spread):
        return street_chances(sites.xy, points, radius, minutes, kernel)
    if minutes:
        matrix = driving_matrix(travel, (len(sites), len(points)), minutes, kernel)
    else:
        matrix = chances_between(sites.xy, points.xy, radius, kernel)
    if isinstance(matrix, np.ndarray):
        return DenseChances(matrix)
    return SparseChances(matrix, is_symmetric=not minutes and sites == points)


def _of_candidates(chances: Chances, candidates: Ints) -> Chances:
    # A stored matrix is quick to cut, and as the key of a cache it would stay in memory.
    if isinstance(chances, StoredChances):
        return chances.of_sites(candidates)
    return _worked_out_for(chances, candidates.tobytes())


@remember(nbytes=_weight)
def _worked_out_for(chances: Chances, candidates: bytes) -> Chances:
    return chances.of_sites(np.frombuffer(candidates, np.intp))
