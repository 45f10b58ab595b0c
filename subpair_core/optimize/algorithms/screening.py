"""Greedy on a dense matrix, screened in single precision, which halves the memory that it reads."""

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.optimize.algorithms.picking import best_site
from subpair_core.optimize.functions.chances import DenseChances

# Demand is scaled up, to keep late steps clear of subnormal numbers, which are slow.
_MAX_DEMAND = 1e20
_UNDERFLOW = 1e-10


def screened_greedy(chances: DenseChances, demand: Floats, singles: Floats, n: int) -> list[int]:
    """The same picks as plain greedy: a step whose best two are close is redone exactly."""
    p, rough = chances.matrix, chances.single_precision
    # More than the rounding error of two sums of this many non-negative products.
    clear_lead = 1.0 - 2 * (len(demand) + 4) * float(np.finfo(np.float32).eps)
    left = demand / (demand.max() or 1.0) * _MAX_DEMAND
    barred = np.zeros(len(p), dtype=np.float32)
    order = [site := best_site(singles)]
    for _ in range(n - 1):
        barred[site] = -np.inf
        left *= 1.0 - p[site]
        scores = rough.dot(left.astype(np.float32))
        scores += barred
        top = scores.item(site := int(scores.argmax()))
        scores[site] = -np.inf
        if scores.item(scores.argmax()) >= top * clear_lead - _UNDERFLOW:
            site = best_site(p.dot(left) + barred)
        order.append(site)
    return order
