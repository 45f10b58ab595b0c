"""The linear relaxation of coverage on HiGHS, with bounds that do not trust its tolerances."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from subpair_core.arrays import Flags, Floats
from subpair_core.optimize.algorithms.limits import Limits
from subpair_core.optimize.bounds.cuts import Separator
from subpair_core.optimize.functions.chances import StoredChances
from subpair_core.optimize.functions.coverage import Coverage

_IDLE_SOLVES_KEPT = 1
_OPTIONS: dict[str, bool | int | str] = {
    "output_flag": False,
    "presolve": "off",
    # Devex pricing without scaling is quickest for many short, warm-started solves.
    "simplex_dual_edge_weight_strategy": 1,
    "simplex_scale_strategy": 0,
}
_Status = highspy.HighsModelStatus


@dataclass(frozen=True, eq=False)
class Solution:
    bound: float
    """No selection within the present restriction is worth more; −inf if there is none."""
    is_optimal: bool
    ran_out_of_time: bool
    y: Floats
    reached: Floats
    prices: Floats
    """`bound` falls by this much if a site is left out (positive) or chosen (negative)."""
    multipliers: Callable[[Flags], Floats]
    """What the cuts of some points are willing to pay for each site."""


class Relaxation:
    """Maximise demand @ reached − multipliers @ y over fractional y, under the cuts so far."""

    def __init__(self, f: Coverage, limits: Limits, multipliers: Floats) -> None:
        assert isinstance(f.chances, StoredChances)
        self._points = points = np.flatnonzero(f.demand > 0)
        self._size, self._limits = f.size, limits
        self._scale = float(f.singles().max()) / 100
        self._weights = f.demand[points] / self._scale
        self._separator = Separator(sparse.csr_array(f.chances.matrix).T.tocsr()[points], limits.n)
        self._cost = np.concatenate([-multipliers / self._scale, self._weights])
        columns = len(self._cost)
        self._low, self._high = np.zeros(columns), np.ones(columns)
        self._allowed = np.ones(f.size)
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._highs.addVars(columns, self._low, self._high)
        self._highs.changeColsCost(columns, np.arange(columns), -self._cost)
        self._rows: Any = sparse.csr_array((0, columns))
        self._least, self._most, self._idle = np.zeros(0), np.zeros(0), np.zeros(0)
        for row, least, most in limits.inequalities():
            padded = sparse.csr_array([np.concatenate([row, np.zeros(len(points))])])
            self._add_rows(padded, np.array([least]), np.array([most]))

    def restrict(self, chosen: Flags, possible: Flags) -> None:
        sites = slice(self._size)
        self._low[sites], self._high[sites] = chosen, possible
        self._highs.changeColsBounds(
            self._size, np.arange(self._size), self._low[sites], self._high[sites]
        )

    def rule_out(self, sites: Flags) -> None:
        """Promise that these sites will never be possible again, so that cuts may ignore them."""
        self._allowed[sites] = 0.0

    def solve(self, seconds: float, give_up_below: float) -> Solution:
        highs = self._highs
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 1e-4))
        highs.setOptionValue("objective_bound", -give_up_below / self._scale)
        highs.run()
        status, found = highs.getModelStatus(), highs.getSolution()
        duals = -np.nan_to_num(found.row_dual) if found.dual_valid else np.zeros(len(self._least))
        bound, prices = self._bound_from(duals)
        if status == _Status.kOptimal:
            self._idle = (self._idle + 1) * (np.array(found.row_value) < self._most - 1e-6)
        values = np.nan_to_num(found.col_value) if found.value_valid else self._low
        y, reached = np.split(np.clip(values, 0.0, 1.0), [self._size])
        return Solution(
            bound * self._scale if self._is_feasible() else -np.inf,
            status == _Status.kOptimal,
            status == _Status.kTimeLimit,
            y,
            reached,
            prices[: self._size] * self._scale,
            partial(self._multipliers, self._rows, duals),
        )

    def cut_off(self, solution: Solution, precision: float) -> bool:
        """Add cuts, but for those worth less than `precision` in all. Say if there were any."""
        tolerance = np.maximum(precision / self._scale / len(self._weights) / self._weights, 5e-7)
        cuts = self._separator.violated(solution.y, solution.reached, tolerance, self._allowed)
        if count := len(cuts.points):
            self._drop_idle_cuts()
            own = (np.ones(count), cuts.points, np.arange(count + 1))
            reached = sparse.csr_array(own, shape=(count, len(self._weights)))
            rows = sparse.hstack([-cuts.coefficients, reached], format="csr")
            self._add_rows(rows, np.full(count, -np.inf), cuts.constants)
        return count > 0

    def _multipliers(self, rows: Any, duals: Floats, points: Flags) -> Floats:
        theirs = np.maximum(duals, 0.0) * (rows[:, self._size :] @ points[self._points])
        multipliers: Floats = -self._scale * (theirs @ rows[:, : self._size])
        return multipliers

    def _bound_from(self, duals: Floats) -> tuple[float, Floats]:
        """Weak duality: any multipliers give a true bound, so an unfinished solve does too."""
        side = np.where(duals > 0, self._most, self._least)
        usable = np.isfinite(side)
        duals, side = duals * usable, np.where(usable, side, 0.0)
        prices = self._cost - duals @ self._rows
        return float(duals @ side + prices @ np.where(prices > 0, self._high, self._low)), prices

    def _is_feasible(self) -> bool:
        """By counting, so that no branch is dropped on the solver's word."""
        return self._limits.can_be_met(self._low[: self._size] > 0, self._high[: self._size] > 0)

    def _add_rows(self, rows: Any, least: Floats, most: Floats) -> None:
        self._highs.addRows(
            len(least), least, most, rows.nnz, rows.indptr[:-1], rows.indices, rows.data
        )
        self._rows = sparse.vstack([self._rows, rows], format="csr")
        self._least, self._most = np.append(self._least, least), np.append(self._most, most)
        self._idle = np.append(self._idle, np.zeros(len(least)))

    def _drop_idle_cuts(self) -> None:
        """Cuts that have been slack for a while only slow the solver."""
        drop = (self._idle > _IDLE_SOLVES_KEPT) & np.isinf(self._least)
        if drop.sum() >= 50:
            self._highs.deleteRows(int(drop.sum()), np.flatnonzero(drop))
            self._rows, self._least, self._most, self._idle = (
                each[~drop] for each in (self._rows, self._least, self._most, self._idle)
            )
