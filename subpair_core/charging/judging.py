"""Anybody's plan by the one yardstick, beside ours for the same money."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import parse_qsl

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.blas import one_blas_thread
from subpair_core.charging.investing import invest, least_money, opened
from subpair_core.charging.investment.appraisal import Appraisal, Station, with_nothing_built
from subpair_core.charging.model.assumptions import (
    Assumptions,
    read_assumptions,
    spelling,
    with_site_cost,
)
from subpair_core.charging.model.market import Market, market_of, question_of, rules_for_ports
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import serve
from subpair_core.city.chargers import CHARGERS, charger_zones, todays_chargers
from subpair_core.city.dataset import ZONES, Dataset, Places, SiteList
from subpair_core.city.projection import anchor, in_metres
from subpair_core.city.siting import city_margin, spread_of, with_sites, within
from subpair_core.errors import SubpairError
from subpair_core.money import dollars
from subpair_core.optimize.functions.set_function import time_limit
from subpair_core.planning.problem import chances_of
from subpair_core.planning.scenario import Scenario, read_leniently

# The readers of files would slow the start of every command, so they load on first use.
if TYPE_CHECKING:
    from subpair_core.importing.sites.proposals import Proposal

SAME_PLACE_METRES = 100
"""Coordinates with three decimals are this near to the site that they mean."""


@dataclass(frozen=True, eq=False, repr=False)
class Judgement(Appraisal):
    """A plan as `judge` returns it. Its `dataset` has the plan's other places among its sites."""

    proposal: Proposal
    ours: Appraisal
    """What `invest` finds for the plan's cost, judged on the same rides."""
    asked: Appraisal
    """Nothing built, on the scenario's own sites."""
    other_places: int
    """How many stations stand at none of the scenario's sites."""

    def __repr__(self) -> str:
        return (
            f"<Judgement of {dollars(self.cost)}: {self.served:.1%} served, and "
            f"{self.ours.served:.1%} by ours>"
        )

    @property
    def is_moved_to_streets(self) -> bool:
        return self.dataset.is_street_level and not self.asked.dataset.is_street_level

    @property
    def over_room(self) -> list[Station]:
        return [each for each in self.stations if each.ports > each.room]

    @property
    def on_banned_sites(self) -> list[Station]:
        return [each for each in self.stations if each.site in self.rules.banned]

    @property
    def changed_settings(self) -> dict[str, tuple[object, object]]:
        """For a CSV of ours: each value for which it was made, beside the one that it meets."""
        text = dict(parse_qsl(self.proposal.setting))
        if "dataset" not in text:
            return {}
        scenario, _ = read_leniently(text, Scenario(), question_of)
        then = _values(scenario, read_assumptions(text)[0])
        now = _values(self.asked.scenario, self.assumptions)
        return {name: (then[name], now[name]) for name in now if then[name] != now[name]}


@one_blas_thread()
def judge(
    scenario: Scenario,
    plan: str | PathLike[str] | Mapping[Any, int | str] | Proposal,
    assumptions: Assumptions | None = None,
    dataset: Dataset | None = None,
    *,
    seconds: float | None = None,
) -> Judgement:
    """What a plan of stations and ports serves, beside what `invest` finds for the same money.

    Parameters
    ----------
    scenario : Scenario
        Its dataset, sites, days, reach, kernel, keep and ban count, and nothing else.
    plan : path or mapping
        A file of places with their ports, or the ports by site id. A cost in a file is that of
        the whole station. Places that are none of the sites are judged where they are; in New
        York all figures are then at street level.
    assumptions : Assumptions, optional
        The charging that a ride asks for, and the costs that the plan does not give.
    dataset : Dataset, optional
        By default, the dataset that the scenario names.
    seconds : float, optional
        Lets the search for our plan go on for this long, as in `invest`.

    Returns
    -------
    Judgement
        With ``served``, ``served_before``, ``served_by_group``, ``cost``, ``stations`` and
        ``public_stations``; ``ours``, which has the same; and the stations that are
        ``over_room`` or ``on_banned_sites``, which count as they are. ``proposal.warnings``
        names the rows of a file that were left out.

    Raises
    ------
    SubpairError
        If the plan cannot be read or builds no port, or if it has other places than the sites
        while the reach goes by the dataset's own driving times.

    Examples
    --------
    >>> from subpair_core import Scenario
    >>> judged = judge(Scenario(), {161: 4, 79: 2})
    >>> judged.cost, judged.served > 0, judged.ours.cost <= judged.cost
    (1550000.0, True, True)
    """
    if seconds is not None:
        time_limit(seconds)
    dataset, market = opened(scenario, assumptions, dataset)
    scenario, proposal = question_of(scenario), _proposal(dataset, plan)
    rules = rules_for_ports(dataset, scenario)
    asked = Appraisal(dataset, scenario, rules, with_nothing_built(market))
    ground, sites, others = _with_places(asked, proposal)
    network, priced = _priced(ground, proposal, sites)
    service = serve(priced, priced.public + network)
    ours = _ours(asked, ground, round(service.cost, 2), seconds)
    return Judgement(ground.dataset, scenario, ground.rules, service, proposal, ours, asked, others)


def _proposal(dataset: Dataset, plan: object) -> Proposal:
    from subpair_core.importing.sites.proposals import Proposal, proposal_of, read_proposal

    if isinstance(plan, Proposal):
        return plan
    if isinstance(plan, Mapping):
        return proposal_of(dataset, plan)
    if isinstance(plan, str | PathLike):
        return read_proposal(dataset, Path(plan))
    raise SubpairError(
        f"plan must be a file or a mapping of site ids to ports, not a {type(plan).__name__}."
    )


