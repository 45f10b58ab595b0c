"""A saved plan on today's sites. If they have changed, its places count and not their ids."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.charging.investment.request import Request
from subpair_core.charging.keeping.continuing import commitments
from subpair_core.charging.keeping.saved import SavedPlan, hash_of_sites
from subpair_core.city.dataset import ZONES, Dataset
from subpair_core.city.projection import anchor, in_metres
from subpair_core.city.siting import with_sites
from subpair_core.errors import SubpairError
from subpair_core.planning.scenario import Scenario

if TYPE_CHECKING:
    from subpair_core.importing.sites.proposals import Proposal

# A site that kept its id may have been put right a little; any other must be at the very spot.
_METRES_WITH_ITS_ID, _METRES_WITHOUT = 100, 2
_PORTS_IN_A_ROW = 5


def dataset_of(scenario: Scenario, load: Callable[[Scenario], Dataset]) -> Dataset:
    """With the scenario's sites, or with the dataset's own if its list has gone."""
    try:
        return load(scenario)
    except SubpairError:
        return with_sites(load(scenario.but(sites=ZONES)), ZONES)


def opened(saved: SavedPlan, dataset: Dataset) -> Request:
    """Its request, which takes its stations as they are. Their warnings say what has changed."""
    from subpair_core.importing.sites.proposal_format import packed

    request, plan = saved.request, saved.proposal
    scenario = request.scenario.but(dataset=dataset.about.name, sites=dataset.sites_name)
    if hash_of_sites(dataset) == saved.sites_hash:
        return request.but(scenario, start=packed(plan), as_is=True)
    now = {site: _site_at(dataset, site, np.array(at[1:])) for site, at in saved.places.items()}
    standing = {site: ports for site, ports in request.existing if now.get(site) == ""}
    plan, costs = _with_ours(saved, standing)
    found = [
        _site_at(dataset, *each) for each in zip(plan.given_ids, plan.places.lon_lat, strict=True)
    ]
    ids = [it or _unused(dataset, old) for it, old in zip(found, plan.given_ids, strict=True)]
    stations = dict(zip(plan.given_ids, ids, strict=True))
    gone = [saved.places[site][0] for site, it in now.items() if not it and site not in stations]
    is_other = np.array([not each for each in found], bool)
    # Without its list, a station that happens to stand at a zone's centre has no other price.
    has_gone = dataset.sites_name == ZONES != request.scenario.sites
    plan = replace(
        plan,
        given_ids=tuple(ids),
        costs=np.where(is_other | has_gone, costs, plan.costs),
        setting="",
        warnings=(
            _what_changed(saved, dataset, int(is_other.sum()), sum(standing.values()), gone),
        ),
    )

    def moved(sites: tuple[str, ...]) -> list[str]:
        return list(filter(None, (now.get(each, each) for each in sites)))

    renamed = now | stations
    return request.but(
        scenario.but(keep=moved(scenario.keep), ban=moved(scenario.ban)),
        existing=tuple((now[site], ports) for site, ports in request.existing if now.get(site)),
        commit=[
            it._replace(site=renamed[it.site])
            for it in commitments(request)
            if renamed.get(it.site)
        ],
        start=packed(plan),
        as_is=True,
    )


def _with_ours(saved: SavedPlan, standing: dict[str, int]) -> tuple[Proposal, list[float]]:
    """Its stations and their costs, with existing ports that have no site any more, for nothing."""
    from subpair_core.importing.sites.proposal_format import from_record, to_record

    record, costs = to_record(saved.proposal), list(saved.costs)
    rows, by_year = record["rows"], record["ports_by_year"].values()
    for site, ports in standing.items():
        if site not in (ids := [row[0] for row in rows]):
            name, lon, lat = saved.places[site]
            rows.append([site, name, "", lon, lat, 0, None, None])
            for each in (costs, *by_year):
                each.append(0)
        at = [*ids, site].index(site)
        rows[at][_PORTS_IN_A_ROW] += ports
        for each in by_year:
            each[at] += ports
    return from_record(record), costs


def _site_at(dataset: Dataset, site: str, lon_lat: Floats) -> str:
    """Its id today; empty if there is none."""
    sites, xy = dataset.sites, in_metres(lon_lat[None], anchor(dataset.zones))
    if (
        site in sites.index
        and np.linalg.norm(sites.xy[sites.index[site]] - xy) <= _METRES_WITH_ITS_ID
    ):
        return site
    if not np.isfinite(xy).all():
        return ""
    [nearest], [metres] = sites.nearest(xy)
    return sites.ids[int(nearest)] if metres <= _METRES_WITHOUT else ""


def _unused(dataset: Dataset, site: str) -> str:
    while site in dataset.sites.index:
        site += "+"
    return site


def _what_changed(
    saved: SavedPlan, dataset: Dataset, others: int, ours: int, gone: list[str]
) -> str:
    then = saved.request.scenario.sites
    state = "have changed" if then == dataset.sites_name else "have gone or been swapped"
    said = f"The sites “{then}” {state} since “{saved.name}” was saved."
    said += " Its stations are judged where they stand"
    said += (
        f"; {others:,} of them are at none of today's sites, and keep their cost."
        if others
        else "."
    )
    if ours:
        said += f" Existing ports there ({ours:,}) count as part of the plan, at no cost."
    if gone:
        more = f" and {len(gone) - 5:,} more" if len(gone) > 5 else ""
        said += f" What was kept, banned or committed is left out at: {'; '.join(gone[:5])}{more}."
    return said
