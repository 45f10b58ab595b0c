"""Bounds on value / optimum for any ordered selection, from singles and pairs alone."""

import numpy as np

from subpair_core.arrays import Floats, Sites
from subpair_core.optimize.estimates import estimates_along
from subpair_core.optimize.functions import (
    PairwiseFunction,
    pick_order,
    require_conditioning,
    require_sets,
)


def step_quality(secured: Floats, on_offer: Floats) -> Floats:
    """1/α for each step: the share of the best gain on offer that it secured; 1 if none was."""
    quality = np.ones(len(secured))
    np.divide(np.clip(secured, 0.0, on_offer), on_offer, out=quality, where=on_offer > 0)
    return quality


def prefix_bounds(quality: Floats) -> Floats:
    """1 − exp(−mean of 1/α) for each prefix."""
    return -np.expm1(-np.cumsum(quality) / np.arange(1, len(quality) + 1))


def post_hoc_bounds(f: PairwiseFunction, order: Sites) -> Floats:
    """`post_hoc_bound` for each prefix of `order`, against the best set of that prefix's size."""
    picks = _certifiable(f, order, "The post-hoc bound")
    steps = [
        (lower[site], upper.max())
        for site, (lower, upper) in zip(picks, estimates_along(f, picks), strict=True)
    ]
    f.vouch()
    secured, on_offer = np.array(steps).T
    return prefix_bounds(step_quality(secured, on_offer))


def post_hoc_bound(f: PairwiseFunction, order: Sites) -> float:
    """γ such that f(order) ≥ γ · optimum: Algorithm 1 of the paper.

    γ = 1 − exp(−mean of 1/α), where 1/α is a pick's lower estimate (at least 0) divided by the
    largest upper estimate among the sites left. It is never above 1 − 1/e.

    >>> from subpair_core import Coverage
    >>> round(post_hoc_bound(Coverage([[1, 0], [0, 1]], [5, 3]), [0, 1]), 3)
    0.632
    """
    return float(post_hoc_bounds(f, order)[-1])


def _certifiable(f: PairwiseFunction, order: Sites, purpose: str) -> list[int]:
    picks = pick_order(f, order)
    require_conditioning(f, purpose)
    require_sets(f, min(len(picks), 2), purpose)
    return picks
