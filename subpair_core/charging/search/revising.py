"""A given network, changed as little as its problem needs.

Many lists of sites serve almost alike, so a fresh search answers a small change with another list.
Here a site opens or closes only if the terms force it, if money is free for it, or for a gain.
"""

from dataclasses import replace

import numpy as np

from subpair_core import progress
from subpair_core.arrays import Ints
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import Service
from subpair_core.charging.search.effort import Effort
from subpair_core.charging.search.local_search import Search, Trial
from subpair_core.charging.search.penalty_search import meeting_floors
from subpair_core.charging.search.problem import CHANGE_COST, Problem

_WORK_TO_FIT, _WORK_FOR_FLOORS, _WORK_FOR_GAINS = 0.25, 0.3, 0.15


def revised(problem: Problem, start: Ints, effort: Effort, seeks_gains: bool = True) -> Service:
    """`start` has the ports by site. Without any work, floors are ignored."""
    held = problem.limits.rounded_up(start)
    with progress.stage(0.5):
        trial = _fitted(problem, held, effort.part(_WORK_TO_FIT, 0.4))
    best = problem.coarse.serve_whole(trial.service)
    if not effort.work:
        return best
    if not problem.is_met(best):
        with progress.stage(0.3):
            best = _with_floors(problem, held, best, effort.part(_WORK_FOR_FLOORS, 0.7))
    return _with_gains(problem, best, effort.part(_WORK_FOR_GAINS, 1)) if seeks_gains else best


def _fitted(problem: Problem, held: Ints, effort: Effort) -> Trial:
    """Spend what is free and hold the rest as built, or with too little choose among them alone."""
    limits, network = problem.limits, problem.market.public + Network.of_ports(held)
    if problem.market.cost(network) <= problem.allowance:
        search = Search(replace(problem, limits=limits.holding(held)))
    else:
        among = replace(limits, most=np.where(held > 0, limits.most, 0))
        search = Search(replace(problem, limits=among, held=_sites(held)))
    given = search.evaluate(problem.coarse.from_whole(network))
    trial = search.filled(search.trimmed(given))
    if trial is given or not effort.work:
        return trial
    return search.improved(trial, effort.stopping_rule(search))


def _with_floors(problem: Problem, held: Ints, best: Service, effort: Effort) -> Service:
    """First with every station staying open."""
    limits = problem.limits
    stays = np.minimum(held, best.network.ours.by_site(len(held)))
    staying = limits.holding(limits.rounded_up(np.minimum(stays, limits.least + 1)))
    for scope, of_time_left in ((staying, 0.5), (limits, 1)):
        scoped = replace(problem, limits=scope, held=_sites(held))
        with progress.stage(0.5):
            best = meeting_floors(scoped, [best], effort.part(1, of_time_left))
    return best


def _with_gains(problem: Problem, needed: Service, effort: Effort) -> Service:
    coarse = problem.coarse
    problem = replace(problem, held=frozenset(needed.network.ours.sites.tolist()))
    search = Search(problem)
    given = search.evaluate(coarse.from_whole(needed.network))
    with progress.stage(1):
        found = search.improved(given, effort.stopping_rule(search))
    if found.service.share - given.service.share < CHANGE_COST:
        return needed
    other = coarse.serve_whole(found.service)
    price = max(problem.change_cost(other.network.ours.sites), CHANGE_COST)
    keeps_floors = problem.worst_shortfall(other) <= problem.worst_shortfall(needed)
    return other if keeps_floors and other.share - needed.share >= price else needed


def _sites(ports: Ints) -> frozenset[int]:
    return frozenset(np.flatnonzero(ports).tolist())
