"""What a plan takes to build: ports, power and cost. It is a model; docs/method.md states it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.model.market import hourly_rides
from subpair_core.charging.model.queue import fewest_ports, largest_load, mean_wait
from subpair_core.charging.model.room import SiteLimits
from subpair_core.city.chargers import counts_chargers, todays_chargers
from subpair_core.city.dataset import COST, Dataset
from subpair_core.errors import SubpairError
from subpair_core.optimize.functions.chances import Chances
from subpair_core.planning.plan import Plan, Selection
from subpair_core.planning.problem import Problem, build_problem

RULE_OF_THUMB_USE = 0.3
"""NREL's EVI-OnDemand sizes a network so that its ports deliver this share of what they could."""

# Beyond this, double precision cannot tell one number of ports from the next.
_MAX_LOAD = 1e9


@dataclass(frozen=True, eq=False)
class Stations:
    """A plan's stations and their rides. Each array has the kept stations, then the new ones."""

    sites: Ints
    """Positions in `dataset.sites`."""
    is_kept: Flags
    hourly_rides: Floats
    """[station, hour]: its part of the covered rides. Spread evenly if the data have no hours."""
    existing_ports: Floats
    """0 for a new station, and NaN for a kept one whose ports are not known."""
    own_limits: SiteLimits
    site_costs: Floats
    """0 for a kept station and where sites have no costs; NaN where a list lacks this one."""
    has_listed_costs: bool

    @property
    def rides_a_day(self) -> Floats:
        rides: Floats = self.hourly_rides.sum(axis=1)
        return rides

    @property
    def of_other_companies(self) -> Flags:
        """Today's public chargers, which are the only kept stations whose ports are known."""
        return self.is_kept & ~np.isnan(self.existing_ports)


@dataclass(frozen=True, eq=False)
class Build:
    """Stations under some assumptions. Each array has a figure for each station."""

    stations: Stations
    assumptions: Assumptions

    @property
    def kwh_a_day(self) -> Floats:
        return self.stations.rides_a_day * self.assumptions.station_kwh_per_ride

    @property
    def sessions_in_busiest_hour(self) -> Floats:
        return self._peak_load * 60 / self.assumptions.session_minutes

    @cached_property
    def ports(self) -> Ints:
        """The fewest that keep the wait within its limit, whether or not the site can hold them."""
        if self._peak_load.max(initial=0.0) > _MAX_LOAD:
            raise SubpairError(
                "With these rides and assumptions a station would need over a billion ports. "
                "Check the energy for a ride and the size of a session."
            )
        return fewest_ports(self._peak_load, self.assumptions.longest_wait)

    @property
    def new_ports(self) -> Ints:
        lacking: Ints = np.maximum(self.ports - self._existing, 0)
        return lacking

    @property
    def wait_minutes(self) -> Floats:
        """The mean in the busiest hour, as if every port that is needed fitted."""
        return mean_wait(self._peak_load, self._ports_once_built) * self.assumptions.session_minutes

    @property
    def wait_minutes_within_room(self) -> Floats:
        """The same with only the ports that fit: infinite where the queue grows without end."""
        fitting = np.minimum(self._ports_once_built, self.limits)
        return mean_wait(self._peak_load, fitting) * self.assumptions.session_minutes

    @property
    def use(self) -> Floats:
        """The share of the day for which a port is taken."""
        taken: Floats = self._load.mean(axis=1) / np.maximum(self._ports_once_built, 1)
        return taken

    @property
    def kw(self) -> Floats:
        return self.ports.astype(np.float64) * self.assumptions.port_kw

    @property
    def site_costs(self) -> Floats:
        """The stations' own, but an assumed cost, if given, for each new site that lists none."""
        stations, assumed = self.stations, self.assumptions.site_cost
        if assumed is None:
            return stations.site_costs
        is_unlisted = (
            np.isnan(stations.site_costs) if stations.has_listed_costs else ~stations.is_kept
        )
        return np.where(is_unlisted, float(assumed), stations.site_costs)

    @property
    def costs(self) -> Floats:
        """Of the new ports, and of the site itself where that is known."""
        ports = self.new_ports.astype(np.float64) * self.assumptions.port_cost
        return ports + np.nan_to_num(self.site_costs)

    @property
    def limits(self) -> Ints:
        own = self.stations.own_limits.room(self.assumptions)
        return np.maximum(np.minimum(own, 10 * _MAX_LOAD).astype(np.intp), self._existing)

    @property
    def ports_over(self) -> Ints:
        over: Ints = np.maximum(self.ports - self.limits, 0)
        return over

    @property
    def is_room_assumed(self) -> Flags:
        own, given = self.stations.own_limits, self.assumptions
        return own.room(given) < own.stated_room(given)

    @property
    def is_over_stated_room(self) -> Flags:
        stated = self.stations.own_limits.stated_room(self.assumptions)
        return (self.ports_over > 0) & (self.ports > stated)

    @cached_property
    def rides_over(self) -> Floats:
        """A day's rides beyond what the ports that fit can serve, hour by hour, within the wait."""
        rides, over = np.zeros(len(self.ports)), self.ports_over > 0
        served = largest_load(self.limits[over], self.assumptions.longest_wait)
        rides[over] = np.maximum(self._load[over] - served[:, None], 0).sum(axis=1)
        return rides / (self.assumptions.load_a_ride or 1.0)

    @property
    def total_ports(self) -> int:
        return int(self.ports.sum())

    @property
    def megawatts(self) -> float:
        return float(self.kw.sum()) / 1000

    @property
    def cost(self) -> float:
        return float(self.costs.sum())

    @property
    def rule_of_thumb_ports(self) -> float:
        return float(self.kwh_a_day.sum()) / (self.assumptions.port_kw * 24 * RULE_OF_THUMB_USE)

    @cached_property
    def slow_winter(self) -> "Build":
        """The high end of the range whose low end is this build."""
        return Build(self.stations, self.assumptions.with_slow_sessions().in_winter())

    def at_share(self, electric_share: float) -> "Build":
        return Build(self.stations, self.assumptions.but(electric_share=electric_share))

    @property
    def _load(self) -> Floats:
        return self.stations.hourly_rides * self.assumptions.load_a_ride

    @property
    def _peak_load(self) -> Floats:
        peak: Floats = self._load.max(axis=1)
        return peak

    @property
    def _existing(self) -> Ints:
        return np.nan_to_num(self.stations.existing_ports).astype(np.intp)

    @property
    def _ports_once_built(self) -> Ints:
        return np.maximum(self.ports, self._existing)


