"""The paper's small teaching examples."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.optimize.functions.coverage import Coverage
from subpair_core.optimize.functions.oracle import Oracle
from subpair_core.optimize.functions.set_function import whole_number

_CELLS_A_RADIUS = 20
_COMPASS = np.array([[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]])


def impossibility(k: int, n: int, max_set_size: int | None = None) -> Oracle:
    """f(S) = min(|S ∩ V|, k) + |S ∩ V*|, with V the first n sites and V* the other n.

    Every set of up to k sites is worth its size, so k-wise information cannot tell V from V*.
    An algorithm that ends in V gets k where n is possible.

    Parameters
    ----------
    k : int
        From 1 to n.
    n : int
        The size of V and of V*.
    max_set_size : int, optional
        The oracle refuses larger sets.

    Returns
    -------
    Oracle
        On 2n sites.

    Raises
    ------
    SubpairError
        If an argument is not a whole number in its range.

    Examples
    --------
    >>> f = impossibility(k=2, n=3)
    >>> f.value([0, 1, 2]), f.value([3, 4, 5])
    (2.0, 3.0)
    """
    n = whole_number("n", n, 1)
    k = whole_number("k", k, 1, n)

    def value(sites: frozenset[int]) -> float:
        decoys = sum(site < n for site in sites)
        return min(decoys, k) + len(sites) - decoys

    return Oracle(value, 2 * n, max_set_size)


@dataclass(frozen=True, eq=False)
class Sensors:
    """Discs of radius 1, of which `n` are to be picked to cover the most ground."""

    centres: Floats
    n: int

    def __repr__(self) -> str:
        return f"<Sensors: pick {self.n} of {len(self.centres)} discs>"

    @cached_property
    def f(self) -> Coverage:
        """The area covered, in discs. Centres snap to a grid, so all discs are exactly equal."""
        centres = np.round(self.centres * _CELLS_A_RADIUS).astype(int)
        low, high = centres.min() - _CELLS_A_RADIUS, centres.max() + _CELLS_A_RADIUS
        cells = np.mgrid[low : high + 1, low : high + 1].reshape(2, -1).T
        inside = ((cells - centres[:, None]) ** 2).sum(axis=2) <= _CELLS_A_RADIUS**2
        pieces, area = np.unique(inside, axis=1, return_counts=True)
        return Coverage(pieces, area / inside[0].sum())


def piles(spread: float = 0.1) -> Sensors:
    """Four piles of four discs. Pairs tell all here, yet τ₂ is nearly 1.

    Parameters
    ----------
    spread : float
        From a pile's middle to the centre of each of its discs, in radii.

    Returns
    -------
    Sensors
        Its `f` is the area covered, and `n` the number of discs to pick.

    Examples
    --------
    >>> piles()
    <Sensors: pick 4 of 16 discs>
    """
    return Sensors((2.2 * _COMPASS[:, None] + spread * _COMPASS).reshape(-1, 2), n=4)


def light_overlaps(spacing: float = 1.5) -> Sensors:
    """Nine discs in a cross. The middle one overlaps four others, each only a little.

    Parameters
    ----------
    spacing : float
        From the middle disc's centre to its neighbours', in radii.

    Returns
    -------
    Sensors
        Its `f` is the area covered, and `n` the number of discs to pick.

    Examples
    --------
    >>> light_overlaps()
    <Sensors: pick 5 of 9 discs>
    """
    return Sensors(np.vstack([spacing * _COMPASS, [0, 0], (spacing + 1.3) * _COMPASS]), n=5)
