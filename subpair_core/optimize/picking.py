"""The loop that all step-by-step algorithms share."""

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.optimize.functions import Ranking

# Scores this close are a tie: equal sites can differ in the last digit after a matrix product.
_TIE = 1e-12


def best_site(scores: Floats) -> int:
    """The site with the highest score; a tie goes to the lowest index."""
    top = scores.item(scores.argmax())
    return int((scores >= top - _TIE * abs(top)).argmax())


def pick_in_turn(ranking: Ranking, n: int) -> list[int]:
    """Take the best-ranked site, n times."""
    barred = np.zeros(len(ranking.scores))
    order: list[int] = []
    while len(order) < n:
        if order:
            ranking.add(order[-1])
        order.append(best_site(ranking.scores + barred))
        barred[order[-1]] = -np.inf
    return order
