"""A proven ceiling on the best possible value."""

from collections.abc import Callable, Generator, Iterator
from itertools import islice
from time import perf_counter

import numpy as np
from numpy.typing import ArrayLike

from subpair_core.optimize.algorithms.annealing import refine
from subpair_core.optimize.algorithms.budget import limits_for
from subpair_core.optimize.algorithms.limits import Limits, Quota
from subpair_core.optimize.algorithms.picking import picks
from subpair_core.optimize.algorithms.table import ALGORITHMS
from subpair_core.optimize.bounds.certificates import prefix_estimates
from subpair_core.optimize.bounds.lagrangian import EXPONENTS, lagrangian_bounds
from subpair_core.optimize.functions.chances import StoredChances
from subpair_core.optimize.functions.coverage import Coverage
from subpair_core.optimize.functions.set_function import (
    PairwiseFunction,
    SetFunction,
    time_limit,
)

MAX_LP_CELLS = 2_000_000
"""Points times the most sites that reach one of them. Larger problems get the cheap bounds."""

# Added to every ceiling, to cover the rounding in sums of floating-point numbers.
_ROUNDING = 1e-9
_SMALL_PROBLEM = 100_000


def upper_bound(
    f: PairwiseFunction,
    n: int,
    seconds: float = 3.0,
    *,
    quota: Quota | None = None,
    costs: ArrayLike | None = None,
    budget: float | None = None,
) -> float:
    """A proven ceiling: a value that no n sites can exceed.

    Parameters
    ----------
    f : Coverage, Oracle or PairTable
        The function. A `Coverage` gets the tightest ceiling.
    n : int
        How many sites a selection has; with a budget, at most so many.
    seconds : float
        The time to spend. More lowers the ceiling, which is valid whenever it stops.
    quota : Quota, optional
        Only selections that meet it count.
    costs : array of float, optional
        What each site costs. It goes with `budget`.
    budget : float, optional
        Only selections that cost no more than this count.

    Returns
    -------
    float
        At least the best possible value.

    Raises
    ------
    SubpairError
        If n or the quota cannot be met, `seconds` or a cost is negative, or an oracle's values
        show that it is not monotone and submodular.

    Examples
    --------
    >>> from subpair_core import Coverage
    >>> round(upper_bound(Coverage([[1, 1, 0], [0, 1, 1], [1, 0, 1]], [5, 3, 2]), 1), 6)
    8.0
    """
    deadline = perf_counter() + time_limit(seconds)
    limits = limits_for(f.size, n, quota, costs, budget)
    return min(ceilings(f, limits, lambda: deadline - perf_counter()))


def ceilings(
    f: PairwiseFunction, limits: Limits, seconds_left: Callable[[], float]
) -> Iterator[float]:
    """Ever lower ceilings, until time is up or no more can be proven. The first comes at once."""
    lowest = f.total
    for bound in _bounds(f, limits, seconds_left):
        f.check_assumptions()
        lowest = min(lowest, bound)
        yield lowest * (1 + _ROUNDING)
        if seconds_left() <= 0:
            return


def _bounds(
    f: PairwiseFunction, limits: Limits, seconds_left: Callable[[], float]
) -> Iterator[float]:
    yield limits.most(f.singles())
    if not isinstance(f, SetFunction) or f.max_set_size <= min(limits.n, f.size - 1):
        if f.max_set_size > 1 and (order := ALGORITHMS["optimistic"].choose(f, limits)):
            yield prefix_estimates(f, order, most=limits.most).ceiling
        return
    greedy, lowest = yield from _marginal_gain_bounds(f, limits)
    value = f.value(greedy)
    if not isinstance(f, Coverage) or lowest <= value * (1 + _ROUNDING):
        return
    stored = f.chances if isinstance(f.chances, StoredChances) else None
    fits_lp = stored is not None and stored.padded_size <= MAX_LP_CELLS
    if stored is None or stored.entries > _SMALL_PROBLEM:
        powers = [each for k in EXPONENTS if (each := f.chances.raised_to(k))]
        if powers:
            yield from islice(lagrangian_bounds(f, limits, powers), 300 if fits_lp else None)
        yield from islice(_discounted_bounds(f, limits, greedy), 1000 if fits_lp else None)
    if fits_lp:
        from subpair_core.optimize.bounds.regions import searched_ceilings

        def better_value() -> float:
            return f.value(refine(f, greedy, limits, stop=lambda: seconds_left() <= 0))

        yield from searched_ceilings(f, limits, value, seconds_left, better_value)


def _marginal_gain_bounds(
    f: SetFunction, limits: Limits
) -> Generator[float, None, tuple[list[int], float]]:
    """optimum ≤ f(S) + the n largest gains over S, for each prefix S of greedy's selection."""
    truth, is_left = f.true_gains(), np.ones(f.size)
    order, value, lowest = [], 0.0, f.total
    for site in picks(truth, limits, limits.ranking_costs[0]):
        lowest = min(lowest, value + limits.most(truth.scores * is_left))
        yield lowest
        order.append(site)
        value += truth.scores[site]
        is_left[site] = 0.0
    lowest = min(lowest, value + limits.most(f.gains(order)))
    yield lowest
    return order, lowest


def _discounted_bounds(f: Coverage, limits: Limits, known: list[int]) -> Iterator[float]:
    """The marginal-gain bound, improved by subgradient steps, at one matrix product each.

    Concede any part of each point's demand as covered; then n sites cover at most that, plus
    what each would cover of the rest on its own.
    """
    value, open_demand = f.value(known), f.uncovered(known)
    lowest, pace, direction, idle = np.inf, 1.0, np.zeros(len(f.demand)), 0
    while pace > 1e-3:
        gains = f.chances.weighted(open_demand)
        top, amounts, most = limits.best_mix(gains)
        bound = float((f.demand - open_demand).sum() + most)
        yield bound
        idle = 0 if bound < lowest * (1 - 1e-6) else idle + 1
        lowest = min(lowest, bound)
        if idle > 20:
            pace, idle = pace / 1.5, 0
        slope = f.chances.summed_rows(top, amounts) - 1.0
        direction = 0.7 * direction + 0.3 * slope
        is_blocked = np.where(direction > 0, open_demand <= 0, open_demand >= f.demand)
        step = np.where(is_blocked, 0.0, direction * f.demand)
        if (length := step @ direction) <= 0:
            return
        open_demand = np.clip(
            open_demand - 0.3 * pace * (lowest - value) / length * step, 0.0, f.demand
        )
