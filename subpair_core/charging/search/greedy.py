"""Purchases by gain for the money alone, which is quick enough to follow a slider."""

from bisect import bisect_right
from dataclasses import replace
from threading import Lock

import numpy as np

from subpair_core import progress
from subpair_core.caching import remember
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import Service
from subpair_core.charging.search.local_search import Search, Trial
from subpair_core.charging.search.problem import Problem

ROUGH_TOLERANCE = 1e-3
_ENDLESS_MONEY = 1e18


class _GreedyPath:
    """The purchases with endless money. Every amount starts from a part of it."""

    def __init__(self, problem: Problem) -> None:
        self._search, self._lock = Search(problem), Lock()
        self._is_barred = np.zeros(len(problem.coarse.sites), bool)
        start = self._search.start()
        self._last: Trial | None = start
        self._steps = [(start.cost, start.network)]

    def within(self, money: float) -> Network:
        # The lock is held for one round, so that a small amount never waits for a large one.
        while self._last and self._last.cost <= money:
            progress.report(self._steps[-1][0] / (money or 1))
            with progress.holding(self._lock):
                if self._last and self._last.cost <= money:
                    self._extend(self._last)
        return self._steps[max(bisect_right(self._steps, money, key=lambda it: it[0]) - 1, 0)][1]

    def _extend(self, last: Trial) -> None:
        if after := self._search.purchase(last, self._is_barred):
            self._steps.append((after.cost, after.network))
        self._last = after


@remember(entries=8, nbytes=lambda _: 2**25)
def _path(endless: Problem) -> _GreedyPath:
    return _GreedyPath(endless)


def greedy_within(problem: Problem, money: float) -> Network:
    """On the coarse copy. The network for less money is a part of that for more."""
    return _path(replace(problem.relaxed, money=_ENDLESS_MONEY)).within(money)


def greedy(problem: Problem) -> Trial:
    search = Search(problem)
    return search.filled(search.evaluate(greedy_within(problem, problem.money)))


@remember(entries=64)
def greedy_service(problem: Problem) -> Service:
    """On the whole market, to a tolerance that is good enough to look at."""
    return problem.coarse.serve_whole(greedy(problem).service, ROUGH_TOLERANCE)
