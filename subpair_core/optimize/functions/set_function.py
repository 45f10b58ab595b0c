"""What an algorithm may ask of a set function."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import pairwise
from numbers import Integral, Real
from typing import Any, Protocol

import numpy as np

from subpair_core.arrays import Floats, Ints, Sites
from subpair_core.errors import SubpairError


class Ranking(Protocol):
    """A score for every site, kept up to date while sites are picked."""

    scores: Floats

    def add(self, site: int) -> None: ...


class PairwiseFunction(ABC):
    """A normalised, monotone, submodular function, seen through singles and pairs only."""

    size: int
    """The number of sites, |X|."""
    max_set_size: int
    """The largest set on which the function can be evaluated."""
    supermodular_conditioning: bool
    """Whether it has supermodularity of conditioning, on which the lower estimate rests."""
    total: float = math.inf
    """A value that no set exceeds, where one is known: for coverage, the total demand."""
    elements: tuple[Any, ...] | None = None
    """The sites by name, if they have names."""

    @abstractmethod
    def singles(self) -> Floats:
        """f(x) for every site x."""

    @abstractmethod
    def gains_after(self, site: int) -> Floats:
        """f(x | site) for every other site x."""

    def pair_rows(self) -> Callable[[int], Floats]:
        """`gains_after` for one run, which may first prepare what makes many calls quicker."""
        return self.gains_after

    def check_assumptions(self) -> None:  # noqa: B027
        """Raise if the values seen so far contradict what the bounds assume."""

    def vouch(self) -> None:
        """The released name of `check_assumptions`."""
        self.check_assumptions()


class SetFunction(PairwiseFunction):
    """A function that can also be evaluated on larger sets."""

    nanoseconds_for_gains: float
    """A rough cost of one call of `gains`, by which too much work is refused."""

    most_nanoseconds: float = 20e9
    """More work than this, over many subsets, is refused."""

    @property
    def width(self) -> int:
        """How many numbers one set takes in `gains_given_each`."""
        return self.size

    @abstractmethod
    def value(self, sites: Sites) -> float:
        """f(S)."""

    @abstractmethod
    def gains(self, given: Sites) -> Floats:
        """f(x | given) for every site x; 0 for those in `given`."""

    def gains_given_each(self, sets: Ints) -> Floats:
        """A row of gains for each row of `sets`; the entries of its own members mean nothing."""
        return np.array([self.gains(members) for members in sets.tolist()])

    def increments(self, order: Sites) -> Floats:
        """What each site of `order` adds to those before it."""
        picks = site_list(self, order)
        values = [self.value(picks[:i]) for i in range(len(picks) + 1)]
        return np.array([after - before for before, after in pairwise(values)])

    def losses(self, sites: Sites) -> Floats:
        """What each of `sites` adds to all the others."""
        members = site_list(self, sites)
        whole = self.value(members)
        return np.array([whole - self.value(set(members) - {x}) for x in members])

    def true_gains(self) -> Ranking:
        """The true marginal gains, from an empty selection on."""
        return _RecomputedGains(self)


class _RecomputedGains:
    def __init__(self, f: SetFunction) -> None:
        self._f = f
        self._picked: list[int] = []
        self.scores = f.singles()

    def add(self, site: int) -> None:
        self._picked.append(site)
        self.scores = self._f.gains(self._picked)


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    """`value` as an int, or an error that names it."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= least and (most is None or number <= most):
            return number
    allowed = f"of at least {least}" if most is None else f"from {least} to {most}"
    raise SubpairError(f"{name} must be a whole number {allowed}, not {value!r}.")


def time_limit(seconds: object) -> float:
    if isinstance(seconds, Real) and 0 <= float(seconds) < math.inf:
        return float(seconds)
    raise SubpairError(f"The time budget must be 0 or more seconds, not {seconds!r}.")


def site_list(f: PairwiseFunction, sites: Sites) -> list[int]:
    """`sites` as valid indices, in their order, each once."""
    return list(dict.fromkeys(whole_number("A site index", x, 0, f.size - 1) for x in sites))


def given_without(f: PairwiseFunction, site: int, given: Sites) -> list[int]:
    """`given` as valid indices, which must not include `site`."""
    others = site_list(f, given)
    if site_list(f, [site])[0] in others:
        raise SubpairError(f"Site {site} is already among the given sites.")
    return others


def pick_order(f: PairwiseFunction, order: Sites) -> list[int]:
    """`order` as a selection: at least one site, and none twice."""
    given = list(order)
    sites = site_list(f, given)
    if not sites:
        raise SubpairError("The selection is empty; it needs at least one site.")
    if len(sites) < len(given):
        twice = next(x for x in sites if given.count(x) > 1)
        raise SubpairError(f"Site {twice} stands twice in the selection.")
    return sites


def require_sets(f: PairwiseFunction, size: int, purpose: str) -> None:
    """Refuse, before any work is done, a task that needs larger sets than `f` allows."""
    if min(size, f.size) > f.max_set_size:
        raise SubpairError(
            f"{purpose} needs sets of {size} sites, but this function has "
            f"max_set_size={f.max_set_size}."
        )


def with_sets(f: PairwiseFunction, size: int, purpose: str) -> SetFunction:
    """`f`, checked to give values of sets of `size` sites."""
    require_sets(f, size, purpose)
    if not isinstance(f, SetFunction):
        raise SubpairError(f"{purpose} needs the function itself, not its table of pairs.")
    return f


def require_conditioning(f: PairwiseFunction, purpose: str) -> None:
    if not f.supermodular_conditioning:
        raise SubpairError(
            f"{purpose} holds only under supermodularity of conditioning. If your function has "
            "it, declare it with Oracle(..., supermodular_conditioning=True); "
            "refute_conditioning(f) looks for a counter-example."
        )
