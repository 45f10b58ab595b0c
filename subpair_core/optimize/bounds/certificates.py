"""Bounds on value / optimum for any ordered selection, from singles and pairs alone."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from subpair_core.arrays import Floats, Sites
from subpair_core.optimize.algorithms.estimates import estimates_after
from subpair_core.optimize.algorithms.limits import Limits
from subpair_core.optimize.functions.set_function import (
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


@dataclass(frozen=True, eq=False)
class PrefixEstimates:
    """What the two estimates show along a selection."""

    secured: Floats
    """Each pick's lower estimate."""
    expected: Floats
    """Each pick's upper estimate."""
    on_offer: Floats
    """At each step, the largest upper estimate among the sites left."""
    ceiling: float
    """On the optimum: for any prefix, its picks' upper estimates plus the n largest left."""

    @property
    def post_hoc_bounds(self) -> Floats:
        return prefix_bounds(step_quality(self.secured, self.on_offer))

    @property
    def sharper_bound(self) -> float:
        floor = float(np.maximum(self.secured, 0.0).sum())
        ratio = min(floor / self.ceiling, 1.0) if self.ceiling > 0 else 1.0
        return max(float(self.post_hoc_bounds[-1]), ratio)


def prefix_estimates(
    f: PairwiseFunction,
    order: list[int],
    with_ceiling: bool = True,
    most: Callable[[Floats], float] | None = None,
    rows: Callable[[int], Floats] | None = None,
) -> PrefixEstimates:
    """The ceiling is on selections of the same size, or on those whose sums `most` bounds."""
    n, spent, ceiling, steps = len(order), 0.0, f.total, []
    most = most or Limits(f.size, n).most
    require_sets(f, min(n, 2), "This bound")
    # The ceiling also looks one step past the last pick.
    sites = [*order, order[-1]] if with_ceiling and n > 1 else order
    for site, (lower, upper) in zip(sites, estimates_after(f, sites[:-1], rows), strict=True):
        steps.append((lower[site], upper[site], upper.max()))
        if with_ceiling:
            ceiling = min(ceiling, float(spent + most(upper)))
            spent += upper[site]
    f.check_assumptions()
    secured, expected, on_offer = np.array(steps[:n]).T
    return PrefixEstimates(secured, expected, on_offer, ceiling)


def post_hoc_bounds(f: PairwiseFunction, order: Sites) -> Floats:
    """`post_hoc_bound` for each prefix of `order`, against the best set of that prefix's size.

    Parameters
    ----------
    f : Coverage, Oracle or PairTable
        With supermodularity of conditioning. Only singles and pairs are used.
    order : iterable of int
        Site indices in pick order, from any algorithm.

    Returns
    -------
    ndarray
        Entry i is for the first i + 1 picks.

    Raises
    ------
    SubpairError
        If `order` is empty, repeats a site or has an unknown one; or if `f` allows no pairs, does
        not declare conditioning, or is seen not to be monotone and submodular.

    Examples
    --------
    >>> from subpair_core import Coverage
    >>> post_hoc_bounds(Coverage([[1, 0], [0, 1]], [5, 3]), [1, 0]).round(2).tolist()
    [0.45, 0.55]
    """
    require_conditioning(f, "The post-hoc bound")
    return prefix_estimates(f, pick_order(f, order), with_ceiling=False).post_hoc_bounds


def post_hoc_bound(f: PairwiseFunction, order: Sites) -> float:
    """γ such that f(order) ≥ γ · optimum: Algorithm 1 of the paper.

    γ = 1 − exp(−mean of 1/α), where 1/α is a pick's lower estimate (at least 0) divided by the
    largest upper estimate among the sites left. It is never above 1 − 1/e.

    Parameters
    ----------
    f : Coverage, Oracle or PairTable
        With supermodularity of conditioning. Only singles and pairs are used.
    order : iterable of int
        Site indices in pick order, from any algorithm.

    Returns
    -------
    float
        A guaranteed share of the best value that as many sites can have.

    Raises
    ------
    SubpairError
        If `order` is empty, repeats a site or has an unknown one; or if `f` allows no pairs, does
        not declare conditioning, or is seen not to be monotone and submodular.

    Examples
    --------
    >>> from subpair_core import Coverage
    >>> round(post_hoc_bound(Coverage([[1, 0], [0, 1]], [5, 3]), [0, 1]), 3)
    0.632
    """
    return float(post_hoc_bounds(f, order)[-1])


def sharper_bound(f: PairwiseFunction, order: Sites) -> float:
    """Like `post_hoc_bound` and never below it, but not capped at 1 − 1/e. Needs only pairs.

    The picks' lower estimates add up to a floor under f(order); it is divided by a ceiling
    from the upper estimates, or by the total demand if that is known and lower.

    Parameters
    ----------
    f : Coverage, Oracle or PairTable
        With supermodularity of conditioning. Only singles and pairs are used.
    order : iterable of int
        Site indices in pick order, from any algorithm.

    Returns
    -------
    float
        A guaranteed share of the best value that as many sites can have.

    Raises
    ------
    SubpairError
        If `order` is empty, repeats a site or has an unknown one; or if `f` allows no pairs, does
        not declare conditioning, or is seen not to be monotone and submodular.

    Examples
    --------
    >>> from subpair_core import Coverage
    >>> sharper_bound(Coverage([[1, 0], [0, 1]], [5, 3]), [0, 1])
    1.0
    """
    require_conditioning(f, "The sharper certificate")
    return prefix_estimates(f, pick_order(f, order)).sharper_bound
