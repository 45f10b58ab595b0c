"""Limits under which sites have costs: at most n of them, within a budget."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.errors import SubpairError
from subpair_core.optimize.algorithms.limits import Limits, Quota, shortfall
from subpair_core.optimize.functions.chances import as_numbers

# Costs of 0.1 and 0.2 fit a budget of 0.3. Ceilings allow twice this, to cover their own rounding.
_ROUNDING = 1e-12
_MAX_PRICES = 40


def limits_for(
    size: int, n: int, quota: Quota | None, costs: ArrayLike | None, budget: float | None
) -> Limits:
    """From a caller's arguments, which are checked."""
    if costs is None and budget is None:
        return Limits(size, n, quota)
    if costs is None or budget is None:
        raise SubpairError("costs and budget go together: give both, or neither.")
    prices = as_numbers("costs", costs)
    if prices.shape != (size,):
        raise SubpairError(
            f"costs must hold one number for each of the {size} sites; its shape is {prices.shape}."
        )
    if not (is_fine := np.isfinite(prices) & (prices >= 0)).all():
        site = int(is_fine.argmin())
        raise SubpairError(f"A cost must be 0 or more, but site {site} has {prices[site]}.")
    if not (isinstance(budget, Real) and 0 <= budget < math.inf):
        raise SubpairError(f"The budget must be a number of 0 or more, not {budget!r}.")
    return BudgetLimits(size, n, quota, costs=prices, budget=float(budget))


def is_within(cost: float, budget: float) -> bool:
    return cost <= budget * (1 + _ROUNDING)


def cheapest_for(quota: Quota | None, costs: Floats, picked: Sequence[int] = ()) -> Ints:
    """The cheapest sites with which `picked` meets the quota."""
    if quota is None:
        return np.zeros(0, np.intp)
    scores = -costs
    scores[list(picked)] = -np.inf
    return _best_of_each_group(scores, quota.groups, shortfall(quota, picked))


