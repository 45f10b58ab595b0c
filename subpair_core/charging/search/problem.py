"""What one search is asked: a market, money, limits on the ports, and floors to meet."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.charging.model.market import Market
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import Service, serve
from subpair_core.charging.search.coarse import Coarse

PENALTY = 20.0
"""A shortfall of one point counts as much as this many points of all charging."""

CHANGE_COST = 0.001
"""In a revision, the share of all charging that opening or closing a site must gain."""

_ROUNDING = 1 + 1e-12


@dataclass(frozen=True, eq=False)
class PortLimits:
    """The least and the most ports of ours at each site. Equal limits are one key of a cache."""

    least: Ints
    most: Ints
    step: Ints
    """The fewest ports that may be built on top of the least."""
    gap: int = 1
    """The fewest that may be left to build, where the most is what a later year has."""

    @classmethod
    def of(cls, market: Market) -> "PortLimits":
        most = np.zeros(len(market.room), np.intp)
        most[market.candidates] = market.room[market.candidates]
        return cls(market.existing_ports, most, np.ones_like(most))

    def at(self, sites: Ints) -> "PortLimits":
        """`sites` may have any shape. The methods below then take ports of that shape."""
        return PortLimits(self.least[sites], self.most[sites], self.step[sites], self.gap)

    def allows(self, ports: Ints) -> Flags:
        allowed: Flags = self.rounded_down(ports) == ports
        return allowed

    def rounded_down(self, ports: Ints) -> Ints:
        """The most that is allowed up to `ports`, or else the least."""
        ports = np.where(ports >= self.most, self.most, np.minimum(ports, self.most - self.gap))
        return np.where(ports < self.least + self.step, self.least, ports)

    def rounded_up(self, ports: Ints) -> Ints:
        """The fewest that are allowed from `ports` on, or else the most."""
        raised = np.maximum(ports, self.least + self.step)
        raised = np.where(raised > self.most - self.gap, self.most, raised)
        return np.where(ports <= self.least, self.least, raised)

    def in_steps_of(self, step: Ints | int) -> "PortLimits":
        steps = np.maximum(self.step, step)
        most = np.where(self.most < self.least + steps, self.least, self.most)
        return replace(self, most=most, step=steps)

    def after(self, built: Ints) -> "PortLimits":
        """For a year that follows one with these ports."""
        return replace(self, least=np.maximum(self.least, built)).in_steps_of(1)

    def before(self, later: Ints) -> "PortLimits":
        """For a year that comes before one with these ports."""
        return replace(
            self, most=np.minimum(self.most, later), gap=int(self.step.min(initial=2**31))
        )

    def holding(self, ports: Ints) -> "PortLimits":
        """With at least these ports, which are allowed ones, in the same year."""
        return replace(self, least=ports, step=np.where(ports > self.least, 1, self.step))

    def __hash__(self) -> int:
        return hash(self._content())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PortLimits) and self._content() == other._content()

    def _content(self) -> tuple[object, ...]:
        return self.least.tobytes(), self.most.tobytes(), self.step.tobytes(), self.gap


@dataclass(frozen=True)
class Problem:
    coarse: Coarse
    money: float
    limits: PortLimits
    """In the numbering of the whole market."""
    shortfall: Callable[[Service], Floats] | None = None
    """For each group, the share of its charging that it lacks; negative where it has more."""
    held: frozenset[int] | None = None
    """In a revision, the sites that are open. Each change of them is charged."""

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

    def with_least(self) -> Service:
        return serve(self.market, self.market.public + Network.of_ports(self.limits.least))

    def change_cost(self, sites: Ints) -> float:
        """Of having our stations at these sites of the whole market."""
        return 0.0 if self.held is None else CHANGE_COST * len(self.held ^ set(sites.tolist()))

    def worst_shortfall(self, service: Service) -> float:
        return float(self.shortfall(service).max(initial=0.0)) if self.shortfall else 0.0

    def is_met(self, service: Service) -> bool:
        return not self.worst_shortfall(service)

    def penalised(self, service: Service) -> float:
        return service.share - PENALTY * self.worst_shortfall(service)
