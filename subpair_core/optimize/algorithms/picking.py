"""The loop that all step-by-step algorithms share."""

from collections.abc import Callable, Iterator
from contextvars import ContextVar

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.optimize.algorithms.k_lower import KWiseLowerEstimate
from subpair_core.optimize.algorithms.limits import Limits
from subpair_core.optimize.functions.set_function import Ranking

# Scores this close are a tie: equal sites can differ in the last digit after a matrix product.
_TIE = 1e-12
_NOTHING = 1e-12

after_each_pick = ContextVar[Callable[[], None] | None]("after_each_pick", default=None)
"""Whoever sets it can time a run's first picks, and so every smaller plan."""


def best_site(scores: Floats) -> int:
    """The site with the highest score; a tie goes to the lowest index."""
    site = int(scores.argmax())
    tied = (top := scores.item(site)) - _TIE * abs(top)
    # Finding the runner-up is quicker than comparing all, and ties are rare.
    if site and scores.item(scores[:site].argmax()) >= tied:
        return int((scores >= tied).argmax())
    return site


def selection(ranking: Callable[[], Ranking], limits: Limits, is_floor: bool = False) -> list[int]:
    """The picks of a fresh ranking; of several ways to rank, those that its scores rate highest."""
    if len(rates := limits.ranking_costs) == 1:
        return list(picks(ranking(), limits, rates[0], is_floor))

    def rated(per: Floats | None) -> tuple[float, list[int]]:
        fresh = ranking()
        scores = {site: max(fresh.scores[site], 0) for site in picks(fresh, limits, per, is_floor)}
        return sum(scores.values()), list(scores)

    runs = [rated(per) for per in rates]
    return runs[best_site(np.array([rating for rating, _ in runs]))][1]


def picks(
    ranking: Ranking, limits: Limits, per: Floats | None = None, is_floor: bool = False
) -> Iterator[int]:
    """Take the site with the best score, divided by `per`, for as long as the limits allow.

    Where they allow it, a site that adds nothing is not taken. A ranking that `is_floor` can
    show that only before the first pick.
    """
    singles = ranking.scores
    barred = np.zeros(len(singles))
    order: list[int] = []
    watcher = after_each_pick.get()
    for _ in range(limits.n):
        if not limits.is_count_only:
            barred[limits.forbidden(order)] = -np.inf
            if barred.max() < 0:
                return
        if order:
            ranking.add(order[-1])
        scores, closed = ranking.scores, barred
        if order and (is_optional := limits.optional(order)) is not None:
            is_idle = (singles if is_floor else scores) <= _NOTHING * singles.max()
            # For this pick only, as the score of a user's rule may rise again.
            closed = np.where(is_optional & is_idle, -np.inf, barred)
            if closed.max() < 0:
                return
        merits = _merits(scores, per) + closed
        site = best_site(merits)
        while isinstance(ranking, KWiseLowerEstimate) and not ranking.is_settled[site]:
            ranking.settle(site)
            merits[site] = _merits(scores[[site]], None if per is None else per[[site]])[0]
            site = best_site(merits)
        order.append(site)
        barred[site] = -np.inf
        if watcher:
            watcher()
        yield site


def _merits(scores: Floats, per: Floats | None) -> Floats:
    # A dear site must not make a negative score look better.
    return scores if per is None else np.where(scores > 0, scores / per, scores * per)
