"""The rule "at least so many sites from each group"."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.errors import SubpairError


@dataclass(frozen=True, eq=False)
class Quota:
    """`groups[site]` is a site's group, counted from 0, and `minimums[group]` what it must get."""

    groups: Ints
    minimums: Ints

    def __post_init__(self) -> None:
        for name in ("groups", "minimums"):
            values = np.asarray(getattr(self, name))
            if values.ndim != 1 or values.dtype.kind not in "iu" or values.min(initial=0) < 0:
                raise SubpairError(f"A quota's {name} must be a list of whole numbers from 0.")
            object.__setattr__(self, name, values.astype(np.intp))

    def check(self, size: int, n: int) -> None:
        members = np.bincount(self.groups, minlength=len(self.minimums))
        if len(self.groups) != size or len(members) > len(self.minimums):
            raise SubpairError("A quota needs a group for each site, and a minimum for each group.")
        if (members < self.minimums).any():
            group = int(np.argmax(members < self.minimums))
            raise SubpairError(f"Group {group} has fewer sites than its minimum.")
        if self.minimums.sum() > n:
            raise SubpairError(f"The minimums add up to {self.minimums.sum()}, but n is {n}.")

    def forbidden(self, picked: Sequence[int], n: int) -> Flags:
        """The sites after which the rule could no longer be met with n sites."""
        held = np.bincount(self.groups[list(picked)], minlength=len(self.minimums))
        short = np.maximum(self.minimums - held, 0)
        flags: Flags = (short[self.groups] == 0) & (short.sum() >= n - len(picked))
        return flags


def top_sites(scores: Floats, n: int, quota: Quota | None = None) -> Ints:
    """The n sites that meet the quota with the largest sum of scores."""
    if quota is not None:
        scores = scores.copy()
        for group in np.flatnonzero(quota.minimums):
            members = np.flatnonzero(quota.groups == group)
            scores[members[top_sites(scores[members], quota.minimums[group])]] = np.inf
    return np.argpartition(scores, len(scores) - n)[len(scores) - n :]
