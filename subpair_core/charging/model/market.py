"""Who wants to charge where and when, and what may be built for them at what price."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.caching import read_only, remember
from subpair_core.charging.model.assumptions import DEFAULT_SITE_COST, Assumptions
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.room import SiteLimits
from subpair_core.city.chargers import counts_chargers, todays_chargers
from subpair_core.city.dataset import COST, Dataset
from subpair_core.optimize.functions.chances import Chances
from subpair_core.planning.goals import SitesAndPorts
from subpair_core.planning.problem import chances_of
from subpair_core.planning.rules import Rules, is_group, rules_of
from subpair_core.planning.scenario import Scenario

PortsById = tuple[tuple[str, int], ...]

_MAX_ROOM = 1_000_000


class Groups(NamedTuple):
    """The boroughs or groups that have rides, busiest first."""

    names: tuple[str, ...] = ()
    shares: Any = None
    """Sparse, [group, point]: the share of the point's rides that are the group's."""


@dataclass(frozen=True, eq=False)
class Market:
    """Arrays alone: it knows no city. A site is a row of `chances`, and a point a column."""

    chances: Chances
    rides: Floats
    """[period, point], in one hour of the period."""
    hours: Floats
    """How many of the day's hours each period stands for."""
    assumptions: Assumptions
    site_costs: Floats
    """For each site, what it costs to have any port there."""
    room: Ints
    """For each site, the most ports that it holds."""
    candidates: Ints
    """The sites where we may build. Each has room."""
    public: Network
    site_xy: Floats
    point_xy: Floats
    reach_metres: float
    """Roughly, where the reach is a driving time."""
    groups: Groups = field(default_factory=Groups)
    existing: Network = field(default_factory=Network.of)
    """Our ports that stand already, and cost nothing. Their sites are candidates."""
    day_factors: tuple[float, ...] = (1.0,)
    """Each kind of day has this many times the mean rides. The periods run through each in turn."""
    stated_room: Floats = field(kw_only=True)
    """For each site, the most ports that a list or a plan allows; infinite where none says."""

    @cached_property
    def is_room_assumed(self) -> Flags:
        """For each site, whether its room is only our default."""
        return read_only(self.room < self.stated_room.clip(max=_MAX_ROOM))

    def on_the_mean_day(self, by_period: Floats) -> Floats:
        """The mean over the kinds of day, along the first axis."""
        mean: Floats = by_period.reshape(len(self.day_factors), -1, *by_period.shape[1:]).mean(0)
        return mean

    @cached_property
    def existing_ports(self) -> Ints:
        return self.existing.by_site(len(self.room))

    @cached_property
    def load(self) -> Floats:
        """[period, point]: the mean number of sessions under way that are asked for."""
        return read_only(self.rides * self.assumptions.load_a_ride)

    @cached_property
    def total(self) -> float:
        """The hours of charging that a day asks for."""
        return float(self.hours @ self.load.sum(axis=1))

    @cached_property
    def load_by_group(self) -> Floats:
        return self.by_group(self.hours @ self.load)

    def by_group(self, by_point: Floats) -> Floats:
        return self.groups.shares @ by_point if self.groups.names else np.zeros(0)

    def costs(self, network: Network) -> Floats:
        """What each station costs us."""
        new_ports = network.ports - self.existing_ports[network.sites]
        costs = self.site_costs[network.sites] + new_ports * float(self.assumptions.port_cost)
        return np.where(network.is_public, 0.0, np.maximum(costs, 0.0))

    def cost(self, network: Network) -> float:
        return float(self.costs(network).sum())

    def others_load(self, network: Network) -> Floats:
        """What drivers of other fleets offer to each station, at any hour."""
        load: Floats = np.where(network.is_public, network.ports * self.assumptions.others_use, 0.0)
        return load


PART_OF_THE_QUESTION = ("dataset", "sites", "days", "radius", "minutes", "kernel", "keep", "ban")


def question_of(scenario: Scenario) -> Scenario:
    """Without the choices that play no part in an investment."""
    return Scenario(**{name: getattr(scenario, name) for name in PART_OF_THE_QUESTION})