@dataclass(frozen=True, eq=False)
class BudgetLimits(Limits):
    """`n` is lowered to the most sites that the budget can buy, but not under 1."""

    costs: Floats = field(kw_only=True)
    budget: float = field(kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not is_within(least := self.cost(self._cheapest.tolist()), self.budget):
            raise SubpairError(
                f"The budget is {self.budget:,.12g}, but the minimums take at least {least:,.12g}."
            )
        affordable = np.searchsorted(np.cumsum(np.sort(self.costs)), self._outer, "right")
        object.__setattr__(self, "n", min(self.n, max(int(affordable), 1)))

    @property
    def is_count_only(self) -> bool:
        return False

    @property
    def allowed(self) -> float:
        """The most that a selection's costs may add up to."""
        return self.budget * (1 + _ROUNDING)

    @property
    def ranking_costs(self) -> list[Floats | None]:
        """Gain per cost, and plain gain, which finds a costly site that beats all cheap ones."""
        if not np.ptp(self.costs) or np.sort(self.costs)[-self.n :].sum() <= self.allowed:
            return [None]
        return [np.maximum(self.costs, 1e-9 * self.costs[self.costs > 0].min()), None]

    def cost(self, sites: Sequence[int]) -> float:
        return float(self.costs[list(sites)].sum())

    def optional(self, picked: Sequence[int]) -> Flags:
        if self.quota is None:
            return np.ones(self.size, bool)
        is_met: Flags = shortfall(self.quota, picked)[self.quota.groups] == 0
        return is_met

    def forbidden(self, picked: Sequence[int]) -> Flags:
        reserved = cheapest_for(self.quota, self.costs, picked)
        room = self.allowed - self.cost([*picked, *reserved])
        if self.quota is None:
            return self.costs > room
        # A site takes the place of the dearest one that is reserved for its group.
        freed = np.zeros(len(self.quota.minimums))
        np.maximum.at(freed, self.quota.groups[reserved], self.costs[reserved])
        is_too_dear = self.costs - freed[self.quota.groups] > max(room, 0.0)
        return is_too_dear | super().forbidden(picked)

    def best_mix(self, scores: Floats) -> tuple[Ints, Floats, float]:
        """A fractional knapsack, by putting a price on cost. Any price gives a true bound."""
        scores = np.where(self._is_out_of_reach, -np.inf, scores)

        def worth_and_excess(sites: Ints) -> tuple[float, float]:
            return float(scores[sites].sum()), float(self.costs[sites].sum() - self._outer)

        dear, cheap = self._best_with_any_cost(scores), self._cheapest
        bound, over = (high := worth_and_excess(dear))
        if over <= 0:
            return dear, np.ones(len(dear)), bound
        low = worth_and_excess(cheap)
        for _ in range(_MAX_PRICES):
            price = max((high[0] - low[0]) / (high[1] - low[1]), 0.0)
            sites = self._best_with_any_cost(scores - price * self.costs)
            worth, excess = worth_and_excess(sites)
            bound = min(bound, worth - price * excess)
            if bound <= (low[0] - price * low[1]) * (1 + 1e-9):
                break
            if excess > 0:
                dear, high = sites, (worth, excess)
            else:
                cheap, low = sites, (worth, excess)
        amounts, part = np.zeros(self.size), low[1] / (low[1] - high[1])
        amounts[dear] += part
        amounts[cheap] += 1 - part
        return np.flatnonzero(amounts), amounts[amounts > 0], bound

    def rounded(self, amounts: Floats) -> Ints:
        picked: list[int] = []
        left = amounts.copy()
        while len(picked) < self.n:
            left[self.forbidden(picked)] = -np.inf
            if left.max() == -np.inf:
                break
            picked.append(int(left.argmax()))
            left[picked[-1]] = -np.inf
        return np.array(picked, np.intp)

    def can_be_met(self, chosen: Flags, possible: Flags) -> bool:
        costs, picked = np.where(possible, self.costs, 2 * self._outer + 1), np.flatnonzero(chosen)
        sites = np.concatenate([picked, cheapest_for(self.quota, costs, picked.tolist())])
        is_barred = self._is_out_of_reach | ~possible
        return bool(
            len(sites) <= self.n
            and not is_barred[sites].any()
            and costs[sites].sum() <= self._outer
        )

    def inequalities(self) -> Iterator[tuple[Floats, float, float]]:
        yield np.ones(self.size), 0, self.n
        yield self._is_out_of_reach.astype(np.float64), 0, 0
        if self.budget:
            scaled: Floats = self.costs * (self.n / self._outer)
            scaled[self._is_out_of_reach] = 0.0
            yield scaled, 0, self.n
        yield from self._quota_rows()

    @property
    def _outer(self) -> float:
        return self.budget * (1 + 2 * _ROUNDING)

    @cached_property
    def _cheapest(self) -> Ints:
        return cheapest_for(self.quota, self.costs)

    @cached_property
    def _is_out_of_reach(self) -> Flags:
        return self.forbidden([])

    @cached_property
    def _uses(self) -> Floats:
        of_budget = np.clip(self.costs / (self.budget or 1.0), 1e-6 / self.n, 1e6)
        if np.sort(of_budget)[: self.n + 1].sum() > 1:  # the budget runs out before n does
            return of_budget[None]
        return np.vstack([np.full(self.size, 1 / self.n), of_budget])

    def _best_with_any_cost(self, scores: Floats) -> Ints:
        """At most n sites that meet the quota, with the largest sum of scores."""
        needed = self._cheapest
        if self.quota is not None:
            needed = _best_of_each_group(scores, self.quota.groups, self.quota.minimums)
        is_useful = scores > 0
        is_useful[needed] = False
        others = np.flatnonzero(is_useful)
        return np.concatenate([needed, others[_top(scores[others], self.n - len(needed))]])


def _best_of_each_group(scores: Floats, groups: Ints, counts: Ints) -> Ints:
    best = [np.zeros(0, np.intp)]
    for group in np.flatnonzero(counts):
        members = np.flatnonzero(groups == group)
        best.append(members[_top(scores[members], counts[group])])
    return np.concatenate(best)


def _top(scores: Floats, most: int) -> Ints:
    return np.arange(len(scores)) if most >= len(scores) else np.argpartition(-scores, most)[:most]
