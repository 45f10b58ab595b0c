"""A network in its city, by the one yardstick: the charging that it serves, and what it costs."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from subpair_core.caching import remember
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.model.market import Market
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import Service, serve
from subpair_core.city.dataset import Dataset
from subpair_core.city.notebook import data_notes, sites_frame
from subpair_core.html_tables import html_table
from subpair_core.money import dollars
from subpair_core.planning.rules import Rules, is_group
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


@dataclass(frozen=True, eq=False)
class Appraisal:
    dataset: Dataset
    scenario: Scenario
    """Without the choices that play no part."""
    rules: Rules
    service: Service
    """Of our stations together with today's chargers."""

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
        return served_by_group(self.dataset, self.service)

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
        network, places = self.network, self.dataset.sites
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
            )
            for at in np.lexsort((-use, -network.ports))
            if network.is_public[at] == is_public
        ]


@remember(entries=16)
def with_nothing_built(market: Market) -> Service:
    return serve(market, market.public)


def served_by_group(dataset: Dataset, service: Service) -> dict[str, float]:
    """For each borough or group that has rides, busiest first."""
    market = service.market
    names, member = np.unique(dataset.points.groups, return_inverse=True)
    asked = np.bincount(member, market.hours @ market.load)
    served = np.bincount(member, service.served_by_point)
    return {
        str(names[group]): float(served[group] / asked[group])
        for group in np.argsort(-asked)
        if asked[group] > 0 and is_group(dataset, names[group])
    }
