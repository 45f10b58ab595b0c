"""Multipliers that make the ceiling low, found on a small market. No proof rests on this file."""

import numpy as np
from scipy.optimize import brentq
from scipy.spatial.distance import cdist

from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.charging.bound import relaxation
from subpair_core.charging.bound.relaxation import Multipliers, Sizes
from subpair_core.charging.model.market import Market
from subpair_core.optimize.bounds.lagrangian import EXPONENTS, inequalities

_INTERVALS = 16
_PACE, _SOFTNESS, _PACE_ON_PORTS = 3.0, 0.3, 1.0
_STEPS_A_SHORTLIST, _SHORTLIST = 10, 120
_OUTSKIRTS = (0.75, 0.5, 0.3, 0.15)  # shares of the load


def first_multipliers(market: Market) -> Multipliers:
    """Half of the weight lies on the ports of the whole city."""
    rows = np.tile(inequalities().mean(axis=0), (*market.load.shape, 1))
    regions = _regions(market)
    return Multipliers(rows, regions, np.tile(np.eye(1, len(regions)) / 2, (len(market.load), 1)))


def _regions(market: Market) -> Flags:
    """Everywhere, then ever quieter outskirts, for which the centre's ports must not count."""
    daily = market.hours @ market.load / market.total
    nearness = np.exp(-((cdist(market.point_xy, market.point_xy) / market.reach_metres) ** 2))
    quietest_first = np.argsort(nearness @ daily)
    load_so_far = np.empty(len(daily))
    load_so_far[quietest_first] = np.cumsum(daily[quietest_first])
    return np.array([load_so_far <= share for share in (np.inf, *_OUTSKIRTS)])


class DualSearch:
    """Sites open by a soft maximum of their worth; points lean to the row that is then tightest."""

    def __init__(
        self, market: Market, money: float, multipliers: Multipliers, steps: int = 0
    ) -> None:
        self.multipliers, self.steps, self._market = multipliers, steps, market
        sizes = Sizes.within(market, money)
        costs = sizes.costs(market, money)
        is_affordable = np.isfinite(costs[:, 0])
        self._costs = costs[is_affordable]
        self._loads = market.load[:, None] * multipliers.regions
        self._ours = _Stations.at(
            market,
            self._loads,
            market.candidates[is_affordable],
            relaxation.carried_by_ours(market, sizes, _INTERVALS),
        )
        self._public = _Stations.at(
            market,
            self._loads,
            market.public.sites,
            relaxation.carried_by_public(market, _INTERVALS),
        )
        self._shortlist: tuple[_Stations, Floats] | None = None

    def step(self) -> None:
        market, multipliers = self._market, self.multipliers
        pace = _PACE / (self.steps + 3 * _PACE)
        weights = multipliers.weights(market)[1:]
        price_of_load = multipliers.of_carried_load(market)
        if self.steps % _STEPS_A_SHORTLIST == 0:
            self._shortlist = None
        ours, costs = self._shortlist or (self._ours, self._costs)
        worth, level = ours.best(weights, price_of_load)
        amounts = _soft_choice(worth, costs, _SOFTNESS * pace)
        if self._shortlist is None:
            opened = amounts.sum(axis=1)
            listed = np.argsort(-opened)[: max(_SHORTLIST, 2 * int((opened > 0.01).sum()))]
            self._shortlist = ours.only(listed), costs[listed]

        sums, carried = ours.totals(amounts, level)
        worth, level = self._public.best(weights, price_of_load)
        public_sums, public_carried = self._public.totals(np.ones(worth.shape), level)
        sums, carried = sums + public_sums + 1e-20, carried + public_carried
        table = inequalities()
        tightest = table[(table[:, 0] + sums @ table[:, 1:].T).argmin(axis=2)]
        covered = tightest[..., 0] + (tightest[..., 1:] * sums).sum(axis=2)
        served = np.einsum("hre,he->hr", self._loads, covered)
        on_ports = _shifted(multipliers.on_ports, served, carried, _PACE_ON_PORTS * pace)
        rows = multipliers.rows + pace * (tightest - multipliers.rows)
        self.multipliers = Multipliers(rows, multipliers.regions, on_ports)
        self.steps += 1


