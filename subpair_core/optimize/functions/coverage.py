"""Probabilistic coverage, the objective of the paper's experiments."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from subpair_core.arrays import Floats, Ints, Sites
from subpair_core.caching import MEGABYTE, read_only
from subpair_core.errors import SubpairError
from subpair_core.optimize.functions.chances import as_chances, as_numbers
from subpair_core.optimize.functions.set_function import Ranking, SetFunction, site_list

_REMEMBERED_BYTES = 32 * MEGABYTE


class Coverage(SetFunction):
    """f(S) = Σ_e demand[e] · (1 − Π_{x∈S} (1 − p[x, e])).

    Parameters
    ----------
    p : array_like or scipy.sparse matrix
        p[site, point] is the chance that a site reaches a demand point. It is copied.
    demand : array_like
        A weight of at least 0 for each point.

    Raises
    ------
    SubpairError
        If a chance lies outside 0 to 1, a weight is negative or not finite, or the shapes differ.

    Examples
    --------
    >>> f = Coverage([[1.0, 0.5], [0.0, 0.5]], demand=[10, 20])
    >>> f.value([0]), f.value([0, 1])
    (20.0, 25.0)
    """

    supermodular_conditioning = True

    def __init__(self, p: Any, demand: ArrayLike) -> None:
        self.chances = as_chances(p)
        self.size, points = self.chances.shape
        self.max_set_size = self.size
        self.demand = _checked_demand(demand, points)
        self.total = float(self.demand.sum())
        self.nanoseconds_for_gains = self.chances.nanoseconds_a_product

    def __repr__(self) -> str:
        points = len(self.demand)
        return f"<Coverage: {self.size:,} sites, {points:,} points, demand {self.total:,.10g}>"

    @cached_property
    def _singles(self) -> Floats:
        return read_only(self.chances.weighted(self.demand))

    @property
    def width(self) -> int:
        return max(self.chances.shape)

    def singles(self) -> Floats:
        """f(x) for every site x.

        Returns
        -------
        ndarray
            Read-only.

        Examples
        --------
        >>> Coverage([[1, 0.5], [0, 0.5]], [10, 20]).singles()
        array([20., 10.])
        """
        return self._singles

    def gains_after(self, site: int) -> Floats:
        """f(x | site) for every other site x.

        Parameters
        ----------
        site : int
            A valid site index; it is not checked.

        Returns
        -------
        ndarray
            One number for each site; that of `site` itself means nothing.

        Examples
        --------
        >>> Coverage([[1, 0.5], [0, 0.5]], [10, 20]).gains_after(0)[1:]
        array([5.])
        """
        return self.chances.gains_once_added(self._singles, self.demand.copy(), site)

    def pair_rows(self) -> Callable[[int], Floats]:
        """`gains_after` for one run, from a table of overlaps where the chances have one.

        Returns
        -------
        callable
            Takes a site, and gives what `gains_after` gives.

        Examples
        --------
        >>> Coverage([[1, 1], [1, 0]], [3, 2]).pair_rows()(1).tolist()
        [2.0, 0.0]
        """
        if (overlaps := self.chances.overlaps(self.demand)) is None:
            return self.gains_after
        return lambda site: np.maximum(self._singles - overlaps(site), 0.0)

    def reached(self, sites: Sites) -> Floats:
        """The chance, for each point, that at least one of `sites` reaches it.

        Parameters
        ----------
        sites : iterable of int
            Site indices.

        Returns
        -------
        ndarray

        Raises
        ------
        SubpairError
            If an index is not that of a site.

        Examples
        --------
        >>> Coverage([[1, 0.5], [0, 0.5]], [10, 20]).reached([0, 1]).tolist()
        [1.0, 0.75]
        """
        reached = np.zeros(len(self.demand))
        for site in site_list(self, sites):
            points, chance = self.chances.row(site)
            # Not 1 − Π(1 − p), which rounds very small chances away.
            reached[points] += (1.0 - reached[points]) * chance
        return reached

    def uncovered(self, sites: Sites) -> Floats:
        """The demand that `sites` leave at each point.

        Parameters
        ----------
        sites : iterable of int
            Site indices.

        Returns
        -------
        ndarray

        Raises
        ------
        SubpairError
            If an index is not that of a site.

        Examples
        --------
        >>> Coverage([[1, 0.5], [0, 0.5]], [10, 20]).uncovered([0, 1])
        array([0., 5.])
        """
        left = self.demand.copy()
        for site in site_list(self, sites):
            self.chances.discount(left, site)
        return left

    def value(self, sites: Sites) -> float:
        """f(sites): the demand that they are expected to cover.

        Parameters
        ----------
        sites : iterable of int
            Site indices.

        Returns
        -------
        float

        Raises
        ------
        SubpairError
            If an index is not that of a site.

        Examples
        --------
        >>> Coverage([[1, 0.5], [0, 0.5]], [10, 20]).value([0, 1])
        25.0
        """
        return float(self.demand @ self.reached(sites))

    def gains(self, given: Sites) -> Floats:
        """f(x | given) for every site x; 0 for those in `given`.

        Parameters
        ----------
        given : iterable of int
            The sites that are already picked.

        Returns
        -------
        ndarray

        Raises
        ------
        SubpairError
            If an index is not that of a site.

        Examples
        --------
        >>> Coverage([[1, 0.5], [0, 0.5]], [10, 20]).gains([0])
        array([0., 5.])
        """
        picked = site_list(self, given)
        gains = self.chances.weighted(self.uncovered(picked))
        gains[picked] = 0.0
        return gains

    def gains_given_each(self, sets: Ints) -> Floats:
        """The gains of all sites, given each of many sets.

        Parameters
        ----------
        sets : ndarray of int
            A row of valid site indices for each set; they are not checked.

        Returns
        -------
        ndarray
            [set, site]. The entries of a set's own members mean nothing.

        Examples
        --------
        >>> Coverage([[1, 0.5], [0, 0.5]], [10, 20]).gains_given_each(np.array([[0]]))[:, 1]
        array([5.])
        """
        left = np.tile(self.demand, (len(sets), 1))
        for members in sets.T:
            left *= 1.0 - self.chances.dense_rows(members)
        return self.chances.weighted(left.T).T

    def losses(self, sites: Sites) -> Floats:
        """What each of `sites` adds to all the others.

        Parameters
        ----------
        sites : iterable of int
            Site indices.

        Returns
        -------
        ndarray

        Raises
        ------
        SubpairError
            If an index is not that of a site.

        Examples
        --------
        >>> Coverage([[1, 0.5], [0, 0.5]], [10, 20]).losses([0, 1]).round(9).tolist()
        [15.0, 5.0]
        """
        rows = [self.chances.row(site) for site in site_list(self, sites)]
        # A chance of 1 cannot be divided out of a product again, so those are counted apart.
        certain, log_missed = np.zeros(len(self.demand)), np.zeros(len(self.demand))
        logs = [np.log1p(-np.where(chance < 1, chance, 0.0)) for _, chance in rows]
        for (points, chance), log in zip(rows, logs, strict=True):
            certain[points] += chance == 1
            log_missed[points] += log
        return np.array(
            [
                (self.demand[points] * (certain[points] == (chance == 1)) * chance)
                @ np.exp(log_missed[points] - log)
                for (points, chance), log in zip(rows, logs, strict=True)
            ]
        )

    def increments(self, order: Sites) -> Floats:
        """What each site of `order` adds to those before it.

        Parameters
        ----------
        order : iterable of int
            Site indices, in pick order.

        Returns
        -------
        ndarray

        Raises
        ------
        SubpairError
            If an index is not that of a site.

        Examples
        --------
        >>> Coverage([[1, 0.5], [0, 0.5]], [10, 20]).increments([1, 0])
        array([10., 15.])
        """
        left = self.demand.copy()
        added = []
        for site in site_list(self, order):
            points, chance = self.chances.row(site)
            added.append(left[points] @ chance)
            left[points] *= 1.0 - chance
        return np.array(added)

    def true_gains(self) -> Ranking:
        """The true marginal gains, from an empty selection on.

        Returns
        -------
        Ranking
            Its `scores` are the gains, and `add(site)` updates them.

        Examples
        --------
        >>> Coverage([[1, 0.5], [0, 0.5]], [10, 20]).true_gains().scores
        array([20., 10.])
        """
        return _UncoveredGains(self)


class RememberingCoverage(Coverage):
    """Keeps its latest rows of pairs. Only the first to ask for a row takes its true time."""

    def __init__(self, f: Coverage, max_rows: int | None = None) -> None:
        vars(self).update(vars(f))
        self._f, self._max_rows = f, max_rows or _REMEMBERED_BYTES // (8 * f.size)

    @cached_property
    def _rows(self) -> Callable[[int], Floats]:
        rows = self._f.pair_rows()
        return lru_cache(self._max_rows)(lambda site: read_only(rows(site)))

    def pair_rows(self) -> Callable[[int], Floats]:
        return self._rows


class _UncoveredGains:
    """Keeps each point's uncovered demand, so that a step is one matrix-vector product."""

    def __init__(self, f: Coverage) -> None:
        self._chances = f.chances
        self._left = f.demand.copy()
        self.scores = f.singles()

    def add(self, site: int) -> None:
        self.scores = self._chances.gains_once_added(self.scores, self._left, site)


def _checked_demand(demand: ArrayLike, points: int) -> Floats:
    values = as_numbers("demand", demand)
    if values.shape != (points,):
        raise SubpairError(
            f"demand must hold one number for each of p's {points} points (columns); "
            f"its shape is {values.shape}."
        )
    if not np.isfinite(values).all():
        point = int(np.argmin(np.isfinite(values)))
        raise SubpairError(f"demand must be finite, not NaN or infinite; see point {point}.")
    if values.min() < 0:
        raise SubpairError(
            f"demand must not be negative, but point {values.argmin()} has {values.min()}."
        )
    return read_only(values)
