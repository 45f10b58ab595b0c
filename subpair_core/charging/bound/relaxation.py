"""What a station is worth at given multipliers, when it may choose its own availability.

The charging served in a region is Σ load · served over its points, and at most what the stations
can carry for it. A mix of the two, with an inequality of `lagrangian` for each point, is a constant
plus one term for each station.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.caching import read_only
from subpair_core.charging.model.market import Market
from subpair_core.charging.model.queue import availability
from subpair_core.optimize.bounds.lagrangian import EXPONENTS

ROUNDING = 1e-9
"""The share of the money by which a network may exceed it."""

_MAX_SIZES, _HALVINGS = 40, 22
_AMPLE_LOAD = 1.5


@dataclass(frozen=True)
class Multipliers:
    """Any such multipliers give a ceiling."""

    rows: Floats
    """[period, point, term]: a convex combination of the rows of `inequalities()`."""
    regions: Flags
    """[region, point]. They may overlap."""
    on_ports: Floats
    """[period, region]: the weight of the load carried. No point's weights add up to over 1."""

    def spread(self, period_of: Ints, cluster_of: Ints) -> "Multipliers":
        rows = self.rows[np.ix_(period_of, cluster_of)]
        return Multipliers(rows, self.regions[:, cluster_of], self.on_ports[period_of])

    def weights(self, market: Market) -> Floats:
        """[term, period, point], in shares of all charging. The first term is the constant."""
        left = np.maximum(1 - self.on_ports @ self.regions, 0.0)
        shares = left * market.load * (market.hours / market.total)[:, None]
        weights: Floats = np.multiply(self.rows.transpose(2, 0, 1), shares, order="C")
        return weights

    def of_carried_load(self, market: Market) -> Floats:
        """[period, region], in shares of all charging."""
        return self.on_ports * (market.hours / market.total)[:, None]


@dataclass(frozen=True)
class Sizes:
    """Ranges of the number of ports. Each costs as its bottom and carries as its top."""

    bottoms: Ints
    tops: Ints

    @classmethod
    def within(cls, market: Market, money: float) -> "Sizes":
        most = int(market.room[market.candidates].max(initial=1))
        if port_cost := market.assumptions.port_cost:
            most = int(np.clip(money * (1 + ROUNDING) / port_cost, 1, most))
        ample = int(min(most, _AMPLE_LOAD * market.load.sum(axis=1).max() + _MAX_SIZES / 2))
        if ample <= _MAX_SIZES:
            bottoms = np.arange(1, ample + 1)
        else:
            bottoms = np.unique(np.geomspace(1, ample, _MAX_SIZES).round().astype(np.intp))
        return cls(bottoms, np.append(bottoms[1:] - 1, most))

    def costs(self, market: Market, money: float) -> Floats:
        """[candidate, size], in shares of the money; infinite beyond the room or the money."""
        sites = market.candidates[:, None]
        costs = market.site_costs[sites] + self.bottoms * float(market.assumptions.port_cost)
        fits = (self.bottoms <= market.room[sites]) & (costs <= money * (1 + ROUNDING))
        return np.where(fits, costs / (money or 1.0), np.inf)


def levels(intervals: int) -> Floats:
    """Availabilities from 0 to 1, closest together near 1, where most stations are."""
    return 1.0 - np.linspace(1, 0, intervals + 1) ** 2


def carried_by_ours(market: Market, sizes: Sizes, intervals: int) -> Floats:
    """[1, size, level]: the most that a station carries at this availability or a higher one."""
    return _carried(tuple(sizes.tops.tolist()), intervals, market.assumptions.longest_wait)[None]


def carried_by_public(market: Market, intervals: int) -> Floats:
    """[station, 1, level]: the same for our drivers; negative if others alone make it busier."""
    ports, size_of = np.unique(market.public.ports, return_inverse=True)
    carried = _carried(tuple(ports.tolist()), intervals, market.assumptions.longest_wait)[size_of]
    ours: Floats = carried - np.outer(market.others_load(market.public), levels(intervals)[:-1])
    return ours[:, None]


def worth_by_level(
    terms: Floats, in_reach: Floats, available: Floats, carried: Floats, price_of_load: Floats
) -> Floats:
    """[station, period, size, level], where a station's availability is `available` at each level.

    `terms` is [station, period, exponent], the weights times the powers of p. `in_reach` is
    [station, period, region], the load that would be offered if there were no other station.
    """
    covering = terms @ available ** np.array(EXPONENTS)[:, None]
    worth: Floats = np.repeat(covering[:, :, None], carried.shape[1], axis=2)
    for period, region in np.argwhere(price_of_load):
        price = price_of_load[period, region]
        offered = price * in_reach[:, period, region, None, None] * available
        worth[:, period] += np.minimum(price * carried, offered)
    if (is_impossible := carried < 0).any():
        np.copyto(worth, -np.inf, where=is_impossible[:, None])
    return worth


@lru_cache(maxsize=32)
def _carried(ports: tuple[int, ...], intervals: int, longest_wait: float) -> Floats:
    """[ports, level]. More offered load lowers the availability and raises the load carried."""
    counts, available = np.array(ports, np.float64)[:, None], levels(intervals)[1:-1]
    too_little, enough = np.zeros((len(counts), len(available))), counts / available
    for _ in range(_HALVINGS):
        middle = (too_little + enough) / 2
        is_enough = availability(middle, counts, longest_wait) < available
        too_little = np.where(is_enough, too_little, middle)
        enough = np.where(is_enough, middle, enough)
    return read_only(np.hstack([counts, enough * available]))