def rules_for_ports(dataset: Dataset, scenario: Scenario) -> Rules:
    return rules_of(dataset, question_of(scenario), SitesAndPorts())


def market_of(
    dataset: Dataset, scenario: Scenario, assumptions: Assumptions, existing: PortsById = ()
) -> Market:
    """The same question gives the same object, so that it can be the key of a cache."""
    return _market(dataset, question_of(scenario), assumptions, existing)


@remember(entries=24, nbytes=lambda market: 2 * market.rides.nbytes + market.chances.nbytes)
def _market(
    dataset: Dataset, scenario: Scenario, assumptions: Assumptions, existing: PortsById
) -> Market:
    rules = rules_for_ports(dataset, scenario)
    public = _public(dataset, scenario, rules)
    ids, ports = zip(*existing, strict=True) if existing else ((), ())
    standing = Network.of(dataset.sites.find(ids, "existing"), ports)
    # The site of another company's chargers is kept, but it is not ours for nothing.
    own = np.union1d(np.setdiff1d(rules.kept, public.sites), standing.sites)
    site_cost = DEFAULT_SITE_COST if assumptions.site_cost is None else assumptions.site_cost
    costs = _figures(dataset, COST, site_cost)
    costs[own] = 0.0
    limits = SiteLimits.of(dataset)
    room = np.minimum(limits.room(assumptions), _MAX_ROOM)
    room[standing.sites] = np.maximum(room[standing.sites], standing.ports)
    candidates = np.union1d(rules.candidates, own)
    factors = (1 - assumptions.swing, 1 + assumptions.swing) if assumptions.swing else (1.0,)
    return Market(
        chances_of(dataset, scenario),
        rides := _rides(dataset, scenario.days, factors),
        np.full(len(rides), 1 / len(factors)),
        assumptions,
        read_only(costs),
        read_only(room.astype(np.intp)),
        read_only(candidates[room[candidates] >= 1]),
        public,
        dataset.sites.xy,
        dataset.points.xy,
        scenario.reach_metres,
        _groups(dataset, rides.sum(axis=0)),
        standing,
        factors,
        stated_room=read_only(
            np.maximum(limits.stated_room(assumptions), standing.by_site(len(room)))
        ),
    )


@remember(entries=4)
def _rides(dataset: Dataset, days: str, factors: tuple[float, ...]) -> Floats:
    rides: Floats = np.vstack([factor * hourly_rides(dataset, days) for factor in factors])
    return read_only(rides)


@remember(entries=8)
def with_more_public_ports(market: Market, times: int) -> Market:
    return replace(market, public=replace(market.public, ports=times * market.public.ports))


@remember(entries=4)
def hourly_rides(dataset: Dataset, days: str) -> Floats:
    """[hour, point]. Spread evenly if the data have no hours."""
    hours = [dataset.at_points(dataset.demand(f"{hour}-{hour + 1}", days)) for hour in range(24)]
    return read_only(np.array(hours) / (1 if dataset.has_hours else 24))


def _groups(dataset: Dataset, rides: Floats) -> Groups:
    names, member = np.unique(dataset.points.groups, return_inverse=True)
    totals = np.bincount(member, rides)
    rows = [it for it in np.argsort(-totals) if totals[it] > 0 and is_group(dataset, names[it])]
    shares = sparse.csr_array((np.ones(len(member)), (member, np.arange(len(member)))))
    return Groups(tuple(str(names[it]) for it in rows), shares[np.array(rows, np.intp)])


def _figures(dataset: Dataset, meaning: str, assumed: float) -> Floats:
    listed = dataset.site_numbers(meaning)
    if listed is None:
        return np.full(len(dataset.sites), float(assumed))
    return np.where(np.isnan(listed), assumed, listed)


def _public(dataset: Dataset, scenario: Scenario, rules: Rules) -> Network:
    if not counts_chargers(dataset, scenario.keep):
        return Network.of()
    today = todays_chargers(dataset)
    chargers = Network.of(dataset.sites.find(today.ids, "keep"), today.ports, is_public=True)
    return chargers.only(np.isin(chargers.sites, rules.kept))
