"""A user's own set function, as a black box that counts its calls."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from subpair_core.arrays import Floats, Ints, Sites
from subpair_core.caching import read_only
from subpair_core.errors import SubpairError
from subpair_core.optimize.functions.set_function import (
    SetFunction,
    require_sets,
    site_list,
    whole_number,
)

_ROUNDING = 4 * np.finfo(np.float64).eps
_CLEARLY = 1e-6


class UnfitFunctionError(SubpairError):
    """The values seen so far contradict what the bounds assume."""


class Oracle(SetFunction):
    """Wraps `fn(frozenset of indices) -> float` on the sites 0 to `size` − 1.

    With `elements`, `fn` gets a frozenset of those. Methods and bounds still take indices, which
    are positions in `elements`. `calls` counts the evaluations by set size.

    Parameters
    ----------
    fn : callable
        Monotone and submodular. It is taken to be 0 on the empty set.
    size : int, optional
        The number of sites. It is needed unless there are `elements`.
    max_set_size : int, optional
        Larger sets are refused. By default all are allowed.
    supermodular_conditioning : bool
        Declares that `fn` has this property, on which the pairwise bounds rest.
    elements : iterable, optional
        What to choose from: distinct values that a set can hold, such as names.

    Raises
    ------
    SubpairError
        If `fn` is not callable, a size is not a whole number of at least 1, or `elements`
        repeat, cannot be in a set or do not match `size`.

    Examples
    --------
    >>> from subpair_core import select
    >>> g = Oracle(lambda sites: len({site // 2 for site in sites}), size=6, max_set_size=2)
    >>> select(g, 3, "pessimistic").order, dict(g.calls)
    ([0, 2, 4], {1: 6, 2: 10})
    >>> letters = Oracle(lambda words: len(set("".join(words))), elements=["tea", "eat", "ox"])
    >>> run = select(letters, 2)
    >>> run.order, run.elements
    ([0, 2], ['tea', 'ox'])
    """

    def __init__(
        self,
        fn: Callable[[frozenset[Any]], float],
        size: int | None = None,
        max_set_size: int | None = None,
        *,
        supermodular_conditioning: bool = False,
        elements: Iterable[Any] | None = None,
    ) -> None:
        if not callable(fn):
            raise SubpairError(f"fn must be a function of a set of sites, not {fn!r}.")
        self._fn = fn
        self.elements = None if elements is None else _distinct(elements)
        self.size = _size_of(self.elements, size)
        self.max_set_size = whole_number(
            "max_set_size", self.size if max_set_size is None else max_set_size, 1
        )
        self.supermodular_conditioning = supermodular_conditioning
        self.calls: Counter[int] = Counter()
        self.nanoseconds_for_gains = 1000 * self.size
        self._singles: Floats | None = None
        self._flaw = ""

    def __repr__(self) -> str:
        return (
            f"<Oracle: {self.size:,} sites, sets of up to {self.max_set_size:,}, "
            f"{self.calls.total():,} calls>"
        )

    def value(self, sites: Sites) -> float:
        """f(sites), in at most one call of `fn`.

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
            If an index is invalid, a set is above `max_set_size`, or `fn` gives no finite number.

        Examples
        --------
        >>> Oracle(len, size=3).value([0, 2])
        2.0
        """
        chosen = site_list(self, sites)
        if not chosen:
            return 0.0
        return float(self._counted(chosen[:-1], np.array(chosen[-1:]))[0])

    def singles(self) -> Floats:
        """f(x) for every site x, asked of `fn` only once.

        Returns
        -------
        ndarray
            Read-only.

        Raises
        ------
        SubpairError
            If `fn` gives no finite number.

        Examples
        --------
        >>> Oracle(len, size=3).singles()
        array([1., 1., 1.])
        """
        if self._singles is None:
            self._singles = read_only(self._counted([], np.arange(self.size)))
            if self._singles.min() < 0:
                self._flaw = f"it is negative on site {self._named(self._singles.argmin())!r}"
        return self._singles

    def forget(self) -> None:
        """Ask `fn` for the singles again when they are next needed. `calls` goes on counting.

        Examples
        --------
        >>> g = Oracle(len, size=3)
        >>> _ = g.singles(), g.forget(), g.singles()
        >>> g.calls[1]
        6
        """
        self._singles = None

    def gains_after(self, site: int) -> Floats:
        """f(x | site) for every site x.

        Parameters
        ----------
        site : int
            A site index.

        Returns
        -------
        ndarray

        Raises
        ------
        SubpairError
            If an index is invalid, a set is above `max_set_size`, or `fn` gives no finite number.

        Examples
        --------
        >>> Oracle(len, size=3).gains_after(1)
        array([1., 0., 1.])
        """
        return self.gains([site])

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
            If an index is invalid, a set is above `max_set_size`, or `fn` gives no finite number.

        Examples
        --------
        >>> Oracle(len, size=3).gains([0, 1])
        array([0., 0., 1.])
        """
        picked = site_list(self, given)
        if not picked:
            return self.singles().copy()
        others = np.delete(np.arange(self.size), picked)
        joined = self._counted(picked, others) if len(others) else np.zeros(0)
        base = self.singles()[picked[0]] if len(picked) == 1 else self.value(picked)
        gains = np.zeros(self.size)
        gains[others] = joined - base
        # A difference of two equal values can be rounding noise, which must not decide a tie.
        gains[np.abs(gains) <= _ROUNDING * abs(base)] = 0.0
        self._look_for_flaws(picked, gains, _CLEARLY * np.abs(joined).max(initial=0.0))
        return gains

    def check_assumptions(self) -> None:
        """Check the values seen so far against what the bounds assume.

        Raises
        ------
        SubpairError
            If they show that the function is negative, not monotone or not submodular.

        Examples
        --------
        >>> Oracle(len, size=3).check_assumptions()
        """
        if self._flaw:
            raise UnfitFunctionError(f"No bound holds for this function: {self._flaw}.")

    def evaluate(self, given: list[int], candidates: Ints) -> Floats:
        """f(given + one candidate), for each candidate. Override it to evaluate in a batch.

        Parameters
        ----------
        given : list of int
            The sites that all the sets share.
        candidates : ndarray of int
            The sites to add, one at a time.

        Returns
        -------
        ndarray

        Raises
        ------
        SubpairError
            If `fn` gives no finite number.

        Examples
        --------
        >>> Oracle(len, size=3).evaluate([0], np.array([1, 2]))
        array([2., 2.])
        """
        base, added = frozenset(map(self._named, given)), map(self._named, candidates.tolist())
        return np.array([self._ask(base | {each}) for each in added])

    def _named(self, site: int | np.integer[Any]) -> Any:
        return int(site) if self.elements is None else self.elements[site]

    def _counted(self, given: list[int], candidates: Ints) -> Floats:
        require_sets(self, len(given) + 1, "This evaluation")
        self.calls[len(given) + 1] += len(candidates)
        return self.evaluate(given, candidates)

    def _ask(self, sites: frozenset[Any]) -> float:
        answer = self._fn(sites)
        try:
            if math.isfinite(answer):
                return float(answer)
        except TypeError:
            pass
        raise SubpairError(f"fn must return a finite number, but gave {answer!r} for {set(sites)}.")

    def _look_for_flaws(self, picked: list[int], gains: Floats, noise: float) -> None:
        growth = gains - self.singles()
        if gains.min() < -noise:
            site, given = self._named(gains.argmin()), [*map(self._named, picked)]
            self._flaw = f"it is not monotone, as site {site!r} lowers the value of {given}"
        elif growth.max() > noise:
            site, given = self._named(growth.argmax()), [*map(self._named, picked)]
            self._flaw = (
                f"it is not submodular, as site {site!r} adds more to {given} "
                "than it is worth alone"
            )


def _distinct(elements: Iterable[Any]) -> tuple[Any, ...]:
    try:
        listed = tuple(elements)
        counts = Counter(listed)
    except TypeError as error:
        raise SubpairError(
            f"elements must be a list of values that a set can hold, such as names: {error}."
        ) from error
    if not listed:
        raise SubpairError("elements is empty; there must be something to choose from.")
    if len(counts) < len(listed):
        raise SubpairError(f"{counts.most_common(1)[0][0]!r} stands more than once in elements.")
    return listed


def _size_of(elements: tuple[Any, ...] | None, size: int | None) -> int:
    if elements is None:
        if size is None or isinstance(size, Iterable):
            raise SubpairError("Give size, the number of sites, or name them with elements=[...].")
        return whole_number("size", size, 1)
    if size is not None and whole_number("size", size, 1) != len(elements):
        raise SubpairError(f"size is {size}, but there are {len(elements):,} elements.")
    return len(elements)
