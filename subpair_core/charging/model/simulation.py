"""Single drivers who look for a port: a check on the formula, with which it shares nothing.

Drivers arrive at random, each station is in reach with the paper's chance, and a driver takes a
random one of those whose wait is within the limit. A station serves in the order of arrival.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from heapq import heappush, heapreplace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from subpair_core import readers
from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.charging.model.market import Market
from subpair_core.charging.model.network import Network
from subpair_core.errors import SubpairError

NOWHERE = -1
"""The station of a driver who is not served, and the point of another fleet's driver."""
MAX_DAYS, MAX_DRIVERS = 3650, 5_000_000

_MINUTES_A_DAY = 1440
_VISITS_OF_WARM_UP = 8
_MAX_CHANCES, _MAX_DRAWS = 200_000_000, 5_000_000_000
_DRAWS_AT_ONCE, _DRIVERS_AT_ONCE = 500_000, 20_000


class Drivers(NamedTuple):
    """Each array has an entry for each driver, in the order of arrival. Times are in minutes."""

    arrival: Floats
    """From the first day's midnight."""
    point: NDArray[np.int32]
    station: NDArray[np.int32]
    """Its position in the network, or `NOWHERE`."""
    is_in_reach: Flags
    """Whether any station was, full or not."""
    wait: NDArray[np.float32]
    """0 for those who are not served."""
    length: NDArray[np.float32]
    """Of the session that the driver asks for."""

    @property
    def is_served(self) -> Flags:
        served: Flags = self.station != NOWHERE
        return served

    def only(self, drivers: Flags | Ints | slice) -> "Drivers":
        return Drivers._make(column[drivers] for column in self)


@dataclass(frozen=True, eq=False)
class Simulation:
    days: int
    drivers: Drivers
    """Ours, served or not."""
    others: Drivers
    """Those of other fleets who got a port."""
    left_over: Drivers
    """Those of any fleet from the warm-up who still charge or wait as the first day begins."""

    @property
    def served(self) -> float:
        """The share of our drivers; 0 if none came."""
        return int(self.drivers.is_served.sum()) / max(len(self.drivers.station), 1)

    @property
    def mean_wait_minutes(self) -> float:
        """Of our drivers who were served."""
        waited = float(self.drivers.wait.sum(dtype=np.float64))
        return waited / max(int(self.drivers.is_served.sum()), 1)


