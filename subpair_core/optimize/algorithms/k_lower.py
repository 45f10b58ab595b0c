"""The k-wise lower estimate: f(x) − Σ over blocks B of (f(x) − f(x | B)).

For each x, the picks are sorted by their overlap with x and cut into blocks of k − 1. As every site
has blocks of its own, a score is worked out only when a quick upper bound says that it could win.
"""

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.errors import SubpairError
from subpair_core.optimize.functions.coverage import Coverage
from subpair_core.optimize.functions.set_function import SetFunction

NANOSECONDS_TO_SORT = 8
NANOSECONDS_A_CALL = 20_000


def require_few_picks(f: SetFunction, n: int) -> None:
    if NANOSECONDS_TO_SORT * f.size * n * n / 2 > f.most_nanoseconds:
        raise _too_much(n)


def _too_much(n: int) -> SubpairError:
    return SubpairError(
        f"The k-wise pessimistic algorithm is too much work for {n:,} picks from a function of "
        "this size. Choose fewer sites, or the pessimistic algorithm."
    )


class KWiseLowerEstimate:
    """`scores` are upper bounds on the estimate, and the estimate itself where `is_settled`."""

    def __init__(self, f: SetFunction, k: int) -> None:
        self._f, self._width = f, k - 1
        self._gains_after = f.pair_rows()
        self._blocks = _CoverageBlocks(f) if isinstance(f, Coverage) else _Blocks(f)
        self._overlaps = np.zeros((f.size, 0))
        self._shared = np.zeros((f.size, 0))
        """[x, block]: at most f(x) − f(x | block)."""
        self._nanoseconds = 0.0
        self.scores = f.singles()
        self.is_settled = np.ones(f.size, bool)

    def add(self, site: int) -> None:
        singles = self._f.singles()
        new = singles - self._gains_after(site)
        rank = (self._overlaps >= new[:, None]).sum(axis=1)
        self._overlaps = np.column_stack([self._overlaps, new])
        self._spend(NANOSECONDS_TO_SORT * self._overlaps.size)
        # A block overlaps x at least as much as its first member does, and the blocks before the
        # new pick's stay as they were.
        shared = np.sort(self._overlaps, axis=1)[:, :: -self._width].copy()
        before = self._shared.shape[1]
        stays = np.arange(before) < rank[:, None] // self._width
        np.copyto(shared[:, :before], self._shared, where=stays)
        self._shared, self.scores = shared, singles - shared.sum(axis=1)
        self.is_settled[:] = min(self._width, self._overlaps.shape[1]) == 1
        if (at_most := self._blocks.add(site)) is not None and not self.is_settled[0]:
            self.scores = np.minimum(self.scores, at_most)

    def settle(self, site: int) -> None:
        ranks = np.argsort(-self._overlaps[site], kind="stable")
        gains, nanoseconds = self._blocks.gains(site, ranks, self._width)
        self._spend(nanoseconds)
        single = self._f.singles()[site]
        self._shared[site] = single - gains
        self.scores[site] = gains.sum() - (len(gains) - 1) * single
        self.is_settled[site] = True

    def _spend(self, nanoseconds: float) -> None:
        self._nanoseconds += nanoseconds
        if self._nanoseconds > 2 * self._f.most_nanoseconds:
            raise _too_much(self._overlaps.shape[1] + 1)


class _Blocks:
    """Gains over blocks of the picks, from the values of sets."""

    def __init__(self, f: SetFunction) -> None:
        self._f = f
        self._picks: list[int] = []
        self._values: dict[frozenset[int], float] = {}

    def add(self, site: int) -> Floats | None:
        """Take in a pick, and give numbers that no site's estimate exceeds, if any are at hand."""
        self._picks.append(site)
        return None

    def gains(self, site: int, ranks: Ints, width: int) -> tuple[Floats, float]:
        """f(site | B) for each block of the picks in the order `ranks`, and the work it took."""
        picks = [self._picks[rank] for rank in ranks]
        blocks = [frozenset(picks[at : at + width]) for at in range(0, len(picks), width)]
        gains = [self._value(block | {site}) - self._value(block) for block in blocks]
        return np.array(gains), NANOSECONDS_A_CALL * len(blocks)

    def _value(self, sites: frozenset[int]) -> float:
        if sites not in self._values:
            self._values[sites] = self._f.value(sites)
        return self._values[sites]


class _CoverageBlocks:
    """The same from the chances. The true gains only rule sites out: the picks are the same."""

    def __init__(self, f: Coverage) -> None:
        self._f, self._truth = f, f.true_gains()
        self._missed, self._count = np.ones((8, len(f.demand))), 0

    def add(self, site: int) -> Floats:
        if self._count == len(self._missed):
            self._missed = np.vstack([self._missed, np.ones_like(self._missed)])
        self._f.chances.discount(self._missed[self._count], site)
        self._count += 1
        self._truth.add(site)
        return self._truth.scores

    def gains(self, site: int, ranks: Ints, width: int) -> tuple[Floats, float]:
        points, chance = self._f.chances.row(site)
        missed = self._missed[: self._count, points]
        by_block = missed[ranks[::width]]
        for place in range(1, min(width, len(ranks))):
            members = ranks[place::width]
            by_block[: len(members)] *= missed[members]
        return by_block @ (self._f.demand[points] * chance), NANOSECONDS_A_CALL + missed.size
