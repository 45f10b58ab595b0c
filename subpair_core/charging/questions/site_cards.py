"""What one station is worth to its network, and which sites could take its place."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.charging.investment.appraisal import Appraisal, Station
from subpair_core.charging.investment.edits import free_sites, in_its_place, ports_for, station_of
from subpair_core.charging.model.network import Network
from subpair_core.charging.search.coarse import coarse_of, widened
from subpair_core.charging.search.implied_costs import ImpliedCosts
from subpair_core.charging.search.local_search import Search

SUBSTITUTES = 3

# How many sites go on from each round: by distance, by estimate, and on the coarse copy.
_NEIGHBOURS, _NEAREST, _PROMISING, _FINALISTS = 100, 8, 24, 6


class Substitute(NamedTuple):
    site: int
    ports: int
    room: int
    cost: float
    metres: float
    """From the station that it would replace."""
    loss: float
    """As a share of all charging. Negative where it serves more than that station."""


@dataclass(frozen=True)
class SiteCard:
    station: Station
    loss: float
    """The share of all charging that is lost without it, once its drivers have tried others."""
    busiest_hour: int | None
    """None if the data have no hours."""
    busiest_use: float
    """The share of its ports that our drivers take in that hour."""
    substitutes: tuple[Substitute, ...]
    """The best that were found, best first."""


def site_card(
    appraisal: Appraisal, site_id: str, report: Callable[[float], None] | None = None
) -> SiteCard:
    """`report` is told the share of the work that is done."""
    station, service = station_of(appraisal, site_id), appraisal.service
    market, network = service.market, service.network
    (carried,) = service.carried[(network.sites == station.site) & ~network.is_public]
    finalists, found = _finalists(appraisal, station), []
    for at in range(len(finalists)):
        if report:
            report((at + 2) / (len(finalists) + 3))
        other = finalists.only(np.array([at]))
        found.append(
            Substitute(
                site := int(other.sites[0]),
                int(other.ports[0]),
                int(market.room[site]),
                market.cost(other),
                float(_metres(appraisal, station, other.sites)[0]),
                service.share - in_its_place(service, station.site, other).share,
            )
        )
    return SiteCard(
        station,
        service.share - in_its_place(service, station.site, Network.of()).share,
        int(carried.argmax()) if appraisal.dataset.has_hours else None,
        float(carried.max()) / station.ports,
        tuple(sorted(found, key=lambda each: each.loss)[:SUBSTITUTES]),
    )


def _finalists(appraisal: Appraisal, station: Station) -> Network:
    """The free sites that do best in the station's place on the coarse copy, with their ports."""
    market, network, free = appraisal.market, appraisal.network, free_sites(appraisal)
    free = free[ports_for(market, station, free) > 0]
    free = free[np.argsort(_metres(appraisal, station, free), kind="stable")]
    if len(free) <= _FINALISTS:
        return Network.of(free, ports_for(market, station, free))
    coarse = widened(coarse_of(market), np.append(network.ours.sites, free[:_NEIGHBOURS]))
    free = free[np.isin(free, coarse.sites)]
    options = coarse.from_whole(Network.of(free, ports_for(market, station, free)))
    search = Search(coarse)
    rest = coarse.from_whole(network.only((network.sites != station.site) | network.is_public))
    without = search.evaluate(rest)

    value = coarse.market.hours[:, None] * coarse.market.load / market.total
    chances = coarse.p[np.searchsorted(coarse.sites, station.site)]
    rides = value.sum(axis=0) * chances
    typical_chance = 0.8 * float(rides @ chances) / (float(rides.sum()) or 1) or 1
    margins = ImpliedCosts(without.service, coarse.p, value).of_new_sites(
        typical_chance, options.sites
    )
    rows = np.arange(len(free))
    gains = margins.gains(rows, options.ports[:, None])[:, 0]
    tried = np.union1d(np.argsort(-gains, kind="stable")[:_PROMISING], rows[:_NEAREST])
    values = [search.evaluate(rest + options.only(row), without).value for row in tried[:, None]]
    best = tried[np.argsort(np.negative(values), kind="stable")[:_FINALISTS]]
    return coarse.in_whole(options.only(best))


def _metres(appraisal: Appraisal, station: Station, sites: Ints) -> Floats:
    xy = appraisal.market.site_xy
    metres: Floats = np.linalg.norm(xy[sites] - xy[station.site], axis=1)
    return metres
