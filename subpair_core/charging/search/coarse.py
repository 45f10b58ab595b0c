"""A small copy of a market, on which a search can try thousands of networks."""

import heapq
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import remember
from subpair_core.charging.model.market import Groups, Market
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import TOLERANCE, Service, serve
from subpair_core.optimize.functions.chances import Chances, DenseChances

_PERIODS = 6
_UNMERGED_POINTS, _MAX_POINTS, _MAX_CANDIDATES = 300, 1200, 2000
# Merged points lie as close together as those of a square that is this share of the reach wide.
_SQUARE = 1 / 3
_ROWS_AT_ONCE = 32


@dataclass(frozen=True, eq=False)
class Coarse:
    market: Market
    whole: Market
    sites: Ints
    """Each of its sites in `whole`, in rising order."""
    cluster_of: Ints
    """For each point of `whole`, its point here."""
    period_of: Ints
    """For each period of `whole`, its period here."""
    hourly_rides: Floats
    """[period of `whole`, point here]."""

    @cached_property
    def p(self) -> Floats:
        assert isinstance(self.market.chances, DenseChances)
        matrix: Floats = self.market.chances.matrix
        return matrix

    def in_whole(self, network: Network) -> Network:
        return replace(network, sites=self.sites[network.sites])

    def from_whole(self, network: Network) -> Network:
        """Its sites must be among `sites`."""
        return _among(self.sites, network)

    def serve_whole(self, rough: Service, tolerance: float = TOLERANCE) -> Service:
        """What the network of a service on this copy does for the whole market."""
        guess = rough.availability[:, self.period_of]
        return serve(self.whole, self.in_whole(rough.network), guess, tolerance)

    def of_year(self, whole: Market) -> "Coarse":
        """For a market that differs in its electric share alone."""
        if whole is self.whole:
            return self
        market = replace(self.market, assumptions=whole.assumptions)
        return replace(self, market=market, whole=whole)


@remember(entries=16, nbytes=lambda coarse: 2 * coarse.p.nbytes)
def coarse_of(whole: Market) -> Coarse:
    daily = whole.hours @ whole.rides
    cluster_of, centres = _clusters(whole.point_xy.tobytes(), daily.tobytes(), whole.reach_metres)
    candidates = np.union1d(_shortlist(whole, daily, centres), whole.existing.sites)
    sites = np.union1d(candidates, whole.public.sites)
    # With all of a short list's rows at hand, a ban does not work them out anew.
    rows = np.arange(len(whole.room)) if len(whole.room) <= _MAX_CANDIDATES * 1.2 else sites
    every = _mean_chances(whole.chances, rows.tobytes(), cluster_of.tobytes(), daily.tobytes())
    p = DenseChances(every.matrix[np.searchsorted(rows, sites)])
    hourly = np.array(
        [np.bincount(cluster_of, rides, len(centres)) for rides in whole.rides], np.float64
    )
    period_of = _periods(hourly)
    of_period = np.eye(period_of.max() + 1)[period_of].T * whole.hours
    market = replace(
        whole,
        chances=p,
        rides=of_period @ hourly / of_period.sum(axis=1, keepdims=True),
        hours=of_period.sum(axis=1),
        site_costs=whole.site_costs[sites],
        room=whole.room[sites],
        stated_room=whole.stated_room[sites],
        candidates=np.searchsorted(sites, candidates),
        public=_among(sites, whole.public),
        existing=_among(sites, whole.existing),
        site_xy=whole.site_xy[sites],
        point_xy=centres,
        groups=_merged(whole.groups, cluster_of, daily),
        day_factors=(1.0,),
    )
    return Coarse(market, whole, sites, cluster_of, period_of, hourly)


def widened(coarse: Coarse, candidates: Ints) -> Coarse:
    """With these candidates of the whole too, which its shortlist may have left out."""
    more = np.setdiff1d(candidates, coarse.sites).astype(np.intp)
    return _with_sites(coarse, more.tobytes()) if len(more) else coarse


def _among(sites: Ints, network: Network) -> Network:
    return replace(network, sites=np.searchsorted(sites, network.sites))


@remember(entries=8, nbytes=lambda coarse: 2 * coarse.p.nbytes)
def _with_sites(coarse: Coarse, added: bytes) -> Coarse:
    more = np.frombuffer(added, np.intp)
    whole, market = coarse.whole, coarse.market
    daily = whole.hours @ whole.rides
    rows = _mean_chances(
        whole.chances, more.tobytes(), coarse.cluster_of.tobytes(), daily.tobytes()
    )
    sites, order = np.unique(np.append(coarse.sites, more), return_index=True)
    market = replace(
        market,
        chances=DenseChances(np.vstack([coarse.p, rows.matrix])[order]),
        site_costs=whole.site_costs[sites],
        room=whole.room[sites],
        stated_room=whole.stated_room[sites],
        candidates=np.searchsorted(sites, np.union1d(coarse.sites[market.candidates], more)),
        public=_among(sites, whole.public),
        existing=_among(sites, whole.existing),
        site_xy=whole.site_xy[sites],
    )
    return replace(coarse, market=market, sites=sites)


