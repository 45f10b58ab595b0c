"""Somebody's plan on our rides: its places become sites, at the costs that it gives."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.charging.model.assumptions import Assumptions, with_site_cost
from subpair_core.charging.model.market import Market, market_of, rules_for_ports
from subpair_core.charging.model.network import Network
from subpair_core.city.chargers import CHARGERS, charger_zones, todays_chargers
from subpair_core.city.dataset import ZONES, Dataset, Places, SiteList
from subpair_core.city.projection import anchor, in_metres
from subpair_core.city.siting import city_margin, spread_of, with_sites, within
from subpair_core.errors import SubpairError
from subpair_core.planning.problem import chances_of
from subpair_core.planning.rules import Rules
from subpair_core.planning.scenario import Scenario

# The readers of files would slow the start of every command, so they load on first use.
if TYPE_CHECKING:
    from subpair_core.importing.sites.proposals import Proposal

SAME_PLACE_METRES = 100
"""Coordinates with three decimals are this near to the site that they mean."""


@dataclass(frozen=True, eq=False)
class Placement:
    """Sites that include a plan's places. Those that are none of ours come last."""

    proposal: Proposal
    own: Dataset
    """With the request's sites alone."""
    sited: Dataset
    """The same, or at street level: with all rides at the zones' centres, a centre would win."""
    dataset: Dataset
    """`sited` with the other places."""
    sites: Ints
    """For each row of the plan; negative for one without ports."""
    room: Floats
    """Of each of the other places; NaN where the plan gives none."""

    @classmethod
    def of(cls, proposal: Proposal, own: Dataset, scenario: Scenario) -> Placement:
        places, is_built = proposal.places, proposal.ports > 0
        places = replace(places, xy=in_metres(places.lon_lat, anchor(own.zones)))
        sites = proposal.sites_among(own.sites)
        metres = np.linalg.norm(own.sites.xy[sites.clip(0)] - places.xy, axis=1)
        is_other = is_built & ((sites < 0) | ~(metres <= SAME_PLACE_METRES))
        sites = np.where(is_built & ~is_other, sites, -1)
        if not len(rows := np.flatnonzero(is_other)):
            return cls(proposal, own, own, own, sites, np.zeros(0))
        _require_judgeable(own, scenario, places.only(rows), proposal.label)
        is_by_zone = not own.siting and spread_of(own)
        sited = with_sites(own, SiteList(ZONES, own.sites)) if is_by_zone else own
        sites[sites >= 0] = _same_sites(own, sited, sites[sites >= 0])
        _, firsts, spots = np.unique(
            places.lon_lat[rows], axis=0, return_index=True, return_inverse=True
        )
        sites[rows] = len(sited.sites) + spots.ravel()
        dataset = replace(sited, sites=sited.sites.joined(places.only(rows[firsts])))
        return cls(proposal, own, sited, dataset, sites, proposal.room[rows[firsts]])

    @cached_property
    def network(self) -> Network:
        """Rows for one site add up."""
        is_built = self.sites >= 0
        stations, station_of = np.unique(self.sites[is_built], return_inverse=True)
        return Network.of(stations, np.bincount(station_of, self.proposal.ports[is_built]))

    def moved(self, ours: Network) -> Network:
        """From the request's own sites."""
        return replace(ours, sites=_same_sites(self.own, self.sited, ours.sites))

    def rules(self, scenario: Scenario) -> Rules:
        return rules_for_ports(self.sited, self._on_sited(scenario))

    def market(self, scenario: Scenario, assumptions: Assumptions) -> Market:
        market = market_of(self.sited, self._on_sited(scenario), assumptions)
        if not len(self.room):
            return market
        given = with_site_cost(assumptions)
        room = np.nan_to_num(self.room, nan=given.max_ports).astype(np.intp)
        return replace(
            market,
            chances=chances_of(self.dataset, scenario),
            site_costs=np.append(market.site_costs, np.full(len(room), given.site_cost)),
            room=np.append(market.room, room),
            site_xy=self.dataset.sites.xy,
        )

    def _on_sited(self, scenario: Scenario) -> Scenario:
        if self.sited is self.own or CHARGERS not in scenario.keep:
            return scenario
        # At zones, a ban takes out the chargers in that zone.
        cells = zip(todays_chargers(self.sited).ids, charger_zones(), strict=True)
        return scenario.but(
            ban=[*scenario.ban, *(it for it, zone in cells if zone in scenario.ban)]
        )

    def priced(self, market: Market) -> Market:
        """In it, each station costs what the plan says."""
        is_quoted = (self.sites >= 0) & ~np.isnan(self.proposal.costs)
        sites, site_costs = self.sites[is_quoted], market.site_costs.copy()
        ports_cost = self.proposal.ports * float(market.assumptions.port_cost)
        # The site of another company's chargers is kept, but it is not ours for nothing.
        site_costs[market.public.sites] = with_site_cost(market.assumptions).site_cost
        site_costs[sites] = 0.0
        np.add.at(site_costs, sites, (self.proposal.costs - ports_cost)[is_quoted])
        return replace(market, site_costs=site_costs)


def _require_judgeable(dataset: Dataset, scenario: Scenario, others: Places, label: str) -> None:
    zones = dataset.zones
    if not within(others.lon_lat, city_margin(zones), zones, zones).all():
        raise SubpairError(f"{label} has places far from all rides: it is of another city.")
    if scenario.minutes and dataset.base.travel:
        raise SubpairError(
            f"The driving times of {dataset.about.name} are for its own sites, and {label} has "
            f"other places, such as {others.names[0]}. Name the sites by their ids, or give the "
            "reach as a radius."
        )


def _same_sites(old: Dataset, new: Dataset, sites: Ints) -> Ints:
    return new.sites.find((old.sites.ids[site] for site in sites), "plan")