def simulate(
    market: Market, network: Network, days: int | str, seed: int = 0, *, variation: float = 1.0
) -> Simulation:
    """`variation` is the coefficient of variation of the sessions' gamma-distributed lengths.

    With one seed, every network meets the same drivers of ours. Days are quiet and busy in turn,
    and an odd last one is the mean day.
    """
    days = readers.count(1, MAX_DAYS)("days", days)
    variation = readers.number(0.01, 3)("variation", variation)
    our_rng, other_rng, reach_rng = np.random.default_rng(readers.count(0)("seed", seed)).spawn(3)
    given = market.assumptions
    ours_a_minute = market.on_the_mean_day(market.rides) * (
        given.station_kwh_per_ride / given.kwh_per_session / 60
    )
    others_a_minute = market.others_load(network) / given.session_minutes
    warm_up = _VISITS_OF_WARM_UP * (given.session_minutes + given.wait_minutes)
    hours = market.on_the_mean_day(market.hours) * (kinds := len(market.day_factors))
    spans = list(_spans(hours, -warm_up, days * _MINUTES_A_DAY))
    rates = ours_a_minute.sum(axis=1) + others_a_minute.sum()
    expected = sum(rates[period] * (end - start) for period, start, end in spans)
    _require_sane_size(expected, len(network), market.chances.shape[1])

    def arrivals(rng: np.random.Generator, a_minute: Floats, start: float, end: float) -> Drivers:
        return _arrivals(rng, a_minute, start, end, given.session_minutes, variation)

    chances, ports = _chances_by_point(market, network), _Ports(network, given.wait_minutes)
    at_once = min(max(_DRAWS_AT_ONCE // max(len(network), 1), 1), _DRIVERS_AT_ONCE)
    drivers, others, left_over = [], [], []
    for period, start, end in spans:
        day = max(int(start // _MINUTES_A_DAY), 0)
        factor = market.day_factors[day % kinds] if day < days - days % kinds else 1.0
        ours = arrivals(our_rng, factor * ours_a_minute[period], start, end)
        theirs = arrivals(other_rng, others_a_minute, start, end)
        theirs = theirs._replace(station=theirs.point, point=theirs.station)
        came = _joined([ours, theirs])
        came = came.only(np.argsort(came.arrival))
        for first in range(0, len(came.arrival), at_once):
            block = came.only(slice(first, first + at_once))
            ports.admit(block, *_choices(reach_rng, chances, block))
        leaves = came.arrival + came.wait + came.length
        is_counted, is_ours = came.arrival >= 0, came.point != NOWHERE
        drivers.append(came.only(is_counted & is_ours))
        others.append(came.only(is_counted & ~is_ours & came.is_served))
        left_over.append(came.only(~is_counted & came.is_served & (leaves > 0)))
    return Simulation(days, _joined(drivers), _joined(others), _joined(left_over))


class _Ports:
    """For each station, a heap of the minutes at which the ports used so far come free."""

    def __init__(self, network: Network, longest_wait: float) -> None:
        self._longest_wait = longest_wait
        self._counts: list[int] = network.ports.tolist()
        self._ends: list[list[float]] = [[] for _ in self._counts]
        self._first_free = [-math.inf] * len(network)

    def admit(self, drivers: Drivers, choices: Ints, counts: Ints) -> None:
        """Fills in the drivers' stations and waits."""
        first_free, longest_wait = self._first_free, self._longest_wait
        stations, waits = [NOWHERE] * len(counts), [0.0] * len(counts)
        listed, first = choices.tolist(), 0
        for driver, (arrival, length, last) in enumerate(
            zip(
                drivers.arrival.tolist(),
                drivers.length.tolist(),
                counts.cumsum().tolist(),
                strict=True,
            )
        ):
            for station in listed[first:last]:
                if (wait := first_free[station] - arrival) <= longest_wait:
                    stations[driver], waits[driver] = station, max(wait, 0.0)
                    self._book(station, arrival + waits[driver] + length)
                    break
            first = last
        drivers.station[:], drivers.wait[:], drivers.is_in_reach[:] = stations, waits, counts > 0

    def _book(self, station: int, end: float) -> None:
        ends, count = self._ends[station], self._counts[station]
        if len(ends) < count:
            heappush(ends, end)
        else:
            heapreplace(ends, end)
        if len(ends) == count:
            self._first_free[station] = ends[0]


def _require_sane_size(drivers: float, stations: int, points: int) -> None:
    if stations * points > _MAX_CHANCES:
        raise SubpairError(
            f"{stations:,} stations and {points:,} demand points are too many to simulate: "
            f"their product may be at most {_MAX_CHANCES:,}."
        )
    if drivers > (most := min(MAX_DRIVERS, _MAX_DRAWS // max(stations, 1))):
        raise SubpairError(
            f"That would simulate about {drivers:,.0f} drivers, and the most for this network is "
            f"{most:,}. Take fewer days, or less charging."
        )


def _spans(hours: Floats, start: float, end: float) -> Iterator[tuple[int, float, float]]:
    """Each period of each day between two minutes, with its own first and last minute."""
    edges = np.append(0, 60 * np.cumsum(hours)).tolist()
    for day in range(math.floor(start / _MINUTES_A_DAY), math.ceil(end / _MINUTES_A_DAY)):
        midnight = day * _MINUTES_A_DAY
        for period in range(len(hours)):
            if midnight + edges[period + 1] > start:
                yield period, max(midnight + edges[period], start), midnight + edges[period + 1]


def _arrivals(
    rng: np.random.Generator,
    a_minute: Floats,
    start: float,
    end: float,
    mean_length: float,
    variation: float,
) -> Drivers:
    """A Poisson stream at each place, in no order and not yet served."""
    places = np.repeat(
        np.arange(len(a_minute), dtype=np.int32), rng.poisson(a_minute * (end - start))
    )
    count = len(places)
    return Drivers(
        rng.uniform(start, end, count),
        places,
        np.full(count, NOWHERE, np.int32),
        np.zeros(count, np.bool_),
        np.zeros(count, np.float32),
        rng.gamma(variation**-2, mean_length * variation**2, count).astype(np.float32),
    )


def _chances_by_point(market: Market, network: Network) -> NDArray[np.float32]:
    """[point, station]."""
    chances = np.zeros((market.chances.shape[1], len(network)), np.float32)
    for station, site in enumerate(network.sites.tolist()):
        points, chance = market.chances.row(site)
        chances[points, station] = chance
    return chances


def _choices(
    rng: np.random.Generator, chances: NDArray[np.float32], drivers: Drivers
) -> tuple[Ints, Ints]:
    """The stations in reach, driver after driver and each one's in random order, and their counts.

    The first of them with a short enough wait is then a random one of all such.
    """
    own = chances[drivers.point]
    is_in_reach = rng.random(own.shape, np.float32) < own
    theirs = np.flatnonzero(drivers.point == NOWHERE)
    is_in_reach[theirs] = False
    is_in_reach[theirs, drivers.station[theirs]] = True
    driver, station = np.divmod(np.flatnonzero(is_in_reach), max(own.shape[1], 1))
    shuffled = np.argsort(driver + rng.random(len(driver)) / 2)
    return station[shuffled], np.bincount(driver, minlength=len(own))


def _joined(parts: list[Drivers]) -> Drivers:
    columns: Iterator[tuple[Any, ...]] = zip(*parts, strict=True)
    return Drivers._make(np.concatenate(column) for column in columns)
