"""A least share served in every group: weigh up those below it, then search under a penalty."""

import math
from collections.abc import Callable, Sequence
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from subpair_core import readers
from subpair_core.arrays import Floats
from subpair_core.charging.investment.appraisal import served_by_group, with_nothing_built
from subpair_core.charging.model.market import Market
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import Service, serve
from subpair_core.charging.search.coarse import Coarse, coarse_of
from subpair_core.charging.search.local_search import Search, Trial, fixed_work
from subpair_core.city.dataset import Dataset
from subpair_core.errors import SubpairError

_WEIGHINGS, _POLISHES = 12, 2
_WORK_OF_A_WEIGHING, _WORK_OF_A_POLISH = 0.08, 0.4
_FIRST_STEP, _MAX_LOG_WEIGHT = 0.8, 14.0
# A shortfall of one point counts as much as this many points of all charging.
_PENALTY = 20.0
# Shortfalls that round up alike are a tie, so a hopeless group does not take all the money.
_SHORTFALL_STEP = 1e-3
_MARGIN, _NEAR_MISS, _RETRIES = 2e-4, 0.005, 3


class Floor(NamedTuple):
    share: float
    """What was asked for in every borough or group."""
    is_met: bool
    """If not, the plan is the nearest that was found."""
    without: Service
    """The plan for the same money without a floor."""
    price: float
    """The share of all charging that is given up against that plan."""


def read_floor(dataset: Dataset, market: Market, floor: float | str) -> float:
    share = readers.share("floor", floor)
    if not served_by_group(dataset, with_nothing_built(market)):
        raise SubpairError(
            f"A floor needs boroughs or groups, and no ride of {dataset.about.name} starts in one."
        )
    return share


def meets(dataset: Dataset, service: Service, floor: float) -> bool:
    return min(served_by_group(dataset, service).values()) >= floor


def with_floor(
    dataset: Dataset,
    plans: Sequence[Service],
    money: float,
    floor: float,
    deadline: float | None = None,
    report: Callable[[float], None] | None = None,
) -> tuple[Service, Floor]:
    """`plans` are known ones within the money, and the first is the best without a floor."""
    without = best = plans[0]
    if not meets(dataset, without, floor):
        search = _FloorSearch(dataset, plans, money, floor)
        for done in range(steps := _WEIGHINGS + _POLISHES):
            if report:
                report(done / steps)
            if done < _WEIGHINGS:
                search.reweigh()
            elif deadline is None:
                search.polish(None)
            else:
                search.polish(perf_counter() + (deadline - perf_counter()) / (steps - done))
        best = search.best_on_whole()
        # The coarse copy's error differs from plan to plan, which can cause a near miss.
        for _ in range(_RETRIES):
            if meets(dataset, best, floor) or not meets(dataset, best, floor - _NEAR_MISS):
                break
            search.polish(None)
            best = search.best_on_whole()
    price = max(without.share - best.share, 0.0)
    return best, Floor(floor, meets(dataset, best, floor), without, price)


class _Watched(Search):
    """Shows every network that it tries to `rated`, which may change its value."""

    def __init__(self, coarse: Coarse, weights: Floats, rated: Callable[[Trial], Trial]) -> None:
        super().__init__(coarse, weights)
        self._rated = rated

    def evaluate(self, network: Network, near: Trial | None = None) -> Trial:
        return self._rated(super().evaluate(network, near))


