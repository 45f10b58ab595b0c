"""Networks for a row of years, each within its money and holding the ports of the one before."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from subpair_core.charging.model.market import Market
from subpair_core.charging.model.network import Network
from subpair_core.charging.search.coarse import coarse_of
from subpair_core.charging.search.local_search import Search

Effort = Callable[[Search], Callable[[int], bool]]
"""Called as the search for one year begins. It says for how long that may go on."""


class Staging:
    """Takes and gives our stations alone. All years share the sites of one coarse copy."""

    def __init__(self, markets: Sequence[Market], money_so_far: Sequence[float], effort: Effort):
        self._coarse = coarse_of(markets[-1])
        self._markets, self._money, self._effort = markets, money_so_far, effort

    def forwards(self) -> list[Network]:
        """Each year adds the best that it can to what stands."""
        networks = [Network.of()]
        for year in range(len(self._markets)):
            networks.append(self._planned(year, built=networks[-1]))
        return networks[1:]

    def backwards(self, last: Network) -> list[Network]:
        """Each year takes the best part of the next year's network."""
        networks = [last]
        for year in reversed(range(len(self._markets) - 1)):
            networks.insert(0, self._planned(year, Network.of(), within=networks[0]))
        return networks

    def _planned(self, year: int, built: Network, within: Network | None = None) -> Network:
        coarse, whole, money = self._coarse, self._markets[year], self._money[year]
        market = replace(coarse.market, assumptions=whole.assumptions)
        if within is not None:
            limit = coarse.from_whole(within)
            room = np.bincount(limit.sites, limit.ports, len(market.room)).astype(np.intp)
            market = replace(market, room=room, candidates=np.flatnonzero(room))
        if not whole.total or not len(market.candidates):
            return built
        search = Search(replace(coarse, market=market, whole=whole), built=coarse.from_whole(built))
        may_go_on = self._effort(search)
        best = search.improved(search.filled(search.start(), money), money, may_go_on)
        return coarse.in_whole(best.network.ours)
