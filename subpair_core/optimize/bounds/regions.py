"""A ceiling region by region. One search must multiply the regions' branches; these only add.

Split the points into regions R, and give each any Lagrange multipliers c_R for the sites. Then

    f(S) = Σ_R (f_R(S) − c_R(S)) + Σ_R c_R(S) ≤ Σ_R max (f_R − c_R) + max Σ_R c_R.

With the linear programme's duals as multipliers this starts at its bound, and falls with each
region's own small search.
"""

from collections.abc import Callable, Iterator
from time import perf_counter

import numpy as np
from scipy import sparse

from subpair_core.arrays import Floats, Ints
from subpair_core.optimize.algorithms.budget import BudgetLimits
from subpair_core.optimize.algorithms.limits import Limits
from subpair_core.optimize.bounds.branching import BranchAndCut
from subpair_core.optimize.bounds.relaxation import Solution
from subpair_core.optimize.functions.chances import StoredChances
from subpair_core.optimize.functions.coverage import Coverage

STATIONS_IN_A_REGION = (5.5, 8.0)
"""At most. Larger regions lose less at their borders, and take far longer."""

_MAX_SITES_TO_GROUP = 400
_LEADERS_SHARE = 4


def searched_ceilings(
    f: Coverage,
    limits: Limits,
    known: float,
    seconds_left: Callable[[], float],
    better_value: Callable[[], float],
) -> Iterator[float]:
    """The searches of the whole and by regions take turns; the lower gets most of the time."""
    whole = BranchAndCut(f, limits, known, seconds_left)
    steps = whole.ceilings(better_value)
    lowest = [np.inf, np.inf]
    for lowest[0] in steps:
        yield lowest[0]
        if whole.root:
            break
    if not whole.root:
        return
    searches, spent = [steps, by_regions(f, limits, whole.root, seconds_left)], [0.0, 0.0]
    while True:
        turn = int(np.argmin(spent))
        began = perf_counter()
        if (bound := next(searches[turn], None)) is None:
            break
        lowest[turn] = min(lowest[turn], bound)
        is_leading = lowest[turn] <= lowest[1 - turn]
        spent[turn] += (perf_counter() - began) / (_LEADERS_SHARE if is_leading else 1)
        yield min(lowest)
    yield from steps


def by_regions(
    f: Coverage, limits: Limits, root: Solution, seconds_left: Callable[[], float]
) -> Iterator[float]:
    assert isinstance(f.chances, StoredChances)
    p = sparse.csc_array(f.chances.matrix)
    any_sites = BudgetLimits(f.size, limits.n, costs=np.zeros(f.size), budget=0.0)
    for stations in STATIONS_IN_A_REGION:
        if not (region_of := _regions(p, f.demand, root.y, stations)).any():
            return
        searches, all_multipliers = [], np.zeros(f.size)
        for region in np.unique(region_of):
            part = Coverage(p[:, region_of == region], f.demand[region_of == region])
            if part.singles().any():
                all_multipliers += (multipliers := root.multipliers(region_of == region))
                searches.append(BranchAndCut(part, any_sites, 0.0, seconds_left, multipliers))
                yield np.inf  # so that the caller can stop in time
        paid = limits.most(all_multipliers)
        yield from (paid + rest for rest in _sums(searches))


def _sums(searches: list[BranchAndCut]) -> Iterator[float]:
    """Ceilings on the sum of their optima. Time goes where a gap is large for what it has had."""
    steps = [search.ceilings(lambda: 0.0) for search in searches]
    bounds, spent = np.full(len(steps), np.inf), np.full(len(steps), 1e-3)
    urgency = bounds.copy()
    while urgency[turn := int(urgency.argmax())] >= 0:
        began = perf_counter()
        if (bound := next(steps[turn], None)) is None:
            urgency[turn] = -1.0
            continue
        spent[turn] += perf_counter() - began
        bounds[turn] = min(bounds[turn], bound)
        urgency[turn] = max(bounds[turn] - searches[turn].known, 0.0) / spent[turn]
        yield float(bounds.sum())


def _regions(p: sparse.csc_array, demand: Floats, y: Floats, stations: float) -> Ints:
    """Each point's region: fractional stations that overlap most are joined, while they are few."""
    used = np.argsort(-y)[: min(np.count_nonzero(y > 1e-6), _MAX_SITES_TO_GROUP)]
    if y.sum() <= stations:
        return np.zeros(len(demand), np.intp)
    reach = sparse.csr_array(p[used] * y[used, None])
    shared = ((reach * demand) @ reach.T).toarray()
    sizes, group = y[used], np.arange(len(used))
    for _ in used:
        closeness = shared / np.outer(sizes, sizes) * (np.add.outer(sizes, sizes) <= stations)
        np.fill_diagonal(closeness, 0.0)
        one, other = np.unravel_index(closeness.argmax(), closeness.shape)
        if closeness[one, other] <= 0:
            break
        group[group == other] = one
        sizes[one] += sizes[other]
        shared[one] += shared[other]
        shared[:, one] += shared[:, other]
        shared[other] = shared[:, other] = 0.0
    members = np.unique(group)[:, None] == group
    regions: Ints = (members @ reach).argmax(axis=0)
    return regions
