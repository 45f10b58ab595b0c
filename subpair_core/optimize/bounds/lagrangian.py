"""A ceiling from matrix products alone, for problems too large for the linear programme.

The inequalities of cuts.py bound a point's chance of being reached by a + Σ c(p) over the chosen
sites. Whichever one each point takes, no selection beats Σ demand · a plus the best sum of prices
Σ demand · c(p). A polynomial above c turns the prices into products with powers of p.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.caching import read_only
from subpair_core.optimize.algorithms.limits import Limits
from subpair_core.optimize.functions.chances import Chances
from subpair_core.optimize.functions.coverage import Coverage

EXPONENTS = (1, 2, 3, 5)

_TURNS = np.geomspace(0.02, 9, 48)
_FITTED_AT, _CHECKED_AT = 60, 20_000
_STEP, _MOMENTUM = 0.5, 0.8  # a larger step oscillates
_MIN_AMOUNT = float(np.exp(-10))
_PATIENCE, _PROGRESS = 150, 1e-4


def lagrangian_bounds(f: Coverage, limits: Limits, powers: Sequence[Chances]) -> Iterator[float]:
    """Ceilings, until they stop falling. `powers` are f's chances raised to `EXPONENTS`.

    Fractional stations move towards the high prices, and tell each point which inequality is
    tightest. They only steer: the bounds hold wherever they are.
    """
    table = inequalities()
    rough_table = table.T.astype(np.float32)
    loads = np.ones((len(f.demand), table.shape[1]), np.float32)
    floor = 1e-12 * f.singles().max()
    amounts, _ = limits.fractional_allocation(f.singles() + floor)
    drift, mean_prices, mean_constant = np.zeros(f.size), np.zeros(f.size), 0.0
    lowest, improved_at = np.inf, 0
    for step in count():
        felt = np.flatnonzero(amounts > 10 * _MIN_AMOUNT * amounts.max())
        for column, power in enumerate(powers, start=1):
            loads[:, column] = power.summed_rows(felt, amounts[felt]) + 1e-20
        constants, *weights = table.T[:, (loads @ rough_table).argmin(axis=1)] * f.demand
        terms = [power.weighted(each) for power, each in zip(powers, weights, strict=True)]
        prices = np.maximum(np.sum(terms, axis=0), 0.0)

        # An average of valid linear bounds is valid too, and much tighter than each.
        weight = min(4 / (step + 3), 1.0)
        mean_prices += weight * (prices - mean_prices)
        mean_constant += weight * (constants.sum() - mean_constant)
        yield (bound := mean_constant + limits.most(mean_prices))
        if bound < lowest * (1 - _PROGRESS):
            lowest, improved_at = bound, step
        elif step > improved_at + _PATIENCE:
            return

        prices += floor
        _, going_rates = limits.fractional_allocation(amounts * prices)
        drift = _MOMENTUM * drift + np.clip(np.log(prices / going_rates), -1, 1)
        amounts = amounts * np.exp(_STEP / np.sqrt(1 + step / 20) * drift)
        amounts = np.maximum(amounts, _MIN_AMOUNT * amounts.max())
        amounts, _ = limits.fractional_allocation(amounts * going_rates)


@cache
def inequalities() -> Floats:
    """Rows (a, α₁, α₂, …) with 1 − Π(1 − p) ≤ a + Σ_x Σ_k α_k p_x^k for all chances p."""
    ends = np.eye(2, len(EXPONENTS) + 1)  # 1, and the sum of the chances
    rows = [[-np.expm1(-t) - t * np.exp(-t), *_polynomial_above(t)] for t in _TURNS]
    table: Floats = np.vstack([ends[::-1], rows])
    return read_only(table)


def _polynomial_above(turn: float) -> Floats:
    from scipy.optimize import linprog

    degrees = np.array(EXPONENTS) - 1
    p = np.linspace(1e-6, 1, _FITTED_AT)
    # Around a station, chances from p to p + dp take up an area in proportion to dp / p.
    area = 1 / (degrees + 1)
    fit = linprog(area, -(p[:, None] ** degrees), -_cut_over_p(p, turn), bounds=(-50, 50))
    alphas = np.array(fit.x)

    # c is convex, so c / p rises: it is checked at the right end of each small interval.
    p = np.linspace(0, 1, _CHECKED_AT + 1)
    fitted = np.polynomial.polynomial.polyval(p, np.bincount(degrees, alphas))
    sag = np.abs(alphas) @ degrees**2 / _CHECKED_AT**2
    least = np.minimum(fitted[:-1], fitted[1:]) - sag
    alphas[0] += max((_cut_over_p(p[1:], turn) - least).max(), 0.0) + 1e-12
    return alphas


def _cut_over_p(p: Floats, turn: float) -> Floats:
    slope = np.exp(-turn)
    w = -np.log1p(-np.minimum(p, -np.expm1(-turn)))
    ratio: Floats = (slope * w + np.maximum(slope - 1 + p, 0.0)) / p
    return ratio
