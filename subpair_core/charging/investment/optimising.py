"""The one path from a request to its investment: search, then edit, then appraise."""

from dataclasses import replace
from itertools import chain

import numpy as np

from subpair_core import progress
from subpair_core.caching import remember
from subpair_core.charging.investment.appraisal import Investment, appraise, investment_of
from subpair_core.charging.investment.placing import placement_of
from subpair_core.charging.investment.problems import (
    dataset_for,
    limits_in,
    problems_of,
    require_enough_money,
    sites_in,
)
from subpair_core.charging.investment.request import Request
from subpair_core.charging.investment.searches import (
    afresh,
    from_known,
    revision,
    rivals_of,
    with_least_money,
)
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import Service, serve
from subpair_core.charging.search.coarse import widened
from subpair_core.charging.search.effort import Effort
from subpair_core.charging.search.problem import Problem
from subpair_core.charging.search.staging import backwards, greedy_schedule
from subpair_core.city.dataset import Dataset
from subpair_core.optimize.algorithms.budget import is_within

_FIXED = Effort()


def optimise(
    request: Request, dataset: Dataset | None = None, effort: Effort = _FIXED
) -> Investment:
    """With counted work, the same request gives the same object, which can be a cache's key."""
    dataset = _checked(request, dataset)
    sites_in(request, dataset).find(chain(*request.edits), "replace")
    return edited(_searched(replace(request, edits=()), dataset, effort), request)


def first_plan(request: Request, dataset: Dataset | None = None) -> Investment:
    """Greedy alone, to follow a slider. It has no rivals, and waits for no floor or edit."""
    request, dataset = replace(request, edits=()), _checked(request, dataset)
    if kept := _unchanged(request, dataset):
        return kept
    if request.serve is not None:
        request, _ = with_least_money(request, dataset, Effort(0))
    years = [each.relaxed for each in problems_of(request, dataset)]
    if placement := placement_of(request, dataset):
        services = revision(request, placement, years, Effort(0))
    else:
        services = greedy_schedule(years)
    return replace(investment_of(request, dataset, services), is_final=False)


@remember(entries=64)
def edited(found: Investment, request: Request) -> Investment:
    """Its rivals and ceiling stay: they do not depend on our network."""
    if not request.edits:
        return found
    request, own = replace(found.request, edits=request.edits), found.own_dataset
    ours, limits = found.network.ours, limits_in(request, own)
    for edit in request.edits:
        ours = edit.applied(ours, found.dataset, found.market, limits)
    services = appraise(request, own, ours).services
    return replace(found, request=request, services=services, unedited=found)


@remember(entries=16)
def compared(plan: Investment, effort: Effort = _FIXED) -> Investment:
    """With what a plan that has a start leaves for later: its rivals, and starting afresh."""
    if plan.rivals:
        return plan
    years = problems_of(plan.request, plan.own_dataset)
    if not is_within(years[-1].with_least().cost, plan.money):
        return plan  # a plan that is taken as it is may not afford its commitments
    with progress.stage(0.9):
        share = afresh(_without_start(plan), effort)[0][-1].share if plan.changes else None
    return replace(plan, rivals=rivals_of(years[-1]), served_afresh=share)


def optimise_at_once(
    request: Request, dataset: Dataset, effort: Effort = _FIXED, known: Network | None = None
) -> Service:
    """All the money, for the last year and under its terms. `known` takes the rivals' place."""
    problem = problems_of(request, dataset)[-1]
    if known is None:
        return afresh([problem], effort)[0][0]
    problem = replace(problem, coarse=widened(problem.coarse, known.sites))
    ports = problem.limits.rounded_down(known.by_site(len(problem.market.room)))
    start = serve(problem.market, problem.market.public + Network.of_ports(ports))
    return from_known(problem, [start], effort)


def _without_start(plan: Investment) -> list[Problem]:
    """Those of a fresh request, unless the start brings places or prices that it would lack."""
    start = plan.placement
    is_plain = start and start.dataset is start.own and not start.is_quoted.any()
    return problems_of(
        replace(plan.request, start="") if is_plain else plan.request, plan.own_dataset
    )


def _checked(request: Request, dataset: Dataset | None) -> Dataset:
    dataset = dataset_for(request, dataset)
    if not request.as_is and request.serve is None:
        require_enough_money(request, dataset)
    return dataset


@remember(entries=32)
def _searched(request: Request, dataset: Dataset, effort: Effort) -> Investment:
    if kept := _unchanged(request, dataset):
        return kept
    placement, last, unconstrained = placement_of(request, dataset), None, None
    if request.serve is not None:
        with progress.stage(0.6 if request.years else 0.9):
            request, last = with_least_money(request, dataset, effort.part(1, 0.7))
    years = problems_of(request, dataset)
    if placement:
        return investment_of(request, dataset, revision(request, placement, years, effort, last))
    if last:
        with progress.stage(1):
            services = backwards(years, last, effort)
    else:
        services, unconstrained = afresh(years, effort)
    found = investment_of(request, dataset, services)
    return replace(found, rivals=rivals_of(years[-1]), unconstrained=unconstrained)


@remember(entries=32)
def _unchanged(request: Request, dataset: Dataset) -> Investment | None:
    """The start itself, if it is taken as it is, or was made for this request and still fits."""
    placement = placement_of(request, dataset)
    if not placement or not (request.as_is or placement.proposal.setting == request.setting()):
        return None
    plan = appraise(request, dataset)
    if not request.money:
        spent = np.diff([0.0, *(each.cost for each in plan.services)]).round(2).tolist()
        plan = replace(plan, request=replace(request, money=tuple(spent)))
    fits = (
        is_within(service.cost, year.money + 0.01)
        and year.limits.allows(service.network.ours.by_site(len(year.market.room))).all()
        for service, year in zip(plan.services, problems_of(plan.request, dataset), strict=True)
    )
    return plan if request.as_is or all(fits) else None
