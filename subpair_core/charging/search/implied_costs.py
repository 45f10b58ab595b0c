"""What one more port or one more station would add, from implied costs (Kelly, 1988).

A station's worth is the rise in all charging served per unit of its availability. It counts the
drivers whom no other station would serve, and the later sessions that become possible at the
stations which it relieves.
"""

from dataclasses import dataclass

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.charging.model.queue import availability
from subpair_core.charging.model.service import Service, pick_chance

_NUDGE = 1e-4


@dataclass(frozen=True, eq=False)
class Margins:
    """Each array is [station or site, period]."""

    offered: Floats
    worth: Floats
    now: Floats | float
    """The availability that it has already."""
    longest_wait: float

    def gains(self, rows: Ints, ports: Ints) -> Floats:
        """[row, option]: what it adds to have `ports[row, option]` in all. Fewer add a loss."""
        available = availability(
            self.offered[rows, None], np.maximum(ports, 1)[:, :, None], self.longest_wait
        )
        now = self.now[rows, None] if isinstance(self.now, np.ndarray) else self.now
        gains: Floats = ((available * (ports > 0)[:, :, None] - now) * self.worth[rows, None]).sum(
            axis=2
        )
        return gains


class ImpliedCosts:
    def __init__(self, service: Service, p: Floats, value: Floats) -> None:
        """`p` has all sites. `value[period, point]` is what serving all of that charging earns."""
        market, network, available = service.market, service.network, service.availability
        self._service, self._p, self._value = service, p, value
        wait, own = market.assumptions.longest_wait, p[network.sites]
        offered, ports = (
            service.offered + market.others_load(network)[:, None],
            network.ports[:, None],
        )
        self._in_reach = available.T @ own
        self._picked = pick_chance(service.missed, self._in_reach)
        nudge = _NUDGE * (offered + 1)
        now = availability(offered, ports, wait)
        steepness = (now - availability(offered + nudge, ports, wait)) / nudge

        # [period, station, point]: a driver has it in reach, and no other station has a port.
        alone = own * service.missed[:, None] / (1.0 - available.T[:, :, None] * own)
        direct = alone @ value[:, :, None]
        shifted = own * self._picked[:, None] - alone
        shifted *= (market.load / np.maximum(self._in_reach, 1e-8))[:, None]
        relief = (shifted @ own.T) * steepness.T[:, None]
        worth = np.linalg.solve(np.eye(len(own)) * (1 + 1e-9) - relief, direct)[:, :, 0].T
        self._congestion = (np.maximum(worth, 0.0) * steepness).T @ own
        self.of_stations = Margins(offered, np.maximum(worth, 0.0), now, wait)

    def of_new_sites(self, typical_chance: float, sites: Ints) -> Margins:
        """A row for each of `sites`, as if it had `typical_chance` for each driver in reach."""
        service = self._service
        missed, load = service.missed, service.market.load
        in_reach = self._in_reach + typical_chance
        offered = load * (1.0 - missed * (1.0 - typical_chance)) / in_reach
        worth = self._value * missed + load * self._congestion * (self._picked - missed) / in_reach
        by_point = np.vstack([offered, worth]).T
        is_few = 4 * len(sites) < len(self._p)
        both = self._p[sites] @ by_point if is_few else (self._p @ by_point)[sites]
        periods = len(load)
        return Margins(both[:, :periods], both[:, periods:], 0.0, self.of_stations.longest_wait)
