"""Going on from a plan: it becomes the start of the next request, with one thing changed."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.investment.constraints import Commitment
from subpair_core.charging.investment.request import Request
from subpair_core.city.dataset import Dataset
from subpair_core.planning.rules import kept_ids

if TYPE_CHECKING:
    from subpair_core.importing.sites.proposals import Proposal


def as_proposal(plan: Investment, label: str = "the earlier plan") -> Proposal:
    """Its new ports. A station keeps its cost only where that was quoted for it."""
    from subpair_core.importing.sites.proposals import Proposal

    stations = [each for each in plan.stations if each.ports > each.existing_ports]
    sites, start = np.array([each.site for each in stations], np.intp), plan.placement
    places = plan.dataset.sites.only(sites)
    is_quoted = np.isin(sites, start.sites[start.is_quoted] if start else [])
    is_other = sites >= len(start.sited.sites if start else plan.dataset.sites)
    return Proposal(
        label,
        replace(places, lon_lat=places.lon_lat.round(6)),
        places.ids,
        np.array([each.ports - each.existing_ports for each in stations], np.intp),
        np.where(is_quoted, [each.cost for each in stations], np.nan),
        np.where(is_other, [np.nan if it.is_room_assumed else it.room for it in stations], np.nan),
        _terms_to_keep(plan).setting(),
        ports_by_year={
            year: np.array([it.ports_by_year[year] - it.existing_ports for it in stations], np.intp)
            for year in plan.network.ports_by_year
        },
    )


def word_for(plan: Investment) -> str:
    from subpair_core.importing.sites.proposal_format import packed

    return packed(as_proposal(plan))


def continued(plan: Investment, request: Request | None = None) -> Request:
    """The request, by default the plan's own, with this plan as its start."""
    return replace(_terms_to_keep(plan, request), start=word_for(plan))


def on_own_sites(request: Request, dataset: Dataset) -> Request:
    """Without its start, and so without commitments at that plan's other places."""
    own = [each for each in commitments(request) if each.site in dataset.sites.index]
    return request.but(start=None, edits=None, commit=own)


def commitments(request: Request) -> tuple[Commitment, ...]:
    return request.commit.each if request.commit else ()


def with_commitment(request: Request, commitment: Commitment) -> Request:
    scenario = request.scenario
    unbanned = scenario.but(ban=[each for each in scenario.ban if each != commitment.site])
    return request.but(unbanned, commit=[*commitments(request), commitment])


def without_commitment(request: Request, site: str) -> Request:
    return request.but(commit=[each for each in commitments(request) if each.site != site])


def with_refusal(request: Request, site: str, dataset: Dataset) -> Request:
    """As a ban, unless that would also take out a kept station or others' chargers."""
    request, scenario = without_commitment(request, site), request.scenario
    if site in dataset.sites.index and site not in kept_ids(dataset, scenario):
        return request.but(scenario.but(ban=[*scenario.ban, site]))
    return with_commitment(request, Commitment(site, dict(request.existing).get(site, 0)))


def _terms_to_keep(plan: Investment, request: Request | None = None) -> Request:
    """Its edits are in its stations, and a place that it left is forgotten."""
    request = replace(request or plan.request, start="", edits=(), as_is=False)
    known = {
        *plan.own_dataset.sites.ids,
        *(plan.dataset.sites.ids[it.site] for it in plan.stations),
    }
    request = request.but(commit=[each for each in commitments(request) if each.site in known])
    return request if request.serve is None else replace(request, money=())
