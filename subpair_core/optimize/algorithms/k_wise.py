"""Marginal gains over many subsets: the k-wise estimate, and the limit on such work."""

import math
from collections.abc import Iterable, Iterator
from itertools import combinations, islice

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.errors import SubpairError
from subpair_core.optimize.functions.set_function import SetFunction, whole_number

MAX_SUBSETS = 100_000
_GAINS_IN_A_BATCH = 250_000


def require_few_subsets(f: SetFunction, of: int, size: int, purpose: str) -> None:
    """Refuse at once to go through all subsets of `size` among `of` sites, if they are too many."""
    limit = max(min(MAX_SUBSETS, int(f.most_nanoseconds / max(f.nanoseconds_for_gains, 1))), of)
    if (needed := math.comb(of, size)) > limit:
        shown = f"{needed:,}" if needed < 10**15 else f"over 10^{int(math.log10(needed))}"
        raise SubpairError(
            f"{purpose} needs {shown} subsets, and the limit for a function of this size is "
            f"{limit:,}. Choose a smaller k, or fewer sites."
        )


def least_gains(f: SetFunction, subsets: Iterable[tuple[int, ...]]) -> Floats:
    """Each site's least gain over those `subsets` (all of one size) that do not hold it."""
    least = f.singles()
    remaining: Iterator[tuple[int, ...]] = iter(subsets)
    while batch := list(islice(remaining, max(1, _GAINS_IN_A_BATCH // f.width))):
        members = np.array(batch, dtype=np.intp)
        gains = f.gains_given_each(members)
        np.put_along_axis(gains, members, np.inf, axis=1)
        least = np.minimum(least, gains.min(axis=0))
    return least


class KWiseEstimate:
    """min of f(x | A) over sets A of fewer than k picks.

    By submodularity only the largest A matter, and of those only the ones with the newest pick
    are new.
    """

    def __init__(self, f: SetFunction, k: int) -> None:
        self._f = f
        self._k = k
        self._picked: list[int] = []
        self.scores = f.singles()

    def add(self, site: int) -> None:
        if self._k > 1:
            picks = len(self._picked) + 1
            purpose = f"Pick {picks + 1} of the k-wise algorithm with k = {self._k}"
            require_few_subsets(self._f, picks, self._k - 1, purpose)
            others = combinations(self._picked, min(len(self._picked), self._k - 2))
            new_sets = ((*subset, site) for subset in others)
            self.scores = np.minimum(self.scores, least_gains(self._f, new_sets))
        self._picked.append(site)


def information(f: SetFunction, k: int) -> dict[frozenset[int], float]:
    """The k-wise information set: f on every set of at most k sites.

    Parameters
    ----------
    f : Coverage or Oracle
        It must allow sets of k sites.
    k : int
        At least 0.

    Returns
    -------
    dict of frozenset to float
        The empty set is included.

    Raises
    ------
    SubpairError
        If k is invalid or above `f.max_set_size`, or the sets are too many.

    Examples
    --------
    >>> from subpair_core import Oracle
    >>> information(Oracle(len, size=2), 1)
    {frozenset(): 0.0, frozenset({0}): 1.0, frozenset({1}): 1.0}
    """
    sizes = range(min(whole_number("k", k, 0), f.size) + 1)
    require_few_subsets(f, f.size, min(sizes[-1], f.size // 2), f"The {k}-wise information")
    sets = (frozenset(each) for size in sizes for each in combinations(range(f.size), size))
    return {each: f.value(each) for each in sets}
