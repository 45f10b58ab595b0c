"""What one station is worth to its network, and which sites could take its place."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from subpair_core import progress
from subpair_core.arrays import Floats, Ints
from subpair_core.charging.investment.appraisal import Investment, Station
from subpair_core.charging.investment.edits import ports_for, site_of, vacant_sites
from subpair_core.charging.investment.problems import problems_of
from subpair_core.charging.model.market import Market
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import Service, serve
from subpair_core.charging.search.coarse import widened
from subpair_core.charging.search.implied_costs import ImpliedCosts
from subpair_core.charging.search.local_search import Search
from subpair_core.charging.search.problem import Problem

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
    breaks_floor: bool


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


def site_card(plan: Investment, site_id: str) -> SiteCard:
    at, service = site_of(plan.dataset, plan.network.ours, site_id), plan.service
    station = next(each for each in plan.stations if each.site == at)
    problem = problems_of(plan.request, plan.own_dataset)[-1]
    market, network = service.market, service.network
    (carried,) = service.carried_by_hour[(network.sites == station.site) & ~network.is_public]
    finalists, found = _finalists(problem, service, station), []
    for at in range(len(finalists)):
        progress.report((at + 2) / (len(finalists) + 3))
        other = finalists.only(np.array([at]))
        instead = _in_its_place(service, station.site, other)
        found.append(
            Substitute(
                site := int(other.sites[0]),
                int(other.ports[0]),
                int(market.room[site]),
                market.cost(other),
                float(_metres(market, station, other.sites)[0]),
                service.share - instead.share,
                problem.is_met(service) and not problem.is_met(instead),
            )
        )
    return SiteCard(
        station,
        service.share - _in_its_place(service, station.site, Network.of()).share,
        int(carried.argmax()) if plan.dataset.has_hours else None,
        float(carried.max()) / station.ports,
        tuple(sorted(found, key=lambda each: each.loss)[:SUBSTITUTES]),
    )


def _in_its_place(service: Service, site: int, other: Network) -> Service:
    """With the stations of `other`, if it has any, for ours at `site`."""
    network = service.network
    is_it = (network.sites == site) & ~network.is_public
    guess = [service.availability[~is_it], service.availability[is_it].repeat(len(other), axis=0)]
    return serve(service.market, network.only(~is_it) + other, np.vstack(guess))


def _finalists(problem: Problem, service: Service, station: Station) -> Network:
    """The vacant sites that do best in the station's place on the coarse copy, with their ports."""
    market, network = service.market, service.network
    if problem.limits.least[station.site]:  # it is signed, or stands already
        return Network.of()
    vacant = vacant_sites(network.ours, problem.limits)
    paid_for = partial(
        ports_for, market, problem.limits, Network.of([station.site], [station.ports])
    )
    vacant = vacant[paid_for(vacant) > 0]
    vacant = vacant[np.argsort(_metres(market, station, vacant), kind="stable")]
    if len(vacant) <= _FINALISTS:
        return Network.of(vacant, paid_for(vacant))
    coarse = widened(problem.coarse, np.append(network.ours.sites, vacant[:_NEIGHBOURS]))
    vacant = vacant[np.isin(vacant, coarse.sites)]
    options = coarse.from_whole(Network.of(vacant, paid_for(vacant)))
    search = Search(replace(problem, coarse=coarse))
    rest = coarse.from_whole(network.only((network.sites != station.site) | network.is_public))
    without = search.evaluate(rest)

    value = coarse.market.hours[:, None] * coarse.market.load / market.total
    chances = coarse.p[np.searchsorted(coarse.sites, station.site)]
    rides = value.sum(axis=0) * chances
    typical_chance = 0.8 * float(rides @ chances) / (float(rides.sum()) or 1) or 1
    margins = ImpliedCosts(without.service, coarse.p, value).of_new_sites(
        typical_chance, options.sites
    )
    rows = np.arange(len(vacant))
    gains = margins.gains(rows, options.ports[:, None])[:, 0]
    tried = np.union1d(np.argsort(-gains, kind="stable")[:_PROMISING], rows[:_NEAREST])
    values = [search.evaluate(rest + options.only(row), without).value for row in tried[:, None]]
    best = tried[np.argsort(np.negative(values), kind="stable")[:_FINALISTS]]
    return coarse.in_whole(options.only(best))


def _metres(market: Market, station: Station, sites: Ints) -> Floats:
    xy = market.site_xy
    metres: Floats = np.linalg.norm(xy[sites] - xy[station.site], axis=1)
    return metres
