"""An investment under other assumptions, each time beside a plan that was made for them."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from subpair_core.charging.investing import Investment, on_whole
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.model.market import Market, market_of
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import serve
from subpair_core.charging.search.coarse import coarse_of, widened
from subpair_core.charging.search.local_search import Search, fixed_work
from subpair_core.errors import SubpairError
from subpair_core.planning.scenario import Scenario

REACH_FACTORS = {"less_reach": 2 / 3, "more_reach": 3 / 2}
NAMES = ("slow_sessions", "winter", *REACH_FACTORS, "busy_chargers", "site_lost")

_SHARE_OF_A_FULL_SEARCH = 0.3


@dataclass(frozen=True)
class Future:
    name: str
    """One of `NAMES`."""
    served: float
    """The share of that future's charging which the investment serves."""
    replanned: float
    """The same for the best plan that a brief search found with the same money; never less."""
    scenario: Scenario
    assumptions: Assumptions
    lost_site: int | None = None

    @property
    def regret(self) -> float:
        return self.replanned - self.served


def futures(
    investment: Investment, report: Callable[[float], object] | None = None
) -> list[Future]:
    """In the order of `NAMES`, without those that change nothing or take the reach out of range.

    `report` is told the share of the work that is done.
    """
    found = []
    for name, scenario, market, lost in _markets(investment):
        if report:
            report(NAMES.index(name) / len(NAMES))
        ours = investment.network.ours
        ours = Network.of(ours.sites, ours.ports * (ours.sites != lost))
        served = serve(market, market.public + ours).share
        replanned = max(_replanned(market, ours, investment.money, lost), served)
        found.append(Future(name, served, replanned, scenario, market.assumptions, lost))
    return found


def _markets(investment: Investment) -> Iterator[tuple[str, Scenario, Market, int | None]]:
    """Each future's name, scenario and market, and the site that it takes away."""
    dataset, scenario, given = investment.dataset, investment.scenario, investment.assumptions
    for name, other in (
        ("slow_sessions", given.with_slow_sessions()),
        ("winter", given.in_winter()),
    ):
        if other != given:
            yield name, scenario, market_of(dataset, scenario, other), None
    for name, factor in REACH_FACTORS.items():
        with suppress(SubpairError):  # out of range, or too many pairs within reach
            moved = scenario.with_reach(round(scenario.reach * factor, 6))
            yield name, moved, market_of(dataset, moved, given), None
    busier = given.but(others_use=min(2 * given.others_use, 1.0))
    if len(investment.market.public) and busier != given:
        yield "busy_chargers", scenario, market_of(dataset, scenario, busier), None
    if stations := investment.stations:
        yield "site_lost", scenario, investment.market, stations[0].site


def _replanned(market: Market, ours: Network, money: float, lost: int | None) -> float:
    """From the better of our network and a fresh one."""
    coarse = widened(coarse_of(market), ours.sites)
    candidates = coarse.market.candidates
    left = candidates[np.not_equal(coarse.sites[candidates], -1 if lost is None else lost)]
    coarse = replace(coarse, market=replace(coarse.market, candidates=left))
    search = Search(coarse)
    starts = search.evaluate(coarse.from_whole(market.public + ours)), search.start()
    start = max((search.filled(each, money) for each in starts), key=lambda each: each.value)
    best = search.improved(start, money, fixed_work(search, _SHARE_OF_A_FULL_SEARCH))
    return on_whole(coarse, best).share
