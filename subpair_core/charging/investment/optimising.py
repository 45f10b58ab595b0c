"""The one path from a request to its investment: search, then edit, then appraise."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from subpair_core import progress
from subpair_core.caching import ReadOnlyDict, remember
from subpair_core.charging.investment.appraisal import Investment, appraise, investment_of
from subpair_core.charging.investment.problems import (
    dataset_for,
    limits_in,
    problems_of,
    require_enough_money,
)
from subpair_core.charging.investment.request import Request
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import Service, serve
from subpair_core.charging.search.coarse import widened
from subpair_core.charging.search.effort import Effort
from subpair_core.charging.search.penalty_search import meeting_floors
from subpair_core.charging.search.problem import Problem
from subpair_core.charging.search.rivals import RIVALS, rival
from subpair_core.charging.search.staging import backwards, best_network, forwards, greedy_schedule
from subpair_core.city.dataset import Dataset

_FIXED = Effort()


def optimise(
    request: Request, dataset: Dataset | None = None, effort: Effort = _FIXED
) -> Investment:
    """With counted work, the same request gives the same object, which can be a cache's key."""
    dataset = dataset_for(request, dataset)
    require_enough_money(request, dataset)
    dataset.sites.find(chain(*request.edits), "replace")
    return edited(_searched(replace(request, edits=()), dataset, effort), request)


def first_plan(request: Request, dataset: Dataset | None = None) -> Investment:
    """Greedy alone, to follow a slider. It has no rivals, and waits for no floor or edit."""
    dataset = dataset_for(request, dataset)
    require_enough_money(request, dataset)
    services = greedy_schedule(problems_of(request, dataset))
    return replace(investment_of(replace(request, edits=()), dataset, services), is_final=False)


@remember(entries=64)
def edited(found: Investment, request: Request) -> Investment:
    """Its rivals and ceiling stay: they do not depend on our network."""
    if not request.edits:
        return found
    ours, limits = found.network.ours, limits_in(request, found.dataset)
    for edit in request.edits:
        ours = edit.applied(ours, found.dataset, found.market, limits)
    services = appraise(request, found.dataset, ours).services
    return replace(found, request=request, services=services, unedited=found)


def optimise_at_once(
    request: Request, dataset: Dataset, effort: Effort = _FIXED, known: Network | None = None
) -> Service:
    """All the money, for the last year and under its terms. `known` takes the rivals' place."""
    problem = problems_of(request, dataset)[-1]
    share, starts = 0.4 if request.floor else 1.0, []
    with progress.stage(share):
        if known is None:
            found = _last(problem.relaxed, effort.part(1, share))
        else:
            problem = replace(problem, coarse=widened(problem.coarse, known.sites))
            starts = [serve(problem.market, problem.market.public + known)]
            found = best_network(problem, starts, effort.part(1, share))
    with progress.stage(1 - share):
        return meeting_floors(problem, [found, *starts], effort)


@remember(entries=32)
def _searched(request: Request, dataset: Dataset, effort: Effort) -> Investment:
    """First without floors, which gives their price, and then with them if that falls short."""
    years = problems_of(request, dataset)
    last, share = years[-1], 0.5 if request.floor else 1.0
    with progress.stage(share):
        services = _schedule([each.relaxed for each in years], effort.part(1, share))
    rivals = {name: rival(name, last) for name in RIVALS}
    unconstrained = services[-1]
    with progress.stage((1 - share) * (0.7 if len(years) > 1 else 1)):
        for_last = effort.part(1, 0.4 if len(years) > 1 else 1)
        held = meeting_floors(last, [unconstrained, *rivals.values()], for_last)
    if held is not unconstrained:
        with progress.stage(1):
            services = backwards(years, held, effort)
    return replace(
        investment_of(request, dataset, services),
        rivals=ReadOnlyDict(rivals),
        unconstrained=None if held is unconstrained else unconstrained,
    )


def _schedule(years: Sequence[Problem], effort: Effort) -> list[Service]:
    """The better of two directions, by all years' charging."""
    share = 0.4 if len(years) > 1 else 1.0
    with progress.stage(share):
        last = _last(years[-1], effort.part(1, share))
    if len(years) == 1:
        return [last]
    with progress.stage(0.25):
        back = backwards(years, last, effort.part(1, 0.45))
    with progress.stage(0.35):
        ahead = forwards(years, effort)
    return max(back, ahead, key=lambda it: sum(each.share * each.market.total for each in it))


@remember(entries=32)
def _last(problem: Problem, effort: Effort) -> Service:
    with progress.stage(0.15):
        rivals = [rival(name, problem) for name in RIVALS]
    with progress.stage(0.85):
        return best_network(problem, rivals, effort)