def _with_places(asked: Appraisal, proposal: Proposal) -> tuple[Appraisal, Ints, int]:
    """Nothing built, on sites that include the plan's; each row's site; and how many were added.

    A row without ports has no site.
    """
    dataset, places, is_built = asked.dataset, proposal.places, proposal.ports > 0
    places = replace(places, xy=in_metres(places.lon_lat, anchor(dataset.zones)))
    sites = proposal.sites_among(dataset.sites)
    metres = np.linalg.norm(dataset.sites.xy[sites.clip(0)] - places.xy, axis=1)
    is_other = is_built & ((sites < 0) | ~(metres <= SAME_PLACE_METRES))
    sites = np.where(is_built & ~is_other, sites, -1)
    if not is_other.any():
        return asked, sites, 0
    rows = np.flatnonzero(is_other)
    _require_judgeable(asked, places.only(rows), proposal.label)
    ground = _at_street_level(asked)
    sites[sites >= 0] = _same_sites(asked, ground, sites[sites >= 0])
    _, firsts, spots = np.unique(
        places.lon_lat[rows], axis=0, return_index=True, return_inverse=True
    )
    sites[rows] = len(ground.dataset.sites) + spots.ravel()
    others, room = places.only(rows[firsts]), proposal.room[rows[firsts]]
    return _widened(ground, others, room), sites, len(others)


def _require_judgeable(asked: Appraisal, others: Places, label: str) -> None:
    dataset, zones = asked.dataset, asked.dataset.zones
    if not within(others.lon_lat, city_margin(zones), zones, zones).all():
        raise SubpairError(f"{label} has places far from all rides: it is of another city.")
    if asked.scenario.minutes and dataset.base.travel:
        raise SubpairError(
            f"The driving times of {dataset.about.name} are for its own sites, and {label} has "
            f"other places, such as {others.names[0]}. Name the sites by their ids, or give the "
            "reach as a radius."
        )


def _at_street_level(asked: Appraisal) -> Appraisal:
    """With all rides at their zones' centres, a station at a centre would win unfairly."""
    dataset, scenario = asked.dataset, asked.scenario
    if dataset.siting or not spread_of(dataset):
        return asked
    streets = with_sites(dataset, SiteList(ZONES, dataset.sites))
    if CHARGERS in scenario.keep:
        # At zones, a ban takes out the chargers in that zone.
        cells = zip(todays_chargers(streets).ids, charger_zones(), strict=True)
        gone = [cell for cell, zone in cells if zone in scenario.ban]
        scenario = scenario.but(ban=[*scenario.ban, *gone])
    market = market_of(streets, scenario, asked.assumptions)
    rules = rules_for_ports(streets, scenario)
    return Appraisal(streets, asked.scenario, rules, with_nothing_built(market))


def _same_sites(old: Appraisal, new: Appraisal, sites: Ints) -> Ints:
    return new.dataset.sites.find((old.dataset.sites.ids[site] for site in sites), "plan")


def _widened(ground: Appraisal, others: Places, room: Floats) -> Appraisal:
    """The other places come last, so every site keeps its position."""
    market, given = ground.market, with_site_cost(ground.assumptions)
    dataset = replace(ground.dataset, sites=ground.dataset.sites.joined(others))
    market = replace(
        market,
        chances=chances_of(dataset, ground.scenario),
        site_costs=np.append(market.site_costs, np.full(len(others), given.site_cost)),
        room=np.append(market.room, np.nan_to_num(room, nan=given.max_ports).astype(np.intp)),
        site_xy=dataset.sites.xy,
    )
    return replace(ground, dataset=dataset, service=with_nothing_built(market))


def _priced(ground: Appraisal, proposal: Proposal, sites: Ints) -> tuple[Network, Market]:
    """Rows for one site add up. In the market, each station costs what the plan says."""
    market, is_built = ground.market, sites >= 0
    stations, station_of = np.unique(sites[is_built], return_inverse=True)
    ports, costs = proposal.ports[is_built], proposal.costs[is_built]
    beyond_ports = np.nan_to_num(costs - ports * float(market.assumptions.port_cost))
    site_costs = market.site_costs.copy()
    # The site of another company's chargers is kept, but it is not ours for nothing.
    site_costs[market.public.sites] = with_site_cost(market.assumptions).site_cost
    is_priced = np.bincount(station_of, ~np.isnan(costs)) > 0
    site_costs[stations[is_priced]] = np.bincount(station_of, beyond_ports)[is_priced]
    network = Network.of(stations, np.bincount(station_of, ports))
    return network, replace(market, site_costs=site_costs)


def _ours(asked: Appraisal, ground: Appraisal, money: float, seconds: float | None) -> Appraisal:
    """Nothing, where the money buys no port at our sites."""
    if not len(asked.market.candidates) or money < least_money(asked.market):
        return ground
    found = invest(asked.scenario, money, asked.assumptions, asked.dataset, seconds=seconds)
    if ground is asked:
        return found
    built, market = found.network.ours, ground.market
    network = Network.of(_same_sites(asked, ground, built.sites), built.ports)
    return replace(ground, service=serve(market, market.public + network))


def _values(scenario: Scenario, assumptions: Assumptions) -> dict[str, object]:
    values = {
        spelling(each.name): getattr(given, each.name)
        for given in (scenario, with_site_cost(assumptions))
        for each in fields(given)
    }
    return values | {"keep": ",".join(sorted(scenario.keep)), "ban": ",".join(sorted(scenario.ban))}
