"""A network that meets its floors: weigh up the groups below them, then search under a penalty."""

import math
from collections.abc import Sequence

import numpy as np

from subpair_core import progress
from subpair_core.arrays import Floats
from subpair_core.charging.model.service import Service, serve
from subpair_core.charging.search.effort import Effort
from subpair_core.charging.search.local_search import Search, Trial
from subpair_core.charging.search.problem import PENALTY, Problem

_WEIGHINGS, _POLISHES = 12, 2
_WORK_OF_A_WEIGHING, _WORK_OF_A_POLISH = 0.08, 0.4
_FIRST_STEP, _MAX_LOG_WEIGHT = 0.8, 14.0
# Shortfalls that round up alike are a tie, so a hopeless group does not take all the money.
_SHORTFALL_STEP = 1e-3
_MARGIN, _NEAR_MISS, _RETRIES = 2e-4, 0.005, 3


def meeting_floors(problem: Problem, plans: Sequence[Service], effort: Effort) -> Service:
    """Or else the nearest found. `plans` are legal ones, the best without floors first."""
    if problem.is_met(plans[0]):
        return plans[0]
    search, counted = _PenaltySearch(problem, plans), Effort(effort.work)
    for _ in range(_WEIGHINGS):
        with progress.stage(0.7 / _WEIGHINGS):
            search.reweigh(counted.part(_WORK_OF_A_WEIGHING, 0))
    for left in range(_POLISHES, 0, -1):
        with progress.stage(0.3 / _POLISHES):
            search.polish(effort.part(_WORK_OF_A_POLISH, 1 / left))
    # The coarse copy's error differs from plan to plan, which can cause a near miss.
    for _ in range(_RETRIES):
        if not 0 < problem.worst_shortfall(search.best_on_whole()) <= _NEAR_MISS:
            break
        search.polish(counted.part(_WORK_OF_A_POLISH, 0))
    return search.best_on_whole()


def rank(shortfall: float, served: float) -> tuple[int, float]:
    """The lower the better: floors first, and then the charging served."""
    return math.ceil(max(shortfall, 0.0) / _SHORTFALL_STEP), -served


class _PenaltySearch:
    def __init__(self, problem: Problem, plans: Sequence[Service]) -> None:
        assert problem.shortfall
        self._problem, self._coarse, self._shortfall = problem, problem.coarse, problem.shortfall
        groups = len(problem.market.groups.names)
        self._logs, self._signs = np.zeros((2, groups))
        self._steps = np.full(groups, _FIRST_STEP)
        self._checked = list(plans)
        self._calibrate(plans[0])
        self._last = self._best

    def reweigh(self, effort: Effort) -> None:
        """Raise the weights of groups below the floor, relax the others, and plan for them."""
        lacking = self._corrected(self._last)
        counts = np.exp(self._logs) * self._coarse.market.load_by_group
        # Where the floor is out of reach, the groups are evened out.
        signs = np.sign(lacking - max(counts @ lacking / counts.sum(), 0.0))
        signs[(signs < 0) & (self._logs == 0)] = 0
        # A step is halved when it overshoots, and grows only while it is large.
        has_overshot, is_large = signs * self._signs < 0, self._steps >= 0.5
        self._steps *= np.select([has_overshot, is_large], [0.5, 1.2], 1.0)
        logs = np.clip(self._logs + signs * self._steps, 0, _MAX_LOG_WEIGHT)
        self._logs, self._signs = logs, signs
        search = Search(self._problem, self._weights(), self._noted)
        starts = search.start(), search.evaluate(self._last.network)
        start = max(map(search.filled, starts), key=lambda it: it.value)
        self._last = search.improved(start, effort.stopping_rule(search)).service

    def polish(self, effort: Effort) -> None:
        """Weights alone jump over the plans that just meet the floor."""
        self._check()
        search = Search(self._problem, self._weights(), self._penalised)
        may_go_on = effort.stopping_rule(search)
        search.improved(search.evaluate(self._best.network), may_go_on)

    def best_on_whole(self) -> Service:
        self._check()
        return min(self._checked, key=lambda it: rank(self._shortfall(it).max(), self._merit(it)))

    def _check(self) -> None:
        if self._best is not self._calibrated_on:
            self._checked.append(whole := self._coarse.serve_whole(self._best))
            self._calibrate(whole)

    def _calibrate(self, whole: Service) -> None:
        """The coarse copy reads high, so its shortfalls are corrected by its error on this plan."""
        self._best = serve(self._coarse.market, self._coarse.from_whole(whole.network))
        self._calibrated_on, lacking = self._best, self._shortfall(whole)
        self._error = lacking - self._shortfall(self._best) + _MARGIN
        self._best_rank = rank(lacking.max(), self._merit(self._best))

    def _noted(self, trial: Trial) -> Trial:
        ranked = rank(self._corrected(trial.service).max(), self._merit(trial.service))
        if ranked < self._best_rank and trial.cost <= self._problem.allowance:
            self._best, self._best_rank = trial.service, ranked
        return trial

    def _penalised(self, trial: Trial) -> Trial:
        service = self._noted(trial).service
        lacking = self._corrected(service).max(initial=0.0)
        return Trial(service, self._merit(service) - PENALTY * lacking)

    def _merit(self, service: Service) -> float:
        ours = service.network.ours
        ours = ours if service.market is self._coarse.whole else self._coarse.in_whole(ours)
        return service.share - self._problem.change_cost(ours.sites)

    def _weights(self) -> Floats:
        weights: Floats = 1.0 + self._coarse.market.groups.shares.T @ np.expm1(self._logs)
        return weights

    def _corrected(self, rough: Service) -> Floats:
        return self._shortfall(rough) + self._error
