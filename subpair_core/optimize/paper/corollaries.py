"""The paper's theorem on approximation factors, and its corollaries for each algorithm."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from subpair_core.arrays import Floats, Sites
from subpair_core.errors import SubpairError
from subpair_core.optimize.algorithms.estimates import UpperEstimate
from subpair_core.optimize.algorithms.k_wise import KWiseEstimate
from subpair_core.optimize.algorithms.running import select
from subpair_core.optimize.algorithms.table import DEFAULT_K
from subpair_core.optimize.bounds.certificates import prefix_bounds, step_quality
from subpair_core.optimize.functions.chances import as_numbers
from subpair_core.optimize.functions.set_function import (
    PairwiseFunction,
    pick_order,
    require_conditioning,
    with_sets,
)
from subpair_core.optimize.paper.curvature import cardinality_curvature


def factor_bound(factors: ArrayLike) -> float:
    """1 − exp(−mean of 1/α), for picks that each gain at least 1/α of the best on offer.

    Parameters
    ----------
    factors : array_like
        Each step's α: at least 1, and possibly infinite.

    Returns
    -------
    float
        A guaranteed share of the best value that as many sites can have.

    Raises
    ------
    SubpairError
        If there is no factor, or one is below 1.

    Examples
    --------
    >>> round(factor_bound([1, 1, 2, float("inf")]), 3)
    0.465
    """
    alphas = as_numbers("factors", factors)
    if alphas.ndim != 1 or not len(alphas) or not (alphas >= 1).all():
        raise SubpairError("factors must be a list of one or more numbers, each at least 1.")
    return float(prefix_bounds(1 / alphas)[-1])


def exact_factors(f: PairwiseFunction, order: Sites) -> Floats:
    """Each step's true α: the best gain on offer over the pick's gain. Needs full information.

    Parameters
    ----------
    f : Coverage or Oracle
        It must allow sets as large as `order`.
    order : iterable of int
        Site indices in pick order, from any algorithm.

    Returns
    -------
    ndarray
        Infinite where a pick gains nothing though another would.

    Raises
    ------
    SubpairError
        If `order` is invalid or too long for `f`, or `f` is seen not to be monotone and
        submodular.

    Examples
    --------
    >>> from subpair_core import Coverage
    >>> exact_factors(Coverage([[1, 0], [0, 1]], [6, 3]), [1, 0])
    array([2., 1.])
    """
    picks = pick_order(f, order)
    whole = with_sets(f, len(picks), "The exact approximation factor")
    steps = ((site, whole.gains(picks[:i])) for i, site in enumerate(picks))
    quality = step_quality(*np.array([(gains[site], gains.max()) for site, gains in steps]).T)
    f.check_assumptions()
    factors = np.full(len(picks), np.inf)
    np.divide(1.0, quality, out=factors, where=quality > 0)
    return factors


def _k_wise_quality(f: PairwiseFunction, order: list[int], k: int = DEFAULT_K) -> Floats:
    whole = with_sets(f, len(order), "This corollary, which uses true gains,")
    estimate, expected = UpperEstimate(f) if k == 2 else KWiseEstimate(whole, k), []
    for i, site in enumerate(order):
        if i:
            estimate.add(order[i - 1])
        expected.append(estimate.scores[site])
    return quality_of_estimates(whole.increments(order), np.array(expected), k)


def quality_of_estimates(gains: Floats, expected: Floats, k: int = 2) -> Floats:
    """1/α for picks by an upper estimate that is exact for the first k of them."""
    quality = step_quality(gains, expected)
    quality[:k] = 1.0
    return quality


def _pessimistic_quality(f: PairwiseFunction, order: list[int]) -> Floats:
    require_conditioning(f, "The pessimistic corollary")
    tau = cardinality_curvature(f) if len(order) > 2 else 0.0
    quality: Floats = 1 - np.minimum(np.arange(len(order)) * tau, 1.0)
    quality[:2] = 1.0
    return quality


COROLLARIES: dict[str, Callable[..., Floats]] = {
    "greedy": lambda _, order: np.ones(len(order)),
    "optimistic": lambda f, order: _k_wise_quality(f, order, 2),
    "pessimistic": _pessimistic_quality,
    "uninformed": lambda f, order: _k_wise_quality(f, order, 1),
    "k-wise": _k_wise_quality,
}
"""For each algorithm that has a corollary, 1/α at each step of its own run."""


def corollary_bounds(f: PairwiseFunction, n: int, algorithm: str, **options: Any) -> Floats:
    """`corollary_bound` for 1 to n sites."""
    if algorithm not in COROLLARIES:
        raise SubpairError(
            f"The paper has no corollary for {algorithm!r}, only for {', '.join(COROLLARIES)}."
        )
    order = select(f, n, algorithm, **options).order
    bounds = prefix_bounds(COROLLARIES[algorithm](f, order, **options))
    f.check_assumptions()
    return bounds


def corollary_bound(f: PairwiseFunction, n: int, algorithm: str, **options: Any) -> float:
    """The share of the optimum that the paper's corollary promises for this algorithm's run.

    Only the pessimistic one can be had from pairs; the optimistic ones use true gains.

    Parameters
    ----------
    f : Coverage, Oracle or PairTable
        The function.
    n : int
        How many sites to pick.
    algorithm : {"greedy", "optimistic", "pessimistic", "uninformed", "k-wise"}
        The algorithm, which is run anew.
    **options
        `k`, for k-wise.

    Returns
    -------
    float
        A guaranteed share of the best value that as many sites can have.

    Raises
    ------
    SubpairError
        If the algorithm has no corollary, n is invalid, or `f` lacks the sets or the conditioning
        that the corollary needs.

    Examples
    --------
    >>> from subpair_core import Coverage
    >>> f = Coverage([[0.5], [0.5], [0.5]], demand=[8])
    >>> round(corollary_bound(f, 2, "pessimistic"), 3)
    0.632
    """
    return float(corollary_bounds(f, n, algorithm, **options)[-1])