class _FloorSearch:
    def __init__(
        self, dataset: Dataset, plans: Sequence[Service], money: float, floor: float
    ) -> None:
        self._dataset, self._money, self._floor = dataset, money, floor
        self._coarse = coarse = coarse_of(plans[0].market)
        names = list(served_by_group(dataset, plans[0]))
        self._mix = _mix(coarse, dataset.points.groups, names)
        self._asked = self._mix @ (coarse.market.hours @ coarse.market.load)
        self._logs, self._signs = np.zeros((2, len(names)))
        self._steps = np.full(len(names), _FIRST_STEP)
        self._checked = list(plans)
        self._calibrate(plans[0])
        self._last = self._best

    def reweigh(self) -> None:
        """Raise the weights of groups below the floor, relax the others, and plan for them."""
        shares, counts = self._shares(self._last), np.exp(self._logs) * self._asked
        # Where the floor is out of reach, the groups are evened out.
        signs = np.sign(min(self._floor, counts @ shares / counts.sum()) - shares)
        signs[(signs < 0) & (self._logs == 0)] = 0
        # A step is halved when it overshoots, and grows only while it is large.
        has_overshot, is_large = signs * self._signs < 0, self._steps >= 0.5
        self._steps *= np.select([has_overshot, is_large], [0.5, 1.2], 1.0)
        logs = np.clip(self._logs + signs * self._steps, 0, _MAX_LOG_WEIGHT)
        self._logs, self._signs = logs, signs
        search = _Watched(self._coarse, self._weights(), self._noted)
        starts = search.start(), search.evaluate(self._last.network)
        start = max((search.filled(it, self._money) for it in starts), key=lambda it: it.value)
        may_go_on = fixed_work(search, _WORK_OF_A_WEIGHING)
        self._last = search.improved(start, self._money, may_go_on).service

    def polish(self, deadline: float | None) -> None:
        """Weights alone jump over the plans that just meet the floor."""
        self._check()
        search = _Watched(self._coarse, self._weights(), self._penalised)
        has_work_left = fixed_work(search, _WORK_OF_A_POLISH)
        search.improved(
            search.evaluate(self._best.network),
            self._money,
            has_work_left if deadline is None else lambda _: perf_counter() < deadline,
        )

    def best_on_whole(self) -> Service:
        self._check()
        return min(self._checked, key=lambda it: self._rank(self._true_shares(it), it.share))

    def _check(self) -> None:
        if self._best is self._calibrated_on:
            return
        network = self._coarse.in_whole(self._best.network)
        guess = self._best.availability[:, self._coarse.period_of]
        self._checked.append(whole := serve(self._coarse.whole, network, guess))
        self._calibrate(whole)

    def _calibrate(self, whole: Service) -> None:
        """The coarse copy reads high, so its shares are corrected by its error on this plan."""
        self._best = serve(self._coarse.market, self._coarse.from_whole(whole.network))
        self._calibrated_on, shares = self._best, self._true_shares(whole)
        self._error = self._mix @ self._best.served_by_point / self._asked - shares
        self._best_rank = self._rank(shares, self._best.share)

    def _noted(self, trial: Trial) -> Trial:
        rank = self._rank(self._shares(trial.service), trial.service.share)
        if rank < self._best_rank and trial.cost <= self._money:
            self._best, self._best_rank = trial.service, rank
        return trial

    def _penalised(self, trial: Trial) -> Trial:
        service = self._noted(trial).service
        shortfall = max(self._floor - self._shares(service).min(), 0.0)
        return Trial(service, service.share - _PENALTY * shortfall)

    def _rank(self, shares: Floats, served: float) -> tuple[int, float]:
        return math.ceil(max(self._floor - shares.min(), 0.0) / _SHORTFALL_STEP), -served

    def _weights(self) -> Floats:
        weights: Floats = 1.0 + self._mix.T @ np.expm1(self._logs)
        return weights

    def _shares(self, coarse: Service) -> Floats:
        shares: Floats = self._mix @ coarse.served_by_point / self._asked - self._error - _MARGIN
        return shares

    def _true_shares(self, whole: Service) -> Floats:
        return np.array(list(served_by_group(self._dataset, whole).values()))


def _mix(coarse: Coarse, groups: Sequence[str], names: Sequence[str]) -> Any:
    """Sparse, [group, merged point]: the share of the point's rides that are the group's."""
    row_of = {name: row for row, name in enumerate(names)}
    rows = np.array([row_of.get(group, -1) for group in groups])
    rides = coarse.whole.hours @ coarse.whole.rides
    totals, counted = np.bincount(coarse.cluster_of, rides), (rows >= 0) & (rides > 0)
    points = coarse.cluster_of[counted]
    shares = rides[counted] / totals[points]
    return sparse.csr_array((shares, (rows[counted], points)), shape=(len(names), len(totals)))
