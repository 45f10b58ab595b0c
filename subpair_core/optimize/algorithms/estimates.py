"""Estimates of the marginal gain from singles and pairs, each updated in O(|X|) a pick."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.optimize.functions.set_function import PairwiseFunction


class _Estimate(ABC):
    def __init__(self, f: PairwiseFunction) -> None:
        self._f = f
        self._singles = f.singles()
        self.scores = self._singles

    @cached_property
    def _gains_after(self) -> Callable[[int], Floats]:
        return self._f.pair_rows()

    def add(self, site: int) -> None:
        self.absorb(self._gains_after(site))

    @abstractmethod
    def absorb(self, pair_gains: Floats) -> None:
        """Take in f(x | y) for a new pick y."""


class UpperEstimate(_Estimate):
    """min over picks y of f(x | y): only the largest overlap counts."""

    def absorb(self, pair_gains: Floats) -> None:
        self.scores = np.minimum(self.scores, pair_gains)


class LowerEstimate(_Estimate):
    """f(x) − Σ over picks y of (f(x) − f(x | y)): every overlap counts in full."""

    def absorb(self, pair_gains: Floats) -> None:
        self.scores = (self.scores - self._singles) + pair_gains


class ProductEstimate(_Estimate):
    """f(x) · Π over picks y of f(x | y) / f(x). It lies between the other two."""

    def __init__(self, f: PairwiseFunction) -> None:
        super().__init__(f)
        self._divisors = np.where(self._singles > 0, self._singles, 1.0)

    def absorb(self, pair_gains: Floats) -> None:
        self.scores = self.scores * (pair_gains / self._divisors)


class SinglesOnly:
    """f(x), whatever has been picked."""

    def __init__(self, f: PairwiseFunction) -> None:
        self.scores = f.singles()

    def add(self, site: int) -> None:
        pass


def estimates_after(
    f: PairwiseFunction, sites: Iterable[int], rows: Callable[[int], Floats] | None = None
) -> Iterator[tuple[Floats, Floats]]:
    """The lower and upper estimate of every site, at first and after each pick; 0 once picked.

    `rows` are those of `f.pair_rows`, where several walks share them.
    """
    lower, upper = LowerEstimate(f), UpperEstimate(f)
    is_left = np.ones(f.size)
    yield lower.scores, upper.scores
    gains_after = rows or f.pair_rows()
    for site in sites:
        pair_gains = gains_after(site)
        lower.absorb(pair_gains)
        upper.absorb(pair_gains)
        is_left[site] = 0.0
        yield lower.scores * is_left, upper.scores * is_left
