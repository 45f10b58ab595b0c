"""Branch and cut, best bound first, so that the ceiling falls steadily."""

import heapq
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field

import numpy as np

from subpair_core.arrays import Flags, Floats
from subpair_core.optimize.algorithms.limits import Limits
from subpair_core.optimize.bounds.relaxation import Relaxation, Solution
from subpair_core.optimize.functions.coverage import Coverage

CLOSED_GAP = 1e-5
"""A branch that could beat the best known plan by less than this share is not searched."""

# Cutting stops once a round closes less than this share of the gap.
_STALL_AT_ROOT, _STALL_IN_BRANCH = 0.003, 0.3
_MAX_SOLVE_SECONDS = 0.25
_WHOLE = 1e-6


@dataclass(frozen=True, order=True)
class _Node:
    negated_bound: float
    chosen: Flags = field(compare=False)
    possible: Flags = field(compare=False)


class BranchAndCut:
    def __init__(
        self,
        f: Coverage,
        limits: Limits,
        known: float,
        seconds_left: Callable[[], float],
        multipliers: Floats | None = None,
    ) -> None:
        """`known` is the value of some selection. A value is less its sites' `multipliers`."""
        self._f, self._limits = f, limits
        self.known = known
        self._seconds_left = seconds_left
        self._multipliers = multipliers
        self._relaxation = Relaxation(
            f, limits, np.zeros(f.size) if multipliers is None else multipliers
        )
        self.root: Solution | None = None
        """The relaxation of the whole, once branching has begun."""
        self._queue: list[_Node] = []
        self._left_behind = 0.0
        """The largest bound of any branch that was closed or given up."""

    def ceilings(self, better_value: Callable[[], float]) -> Iterator[float]:
        """Ever lower ceilings. `better_value` may raise the known value before branching."""
        root = _Node(-np.inf, np.zeros(self._f.size, bool), np.ones(self._f.size, bool))
        bound, solution = yield from self._tighten(root, _STALL_AT_ROOT)
        if not self._is_closed(bound):
            self.known = max(self.known, better_value())
        self._split(root, bound, solution)
        if self._queue:
            self.root = solution
            self._relaxation.rule_out(~np.any([node.possible for node in self._queue], axis=0))
        while self._queue and not self._is_closed(-self._queue[0].negated_bound):
            node = heapq.heappop(self._queue)
            bound, solution = yield from self._tighten(node, _STALL_IN_BRANCH)
            self._split(node, bound, solution)
        yield self._ceiling_elsewhere()

    def _value_near(self, y: Floats) -> float:
        if self._multipliers is None:
            return self._f.value(self._limits.rounded(y))
        return self._f.value(np.flatnonzero(y > 0.5)) - float(self._multipliers @ (y > 0.5))

    def _ceiling_elsewhere(self) -> float:
        waiting = -self._queue[0].negated_bound if self._queue else 0.0
        return max(self.known, self._left_behind, waiting)

    def _is_closed(self, bound: float) -> bool:
        return bound <= self.known * (1 + CLOSED_GAP)

    def _tighten(self, node: _Node, stall: float) -> Generator[float, None, tuple[float, Solution]]:
        """Add cuts while they pay, and yield the overall ceiling after each solve."""
        self._relaxation.restrict(node.chosen, node.possible)
        bound, before = -node.negated_bound, np.inf
        while True:
            seconds = min(self._seconds_left(), _MAX_SOLVE_SECONDS)
            solution = self._relaxation.solve(seconds, give_up_below=self.known)
            bound = min(bound, solution.bound)
            yield max(bound, self._ceiling_elsewhere())
            if solution.ran_out_of_time and not self._is_closed(bound):
                continue
            if self._is_closed(bound) or not solution.is_optimal:
                return bound, solution
            self.known = max(self.known, self._value_near(solution.y))
            is_whole = np.minimum(solution.y, 1 - solution.y).max() < _WHOLE
            worthwhile = max((bound - self.known) * stall, self.known * CLOSED_GAP / 10)
            has_stalled = before - solution.bound < worthwhile and not is_whole
            if has_stalled or not self._relaxation.cut_off(solution, worthwhile / 2):
                return bound, solution
            before = solution.bound

    def _split(self, node: _Node, bound: float, solution: Solution) -> None:
        """Queue two nodes that hold every selection of `node` that could beat the known."""
        is_settled = solution.bound - np.abs(solution.prices) < self.known
        is_settled &= node.possible & ~node.chosen
        chosen = node.chosen | (is_settled & (solution.prices > 0))
        possible = node.possible & ~(is_settled & (solution.prices < 0))
        doubt = np.minimum(solution.y, 1 - solution.y) * (possible & ~chosen)
        if self._is_closed(bound) or not solution.is_optimal or doubt.max() < _WHOLE:
            self._left_behind = max(self._left_behind, bound)
            return
        stakes = doubt * self._f.gains(np.flatnonzero(chosen))
        site = np.arange(self._f.size) == np.where(doubt < _WHOLE, -1.0, stakes).argmax()
        heapq.heappush(self._queue, _Node(-bound, chosen, possible & ~site))
        heapq.heappush(self._queue, _Node(-bound, chosen | site, possible))
