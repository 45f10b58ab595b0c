"""What a selection must keep to, as one value that algorithms and ceilings ask."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.errors import SubpairError
from subpair_core.optimize.functions.set_function import whole_number

_SHARING_ROUNDS = 8


@dataclass(frozen=True, eq=False, init=False)
class Quota:
    """The rule "at least so many sites from each group".

    Parameters
    ----------
    groups : array of int
        Each site's group, counted from 0.
    minimums : array of int
        The fewest sites that each group must get.

    Raises
    ------
    SubpairError
        If either is not a flat list of whole numbers from 0.

    Examples
    --------
    >>> from subpair_core import Coverage, select
    >>> f = Coverage([[1, 0, 0], [0, 1, 0], [0, 0, 1]], demand=[5, 3, 2])
    >>> select(f, 2, quota=Quota(groups=[0, 0, 1], minimums=[0, 1])).order
    [0, 2]
    """

    groups: Ints
    minimums: Ints

    def __init__(self, groups: ArrayLike, minimums: ArrayLike) -> None:
        for name, given in (("groups", groups), ("minimums", minimums)):
            values = np.asarray(given)
            if values.ndim != 1 or values.dtype.kind not in "iu" or values.min(initial=0) < 0:
                raise SubpairError(f"A quota's {name} must be a list of whole numbers from 0.")
            object.__setattr__(self, name, values.astype(np.intp))

    def __repr__(self) -> str:
        return f"Quota({len(self.groups)} sites, at least {self.minimums.sum()} by rule)"

    def check(self, size: int, n: int) -> None:
        """Raise unless some selection meets the rule.

        Parameters
        ----------
        size, n : int
            How many sites there are, and how many a selection has.

        Returns
        -------
        None

        Raises
        ------
        SubpairError
            If the groups do not fit the sites, or the minimums cannot be met.

        Examples
        --------
        >>> Quota([0, 0, 1], [1, 1]).check(size=3, n=2)
        """
        members = np.bincount(self.groups, minlength=len(self.minimums))
        if len(self.groups) != size or len(members) > len(self.minimums):
            raise SubpairError("A quota needs a group for each site, and a minimum for each group.")
        if (members < self.minimums).any():
            group = int(np.argmax(members < self.minimums))
            raise SubpairError(f"Group {group} has fewer sites than its minimum.")
        if self.minimums.sum() > n:
            raise SubpairError(f"The minimums add up to {self.minimums.sum()}, but n is {n}.")

    def forbidden(self, picked: Sequence[int], n: int) -> Flags:
        """The sites after which the rule could not be met.

        Parameters
        ----------
        picked : list of int
            The sites so far.
        n : int
            How many sites the selection will have.

        Returns
        -------
        array of bool
            True for each site that may not come next.

        Examples
        --------
        >>> Quota([0, 0, 1], [1, 1]).forbidden([0], n=2).tolist()
        [True, True, False]
        """
        short = shortfall(self, picked)
        flags: Flags = (short[self.groups] == 0) & (short.sum() >= n - len(picked))
        return flags


@dataclass(frozen=True, eq=False)
class Limits:
    """Pick n of `size` sites, under a quota if there is one."""

    size: int
    n: int
    quota: Quota | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", whole_number("n", self.n, 1, self.size))
        if self.quota is not None:
            self.quota.check(self.size, self.n)

    @property
    def is_count_only(self) -> bool:
        """Whether every step is free to take any site that is left."""
        return self.quota is None

    @property
    def ranking_costs(self) -> list[Floats | None]:
        """What to divide the sites' scores by, for each way to rank that is worth a run."""
        return [None]

    def cost(self, sites: Sequence[int]) -> float:
        return 0.0

    def optional(self, picked: Sequence[int]) -> Flags | None:
        """The sites that the selection may end without; None if it must go on to n."""
        return None

    def forbidden(self, picked: Sequence[int]) -> Flags:
        """The sites after which the limits could no longer be met."""
        if self.quota is None:
            return np.zeros(self.size, bool)
        return self.quota.forbidden(picked, self.n)

    def best_mix(self, scores: Floats) -> tuple[Ints, Floats, float]:
        """Sites, how much of each, and their sum of scores, which no allowed selection exceeds."""
        sites = top_sites(scores, self.n, self.quota)
        return sites, np.ones(len(sites)), float(scores[sites].sum())

    def most(self, scores: Floats) -> float:
        """No allowed selection has a larger sum of these scores, which must not be negative."""
        return self.best_mix(scores)[-1]

    def fractional_allocation(self, weights: Floats) -> tuple[Floats, Floats]:
        """Fractions of sites that roughly keep to the limits, and the rates that give them.

        Each fraction is a site's weight, which must be above 0, over its rate, and at most 1.
        """
        uses = self._uses
        rate = uses @ weights / len(uses)
        boost = np.ones(len(self.quota.minimums)) if self.quota else None
        for _ in range(_SHARING_ROUNDS):
            rates = self.n * rate @ uses
            if self.quota and boost is not None:
                rates /= boost[self.quota.groups]
            amounts = np.minimum(weights / rates, 1.0)
            used = uses @ amounts
            if self.quota and boost is not None:
                held = np.bincount(self.quota.groups, amounts, len(boost))
                boost = np.clip(boost * self.quota.minimums / np.maximum(held, 1e-12), 1, 1e12)
            elif 0.999 < used.max() < 1.001:
                break
            rate *= used
        return amounts, rates

    @cached_property
    def _uses(self) -> Floats:
        """[limit, site]: the share of each limit that a site takes."""
        return np.full((1, self.size), 1 / self.n)

    def rounded(self, amounts: Floats) -> Ints:
        """An allowed selection close to a fractional one."""
        return top_sites(amounts, self.n, self.quota)

    def can_be_met(self, chosen: Flags, possible: Flags) -> bool:
        """False only if no allowed selection holds all `chosen` sites and only `possible` ones."""
        best = top_sites(1.0 * chosen + possible, self.n, self.quota)
        return bool(possible[best].all() and chosen[best].sum() == chosen.sum())

    def inequalities(self) -> Iterator[tuple[Floats, float, float]]:
        """(row, least, most): every allowed selection y has least ≤ row @ y ≤ most."""
        yield np.ones(self.size), self.n, self.n
        yield from self._quota_rows()

    def _quota_rows(self) -> Iterator[tuple[Floats, float, float]]:
        if self.quota is not None:
            for group in np.flatnonzero(self.quota.minimums):
                yield 1.0 * (self.quota.groups == group), self.quota.minimums[group], self.n


def shortfall(quota: Quota, picked: Sequence[int]) -> Ints:
    """How many more sites each group needs."""
    held = np.bincount(quota.groups[list(picked)], minlength=len(quota.minimums))
    short: Ints = np.maximum(quota.minimums - held, 0)
    return short


def top_sites(scores: Floats, n: int, quota: Quota | None = None) -> Ints:
    """The n sites that meet the quota with the largest sum of scores."""
    if quota is not None:
        scores = scores.copy()
        for group in np.flatnonzero(quota.minimums):
            members = np.flatnonzero(quota.groups == group)
            scores[members[top_sites(scores[members], quota.minimums[group])]] = np.inf
    return np.argpartition(scores, len(scores) - n)[len(scores) - n :]
