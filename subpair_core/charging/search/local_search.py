"""Iterated local search for sites and ports: shift, close or open a station, then spend again.

Purchases go by gain for the money, as implied costs estimate it. docs/method.md has the method.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import Service, serve
from subpair_core.charging.search.implied_costs import ImpliedCosts, Margins
from subpair_core.charging.search.problem import Problem
from subpair_core.planning.goals import MAX_STATIONS

NEEDLESS = 1e-5
"""A purchase that serves a smaller share of all charging than this is not made."""

_TOLERANCE = 1e-4
_SHORTLIST = 20
_STEPS = np.unique(np.append(np.arange(1, 13), np.geomspace(14, 1e6, 60).round())).astype(np.intp)
_STATIONS_FOR_ONE_MORE_AT_ONCE = 15
_MOVES = {"shift": 0.4, "close": 0.15, "pair": 0.1, "shrink": 0.1, "open": 0.25}
# A move may lose this share of a mean station's value, so that the search leaves a local optimum.
_SLACK = 0.004
# Purchases of one round have this share of the best merit, and at most this cosine of overlap.
_NEARLY_AS_GOOD, _MAX_OVERLAP = 0.85, 0.25
_TYPICAL_AVAILABILITY = 0.8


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
        self,
        problem: Problem,
        weights: Floats | None = None,
        rate: Callable[[Trial], Trial] = lambda trial: trial,
    ) -> None:
        """`weights` say how much each point counts. `rate` sees each trial, and may revalue it."""
        coarse, self._problem, self._rate = problem.coarse, problem, rate
        self._market = market = coarse.market
        self._money = problem.allowance
        self._p, self._port_cost = coarse.p, float(market.assumptions.port_cost)
        self._value = market.hours[:, None] * market.load * (1.0 if weights is None else weights)
        self._value /= self._value.sum()
        self._limits = problem.limits.at(coarse.sites)
        self._least, self._room = self._limits.least, self._limits.most
        rides = self._value.sum(axis=0)
        self._typical_chance = (
            _TYPICAL_AVAILABILITY * ((self._p**2 @ rides).sum() / ((self._p @ rides).sum() or 1))
            or 1
        )
        self._footprints = self._p * np.sqrt(rides)
        self._footprints /= np.maximum(np.linalg.norm(self._footprints, axis=1), 1e-30)[:, None]
        self._random = np.random.default_rng(0)
        self.work = 0.0

    def start(self) -> Trial:
        """The least that the limits allow."""
        return self.evaluate(self._network(self._least))

    def evaluate(self, network: Network, near: Trial | None = None) -> Trial:
        """`near` is a like network, from whose availability the fixed point starts."""
        guess = np.full((len(self._p), len(self._value)), _TYPICAL_AVAILABILITY)
        if near:
            guess[near.network.sites] = near.service.availability
        service = serve(self._market, network, guess[network.sites], _TOLERANCE)
        self.work += service.rounds * (150_000 + 2 * len(network) * self._value.size)
        ours = self._problem.coarse.sites[network.sites[~network.is_public]]
        value = float(np.vdot(self._value, 1.0 - service.missed))
        return self._rate(Trial(service, value - self._problem.change_cost(ours)))

    def filled(self, trial: Trial, barred: Ints | None = None) -> Trial:
        """Buy until nothing affordable is worth it."""
        is_barred = np.zeros(len(self._p), bool)
        is_barred[[] if barred is None else barred] = True
        while after := self.purchase(trial, is_barred):
            trial = after
        return trial

    def purchase(self, trial: Trial, is_barred: Flags) -> Trial | None:
        """One round of buying. Sites whose ports turn out to add nothing become barred."""
        while len(bought := self._best_buys(trial, self._money - trial.cost, is_barred)):
            after = self._changed(trial, bought.sites, bought.ports)
            if after.value - trial.value >= NEEDLESS / 2:
                return after
            is_barred[bought.sites] = True
        return None

    def improved(self, trial: Trial, may_go_on: Callable[[int], bool]) -> Trial:
        """`may_go_on` is told for how many moves nothing better was found."""
        best = trial = self._rebalanced(trial)
        idle = 0
        while may_go_on(idle):
            moved = self._rebalanced(self._moved(trial))
            slack = _SLACK * best.value / max(len(best.network.ours), 1) * self._random.random()
            if moved.cost <= self._money and moved.value > best.value - slack:
                trial = moved
            idle += 1
            if _is_better(trial, best):
                best, idle = trial, 0
        return best

    def _moved(self, trial: Trial) -> Trial:
        network, random = trial.network.ours, self._random
        movable = network.sites[network.ports > self._least[network.sites]]
        kind = random.choice(list(_MOVES), p=list(_MOVES.values()))
        if kind == "open" or not len(movable):
            return self._with_one_more(trial)
        site = random.choice(movable)
        closed = np.array([site])
        if kind == "pair":
            closed = movable[np.argsort(-self._footprints[movable] @ self._footprints[site])[:2]]
        fewer = self._changed(trial, closed, (self._least - network.by_site(len(self._p)))[closed])
        vacant = self._vacant_sites(network)
        if kind == "shift" and len(vacant):
            near = vacant[np.argsort(-self._footprints[vacant] @ self._footprints[site])]
            sites, steps, _, _ = self._new_sites(
                self._priced(fewer), near[: 4 * _SHORTLIST], self._money
            )
            if len(sites):
                pick = min(random.geometric(0.5) - 1, len(sites) - 1)
                fewer = self._changed(fewer, sites[[pick]], steps[[pick]])
            return self.filled(self.trimmed(fewer), closed)
        return self.filled(fewer, np.append(vacant, closed) if kind == "shrink" else closed)

    def _with_one_more(self, trial: Trial) -> Trial:
        """Overspend on a new site, and give back the ports that are worth least."""
        vacant = self._vacant_sites(trial.network)
        vacant = vacant[self._random.random(len(vacant)) < self._random.uniform(0.1, 1)]
        sites, steps, _, _ = self._new_sites(self._priced(trial), vacant, self._money)
        if not len(sites):
            return trial
        more = self._changed(trial, sites[:1], steps[:1])
        return self.filled(self.trimmed(more, sites[0]))

    def trimmed(self, trial: Trial, spared: int = -1) -> Trial:
        """Give back the ports that are worth least, until the money is enough."""
        while (excess := trial.cost - self._money) > 0:
            sites, ports = trial.network.sites, trial.network.ports
            rows = np.flatnonzero((ports > self._least[sites]) & ~trial.network.is_public)
            if not len(rows):
                break
            margins = self._priced(trial).of_stations
            wanted = math.ceil(excess / self._port_cost) if self._port_cost else 0
            step = max(wanted // (2 * len(rows)), 1)
            fewer = self._limits.at(sites[rows]).rounded_down(ports[rows] - step)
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

    def _rebalanced(self, trial: Trial) -> Trial:
        """Move single ports from where they are worth least to where they are worth most."""
        while len(rows := np.flatnonzero(~trial.network.is_public)) > 1:
            sites, ports = trial.network.sites[rows], trial.network.ports[rows]
            down, up = (
                self._priced(trial)
                .of_stations.gains(rows, np.column_stack([ports - 1, ports + 1]))
                .T
            )
            limits = self._limits.at(sites)
            down[(ports == 1) | ~limits.allows(ports - 1)] = -np.inf
            up[~limits.allows(ports + 1)] = -np.inf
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
        vacant = self._vacant_sites(network)
        vacant = vacant[~is_barred[vacant] & (market.site_costs[vacant] + self._port_cost <= money)]
        if money < self._port_cost:
            return Network.of()
        prices = self._priced(trial)
        rows = np.flatnonzero(
            (network.ports < self._room[network.sites])
            & ~(is_barred[network.sites] | network.is_public)
        )
        grown = self._steps(
            prices.of_stations, rows, network.sites[rows], network.ports[rows], money
        )
        new = self._new_sites(prices, vacant, money)
        sites, steps, costs, merits = map(np.concatenate, zip(grown, new, strict=True))
        is_new = np.arange(len(sites)) >= len(grown[0])
        openings = min(
            1 + len(network.ours) // _STATIONS_FOR_ONE_MORE_AT_ONCE,
            MAX_STATIONS - len(network.ours),
        )
        taken: list[int] = []
        for step in np.argsort(-merits, kind="stable"):
            if merits[step] < _NEARLY_AS_GOOD * merits.max():
                break
            # A new station changes what its neighbours are worth, and a port hardly does.
            others = [each for each in taken if is_new[each] or is_new[step]]
            overlap = (self._footprints[sites[others]] @ self._footprints[sites[step]]).max(
                initial=0
            )
            if costs[step] <= money and overlap < _MAX_OVERLAP and (openings or not is_new[step]):
                taken.append(step)
                money, openings = money - costs[step], openings - is_new[step]
        return Network.of(sites[taken], steps[taken])

    def _new_sites(
        self, prices: ImpliedCosts, vacant: Ints, money: float
    ) -> tuple[Ints, Ints, Floats, Floats]:
        """As `_steps`, for the most promising of these sites."""
        if len(vacant) > _SHORTLIST:
            self.work += self._p.size * len(self._value) / 4 + 300 * len(vacant)
        margins = prices.of_new_sites(self._typical_chance, vacant)
        rows = np.arange(len(vacant))
        if len(vacant) > _SHORTLIST:
            site_costs, merit = self._market.site_costs[vacant], np.zeros(len(vacant))
            most = np.minimum(
                self._room[vacant], (money - site_costs) // max(self._port_cost, 1e-9)
            )
            for share in (0.6, 1.2):
                ports = np.clip(
                    np.ceil(share * margins.offered.max(axis=1)), 1, np.maximum(most, 1)
                )
                busy = (margins.offered / ports[:, None]) ** 2
                gain = (margins.worth / np.sqrt(np.sqrt(1 + busy * busy))).sum(axis=1)
                merit = np.maximum(merit, gain / (site_costs + ports * self._port_cost + 1e-9))
            rows = np.argsort(-merit, kind="stable")[:_SHORTLIST]
        return self._steps(margins, rows, vacant[rows], np.zeros(len(rows), np.intp), money)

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
        wanted = ports[:, None] + np.minimum(options, most[:, None])
        steps = self._limits.at(sites[:, None]).rounded_up(wanted) - ports[:, None]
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
        ports = trial.network.ours.by_site(len(self._p))
        np.add.at(ports, sites, more_ports)
        return self.evaluate(self._network(ports), trial)

    def _network(self, ports: Ints) -> Network:
        return self._market.public + Network.of_ports(ports)

    def _vacant_sites(self, network: Network) -> Ints:
        return np.flatnonzero((self._room > 0) & (network.ours.by_site(len(self._p)) == 0))


def _is_better(trial: Trial, best: Trial) -> bool:
    return trial.value - best.value > (NEEDLESS if trial.cost > best.cost else 1e-7)
