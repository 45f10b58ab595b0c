"""Choose sites and ports together: greedy by gain for the money, and then local search."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from threading import Lock

import numpy as np

from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.caching import remember
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import Service, serve
from subpair_core.charging.search.coarse import Coarse
from subpair_core.charging.search.implied_costs import ImpliedCosts, Margins
from subpair_core.planning.goals import MAX_STATIONS

NEEDLESS = 1e-5
"""A purchase that serves a smaller share of all charging than this is not made."""
FIXED_WORK = 1.5e9
"""Roughly nanoseconds, but counted: every computer makes the same moves."""

_TOLERANCE = 1e-4
_SHORTLIST = 20
_STEPS = np.unique(np.append(np.arange(1, 13), np.geomspace(14, 1e6, 60).round())).astype(np.intp)
_STATIONS_FOR_ONE_MORE_AT_ONCE = 15
_MAX_IDLE_MOVES = 60
_ROUNDING = 1 + 1e-12


@dataclass(frozen=True, eq=False)
class Trial:
    service: Service
    value: float

    @property
    def network(self) -> Network:
        return self.service.network

    @property
    def cost(self) -> float:
        return self.service.cost


class Search:
    """On a coarse copy, in its own numbering of the sites."""

    def __init__(
        self, coarse: Coarse, weights: Floats | None = None, built: Network | None = None
    ) -> None:
        """`weights` say how much each point counts. The ports of `built` cannot be taken back."""
        self._market = market = coarse.market
        self._p, self._port_cost = coarse.p, float(market.assumptions.port_cost)
        self._value = market.hours[:, None] * market.load * (1.0 if weights is None else weights)
        self._value /= self._value.sum()
        self._start = market.public + (built or Network.of())
        self._least, self._room = np.zeros((2, len(self._p)), np.intp)
        self._least[self._start.sites] = self._start.ports
        self._room[market.candidates] = market.room[market.candidates]
        rides = self._value.sum(axis=0)
        self._typical_chance = (
            0.8 * ((self._p**2 @ rides).sum() / ((self._p @ rides).sum() or 1)) or 1
        )
        self._footprints = self._p * np.sqrt(rides)
        self._footprints /= np.maximum(np.linalg.norm(self._footprints, axis=1), 1e-30)[:, None]
        self._random = np.random.default_rng(0)
        self.work = 0.0

    def start(self) -> Trial:
        return self.evaluate(self._start)

    def evaluate(self, network: Network, near: Trial | None = None) -> Trial:
        """`near` is a like network, from whose availability the fixed point starts."""
        guess = np.full((len(self._p), len(self._value)), 0.8)
        if near:
            guess[near.network.sites] = near.service.availability
        service = serve(self._market, network, guess[network.sites], _TOLERANCE)
        self.work += service.rounds * (150_000 + 2 * len(network) * self._value.size)
        return Trial(service, float(np.vdot(self._value, 1.0 - service.missed)))

    def filled(self, trial: Trial, money: float, barred: Ints | None = None) -> Trial:
        *_, last = trial, *self.purchases(trial, money, barred)
        return last

    def purchases(self, trial: Trial, money: float, barred: Ints | None = None) -> Iterator[Trial]:
        """The networks after each round of buying, until nothing affordable is worth it."""
        is_barred = np.zeros(len(self._p), bool)
        is_barred[[] if barred is None else barred] = True
        while len(bought := self._best_buys(trial, money * _ROUNDING - trial.cost, is_barred)):
            after = self._changed(trial, bought.sites, bought.ports)
            if after.value - trial.value < NEEDLESS / 2:
                is_barred[bought.sites] = True
            else:
                yield (trial := after)

    def improved(self, trial: Trial, money: float, may_go_on: Callable[[int], bool]) -> Trial:
        """`may_go_on` is told for how many moves nothing better was found."""
        best = trial = self._rebalanced(trial, money)
        idle = 0
        while may_go_on(idle):
            moved = self._rebalanced(self._moved(trial, money), money)
            # A small step down is allowed, so that a long search leaves a local optimum.
            slack = 0.004 * best.value / max(len(best.network.ours), 1) * self._random.random()
            if moved.cost <= money * _ROUNDING and moved.value > best.value - slack:
                trial = moved
            idle += 1
            if _is_better(trial, best):
                best, idle = trial, 0
        return best

    def _moved(self, trial: Trial, money: float) -> Trial:
        network, random = trial.network, self._random
        movable = network.sites[self._least[network.sites] == 0]
        kind = random.choice(
            ["shift", "close", "pair", "shrink", "open"], p=[0.4, 0.15, 0.1, 0.1, 0.25]
        )
        if kind == "open" or not len(movable):
            return self._opened(trial, money)
        site = random.choice(movable)
        closed = np.array([site])
        if kind == "pair":
            closed = movable[np.argsort(-self._footprints[movable] @ self._footprints[site])[:2]]
        ports = network.ports[np.argmax(network.sites == site)]
        if kind == "shift" and len(free := self._free_sites(network)):
            near = free[np.argsort(-self._footprints[free] @ self._footprints[site])]
            fewer = self._changed(trial, closed, -np.array([ports]))
            sites, steps, _, _ = self._new_sites(self._priced(fewer), near[: 4 * _SHORTLIST], money)
            if len(sites):
                pick = min(random.geometric(0.5) - 1, len(sites) - 1)
                fewer = self._changed(fewer, sites[[pick]], steps[[pick]])
            return self.filled(self._trimmed(fewer, money), money, closed)
        taken = self._ports_at(network)[closed]
        barred = self._free_sites(network) if kind == "shrink" else closed[:0]
        return self.filled(self._changed(trial, closed, -taken), money, np.append(barred, closed))

    def _opened(self, trial: Trial, money: float) -> Trial:
        """Overspend on a new site, and give back the ports that are worth least."""
        free = self._free_sites(trial.network)
        free = free[self._random.random(len(free)) < self._random.uniform(0.1, 1)]
        sites, steps, _, _ = self._new_sites(self._priced(trial), free, money)
        if not len(sites):
            return trial
        more = self._changed(trial, sites[:1], steps[:1])
        return self.filled(self._trimmed(more, money, sites[0]), money)

    def _trimmed(self, trial: Trial, money: float, spared: int = -1) -> Trial:
        while (excess := trial.cost - money * _ROUNDING) > 0:
            sites, ports = trial.network.sites, trial.network.ports
            rows = np.flatnonzero(ports > self._least[sites])
            if not len(rows):
                break
            margins = self._priced(trial).of_stations
            wanted = math.ceil(excess / self._port_cost) if self._port_cost else 0
            step = max(wanted // (2 * len(rows)), 1)
            fewer = np.maximum(ports[rows] - step, self._least[sites[rows]])
            options = np.column_stack([fewer, self._least[sites[rows]]])
            saved = (ports[rows, None] - options) * self._port_cost
            saved += (options == 0) * self._market.site_costs[sites[rows], None]
            losses = -margins.gains(rows, options) / np.maximum(np.minimum(saved, excess), 1e-9)
            losses[(saved == 0) | ((options == 0) & (sites[rows, None] == spared))] = np.inf
            choice = losses.argmin(axis=1)
            order = np.argsort(losses.min(axis=1), kind="stable")[: max(len(rows) // 3, 1)]
            order = order[: np.searchsorted(np.cumsum(saved[order, choice[order]]), excess) + 1]
            change = options[order, choice[order]] - ports[rows[order]]
            trial = self._changed(trial, sites[rows[order]], change)
        return trial

    def _rebalanced(self, trial: Trial, money: float) -> Trial:
        """Move single ports from where they are worth least to where they are worth most."""
        while len(rows := np.flatnonzero(~trial.network.is_public)) > 1:
            sites, ports = trial.network.sites[rows], trial.network.ports[rows]
            down, up = (
                self._priced(trial)
                .of_stations.gains(rows, np.column_stack([ports - 1, ports + 1]))
                .T
            )
            down[ports <= np.maximum(self._least[sites], 1)] = -np.inf
            up[ports >= self._room[sites]] = -np.inf
            givers, takers = np.argsort(-down, kind="stable"), np.argsort(-up, kind="stable")
            pairs = int((up[takers] + 1.02 * down[givers] > 1e-9).sum())
            if not (pairs := min(pairs, len(rows) // 8 + 1)):
                break
            moved = sites[np.append(givers[:pairs], takers[:pairs])]
            after = self._changed(trial, moved, np.repeat([-1, 1], pairs))
            if after.value <= trial.value + 1e-9:
                break
            trial = after
        return trial

    def _best_buys(self, trial: Trial, money: float, is_barred: Flags) -> Network:
        """The step with most gain for the money, and others nearly as good that it leaves so."""
        network, market = trial.network, self._market
        free = self._free_sites(network)
        free = free[~is_barred[free] & (market.site_costs[free] + self._port_cost <= money)]
        if money < self._port_cost:
            return Network.of()
        prices = self._priced(trial)
        rows = np.flatnonzero(
            (network.ports < self._room[network.sites]) & ~is_barred[network.sites]
        )
        grown = self._steps(
            prices.of_stations, rows, network.sites[rows], network.ports[rows], money
        )
        new = self._new_sites(prices, free, money)
        sites, steps, costs, merits = map(np.concatenate, zip(grown, new, strict=True))
        is_new = np.arange(len(sites)) >= len(grown[0])
        openings = min(
            1 + len(network.ours) // _STATIONS_FOR_ONE_MORE_AT_ONCE,
            MAX_STATIONS - len(network.ours),
        )
        taken: list[int] = []
        for step in np.argsort(-merits, kind="stable"):
            if merits[step] < 0.85 * merits.max():
                break
            # A new station changes what its neighbours are worth, and a port hardly does.
            others = [each for each in taken if is_new[each] or is_new[step]]
            overlap = (self._footprints[sites[others]] @ self._footprints[sites[step]]).max(
                initial=0
            )
            if costs[step] <= money and overlap < 0.25 and (openings or not is_new[step]):
                taken.append(step)
                money, openings = money - costs[step], openings - is_new[step]
        return Network.of(sites[taken], steps[taken])

    def _new_sites(
        self, prices: ImpliedCosts, free: Ints, money: float
    ) -> tuple[Ints, Ints, Floats, Floats]:
        """As `_steps`, for the most promising of these sites."""
        if len(free) > _SHORTLIST:
            self.work += self._p.size * len(self._value) / 4 + 300 * len(free)
        margins = prices.of_new_sites(self._typical_chance, free)
        rows = np.arange(len(free))
        if len(free) > _SHORTLIST:
            site_costs, merit = self._market.site_costs[free], np.zeros(len(free))
            most = np.minimum(self._room[free], (money - site_costs) // max(self._port_cost, 1e-9))
            for share in (0.6, 1.2):
                ports = np.clip(
                    np.ceil(share * margins.offered.max(axis=1)), 1, np.maximum(most, 1)
                )
                busy = (margins.offered / ports[:, None]) ** 2
                gain = (margins.worth / np.sqrt(np.sqrt(1 + busy * busy))).sum(axis=1)
                merit = np.maximum(merit, gain / (site_costs + ports * self._port_cost + 1e-9))
            rows = np.argsort(-merit, kind="stable")[:_SHORTLIST]
        return self._steps(margins, rows, free[rows], np.zeros(len(rows), np.intp), money)

    def _steps(
        self, margins: Margins, rows: Ints, sites: Ints, ports: Ints, money: float
    ) -> tuple[Ints, Ints, Floats, Floats]:
        """Sites, the ports to add at each, their cost and their gain for the money; best first."""
        busiest = margins.offered[rows].max(axis=1, initial=0.0)
        useful = np.ceil(busiest + 4 * np.sqrt(busiest) + 2 - ports).clip(1)
        most = np.minimum(self._room[sites] - ports, useful).astype(np.intp)
        options = _STEPS[: np.searchsorted(_STEPS, most.max(initial=1)) + 1]
        if ports.any():  # a station grows in small steps, as each port is worth less than the last
            options = options[options <= max(ports.max() // 8, 1)]
        steps = np.minimum(options, most[:, None])
        costs = steps * self._port_cost + ((ports == 0) * self._market.site_costs[sites])[:, None]
        gains = margins.gains(rows, ports[:, None] + steps)
        self.work += 100_000 + 400 * steps.size * len(self._value)
        merits = np.where((costs <= money) & (gains >= NEEDLESS), gains / (costs + 1e-9), 0.0)
        best = np.arange(len(rows)), merits.argmax(axis=1)
        order = np.argsort(-merits[best], kind="stable")[: np.count_nonzero(merits[best])]
        return sites[order], steps[best][order], costs[best][order], merits[best][order]

    def _priced(self, trial: Trial) -> ImpliedCosts:
        stations = len(trial.network)
        self.work += 300_000 + stations * self._value.size * (6 + stations / 15)
        return ImpliedCosts(trial.service, self._p, self._value)

    def _changed(self, trial: Trial, sites: Ints, more_ports: Ints) -> Trial:
        ports = self._ports_at(trial.network.ours)
        np.add.at(ports, sites, more_ports)
        return self.evaluate(self._market.public + Network.of(np.arange(len(ports)), ports), trial)

    def _ports_at(self, network: Network) -> Ints:
        return np.bincount(network.sites, network.ports, len(self._p)).astype(np.intp)

    def _free_sites(self, network: Network) -> Ints:
        return np.flatnonzero((self._room > 0) & (self._ports_at(network) == 0))


def _is_better(trial: Trial, best: Trial) -> bool:
    return trial.value - best.value > (NEEDLESS if trial.cost > best.cost else 1e-7)


class _GreedyPath:
    """The purchases with endless money. Every amount starts from a part of it."""

    def __init__(self, coarse: Coarse) -> None:
        search = Search(coarse)
        start = search.start()
        self._further, self._lock = search.purchases(start, 1e18), Lock()
        self._networks = [start.network]
        self._costs = [0.0]

    def within(self, money: float) -> Network:
        with self._lock:
            while self._costs[-1] <= money and (trial := next(self._further, None)):
                self._networks.append(trial.network)
                self._costs.append(trial.cost)
            return self._networks[int(np.searchsorted(self._costs, money, "right")) - 1]


@remember(entries=8, nbytes=lambda _: 2**25)
def _greedy_path(coarse: Coarse) -> _GreedyPath:
    return _GreedyPath(coarse)


def greedy(coarse: Coarse, money: float) -> Trial:
    search = Search(coarse)
    return search.filled(search.evaluate(_greedy_path(coarse).within(money)), money)


def fixed_work(search: Search, share: float = 1.0) -> Callable[[int], bool]:
    """For `Search.improved`: this share of the fixed work, or until it has long found nothing."""
    end = search.work + share * FIXED_WORK
    return lambda idle: search.work < end and idle < _MAX_IDLE_MOVES
