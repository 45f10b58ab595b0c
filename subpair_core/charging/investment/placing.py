"""Somebody's plan on our rides: its places become sites, at the costs that it gives."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.caching import remember
from subpair_core.charging.investment.request import Request
from subpair_core.charging.investment.years import Period
from subpair_core.charging.model.assumptions import with_site_cost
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
    def of(cls, proposal: Proposal, own: Dataset, by_car: bool, on_streets: bool) -> Placement:
        places, is_built = proposal.places, proposal.ports > 0
        places = replace(places, xy=in_metres(places.lon_lat, anchor(own.zones)))
        sites = proposal.sites_among(own.sites)
        metres = np.linalg.norm(own.sites.xy[sites.clip(0)] - places.xy, axis=1)
        is_other = is_built & ((sites < 0) | ~(metres <= SAME_PLACE_METRES))
        sites = np.where(is_built & ~is_other, sites, -1)
        if len(rows := np.flatnonzero(is_other)):
            _require_judgeable(own, by_car, places.only(rows), proposal.label)
        moves = (len(rows) or on_streets) and not own.siting and spread_of(own)
        sited = with_sites(own, SiteList(ZONES, own.sites)) if moves else own
        sites[sites >= 0] = _same_sites(own, sited, sites[sites >= 0])
        if not len(rows):
            return cls(proposal, own, sited, sited, sites, np.zeros(0))
        _, firsts, spots = np.unique(
            places.lon_lat[rows], axis=0, return_index=True, return_inverse=True
        )
        sites[rows] = len(sited.sites) + spots.ravel()
        dataset = replace(sited, sites=sited.sites.joined(places.only(rows[firsts])))
        return cls(proposal, own, sited, dataset, sites, proposal.room[rows[firsts]])

    @property
    def nbytes(self) -> int:
        return 200 * len(self.dataset.sites)

    @property
    def is_quoted(self) -> Flags:
        """For each row, whether it builds something at a cost of its own."""
        return (self.sites >= 0) & ~np.isnan(self.proposal.costs)

    def new_ports(self, period: Period | None = None) -> Ints:
        """By site; rows for one site add up. Without a schedule, all stand from the start."""
        ports, by_year = self.proposal.ports, self.proposal.ports_by_year
        if by_year and period and period.years_left:
            begun = [year for year in by_year if year <= (period.year or 0)]
            ports = np.minimum(by_year[max(begun)], ports) if begun else 0 * ports
        is_built = self.sites >= 0
        return Network.of(self.sites[is_built], ports[is_built]).by_site(len(self.dataset.sites))

    def moved(self, ours: Network) -> Network:
        """From the request's own sites."""
        return replace(ours, sites=_same_sites(self.own, self.sited, ours.sites))

    def rules(self, scenario: Scenario) -> Rules:
        return rules_for_ports(self.sited, self._on_sited(scenario))

    def market(self, request: Request, period: Period, is_priced: bool = True) -> Market:
        """With `is_priced`, each station costs what the plan says."""
        given = self._on_sited(request.scenario), request.assumptions_in(period), request.existing
        return _with_places(market_of(self.sited, *given), self, request.scenario, is_priced)

    def _on_sited(self, scenario: Scenario) -> Scenario:
        if self.sited is self.own or CHARGERS not in scenario.keep:
            return scenario
        # At zones, a ban takes out the chargers in that zone.
        cells = zip(todays_chargers(self.sited).ids, charger_zones(), strict=True)
        gone = [cell for cell, zone in cells if zone in scenario.ban]
        return scenario.but(ban=[*scenario.ban, *gone])


def placement_of(request: Request, dataset: Dataset) -> Placement | None:
    """Of the plan that the request starts from, if any."""
    given = bool(request.scenario.minutes), request.is_at_street_level
    return _placed(request.start, dataset, *given) if request.start else None


@remember(entries=32)
def _placed(word: str, dataset: Dataset, by_car: bool, on_streets: bool) -> Placement:
    from subpair_core.importing.sites.proposal_format import unpacked

    return Placement.of(unpacked(word), dataset, by_car, on_streets)


@remember(entries=24, nbytes=lambda market: 2 * market.rides.nbytes)
def _with_places(market: Market, plan: Placement, scenario: Scenario, is_priced: bool) -> Market:
    given, ports = with_site_cost(market.assumptions), plan.new_ports()
    if others := len(plan.room):
        assumed = np.maximum(ports[-others:], given.max_ports)
        market = replace(
            market,
            chances=chances_of(plan.dataset, scenario),
            site_costs=np.append(market.site_costs, np.full(others, given.site_cost)),
            room=np.append(market.room, np.where(np.isnan(plan.room), assumed, plan.room)).astype(
                np.intp
            ),
            stated_room=np.append(market.stated_room, np.fmin(np.floor(plan.room), np.inf)),
            site_xy=plan.dataset.sites.xy,
        )
    # The plan's own sites are on offer, also where a list gives no cost or others have chargers.
    offered = np.setdiff1d(np.flatnonzero(ports * market.room), plan.rules(scenario).banned)
    if not np.isin(offered, market.candidates).all():
        market = replace(market, candidates=np.union1d(market.candidates, offered))
    if is_priced and plan.is_quoted.any():
        sites, site_costs = plan.sites[plan.is_quoted], market.site_costs.copy()
        beyond_ports = plan.proposal.costs - plan.proposal.ports * float(given.port_cost)
        site_costs[sites] = 0.0
        np.add.at(site_costs, sites, beyond_ports[plan.is_quoted])
        market = replace(market, site_costs=site_costs)
    return market


def _require_judgeable(dataset: Dataset, by_car: bool, others: Places, label: str) -> None:
    zones = dataset.zones
    if not within(others.lon_lat, city_margin(zones), zones, zones).all():
        raise SubpairError(f"{label} has places far from all rides: it is of another city.")
    if by_car and dataset.base.travel:
        raise SubpairError(
            f"The driving times of {dataset.about.name} are for its own sites, and {label} has "
            f"other places, such as {others.names[0]}. Name the sites by their ids, or give the "
            "reach as a radius."
        )


def _same_sites(old: Dataset, new: Dataset, sites: Ints) -> Ints:
    return new.sites.find((old.sites.ids[site] for site in sites), "plan")
