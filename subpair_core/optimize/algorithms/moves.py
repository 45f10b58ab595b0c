"""The moves of the annealing: take one site out, and put one back anywhere."""

from collections.abc import Callable
from typing import Any

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.caching import remember
from subpair_core.optimize.algorithms.budget import BudgetLimits
from subpair_core.optimize.algorithms.gain_trackers import tracker_for
from subpair_core.optimize.algorithms.limits import Limits
from subpair_core.optimize.functions.set_function import SetFunction

_MAX_POLISHING_SWEEPS = 20
_OFFSETS = 50_000
_PENALTY_STEP = 1.01


@remember(entries=4)
def _noise(seed: int, size: int) -> tuple[Floats, Any]:
    """With the generator's state afterwards. Drawing it takes longer than a small search."""
    rng = np.random.default_rng(seed)
    return rng.gumbel(size=size), rng.bit_generator.state


class Search:
    def __init__(self, f: SetFunction, start: list[int], limits: Limits, seed: int) -> None:
        self._f, self._limits = f, limits
        self._rng = np.random.default_rng(seed)
        self._noise, self._rng.bit_generator.state = _noise(seed, f.size + _OFFSETS)
        self.best, self._best_value = list(start), f.value(start)
        self._unit = self._best_value / len(start)
        self.return_to_best()

    def return_to_best(self) -> None:
        f, self._sites, self._value = self._f, list(self.best), self._best_value
        self.tracker = tracker_for(f, self._sites)
        self._barred = np.zeros(f.size)
        self._barred[self._sites] = -np.inf

    def sweep(self, temperature: float, out_of_time: Callable[[], bool]) -> float:
        """Place each site anew, with odds exp(gain / temperature). Give the share that moved."""
        n, size, moved = len(self._sites), self._f.size, 0
        for slot, offset in enumerate(self._rng.integers(_OFFSETS, size=n).tolist()):
            if out_of_time():
                break
            old, rest = self._sites[slot], self._sites[:slot] + self._sites[slot + 1 :]
            gains = self.tracker.take_out(old, rest)
            self._barred[old] = 0.0
            scores = gains + self._barred
            if temperature:
                scores += self._noise[offset : offset + size] * (temperature * self._unit)
            scores[old] += 1e-9 * self._unit
            if not self._limits.is_count_only:
                scores[self._limits.forbidden(rest)] = -np.inf
            new = self._sites[slot] = int(scores.argmax())
            self._barred[new] = -np.inf
            self._value += gains[new] - gains[old]
            self.tracker.put_in(new)
            moved += new != old
            if self._value > self._best_value + 1e-9 * self._unit:
                self.best, self._best_value = list(self._sites), self._value
        return moved / n

    def polish(self, sweeps: int, out_of_time: Callable[[], bool]) -> None:
        """Swap until no single swap helps."""
        for _ in range(min(sweeps, _MAX_POLISHING_SWEEPS)):
            if not self.sweep(0.0, out_of_time):
                break


class BudgetSearch(Search):
    """Sites may also come and go. It may overspend on the way, for a penalty that it adjusts."""

    _limits: BudgetLimits

    def __init__(self, f: SetFunction, start: list[int], limits: BudgetLimits, seed: int) -> None:
        super().__init__(f, start, limits, seed)
        self._best_cost = limits.cost(start)
        self._usual_penalty = self._penalty = self._best_value / (
            limits.budget or limits.costs.max() or 1
        )
        self._barred_for_good = np.where(limits.forbidden([]), -np.inf, 0.0)

    def sweep(self, temperature: float, out_of_time: Callable[[], bool]) -> float:
        turns = [*self._sites, None]
        offsets = self._rng.integers(_OFFSETS - 1, size=len(turns)).tolist()
        moved = 0
        for old, offset in zip(turns, offsets, strict=True):
            if not out_of_time() and (old is not None or len(self._sites) < self._limits.n):
                moved += self._replace(old, temperature, offset) != old
        is_over = self._limits.cost(self._sites) > self._limits.allowed
        penalty = self._penalty * _PENALTY_STEP if is_over else self._penalty / _PENALTY_STEP
        self._penalty = min(max(penalty, 1e-6 * self._usual_penalty), 1e3 * self._usual_penalty)
        return moved / len(turns)

    def _replace(self, old: int | None, temperature: float, offset: int) -> int | None:
        """Put a site, or none, in the place of `old`, or of none."""
        limits, size = self._limits, self._f.size
        rest = [site for site in self._sites if site != old]
        gains = self.tracker.take_out(old, rest)
        if old is not None:
            self._barred[old] = 0.0
            self._value -= gains[old]
        # The last entry stands for no site.
        scores = np.append(gains + self._barred + self._barred_for_good, 2e-9 * self._unit)
        if not rest:
            scores[size] = -np.inf
        if limits.quota is not None and not (is_optional := limits.optional(rest)).all():
            scores[np.append(is_optional, True)] = -np.inf
        excess = np.append(limits.costs, 0.0) + (limits.cost(rest) - limits.allowed)
        affordable = np.where(excess <= 0, scores, -np.inf)
        if old is not None:
            affordable[old] += 1e-9 * self._unit
        if can_pay := affordable[new := int(affordable.argmax())] > -np.inf:
            if new < size:
                self._consider([*rest, new], self._value + scores[new])
            else:
                self._consider(list(rest), self._value)
        if temperature or not can_pay:
            scores -= self._penalty * np.maximum(excess, 0.0)
            scores += self._noise[offset : offset + size + 1] * (temperature * self._unit)
            new = int(scores.argmax())
        self._sites = rest
        if new == size:
            return None
        rest.append(new)
        self._barred[new] = -np.inf
        self._value += gains[new]
        self.tracker.put_in(new)
        return new

    def _consider(self, sites: list[int], value: float) -> None:
        if (lead := (value - self._best_value) / self._unit) > -1e-9:
            cost = self._limits.cost(sites)
            if lead > 1e-9 or cost < self._best_cost:
                self.best, self._best_value, self._best_cost = sites, value, cost


def search_from(f: SetFunction, start: list[int], limits: Limits, seed: int) -> Search:
    if isinstance(limits, BudgetLimits):
        return BudgetSearch(f, start, limits, seed)
    return Search(f, start, limits, seed)
