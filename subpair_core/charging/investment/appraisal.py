"""A network under a request, by the one yardstick: the charging that it serves, and its cost."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.charging.investment.constraints import Check, Floor, Standing
from subpair_core.charging.investment.placing import Placement, placement_of
from subpair_core.charging.investment.problems import limits_in, market_in
from subpair_core.charging.investment.request import Request
from subpair_core.charging.model.accounts import Accounts
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.model.finance import Finance
from subpair_core.charging.model.market import Market, rules_for_ports
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import Service, serve, with_nothing_built
from subpair_core.city.dataset import Dataset
from subpair_core.city.notebook import data_notes, sites_frame
from subpair_core.html_tables import html_table
from subpair_core.money import dollars
from subpair_core.planning.rules import Rules
from subpair_core.planning.scenario import Scenario


class Station(NamedTuple):
    id: int | str
    name: str
    lon: float
    lat: float
    ports: int
    cost: float
    room: int
    use: float
    """The share of the day for which our drivers take a port."""
    site: int
    """Its position in `dataset.sites`."""
    ports_by_year: dict[int, int]
    existing_ports: int = 0
    """Those of `ports` that stand already."""
    mwh: float = 0.0
    """What our drivers charge there in a year."""
    is_room_assumed: bool = False
    """Whether `room` is only our default."""


class Year(NamedTuple):
    year: int
    electric_share: float
    cost: float
    """What is spent in this year."""
    served: float


class Changes(NamedTuple):
    """Positions in `dataset.sites`."""

    opened: Ints
    closed: Ints
    resized: Ints
    stayed: Ints
    """Resized or not."""


class FloorOutcome(NamedTuple):
    share: float
    """What was asked for in every borough or group."""
    is_met: bool
    """If not, a plan that was searched for is the nearest found."""
    without: Service
    """The plan for the same money without a floor."""
    price: float
    """The share of all charging that is given up against that plan."""


@dataclass(frozen=True, eq=False, repr=False)
class Investment:
    """Sites and ports under a request. Under a schedule, the figures are the last year's."""

    dataset: Dataset
    request: Request
    rules: Rules
    services: tuple[Service, ...]
    """For each period, of our stations together with today's chargers."""
    placement: Placement | None = None
    """Of the plan that it starts from. `dataset` then has that plan's places among the sites."""
    rivals: dict[str, Service] = field(default_factory=dict)
    upper_bound: float | None = None
    unconstrained: Service | None = None
    """The plan that was found without floors, if they changed it."""
    unedited: "Investment | None" = None
    served_afresh: float | None = None
    """For a revision, what a search from scratch serves, once that is known."""
    options: dict[str, "Investment"] = field(default_factory=dict)
    """Other plans by name, on the same demand and assumptions."""
    is_final: bool = True
    """False for a first plan, which a search is still to improve."""

    def __repr__(self) -> str:
        ours = self.network.ours
        return (
            f"<Investment of {dollars(self.cost)}: {len(ours)} stations, {ours.ports.sum()} ports, "
            f"{self.served:.1%} served>"
        )

    @property
    def nbytes(self) -> int:
        return sum(each.nbytes for each in (*self.services, *self.rivals.values()))

    @property
    def scenario(self) -> Scenario:
        return self.request.scenario

    @property
    def own_dataset(self) -> Dataset:
        """With the request's sites alone."""
        return self.placement.own if self.placement else self.dataset

    @property
    def money(self) -> float:
        return self.request.total_money

    @property
    def service(self) -> Service:
        return self.services[-1]

    @property
    def years(self) -> tuple[Year, ...]:
        """Empty without a schedule."""
        spent = np.diff([0.0, *(each.cost for each in self.services)]).tolist()
        return tuple(
            Year(year, it.market.assumptions.electric_share, cost, it.share)
            for year, it, cost in zip(self.request.years, self.services, spent, strict=False)
        )

    @cached_property
    def checks(self) -> list[Check]:
        ports = [each.network.ours.by_site(len(self.market.room)) for each in self.services]
        earlier = [self.market.existing_ports, *ports]
        standings = list(map(Standing, self.request.periods, self.services, ports, earlier))
        return [
            check
            for constraint in self.request.constraints
            for standing in standings
            if (check := constraint.check(standing, self.dataset.sites))
        ]

    @cached_property
    def changes(self) -> Changes | None:
        """Against the plan that this one revises."""
        if not self.placement or self.request.as_is:
            return None
        old = self.placement.new_ports() + self.market.existing_ports
        new = self.network.ours.by_site(len(old))
        stays = (old > 0) & (new > 0)
        kinds = (new > 0) & ~stays, (old > 0) & ~stays, stays & (old != new), stays
        return Changes(*map(np.flatnonzero, kinds))

    @property
    def new_ports(self) -> int:
        return int(self.network.ours.ports.sum() - self.market.existing.ports.sum())

    @property
    def floor(self) -> FloorOutcome | None:
        if not (floor := self.request.floor):
            return None
        is_met = all(it.is_met for it in self.checks if isinstance(it.constraint, Floor))
        found = (self.unedited or self).service
        without = self.unconstrained or found
        return FloorOutcome(floor.share, is_met, without, max(without.share - found.share, 0.0))

    @property
    def is_beyond_need(self) -> bool:
        """Whether the money that is left could buy more."""
        market, limits = self.market, limits_in(self.request, self.own_dataset)
        now = self.network.ours.by_site(len(market.room))
        more = limits.rounded_up(now + 1)
        costs = market.assumptions.port_cost * (more - now) + (now == 0) * market.site_costs
        cheapest = costs[more > now].min() if (more > now).any() else market.assumptions.port_cost
        return not self.request.as_is and bool(self.money - self.cost >= max(cheapest, 0.01))

    @property
    def is_moved_to_streets(self) -> bool:
        return self.dataset.is_street_level and not self.own_dataset.is_street_level

    @property
    def over_room(self) -> list[Station]:
        return [each for each in self.stations if each.ports > each.room]

    @property
    def over_stated_room(self) -> list[Station]:
        """Those with more ports than a list or the plan's own file allows."""
        return [each for each in self.stations if each.ports > self.market.stated_room[each.site]]

    @property
    def on_banned_sites(self) -> list[Station]:
        return [each for each in self.stations if each.site in self.rules.banned]

    def in_year(self, year: int) -> "Investment":
        """What stands in this year of a schedule, under its demand.

        Parameters
        ----------
        year : int

        Returns
        -------
        Investment

        Examples
        --------
        >>> from subpair_core import Scenario, invest
        >>> invest(Scenario(), "600k,1M", years="2029-2030").in_year(2029).cost
        525000.0
        """
        return replace(self, services=self.services[: self.request.years.index(year) + 1])

    def accounts(self, finance: Finance | None = None) -> Accounts:
        """What the plan earns and costs, beyond what our stations would with nothing built.

        Parameters
        ----------
        finance : Finance, optional
            The prices. They never change the plan.

        Returns
        -------
        Accounts
            With ``npv``, ``payback_years``, ``break_even_price``, ``break_even_kwh_a_port_day``,
            and ``years``, a DataFrame with ``capital``, ``mwh``, ``revenue``, ``electricity``,
            ``running`` and ``margin``.

        Examples
        --------
        >>> from subpair_core import Finance, Scenario, invest
        >>> plan = invest(Scenario(), "2M")
        >>> accounts = plan.accounts(Finance(price=0.5))
        >>> len(accounts.years), float(accounts.years["capital"].sum()) == plan.cost
        (10, True)
        """
        given = self._ledger, self.assumptions.port_kw, min(self.request.years, default=1)
        return Accounts.over_the_horizon(finance or Finance(), *given)

    @property
    def account_sites(self) -> Ints:
        """For each line of the accounts: the stations, and then again those that stand already."""
        sites = np.array([each.site for each in self.stations], np.intp)
        return np.append(sites, self.market.existing.sites)

    @cached_property
    def _ledger(self) -> tuple[Floats, Floats, Floats]:
        sites, existing = np.split(self.account_sites, [len(self.network.ours)])
        years = [_ours_at(sites, each) for each in self.services]
        if len(existing):
            anyway = (-_ours_at(existing, with_nothing_built(it.market)) for it in self.services)
            years = [np.hstack(pair) for pair in zip(years, anyway, strict=True)]
        costs, ports, kwh = np.stack(years, axis=1)
        return np.diff(costs, axis=0, prepend=0.0), ports, kwh

    @property
    def use(self) -> float:
        """The share of the day for which our drivers take one of our ports."""
        ports = self.network.ports * ~self.network.is_public
        return float(self.service.use @ ports) / max(int(ports.sum()), 1)

    @property
    def market(self) -> Market:
        return self.service.market

    @property
    def assumptions(self) -> Assumptions:
        return self.market.assumptions

    @property
    def network(self) -> Network:
        return self.service.network

    @property
    def before(self) -> Service:
        return with_nothing_built(self.market)

    @property
    def served(self) -> float:
        return self.service.share

    @property
    def served_before(self) -> float:
        return self.before.share

    @property
    def cost(self) -> float:
        return self.service.cost

    @property
    def served_by_group(self) -> dict[str, float]:
        return self.service.served_by_group

    @property
    def stations(self) -> list[Station]:
        """Ours, those with the most ports first."""
        return self._stations(is_public=False)

    @property
    def public_stations(self) -> list[Station]:
        return self._stations(is_public=True)

    def to_geodataframe(self) -> Any:
        """Our stations, those with the most ports first.

        Returns
        -------
        geopandas.GeoDataFrame
            Points in degrees, with ``id``, ``name``, ``group``, ``ports``, ``cost``, ``room`` and
            ``use``; for a schedule also the ports that stand in each year, as ``ports_2027``.

        Examples
        --------
        >>> from subpair_core import Scenario, invest
        >>> plan = invest(Scenario(), "2M")
        >>> float(plan.to_geodataframe()["cost"].sum()) == plan.cost
        True
        """
        stations = self.stations
        columns = {
            name: [getattr(each, name) for each in stations]
            for name in ("ports", "cost", "room", "use")
        }
        for year in self.network.ports_by_year:
            columns[f"ports_{year}"] = [each.ports_by_year[year] for each in stations]
        return sites_frame(self.dataset, [each.site for each in stations], columns)

    def _repr_html_(self) -> str:
        years = [f"Ports in {year}" for year in self.network.ports_by_year]
        rows = [
            (
                each.id,
                each.name,
                *(each.ports_by_year.values() or [each.ports]),
                dollars(each.cost),
                f"{each.use:.0%}",
            )
            for each in self.stations
        ]
        return html_table(
            f"For {dollars(self.cost)}, {self.served:.1%} of all charging is served; "
            f"with nothing built, {self.served_before:.1%}.",
            ["Id", "Name", *(years or ["Ports"]), "Cost", "Use"],
            rows,
            [
                "The charging is modelled from the rides and the assumptions.",
                *data_notes(self.dataset, bool(self.scenario.minutes)),
            ],
        )

    def _stations(self, is_public: bool) -> list[Station]:
        network, places, kwh = self.network, self.dataset.sites, self.service.kwh_a_year
        costs, use, ids = (
            self.market.costs(network),
            self.service.use,
            places.public_ids(network.sites),
        )
        return [
            Station(
                ids[at],
                places.names[site := int(network.sites[at])],
                float(places.lon_lat[site, 0]),
                float(places.lon_lat[site, 1]),
                int(network.ports[at]),
                float(costs[at]),
                int(network.ports[at] if is_public else self.market.room[site]),
                float(use[at]),
                site,
                {year: int(ports[at]) for year, ports in network.ports_by_year.items()},
                0 if is_public else int(self.market.existing_ports[site]),
                float(kwh[at]) / 1000,
                not is_public and bool(self.market.is_room_assumed[site]),
            )
            for at in np.lexsort((-use, -network.ports))
            if network.is_public[at] == is_public
        ]


