"""What one search is asked: a market, money, limits on the ports, and floors to meet."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.charging.model.market import Market
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import Service
from subpair_core.charging.search.coarse import Coarse

PENALTY = 20.0
"""A shortfall of one point counts as much as this many points of all charging."""

_ROUNDING = 1 + 1e-12


@dataclass(frozen=True, eq=False)
class PortLimits:
    """The least and the most ports of ours at each site. Equal limits are one key of a cache."""

    least: Ints
    most: Ints

    @classmethod
    def of(cls, market: Market) -> "PortLimits":
        least, most = np.zeros((2, len(market.room)), np.intp)
        most[market.candidates] = market.room[market.candidates]
        return cls(least, most)

    @property
    def least_network(self) -> Network:
        return Network.of(np.arange(len(self.least)), self.least)

    def __hash__(self) -> int:
        return hash(self._content())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PortLimits) and self._content() == other._content()

    def _content(self) -> tuple[bytes, ...]:
        return self.least.tobytes(), self.most.tobytes()


@dataclass(frozen=True)
class Problem:
    coarse: Coarse
    money: float
    limits: PortLimits
    """In the numbering of the whole market."""
    shortfall: Callable[[Service], Floats] | None = None
    """For each group, the share of its charging that it lacks; negative where it has more."""

    @property
    def market(self) -> Market:
        return self.coarse.whole

    @property
    def allowance(self) -> float:
        """The money, and what a sum of costs may be off by."""
        return self.money * _ROUNDING

    @property
    def relaxed(self) -> "Problem":
        return replace(self, shortfall=None)

    def worst_shortfall(self, service: Service) -> float:
        return float(self.shortfall(service).max(initial=0.0)) if self.shortfall else 0.0

    def is_met(self, service: Service) -> bool:
        return not self.worst_shortfall(service)

    def penalised(self, service: Service) -> float:
        return service.share - PENALTY * self.worst_shortfall(service)
