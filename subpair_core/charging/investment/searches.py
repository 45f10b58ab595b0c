"""The searches for each kind of request: from scratch, from a start, and for a share."""

import math
from collections.abc import Sequence
from dataclasses import replace

from subpair_core import progress, readers
from subpair_core.caching import ReadOnlyDict, remember
from subpair_core.charging.investment.placing import Placement, placement_of
from subpair_core.charging.investment.problems import (
    money_for_commitments,
    problems_of,
)
from subpair_core.charging.investment.request import Request
from subpair_core.charging.model.service import Service
from subpair_core.charging.search.effort import Effort
from subpair_core.charging.search.greedy import greedy_service
from subpair_core.charging.search.least_money import cheapest
from subpair_core.charging.search.penalty_search import meeting_floors
from subpair_core.charging.search.problem import Problem
from subpair_core.charging.search.revising import revised
from subpair_core.charging.search.rivals import RIVALS, rival
from subpair_core.charging.search.staging import (
    backwards,
    best_network,
    better,
    forwards,
    planned_year,
)
from subpair_core.city.dataset import Dataset


def rivals_of(problem: Problem) -> dict[str, Service]:
    return ReadOnlyDict({name: rival(name, problem) for name in RIVALS})


def revision(
    request: Request,
    start: Placement,
    years: Sequence[Problem],
    effort: Effort,
    last: Service | None = None,
) -> list[Service]:
    """The last year first. Each earlier one then keeps what it can of the start's year."""

    def revise(year: Problem, number: int, effort: Effort) -> Service:
        period = request.periods[number]
        ports = start.new_ports(period) + year.market.existing_ports
        is_given = not period.years_left or period.year in start.proposal.ports_by_year
        if is_given or not effort.work:
            return revised(year, ports, effort, seeks_gains=not period.years_left)
        return planned_year(year, number, effort)

    with progress.stage(share := 0.6 if len(years) > 1 else 1):
        last = last or revise(years[-1], len(years) - 1, effort.part(1, share))
    with progress.stage(1):
        services = backwards(years, last, effort, revise)
    if all(map(Problem.is_met, years[:-1], services)):
        return services
    return better(years, services, forwards(years, effort, revise))


def with_least_money(request: Request, dataset: Dataset, effort: Effort) -> tuple[Request, Service]:
    """The request with the money that its share takes, and the last year's plan for it."""
    assert request.serve is not None
    least = money_for_commitments(request, dataset)
    problem = problems_of(replace(request, money=(least,)), dataset)[-1]
    start = placement_of(request, dataset)

    def solve(problem: Problem, known: Sequence[Service], effort: Effort) -> Service:
        if start:
            return revised(problem, start.new_ports() + problem.market.existing_ports, effort)
        return from_known(problem, known, effort) if effort.work else greedy_service(problem)

    last = cheapest(problem if effort.work else problem.relaxed, request.serve, solve, effort)
    cents = math.ceil(round(100 * max(last.cost, least), 3))
    return replace(request, money=(readers.money("money", cents / 100),)), last


def from_known(problem: Problem, known: Sequence[Service], effort: Effort) -> Service:
    share = 0.4 if problem.shortfall else 1.0
    with progress.stage(share):
        found = best_network(problem, known, effort.part(1, share))
    within = (each for each in known if each.cost <= problem.allowance)
    with progress.stage(1 - share):
        return meeting_floors(problem, [found, *within], effort)


def afresh(years: Sequence[Problem], effort: Effort) -> tuple[list[Service], Service | None]:
    """First without floors, and then with them. Also the former's last year, if they change it."""
    last, share = years[-1], 0.5 if any(each.shortfall for each in years) else 1.0
    with progress.stage(share):
        free = _schedule([each.relaxed for each in years], effort.part(1, share))
    if all(map(Problem.is_met, years, free)):
        return free, None
    with progress.stage(0.3 if len(years) > 1 else 1):
        for_last = effort.part(1, 0.4 if len(years) > 1 else 1)
        held = meeting_floors(last, [free[-1], *rivals_of(last).values()], for_last)
    with progress.stage(0.1):
        services = backwards(years, held, effort.part(1, 0.6))
    if not all(map(Problem.is_met, years[:-1], services)):
        with progress.stage(0.1):
            services = better(years, services, forwards(years, effort))
    return services, free[-1]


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
    return better(years, back, ahead)


@remember(entries=32)
def _last(problem: Problem, effort: Effort) -> Service:
    with progress.stage(0.15):
        rivals = [rival(name, problem) for name in RIVALS]
    with progress.stage(0.85):
        return best_network(problem, rivals, effort)
