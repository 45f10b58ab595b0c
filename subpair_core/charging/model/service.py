"""Charging served: the paper's coverage, with the chance that a port is free in time.

    served[h, e] = 1 − Π_x (1 − a[x, h] · p[x, e])

A station's availability a follows from the load that it is offered, and that load from all
stations' availability. This is an Erlang fixed point; docs/method.md states it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from subpair_core import progress
from subpair_core.arrays import Floats
from subpair_core.caching import remember
from subpair_core.charging.model.market import Market
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.queue import availability

TOLERANCE = 1e-7
"""The relative change in availability at which the fixed point counts as found."""

_MAX_ROUNDS, _ACCELERATED_ROUNDS, _HISTORY = 2000, 60, 3
_ENTRIES_IN_A_BLOCK = 50_000
# Just below 1, so that 1 − a·p is never 0.
_ALMOST_CERTAIN = 1 - 1e-10


@dataclass(frozen=True, eq=False)
class Service:
    """What a network does for a market."""

    market: Market
    network: Network
    availability: Floats
    """[station, period]: the chance that a driver gets a port within the longest wait."""
    offered: Floats
    """[station, period]: the load of our drivers who try it."""
    missed: Floats
    """[period, point]: the share of the charging that is not served."""
    reached: Floats
    """For each point, what would be served if ports were endless."""
    rounds: int

    @cached_property
    def served_by_point(self) -> Floats:
        """Hours of charging a day."""
        served: Floats = self.market.hours @ (self.market.load * (1.0 - self.missed))
        return served

    @cached_property
    def share(self) -> float:
        """Of all charging."""
        return float(self.served_by_point.sum()) / (self.market.total or 1.0)

    @property
    def share_by_group(self) -> Floats:
        """In the order of the market's groups."""
        asked = self.market.load_by_group
        return self.market.by_group(self.served_by_point) / np.where(asked > 0, asked, 1.0)

    @property
    def served_by_group(self) -> dict[str, float]:
        return dict(zip(self.market.groups.names, self.share_by_group.tolist(), strict=True))

    @property
    def nbytes(self) -> int:
        """Without its market, which many share."""
        return 2 * self.missed.nbytes

    @cached_property
    def cost(self) -> float:
        return self.market.cost(self.network)

    @property
    def carried(self) -> Floats:
        """[station, period]: the mean number of ports that our drivers take."""
        return self.availability * self.offered

    @property
    def use(self) -> Floats:
        """For each station, the share of the day for which our drivers take a port."""
        use: Floats = self.carried @ self.market.hours / (24 * self.network.ports)
        return use

    @property
    def kwh_a_year(self) -> Floats:
        """For each station, what our drivers charge there."""
        hours: Floats = 365 * self.carried @ self.market.hours
        return hours * self.market.assumptions.session_kw

    @property
    def carried_by_hour(self) -> Floats:
        """[station, hour], as a mean over quiet and busy days."""
        return self.market.on_the_mean_day(self.carried.T).T

    def by_period(self) -> tuple[Floats, Floats, Floats]:
        """The load that is served, turned away by full stations, and out of reach; by hour."""
        mean, load = self.market.on_the_mean_day, self.market.load
        in_reach, served = mean(load @ self.reached), mean((load * (1.0 - self.missed)).sum(axis=1))
        beyond = mean(load.sum(axis=1)) - in_reach
        return served, np.maximum(in_reach - served, 0.0), np.maximum(beyond, 0.0)


def serve(
    market: Market, network: Network, start: Floats | None = None, tolerance: float = TOLERANCE
) -> Service:
    """`start` is a guess at the availability, which saves rounds."""
    p, load = market.chances.dense_rows(network.sites), market.load
    ports, others = network.ports[:, None], market.others_load(network)[:, None]
    available = np.minimum(
        np.ones((len(p), len(load))) if start is None else start, _ALMOST_CERTAIN
    )
    history: list[tuple[Floats, Floats]] = []
    for rounds in range(1, _MAX_ROUNDS + 1):
        progress.report()  # every search passes here, so each can be stopped
        missed = _missed(p, available)
        offered = p @ (load * pick_chance(missed, available.T @ p)).T
        after = availability(offered + others, ports, market.assumptions.longest_wait)
        logs = np.log(np.minimum(after, _ALMOST_CERTAIN))
        step = logs - np.log(available)
        if np.abs(step).max(initial=0.0) <= tolerance:
            break
        history = [*history[-_HISTORY:], (logs, step)]
        if 1 < rounds <= _ACCELERATED_ROUNDS:
            logs = _extrapolated(history)
        available = np.minimum(np.exp(logs), _ALMOST_CERTAIN)
    return Service(
        market, network, available, offered, missed, 1.0 - (1.0 - p).prod(axis=0), rounds
    )


@remember(entries=16)
def with_nothing_built(market: Market) -> Service:
    return serve(market, market.public + market.existing)


def pick_chance(missed: Floats, in_reach: Floats) -> Floats:
    """The chance that a driver picks a station, given that it is in reach and has a port.

    `in_reach` is the mean number of such stations.
    """
    return np.where(in_reach > 1e-8, (1.0 - missed) / np.maximum(in_reach, 1e-8), 1.0)


def _missed(p: Floats, available: Floats) -> Floats:
    """In blocks that fit into the processor's cache."""
    periods = available.shape[1]
    missed, width = np.ones((periods, p.shape[1])), max(_ENTRIES_IN_A_BLOCK // periods, 1)
    for first in range(0, p.shape[1], width):
        block, columns = missed[:, first : first + width], p[:, first : first + width]
        near = np.flatnonzero(columns.max(axis=1, initial=0.0) > 1e-12)
        height = max(_ENTRIES_IN_A_BLOCK // block.size, 1)
        for top in range(0, len(near), height):
            stations = near[top : top + height]
            factors = available[stations, :, None] * columns[stations, None, :]
            np.subtract(1.0, factors, out=factors)
            block *= factors[0] if len(stations) == 1 else factors.prod(axis=0)
    return missed


def _extrapolated(history: list[tuple[Floats, Floats]]) -> Floats:
    """Anderson's acceleration, for each period on its own. A busy network needs it most."""
    logs, step = history[-1]
    moves, changes = (np.diff([each[part].T for each in history], axis=0) for part in (0, 1))
    changes = changes.transpose(1, 0, 2)
    gram = changes @ changes.transpose(0, 2, 1)
    ridge = 1e-8 * np.trace(gram, axis1=1, axis2=2)[:, None, None] + 1e-30
    weights = np.linalg.solve(gram + ridge * np.eye(len(moves)), changes @ step.T[:, :, None])
    jump: Floats = np.einsum("hm,mhs->sh", weights[:, :, 0], moves)
    return logs - np.clip(jump, -1.0, 1.0)