def _merged(groups: Groups, cluster_of: Ints, rides: Floats) -> Groups:
    if not groups.names:
        return groups
    totals = np.bincount(cluster_of, rides)
    parts = rides / np.where(totals > 0, totals, 1.0)[cluster_of]
    into = sparse.csr_array((parts, (np.arange(len(rides)), cluster_of)))
    return Groups(groups.names, groups.shares @ into)


@remember(entries=8)
def _clusters(places: bytes, weights: bytes, reach: float) -> tuple[Ints, Floats]:
    """Halve the cluster whose rides lie furthest from its centre, so busy places stay sharp."""
    xy, rides = np.frombuffer(places).reshape(-1, 2), _above_zero(weights)
    if len(xy) <= _UNMERGED_POINTS:
        return np.arange(len(xy)), xy

    def entry(members: Ints) -> tuple[float, int, Ints, Floats, int]:
        centre = rides[members] @ xy[members] / rides[members].sum()
        squares = rides[members] @ (xy[members] - centre) ** 2
        return -squares.sum(), members[0], members, centre, int(squares.argmax())

    heap = [entry(np.arange(len(xy)))]
    error, allowed = -heap[0][0], rides.sum() * (_SQUARE * reach) ** 2 / 6
    while len(heap) < _MAX_POINTS and (error > allowed or len(heap) < _UNMERGED_POINTS):
        minus_error, _, members, centre, axis = heap[0]
        is_low = xy[members, axis] <= centre[axis]
        if is_low.all() or not is_low.any():
            break
        low, high = entry(members[is_low]), entry(members[~is_low])
        heapq.heapreplace(heap, low)
        heapq.heappush(heap, high)
        error += minus_error - low[0] - high[0]
    cluster_of = np.zeros(len(xy), np.intp)
    for cluster, each in enumerate(heap):
        cluster_of[each[2]] = cluster
    return cluster_of, np.array([each[3] for each in heap])


def _shortlist(whole: Market, daily: Floats, centres: Floats) -> Ints:
    """Of too many candidates, each cluster's best for the money, then its second, and so on."""
    candidates = whole.candidates
    if len(candidates) <= _MAX_CANDIDATES:
        return candidates
    from scipy.spatial import KDTree

    costs, port_cost = whole.site_costs[candidates], whole.assumptions.port_cost
    rides = whole.chances.weighted(daily)[candidates]
    useful = np.clip(rides * whole.assumptions.load_a_ride / 24, 1e-9, whole.room[candidates])
    merit = (
        useful
        / (costs + port_cost * np.ceil(useful) + 1e-9)
        * (1 + 1e-6 * rides / rides.max(initial=1))
    )
    cluster = np.asarray(KDTree(centres).query(whole.site_xy[candidates])[1])
    order = np.lexsort((-merit, cluster))
    rank = np.empty(len(order), np.intp)
    rank[order] = np.arange(len(order)) - np.searchsorted(cluster[order], cluster[order])
    rank[costs.argmin()] = -1  # so that the least money that will do buys something
    return np.sort(candidates[np.lexsort((-merit, rank))[:_MAX_CANDIDATES]])


@remember(entries=8, nbytes=lambda chances: chances.nbytes)
def _mean_chances(chances: Chances, sites: bytes, clusters: bytes, weights: bytes) -> DenseChances:
    """For each cluster, the mean over its rides."""
    rows, cluster_of = np.frombuffer(sites, np.intp), np.frombuffer(clusters, np.intp)
    rides = _above_zero(weights)
    shares = rides / np.bincount(cluster_of, rides)[cluster_of]
    mean: Any = sparse.csr_array((shares, (cluster_of, np.arange(len(rides)))))
    batches = np.split(rows, range(_ROWS_AT_ONCE, len(rows), _ROWS_AT_ONCE))
    p = np.vstack([(mean @ chances.dense_rows(batch).T).T for batch in batches])
    return DenseChances(np.ascontiguousarray(np.where(p > 1e-12, np.minimum(p, 1.0), 0.0)))


def _periods(hourly: Floats) -> Ints:
    """Hours with like demand, in amount and in place."""
    from scipy.cluster.hierarchy import fcluster, ward

    if len(hourly) == 1:
        return np.zeros(1, np.intp)
    labels = fcluster(
        ward(np.sqrt(hourly) + 1e-9 * np.arange(hourly.shape[1])), _PERIODS, "maxclust"
    )
    return np.unique(labels, return_inverse=True)[1]


def _above_zero(weights: bytes) -> Floats:
    rides: Floats = np.frombuffer(weights)
    return rides + 1e-9 * (rides.mean() or 1.0)
