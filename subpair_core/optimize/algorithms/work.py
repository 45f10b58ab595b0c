"""Each algorithm's work for one plan, in nanoseconds that are counted and not timed."""

import math
from dataclasses import dataclass

from subpair_core.optimize.algorithms import annealing, k_lower
from subpair_core.optimize.functions.chances import SparseChances, StoredChances
from subpair_core.optimize.functions.coverage import Coverage
from subpair_core.optimize.functions.pair_estimate import nanoseconds_a_swap

_NANOSECONDS_A_POINT, _NANOSECONDS_A_SUBSET = 20, 2_000
# A stored matrix of a street-level problem does not fit into the processor's cache.
_SLOWER_IF_STORED = 4
_PASSES_A_SEARCHED_PICK = 6
_USUAL_SWEEPS_OF_SWAPS = 10


@dataclass(frozen=True)
class Workload:
    f: Coverage
    n: int
    k: int
    has_budget: bool
    is_street_level: bool

    @property
    def one_pass(self) -> float:
        """The nanoseconds that it takes to work out the gains of all sites."""
        is_slower = self.is_street_level and isinstance(self.f.chances, StoredChances)
        slower = _SLOWER_IF_STORED if is_slower else 1
        return slower * self.f.nanoseconds_for_gains + _NANOSECONDS_A_POINT * len(self.f.demand)


def of_picking(load: Workload) -> float:
    return load.n * load.one_pass


def of_refined(load: Workload) -> float:
    """Of its brief search, which only swaps."""
    return _PASSES_A_SEARCHED_PICK * of_picking(load)


def of_k_wise(load: Workload) -> float:
    passes = min(max(load.n, math.comb(load.n - 1, min(load.k, load.n) - 1)), 10**12)
    if load.is_street_level:
        return passes * load.one_pass
    return passes * (load.f.nanoseconds_for_gains + _NANOSECONDS_A_SUBSET)  # they go in batches


def of_pair_swaps(load: Workload) -> float:
    """A pass for each site that enters the plan, and sweeps that place every station anew."""
    sweeps = annealing.SWEEPS if load.has_budget else _USUAL_SWEEPS_OF_SWAPS
    sweep = load.n * nanoseconds_a_swap(load.n, load.f.size)
    entering = min(load.n * (sweeps // 4), load.f.size)
    search = min(sweeps * sweep, 2 * annealing.MAX_NANOSECONDS)  # from two starts
    return entering * load.one_pass + search + sweep  # a last sweep puts the picks in order


def of_k_pessimistic(load: Workload) -> float:
    """It scores only the sites that could win: the more blocks, the more of them."""
    n, size, chances = load.n, load.f.size, load.f.chances
    if load.k <= 2:
        return 2 * of_picking(load)
    points = chances.entries / size if isinstance(chances, SparseChances) else chances.shape[1]
    doubt = min(max(n / (load.k - 1) - 1, 0) / 6, 1) ** 2
    scored = min(3 + doubt * (12 + size / 30), size)
    scoring = scored * (k_lower.NANOSECONDS_A_CALL + n * points / 2)
    return 2 * of_picking(load) + n * (scoring + k_lower.NANOSECONDS_TO_SORT * n * size / 2)
