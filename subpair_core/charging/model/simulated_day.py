"""One simulated day by the clock: the ports in use, and what has become of the drivers so far."""

from dataclasses import dataclass

import numpy as np

from subpair_core.arrays import Ints
from subpair_core.charging.model.market import Market
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.simulation import Drivers, simulate

STEP_MINUTES = 5
TICKS = np.arange(0, 24 * 60 + 1, STEP_MINUTES)
"""The minutes at which the day is looked at, from midnight to midnight."""
SERVED, TURNED_AWAY, OUT_OF_REACH = OUTCOMES = range(3)


@dataclass(frozen=True, eq=False)
class Timeline:
    network: Network
    drivers: Drivers
    """Ours, served or not."""
    outcome: Ints
    """For each driver, one of `OUTCOMES`."""
    so_far: Ints
    """[outcome, tick]: the drivers who have come by then."""
    in_use: Ints
    """[station, tick]: the ports at which a driver of any fleet charges."""

    @property
    def totals(self) -> list[int]:
        """For each outcome."""
        return [int(count) for count in self.so_far[:, -1]]

    @property
    def by_hour(self) -> Ints:
        """[outcome, hour]."""
        return np.diff(self.so_far[:, :: 60 // STEP_MINUTES])


def timeline(market: Market, network: Network) -> Timeline:
    """Every network of one market meets the same drivers."""
    day = simulate(market, network, days=1)
    ours = day.drivers
    outcome = np.select([ours.is_served, ours.is_in_reach], [SERVED, TURNED_AWAY], OUT_OF_REACH)
    so_far = [np.searchsorted(ours.arrival[outcome == each], TICKS) for each in OUTCOMES]
    # The last column takes whatever starts or ends after the day.
    changes = np.zeros((len(network), len(TICKS) + 1), np.intp)
    for served in (ours.only(ours.is_served), day.others, day.left_over):
        start = served.arrival + served.wait
        np.add.at(changes, (served.station, np.searchsorted(TICKS, start)), 1)
        np.add.at(changes, (served.station, np.searchsorted(TICKS, start + served.length)), -1)
    # Waits are rounded, so a session can seem to start a blink before the last one ends.
    in_use = np.minimum(changes.cumsum(axis=1)[:, :-1], network.ports[:, None])
    return Timeline(network, ours, outcome, np.array(so_far), in_use)
