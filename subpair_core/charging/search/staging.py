"""The best network found for one year, and for a row of years in which ports stay once built."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from subpair_core import progress
from subpair_core.charging.model.service import Service, serve
from subpair_core.charging.search.effort import Effort
from subpair_core.charging.search.greedy import (
    ROUGH_TOLERANCE,
    greedy,
    greedy_service,
    greedy_within,
)
from subpair_core.charging.search.local_search import Search
from subpair_core.charging.search.problem import Problem

_WORK_FOR_A_YEAR = 0.35


def best_network(problem: Problem, known: Sequence[Service], effort: Effort) -> Service:
    """From the best of greedy and some legal plans. It ignores floors."""
    coarse, search = problem.coarse, Search(problem)
    with progress.stage(0.2):
        first = greedy(problem)
    starts = [search.evaluate(coarse.from_whole(each.network)) for each in known]
    start = search.filled(max([first, *starts], key=lambda each: each.value))
    with progress.stage(0.8):
        best = coarse.serve_whole(search.improved(start, effort.stopping_rule(search)).service)
    # The coarse copy can rank close plans wrongly, so the whole market has the last word.
    if greedy_service(problem.relaxed).share > best.share:
        known = [*known, coarse.serve_whole(first.service)]
    return max([best, *known], key=lambda each: each.share)


def greedy_schedule(years: Sequence[Problem]) -> list[Service]:
    *earlier, last = years
    networks = (last.coarse.in_whole(greedy_within(last, each.money)) for each in earlier)
    services = [
        serve(each.market, network, tolerance=ROUGH_TOLERANCE)
        for each, network in zip(earlier, networks, strict=True)
    ]
    return [*services, greedy_service(last.relaxed)]


def forwards(years: Sequence[Problem], effort: Effort) -> list[Service]:
    """Each year adds the best that it can to what stands."""
    services: list[Service] = []
    for done, year in enumerate(years):
        if services:
            built = services[-1].network.ours.by_site(len(year.market.room))
            limits = replace(year.limits, least=np.maximum(year.limits.least, built))
            year = replace(year, limits=limits)
        with progress.stage(1 / len(years)):
            services.append(_staged(year, effort.part(_WORK_FOR_A_YEAR, 1 / (len(years) - done))))
    return services


def backwards(years: Sequence[Problem], last: Service, effort: Effort) -> list[Service]:
    """Each year takes the best part of the next year's network."""
    services = [last]
    for left in range(len(years) - 1, 0, -1):
        year = years[left - 1]
        later = services[0].network.ours.by_site(len(year.market.room))
        year = replace(year, limits=replace(year.limits, most=np.minimum(year.limits.most, later)))
        with progress.stage(1 / (len(years) - 1)):
            services.insert(0, _staged(year, effort.part(_WORK_FOR_A_YEAR, 1 / left)))
    return services


def _staged(year: Problem, effort: Effort) -> Service:
    market = year.market
    if not market.total:
        return serve(market, market.public + year.limits.least_network)
    search = Search(year)
    may_go_on = effort.stopping_rule(search)
    return year.coarse.serve_whole(
        search.improved(search.filled(search.start()), may_go_on).service
    )
