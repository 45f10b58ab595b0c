"""A station that is moved to another site by hand, while all others stay as they are."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from subpair_core.arrays import Ints
from subpair_core.charging.model.market import Market
from subpair_core.charging.model.network import Network
from subpair_core.charging.search.problem import PortLimits
from subpair_core.city.dataset import Dataset
from subpair_core.errors import SubpairError
from subpair_core.money import dollars


class Replacement(NamedTuple):
    old: str
    new: str

    def applied(
        self, ours: Network, dataset: Dataset, market: Market, limits: PortLimits
    ) -> Network:
        """In each year, the new site gets the ports that the old station's cost so far pays for."""
        station = ours.only(is_it := ours.sites == site_of(dataset, ours, self.old))
        site = dataset.sites.find([self.new], "site")
        refusal = f"Site {self.new} cannot replace {self.old}"
        if market.existing_ports[station.sites].any():
            raise SubpairError(f"{refusal}: our station stands there already.")
        if site[0] not in vacant_sites(ours, limits):
            raise SubpairError(f"{refusal}: it is taken or banned, or lacks a cost or room.")
        if not (ports := ports_for(market, limits, station, site)).any():
            freed = dollars(market.cost(station))
            raise SubpairError(f"{refusal}: the {freed} that this frees pays for no port there.")
        by_year = {
            year: ports_for(market, limits, station.in_year(year), site)
            for year in ours.ports_by_year
        }
        return ours.only(~is_it) + replace(Network.of(site, ports), ports_by_year=by_year)


def site_of(dataset: Dataset, ours: Network, site_id: str) -> int:
    """The position of one of our stations."""
    (site,) = dataset.sites.find([site_id], "site")
    if site in ours.sites:
        return int(site)
    ids = [dataset.sites.ids[each] for each in ours.sites[np.argsort(-ours.ports)[:5]]]
    largest = f" Its largest are at {', '.join(ids)}." if ids else ""
    raise SubpairError(f"This plan builds no station at site {site_id}.{largest}")


def vacant_sites(ours: Network, limits: PortLimits) -> Ints:
    return np.setdiff1d(np.flatnonzero(limits.most), ours.sites)


def ports_for(market: Market, limits: PortLimits, station: Network, sites: ArrayLike) -> Ints:
    """What each site holds, and the station's cost pays for there. Free ports just move over."""
    at, port_cost = np.asarray(sites), market.assumptions.port_cost
    left = market.cost(station) * (1 + 1e-12) - market.site_costs[at]
    paid = left // port_cost if port_cost else np.where(left >= 0, station.ports.sum(), 0)
    return limits.at(at).rounded_down(np.minimum(paid, limits.most[at]).astype(np.intp))
