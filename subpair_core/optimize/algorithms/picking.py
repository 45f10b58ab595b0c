"""The loop that all step-by-step algorithms share."""

from collections.abc import Iterator

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.optimize.algorithms.limits import Limits
from subpair_core.optimize.functions.set_function import Ranking

# Scores this close are a tie: equal sites can differ in the last digit after a matrix product.
_TIE = 1e-12


def best_site(scores: Floats) -> int:
    """The site with the highest score; a tie goes to the lowest index."""
    site = int(scores.argmax())
    tied = (top := scores.item(site)) - _TIE * abs(top)
    # Finding the runner-up is quicker than comparing all, and ties are rare.
    if site and scores.item(scores[:site].argmax()) >= tied:
        return int((scores >= tied).argmax())
    return site


def picks(ranking: Ranking, limits: Limits) -> Iterator[int]:
    """Take the best-ranked site that the limits allow, n times."""
    barred = np.zeros(len(ranking.scores))
    order: list[int] = []
    for _ in range(limits.n):
        if order:
            ranking.add(order[-1])
        if not limits.is_count_only:
            barred[limits.forbidden(order)] = -np.inf
        order.append(site := best_site(ranking.scores + barred))
        barred[site] = -np.inf
        yield site