class _Stations:
    _LEVELS = relaxation.levels(_INTERVALS)[:-1]

    def __init__(self, powers: Floats, in_reach: Floats, carried: Floats) -> None:
        self._powers, self._in_reach, self._carried = powers, in_reach, carried

    @classmethod
    def at(cls, market: Market, loads: Floats, sites: Ints, carried: Floats) -> "_Stations":
        p = market.chances.dense_rows(sites)
        # Smaller powers would be slow subnormal numbers.
        powers = [np.where(p > 1e-15 ** (1 / k), p, 0).astype(np.float32) ** k for k in EXPONENTS]
        return cls(np.array(powers), np.tensordot(p, loads, (1, 2)), carried)

    def only(self, stations: Ints) -> "_Stations":
        return _Stations(self._powers[:, stations], self._in_reach[stations], self._carried)

    def best(self, weights: Floats, price_of_load: Floats) -> tuple[Floats, Ints]:
        """The worth [station, size], and the level [station, period, size] that gives it."""
        terms = (self._powers @ weights.astype(np.float32).transpose(0, 2, 1)).transpose(1, 2, 0)
        worth = relaxation.worth_by_level(
            terms, self._in_reach, self._LEVELS, self._carried, price_of_load
        )
        level = worth.argmax(axis=3)
        return np.take_along_axis(worth, level[..., None], 3)[..., 0].sum(axis=1), level

    def totals(self, amounts: Floats, level: Ints) -> tuple[Floats, Floats]:
        """Σ (a·p)^k as [period, point, exponent], and the load carried as [period, region]."""
        limits = np.take_along_axis(self._carried[:, None], level[..., None], 3)[..., 0]
        carried = np.minimum(
            limits[:, :, None], self._LEVELS[level][:, :, None] * self._in_reach[..., None]
        )
        amounts = np.where(amounts > 1e-9, amounts, 0.0)
        moments = [np.einsum("xhk,xk->hx", (self._LEVELS**k)[level], amounts) for k in EXPONENTS]
        sums = np.array(moments, np.float32) @ self._powers
        return sums.transpose(1, 2, 0), np.einsum("xhrk,xk->hr", carried, amounts)


def _shifted(on_ports: Floats, served: Floats, carried: Floats, pace: float) -> Floats:
    """More weight where more is served than carried, with at most 1 in all for each period."""
    scale = np.maximum(served, carried)
    rates = 1 / np.maximum(scale, 0.02 * scale[:, :1] + 1e-30)
    weights = np.maximum(on_ports + pace * rates * (served - carried), 0.0)
    for _ in range(weights.shape[1]):  # each round ends the excess, or takes a weight to 0
        excess = np.maximum(weights.sum(axis=1, keepdims=True) - 1, 0.0)
        giving = np.where(weights > 0, rates, 1e-12 * rates)
        weights = np.maximum(weights - excess * giving / giving.sum(axis=1, keepdims=True), 0.0)
    shifted: Floats = weights / np.maximum(weights.sum(axis=1, keepdims=True), 1.0)
    return shifted


def _soft_choice(worth: Floats, costs: Floats, softness: float) -> Floats:
    """[site, size]: the share of each that is bought, at the price which spends the money."""
    fits = np.isfinite(costs)
    worth, costs = np.where(fits, worth, -np.inf), np.where(fits, costs, 0.0)
    best = worth.max(initial=0.0)
    if not best:
        return np.zeros(worth.shape)
    worth = worth / best

    def amounts(log_price: float) -> Floats:
        surplus = (worth - np.exp(log_price) * costs) / softness
        top = surplus.max(axis=1, keepdims=True, initial=0.0)
        odds = np.exp(np.maximum(surplus - top, -60.0))
        shares: Floats = odds / (odds.sum(axis=1, keepdims=True) + np.exp(-top))
        return shares

    def overspent(log_price: float) -> float:
        return float(np.log(np.vdot(amounts(log_price), costs) + 1e-9))

    low, high = -8.0, np.log(100.0 * len(worth))
    if overspent(low) <= 0:
        return amounts(low)
    return amounts(brentq(overspent, low, high, xtol=softness / 50))
