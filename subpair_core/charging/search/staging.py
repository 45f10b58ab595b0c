"""The best network found for one year, and for a row of years in which ports stay once built."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from subpair_core import progress
from subpair_core.arrays import Ints
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import Service, serve
from subpair_core.charging.search.effort import Effort
from subpair_core.charging.search.greedy import (
    ROUGH_TOLERANCE,
    greedy,
    greedy_service,
    greedy_within,
)
from subpair_core.charging.search.local_search import Search
from subpair_core.charging.search.penalty_search import meeting_floors, rank
from subpair_core.charging.search.problem import Problem

Planner = Callable[[Problem, int, Effort], Service]
"""Plans one year of a schedule, and is told its number from 0."""

_WORK_FOR_A_YEAR = 0.35


def best_network(problem: Problem, known: Sequence[Service], effort: Effort) -> Service:
    """From the best of greedy and some plans within the limits, cut to the money. No floors."""
    coarse, search = problem.coarse, Search(problem)
    with progress.stage(0.2):
        first = greedy(problem)
    starts = [search.trimmed(search.evaluate(coarse.from_whole(it.network))) for it in known]
    start = search.filled(max([first, *starts], key=lambda each: each.value))
    with progress.stage(0.8):
        best = coarse.serve_whole(search.improved(start, effort.stopping_rule(search)).service)
    # The coarse copy can rank close plans wrongly, so the whole market has the last word.
    if greedy_service(problem.relaxed).share > best.share:
        known = [*known, coarse.serve_whole(first.service)]
    within = (each for each in known if each.cost <= problem.allowance)
    return max([best, *within], key=lambda each: each.share)


def greedy_schedule(years: Sequence[Problem]) -> list[Service]:
    last = years[-1]

    def part_of_path(year: Problem, _: int, __: Effort) -> Service:
        path = last.coarse.in_whole(greedy_within(last, year.money).ours)
        ours = Network.of_ports(year.limits.rounded_down(path.by_site(len(year.market.room))))
        return serve(year.market, year.market.public + ours, tolerance=ROUGH_TOLERANCE)

    return backwards(years, greedy_service(last.relaxed), Effort(), part_of_path)


def planned_year(year: Problem, _: int, effort: Effort) -> Service:
    search = Search(year)
    may_go_on = effort.part(1, 0.5 if year.shortfall else 1).stopping_rule(search)
    best = search.improved(search.filled(search.start()), may_go_on)
    return meeting_floors(year, [year.coarse.serve_whole(best.service)], effort)


def forwards(
    years: Sequence[Problem], effort: Effort, plan: Planner = planned_year
) -> list[Service]:
    """Each year adds the best that it can to what stands."""
    services: list[Service] = []
    for number, year in enumerate(years):
        if services:
            year = replace(year, limits=year.limits.after(_ports(services[-1])))
        with progress.stage(1 / len(years)):
            services.append(_staged(plan, year, number, effort, len(years) - number))
    return services


def backwards(
    years: Sequence[Problem], last: Service, effort: Effort, plan: Planner = planned_year
) -> list[Service]:
    """Each year takes the best part of the next year's network."""
    services = [last]
    for number, year in reversed(list(enumerate(years[:-1]))):
        year = replace(year, limits=year.limits.before(_ports(services[0])))
        with progress.stage(1 / (len(years) - 1)):
            services.insert(0, _staged(plan, year, number, effort, number + 1))
    return services


def better(years: Sequence[Problem], *schedules: list[Service]) -> list[Service]:
    """By the floors that they miss, and then by all years' charging."""

    def ranked(services: list[Service]) -> tuple[int, float]:
        lacking = sum(map(Problem.worst_shortfall, years, services))
        return rank(lacking, sum(each.share * each.market.total for each in services))

    return min(schedules, key=ranked)


def _staged(plan: Planner, year: Problem, number: int, effort: Effort, left: int) -> Service:
    if not year.market.total:
        return year.with_least()
    return plan(year, number, effort.part(_WORK_FOR_A_YEAR, 1 / left))


def _ports(service: Service) -> Ints:
    return service.network.ours.by_site(len(service.market.room))