def build_of(plan: Plan, selection: Selection, assumptions: Assumptions) -> Build:
    problem = build_problem(plan.dataset, plan.scenario)
    return Build(stations_of(plan.dataset, problem, selection.order), assumptions)


def stations_of(dataset: Dataset, problem: Problem, order: list[int]) -> Stations:
    sites = np.concatenate([problem.rules.kept, problem.sites(order)]).astype(np.intp)
    is_kept = np.arange(len(sites)) < len(problem.rules.kept)
    today = todays_chargers(dataset) if counts_chargers(dataset, problem.scenario.keep) else None
    ports = dict(zip(today.ids, today.ports, strict=True)) if today else {}
    existing = np.array([ports.get(dataset.sites.ids[site], np.nan) for site in sites], np.float64)
    costs = dataset.site_numbers(COST)
    return Stations(
        sites,
        is_kept,
        _split(problem.whole.chances, sites, hourly_rides(dataset, problem.scenario.days).T),
        np.where(is_kept, existing, 0.0),
        SiteLimits.of(dataset).only(sites),
        np.zeros(len(sites)) if costs is None else np.where(is_kept, 0.0, costs[sites]),
        costs is not None,
    )


def _split(chances: Chances, sites: Ints, hourly: Floats) -> Floats:
    """Each point's covered rides go to the stations in proportion to their chances."""
    reached, summed = np.zeros(len(hourly)), np.zeros(len(hourly))
    rows = [chances.row(site) for site in sites.tolist()]
    if not rows:
        return np.zeros((0, 24))
    for points, chance in rows:
        reached[points] += (1.0 - reached[points]) * chance
        summed[points] += chance
    p: Any = [chance for _, chance in rows]
    if isinstance(rows[0][0], slice):
        p = np.array(p)
    else:
        columns, starts = np.concatenate([row[0] for row in rows]), np.cumsum([0, *map(len, p)])
        p = sparse.csr_array((np.concatenate(p), columns, starts), shape=(len(rows), len(hourly)))
    parts = np.divide(reached, summed, out=np.zeros(len(hourly)), where=summed > 0)
    rides: Floats = p @ (hourly * parts[:, None])
    return rides