def _ours_at(sites: Ints, service: Service) -> Floats:
    """The cost so far, the ports and the kWh a year, at each of these sites."""
    network, market = service.network, service.market
    figures = market.costs(network), network.ports, service.kwh_a_year
    by_site = (
        np.bincount(network.sites, it * ~network.is_public, len(market.room)) for it in figures
    )
    return np.array([each[sites] for each in by_site], np.float64)


def appraise(request: Request, dataset: Dataset, ours: Network | None = None) -> Investment:
    """What these stations do in each year; by default those that the request starts from."""
    placement, services = placement_of(request, dataset), []
    for period in request.periods:
        market = market_in(request, dataset, period)
        if ours is None:
            new_ports = placement.new_ports(period) if placement else 0
            network = Network.of_ports(market.existing_ports + new_ports)
        else:
            network = ours.in_year(period.year)
        services.append(serve(market, market.public + network))
    return investment_of(request, dataset, services)


def investment_of(request: Request, dataset: Dataset, services: Sequence[Service]) -> Investment:
    """The last year's network learns the ports of the earlier ones."""
    *earlier, last = services
    network, size = last.network, len(last.market.room)
    ports = {
        year: np.where(
            network.is_public, network.ports, it.network.ours.by_site(size)[network.sites]
        )
        for year, it in zip(request.years, services, strict=False)
    }
    if ports:
        last = replace(last, network=replace(network, ports_by_year=ports))
    if placement := placement_of(request, dataset):
        dataset, rules = placement.dataset, placement.rules(request.scenario)
    else:
        rules = rules_for_ports(dataset, request.scenario)
    return Investment(dataset, request, rules, (*earlier, last), placement)
