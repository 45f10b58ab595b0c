"""Supermodularity of conditioning: what follows from it, and a check that can refute it."""

from dataclasses import dataclass

import numpy as np

from subpair_core.arrays import Sites
from subpair_core.optimize.algorithms.estimates import LowerEstimate
from subpair_core.optimize.functions.set_function import (
    PairwiseFunction,
    SetFunction,
    given_without,
    require_conditioning,
    site_list,
    whole_number,
    with_sets,
)


@dataclass(frozen=True)
class CounterExample:
    """`site` and `other` overlap by `before` given `given`, but by more once `extra` joins."""

    site: int
    other: int
    given: tuple[int, ...]
    extra: int
    before: float
    after: float


def redundancy(f: SetFunction, a: Sites, c: Sites, given: Sites = ()) -> float:
    """f(A | B) − f(A | B, C): how much of A's gain C takes away, with B `given`.

    Parameters
    ----------
    f : Coverage or Oracle
        The function.
    a, c, given : iterable of int
        The sets A, C and B, as site indices.

    Returns
    -------
    float

    Raises
    ------
    SubpairError
        If an index is invalid, or the sets together are above `f.max_set_size`.

    Examples
    --------
    >>> from subpair_core import Coverage
    >>> f = Coverage([[0.5], [0.5], [0.5]], demand=[8])
    >>> redundancy(f, [0], [1]), redundancy(f, [0], [1], given=[2])
    (2.0, 1.0)
    """
    first, second, base = list(a), list(c), list(given)
    alone = f.value(first + base) - f.value(base)
    return alone - (f.value(first + second + base) - f.value(second + base))


def redundancy_bound(f: SetFunction, a: Sites, c: Sites) -> float:
    """Σ over c of f(c) − f(c | A): the lemma's ceiling on `redundancy`, whatever is given.

    Parameters
    ----------
    f : Coverage or Oracle
        It must declare supermodularity of conditioning.
    a, c : iterable of int
        The sets A and C, as site indices.

    Returns
    -------
    float

    Raises
    ------
    SubpairError
        If conditioning is not declared, an index is invalid, or `f` allows no set larger than A.

    Examples
    --------
    >>> from subpair_core import Coverage
    >>> f = Coverage([[0.5], [0.5], [0.5]], demand=[8])
    >>> redundancy_bound(f, [0], [1, 2])
    4.0
    """
    require_conditioning(f, "The pairwise redundancy bound")
    return float((f.singles() - f.gains(a))[site_list(f, c)].sum())


def lower_estimate(f: PairwiseFunction, site: int, given: Sites) -> float:
    """f(x) less its overlap with each given site. Never above the true gain.

    Parameters
    ----------
    f : Coverage, Oracle or PairTable
        It must declare supermodularity of conditioning.
    site : int
        The site x.
    given : iterable of int
        The picked sites S, without x.

    Returns
    -------
    float
        It may be negative.

    Raises
    ------
    SubpairError
        If conditioning is not declared, an index is invalid, or `site` is among `given`.

    Examples
    --------
    >>> from subpair_core import Coverage
    >>> f = Coverage([[0.5], [0.5], [0.5]], demand=[8])
    >>> lower_estimate(f, 0, [1]), lower_estimate(f, 0, [1, 2])
    (2.0, 0.0)
    """
    require_conditioning(f, "The lower estimate")
    estimate = LowerEstimate(f)
    for other in given_without(f, site, given):
        estimate.add(other)
    return float(estimate.scores[site])


def refute_conditioning(
    f: SetFunction, samples: int = 2000, seed: int = 0
) -> CounterExample | None:
    """Look for a breach of supermodularity of conditioning. Finding none proves nothing.

    Parameters
    ----------
    f : Coverage or Oracle
        It must allow sets of 3 sites.
    samples : int
        How many random cases to try.
    seed : int
        The same seed tries the same cases.

    Returns
    -------
    CounterExample or None
        The first breach that was found, shrunk until no site of ``given`` can be dropped. It has
        indices, also where an oracle has elements.

    Raises
    ------
    SubpairError
        If `samples` is below 1, or `f` allows no sets of 3.

    Examples
    --------
    >>> from subpair_core import Oracle
    >>> refute_conditioning(Oracle(lambda sites: min(len(sites), 2), size=5)).after
    1.0
    """
    whole_number("samples", samples, 1)
    if f.size < 3:
        return None
    with_sets(f, 3, "The check of conditioning")
    rng = np.random.default_rng(seed)
    for _ in range(samples):
        most = int(rng.integers(3, min(f.size, f.max_set_size) + 1))
        # Small sets show most breaches, so they are drawn more often.
        size = int(rng.integers(3, most + 1))
        site, other, extra, *given = rng.choice(f.size, size, replace=False).tolist()
        if found := _breach(f, site, other, given, extra):
            return _shrunk(f, found)
    return None


def _breach(
    f: SetFunction, site: int, other: int, given: list[int], extra: int
) -> CounterExample | None:
    before = redundancy(f, [site], [other], given)
    after = redundancy(f, [site], [other], [*given, extra])
    if after > before and after - before > 1e-9 * f.value([site, other, extra, *given]):
        return CounterExample(site, other, tuple(given), extra, before, after)
    return None


def _shrunk(f: SetFunction, found: CounterExample) -> CounterExample:
    """Dropping one site can free another that was needed, so the passes repeat."""
    while True:
        start = found
        for dropped in start.given:
            rest = [each for each in found.given if each != dropped]
            found = _breach(f, found.site, found.other, rest, found.extra) or found
        if found is start:
            return found
