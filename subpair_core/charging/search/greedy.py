"""Purchases by gain for the money alone, which is quick enough to follow a slider."""

from bisect import bisect_right
from threading import Lock
from typing import NamedTuple

import numpy as np

from subpair_core import progress
from subpair_core.caching import remember
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import Service
from subpair_core.charging.search.local_search import Search, Trial
from subpair_core.charging.search.problem import Problem

ROUGH_TOLERANCE = 1e-3
_ENDLESS_MONEY = 1e18


class _Step(NamedTuple):
    cost: float
    share: float
    network: Network


class _GreedyPath:
    """The purchases with endless money. Every amount starts from a part of it."""

    def __init__(self, problem: Problem) -> None:
        self._search, self._lock = Search(problem), Lock()
        self._is_barred = np.zeros(len(problem.coarse.sites), bool)
        self._last: Trial | None = self._search.start()
        self._steps = [_Step(self._last.cost, self._last.value, self._last.network)]

    def steps(self, money: float = np.inf, share: float = np.inf) -> list[_Step]:
        """At least until it costs more than `money`, or serves `share`."""
        # The lock is held for one round, so that a small amount never waits for a large one.
        while (last := self._last) and last.cost <= money and last.value < share:
            progress.report(last.cost / (money or 1))
            with progress.holding(self._lock):
                if last is self._last:
                    if after := self._search.purchase(last, self._is_barred):
                        self._steps.append(_Step(after.cost, after.value, after.network))
                    self._last = after
        return self._steps[:]


@remember(entries=8, nbytes=lambda _: 2**25)
def _endless_path(endless: Problem) -> _GreedyPath:
    return _GreedyPath(endless)


def _path(problem: Problem) -> _GreedyPath:
    return _endless_path(Problem(problem.coarse, _ENDLESS_MONEY, problem.limits))


def greedy_within(problem: Problem, money: float) -> Network:
    """On the coarse copy. The network for less money is a part of that for more."""
    steps = _path(problem).steps(money)
    return steps[max(bisect_right(steps, money, key=lambda it: it.cost) - 1, 0)].network


def money_to_gain(problem: Problem, money: float, gain: float) -> float:
    """In all, for a share that is `gain` above that of `money`; at most what greedy ever spends."""
    costs, shares, _ = zip(*_path(problem).steps(money), strict=True)
    share = float(np.interp(money, costs, shares)) + gain
    costs, shares, _ = zip(*_path(problem).steps(share=share), strict=True)
    return float(np.interp(share, shares, costs))


def greedy(problem: Problem) -> Trial:
    search = Search(problem)
    return search.filled(search.evaluate(greedy_within(problem, problem.money)))


@remember(entries=64)
def greedy_service(problem: Problem) -> Service:
    """On the whole market, to a tolerance that is good enough to look at."""
    return problem.coarse.serve_whole(greedy(problem).service, ROUGH_TOLERANCE)
