"""The matrix p[site, point] behind one small interface, whether it is stored or not."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from subpair_core.arrays import Floats, Ints
from subpair_core.errors import SubpairError

# Below this many non-zeros one whole product is quicker than an update of what changed.
_LOCAL_UPDATES_FROM = 300_000
_ROWS_AT_ONCE = 16
_MAX_ENTRIES_RAISED = 8_000_000


class Chances(ABC):
    """Checked probabilities that a site reaches a demand point.

    A new kind needs only the abstract members; every algorithm and bound then works on it.
    """

    shape: tuple[int, int]
    """Sites, and points."""

    @property
    @abstractmethod
    def nanoseconds_a_product(self) -> float:
        """Roughly, for one call of `weighted`."""

    @abstractmethod
    def row(self, site: int) -> tuple[Ints | slice, Floats]:
        """The points that `site` may reach, and the chance for each."""

    @abstractmethod
    def weighted(self, weights: Floats) -> Floats:
        """p @ weights, for a vector or for a matrix of columns."""

    @abstractmethod
    def of_sites(self, sites: Ints) -> "Chances":
        """The rows of `sites` only."""

    @property
    def nbytes(self) -> int:
        """Roughly, the memory that it holds."""
        return 32 * sum(self.shape)

    def raised_to(self, exponent: int) -> "Chances | None":
        """Every chance to this power; None if that changes nothing, or takes too much room."""
        return None

    def overlaps(self, weights: Floats) -> Callable[[int], Floats] | None:
        """A way to get p @ (weights · p[site]) that is quicker than a product, if there is one."""
        return None

    def dense_rows(self, sites: Ints) -> Floats:
        rows = np.zeros((len(sites), self.shape[1]))
        for row, site in zip(rows, sites.tolist(), strict=True):
            points, chance = self.row(site)
            row[points] = chance
        return rows

    def summed_rows(self, sites: Ints, amounts: Floats) -> Floats:
        """amounts @ p[sites]."""
        return amounts @ self.dense_rows(sites)

    def gains_once_added(self, gains: Floats, weights: Floats, site: int) -> Floats:
        """Discount `weights` by `site`, and give p @ weights; `gains` is that product before."""
        self.discount(weights, site)
        return self.weighted(weights)

    def discount(self, weights: Floats, site: int) -> None:
        """Leave in `weights` only the part that `site` misses."""
        points, chance = self.row(site)
        weights[points] *= 1.0 - chance


class RowsOnDemand(Chances):
    """Too large to store and slow to multiply: take the rows that matter with `of_sites`."""

    def __init__(self, shape: tuple[int, int], rows: Callable[[Ints], Floats]) -> None:
        self.shape, self._rows = shape, rows

    @property
    def nanoseconds_a_product(self) -> float:
        return 30.0 * self.shape[0] * self.shape[1]

    def row(self, site: int) -> tuple[Ints | slice, Floats]:
        return slice(None), self._rows(np.array([site]))[0]

    def weighted(self, weights: Floats) -> Floats:
        batches = _in_batches(np.arange(self.shape[0]))
        return np.concatenate([self._rows(batch) @ weights for batch in batches])

    def of_sites(self, sites: Ints) -> Chances:
        matrix = np.empty((len(sites), self.shape[1]))
        for batch in _in_batches(np.arange(len(sites))):
            matrix[batch] = self._rows(sites[batch])
        return DenseChances(matrix)


def _in_batches(sites: Ints) -> list[Ints]:
    return np.split(sites, range(_ROWS_AT_ONCE, len(sites), _ROWS_AT_ONCE))


class StoredChances(Chances):
    """Chances that are held as a matrix, which allows local updates and the linear programme."""

    nanoseconds_an_entry: float

    def __init__(self, matrix: Any) -> None:
        self.matrix, self.shape = matrix, matrix.shape

    @property
    @abstractmethod
    def entries(self) -> int:
        """How many probabilities are stored."""

    @abstractmethod
    def columns(self, points: Ints | slice) -> tuple[Any, int]:
        """p[:, points] for the points of one `row`, and the bytes that it takes anew."""

    @property
    @abstractmethod
    def padded_size(self) -> int:
        """The number of points, times the most sites that may reach one point."""

    @property
    def nanoseconds_a_product(self) -> float:
        return self.entries * self.nanoseconds_an_entry

    @property
    def nbytes(self) -> int:
        """With the copy that it makes for quicker products."""
        return 24 * self.entries

    def raised_to(self, exponent: int) -> "Chances | None":
        values = self.matrix if isinstance(self.matrix, np.ndarray) else self.matrix.data
        if self.entries > _MAX_ENTRIES_RAISED or not ((values > 0) & (values < 1)).any():
            return None
        return type(self)(self.matrix**exponent) if exponent > 1 else self

    def thinned(self) -> "StoredChances":
        """The same chances, stored sparsely if that is quicker."""
        return self

    def dense_rows(self, sites: Ints) -> Floats:
        rows = self.matrix[sites]
        dense: Floats = rows if isinstance(rows, np.ndarray) else rows.toarray()
        return dense

    def summed_rows(self, sites: Ints, amounts: Floats) -> Floats:
        if 8 * len(sites) > self.shape[0]:  # quicker than a copy of so many rows
            sums: Floats = np.bincount(sites, amounts, self.shape[0]) @ self.matrix
        else:
            sums = amounts @ self.matrix[sites]
        return sums

    def weighted(self, weights: Floats) -> Floats:
        sums: Floats = self.matrix @ weights
        return sums


class DenseChances(StoredChances):
    nanoseconds_an_entry = 0.1

    @property
    def entries(self) -> int:
        return int(self.matrix.size)

    @property
    def nbytes(self) -> int:
        return 8 * self.entries

    def row(self, site: int) -> tuple[Ints | slice, Floats]:
        return slice(None), self.matrix[site]

    def gains_once_added(self, gains: Floats, weights: Floats, site: int) -> Floats:
        # The inner loop of every algorithm, where each call saved is measurable.
        weights *= 1.0 - self.matrix[site]
        after: Floats = self.matrix.dot(weights)
        return after

    def of_sites(self, sites: Ints) -> Chances:
        return DenseChances(self.matrix[sites])

    def columns(self, points: Ints | slice) -> tuple[Any, int]:
        return self.matrix, 0

    @property
    def padded_size(self) -> int:
        sites, points = self.shape
        thin = self.thinned()
        return sites * points if thin is self else thin.padded_size

    def thinned(self) -> StoredChances:
        is_thin = self.entries > 250_000 and np.count_nonzero(self.matrix) < self.entries / 8
        return SparseChances(sparse.csr_array(self.matrix)) if is_thin else self


class SparseChances(StoredChances):
    nanoseconds_an_entry = 1.0

    def __init__(self, matrix: Any, is_symmetric: bool = False) -> None:
        super().__init__(matrix)
        self._is_symmetric = is_symmetric

    @property
    def entries(self) -> int:
        return int(self.matrix.nnz)

    def row(self, site: int) -> tuple[Ints | slice, Floats]:
        start, end = self.matrix.indptr[site : site + 2]
        return self.matrix.indices[start:end], self.matrix.data[start:end]

    def of_sites(self, sites: Ints) -> Chances:
        return SparseChances(self.matrix[sites])

    def columns(self, points: Ints | slice) -> tuple[Any, int]:
        block = self._sites_by_point[points]
        return block.T, block.data.nbytes + block.indices.nbytes

    @property
    def padded_size(self) -> int:
        points = self.shape[1]
        return points * int(np.diff(self._sites_by_point.indptr).max())

    def gains_once_added(self, gains: Floats, weights: Floats, site: int) -> Floats:
        points, chance = self.row(site)
        if self.entries < _LOCAL_UPDATES_FROM or len(chance) > len(weights) / 4:
            return super().gains_once_added(gains, weights, site)
        after: Floats = gains - self.columns(points)[0] @ (weights[points] * chance)
        self.discount(weights, site)
        # What a subtraction leaves of a gain that is used up is rounding noise.
        after[after < 1e-13 * gains] = 0.0
        return after

    @cached_property
    def _sites_by_point(self) -> Any:
        return self.matrix if self._is_symmetric else self.matrix.T.tocsr()


def as_numbers(name: str, values: object) -> Floats:
    """A float copy of `values`."""
    try:
        return np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise SubpairError(f"{name} must be a rectangular array of numbers ({error}).") from None


def as_chances(p: Any) -> Chances:
    """Check and copy `p`; `Chances` pass through."""
    if isinstance(p, Chances):
        return p
    matrix: Any = p if sparse.issparse(p) else as_numbers("p", p)
    if matrix.ndim != 2 or 0 in matrix.shape:
        raise SubpairError(
            f"p must be a matrix of at least one site by one point; its shape is {matrix.shape}."
        )
    if isinstance(matrix, np.ndarray):
        _check_probabilities(matrix)
        return DenseChances(matrix)
    rows = sparse.csr_array(p, dtype=np.float64, copy=True)
    rows.sum_duplicates()
    _check_probabilities(rows.data)
    return SparseChances(rows)


def _check_probabilities(values: Floats) -> None:
    # As bit patterns, exactly the floats from 0 to 1 lie below that of 1: one pass checks all.
    if values.view(np.uint64).max(initial=0) <= np.float64(1).view(np.uint64):
        return
    least, most = values.min(initial=0.0), values.max(initial=0.0)
    if np.isnan(least):
        raise SubpairError("p holds NaN; every probability must be a number from 0 to 1.")
    if least < 0 or most > 1:
        raise SubpairError(
            f"Probabilities must lie from 0 to 1, but p holds {least if least < 0 else most}."
        )
