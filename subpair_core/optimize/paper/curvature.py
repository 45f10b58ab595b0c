"""How far a function is from simply adding up: the paper's three curvatures."""

from itertools import combinations

import numpy as np

from subpair_core.arrays import Floats, Sites
from subpair_core.optimize.algorithms.k_wise import least_gains, require_few_subsets
from subpair_core.optimize.functions.set_function import (
    PairwiseFunction,
    SetFunction,
    given_without,
    require_sets,
    whole_number,
    with_sets,
)


def curvature(f: PairwiseFunction) -> float:
    """c = 1 − min f(x | A) / f(x), which A = all other sites attains.

    Parameters
    ----------
    f : Coverage or Oracle
        It must allow the set of all sites.

    Returns
    -------
    float
        From 0, where gains simply add up, to 1.

    Raises
    ------
    SubpairError
        If `f` limits the size of its sets.

    Examples
    --------
    >>> from subpair_core import Coverage
    >>> f = Coverage([[0.5], [0.5], [0.5]], demand=[8])
    >>> round(curvature(f), 9)
    0.75
    """
    whole = with_sets(f, f.size, "The traditional curvature")
    return _largest_loss(whole.losses(range(f.size)), f.singles())


def cardinality_curvature(f: PairwiseFunction, k: int = 2) -> float:
    """τ_k = 1 − min f(x | A) / f(x), over |A| < k and sites with f(x) > 0.

    Parameters
    ----------
    f : Coverage, Oracle or PairTable
        It must allow sets of k sites.
    k : int
        The largest set that may be seen; at least 1.

    Returns
    -------
    float
        From 0, where gains simply add up, to 1.

    Raises
    ------
    SubpairError
        If k is invalid or too large for `f`, or the subsets are too many.

    Examples
    --------
    >>> from subpair_core import Coverage
    >>> f = Coverage([[0.5], [0.5], [0.5]], demand=[8])
    >>> cardinality_curvature(f), cardinality_curvature(f, k=3)
    (0.5, 0.75)
    """
    size = min(whole_number("k", k, 1), f.size) - 1
    purpose = f"The {k}-cardinality curvature"
    require_sets(f, size + 1, purpose)
    if size == 0:
        return 0.0
    if size == 1 and not isinstance(f, SetFunction):  # a table of pairs
        least = f.singles()
        for site in range(f.size):
            least = np.where(
                np.arange(f.size) == site, least, np.minimum(least, f.gains_after(site))
            )
        return _largest_loss(least, f.singles())
    whole = with_sets(f, size + 1, purpose)
    require_few_subsets(whole, f.size, size, purpose)
    return _largest_loss(least_gains(whole, combinations(range(f.size), size)), f.singles())


def upper_estimate(f: PairwiseFunction, site: int, given: Sites, k: int = 2) -> float:
    """min of f(site | A) over the subsets A of `given` with |A| < k. Never below the true gain.

    Parameters
    ----------
    f : Coverage, Oracle or PairTable
        It must allow sets of k sites.
    site : int
        The site x.
    given : iterable of int
        The picked sites S, without x.
    k : int
        The largest set that may be seen; at least 1.

    Returns
    -------
    float

    Raises
    ------
    SubpairError
        If an index or k is invalid, `site` is among `given`, or the sets are too large or too
        many.

    Examples
    --------
    >>> from subpair_core import Coverage
    >>> f = Coverage([[0.5], [0.5], [0.5]], demand=[8])
    >>> upper_estimate(f, 0, [1, 2]), upper_estimate(f, 0, [1, 2], k=3)
    (2.0, 1.0)
    """
    others = given_without(f, site, given)
    size = min(whole_number("k", k, 1) - 1, len(others))
    if size == 0:
        return float(f.singles()[site])
    if size == 1:
        return min(float(f.gains_after(other)[site]) for other in others)
    whole = with_sets(f, size + 1, "The k-wise estimate")
    require_few_subsets(whole, len(others), size, "The k-wise estimate")
    return float(least_gains(whole, combinations(others, size))[site])


def marginal_curvature(f: PairwiseFunction, site: int, given: Sites, k: int = 2) -> float:
    """c_k(x | S) = 1 − f(x | S) / (k-wise upper estimate); 0 where the estimate is 0.

    Parameters
    ----------
    f : Coverage or Oracle
        It must allow the set of `given` and `site`.
    site : int
        The site x.
    given : iterable of int
        The picked sites S, without x.
    k : int
        The largest set that may be seen; at least 1.

    Returns
    -------
    float
        From 0, where the estimate is exact, to 1.

    Raises
    ------
    SubpairError
        If an index or k is invalid, `site` is among `given`, or the sets are too large or too
        many.

    Examples
    --------
    >>> from subpair_core import Coverage
    >>> f = Coverage([[0.5], [0.5], [0.5]], demand=[8])
    >>> marginal_curvature(f, 0, [1, 2])
    0.5
    """
    others = given_without(f, site, given)
    gain = with_sets(f, len(others) + 1, "The k-marginal curvature").gains(others)[site]
    return _largest_loss(np.array([gain]), np.array([upper_estimate(f, site, others, k)]))


def _largest_loss(after: Floats, before: Floats) -> float:
    worth = before > 0
    return float(np.clip(1 - (after[worth] / before[worth]).min(initial=1.0), 0.0, 1.0))
