"""Where stations may go: at the zones' centres, on a grid, or on a list of sites."""

from dataclasses import replace

import numpy as np

from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.caching import read_only, remember
from subpair_core.city.chargers import charger_places
from subpair_core.city.dataset import GRID, ZONES, Dataset, Places, SiteList, Siting, Spread
from subpair_core.city.projection import anchor, in_metres
from subpair_core.city.storage.bundled import taxi_zones
from subpair_core.city.storage.site_lists import load_site_list
from subpair_core.city.streets import CELL_METRES, cell_of, cell_places, new_york_spread
from subpair_core.errors import SubpairError

MAX_DRIVING_SITES = 600
"""At street level driving times need a stored matrix, so more candidates are thinned."""

NEAR_METRES = 5000
"""Every spot of New York is this near to a taxi zone's centre."""
_FAR_METRES = 20_000


def with_sites(dataset: Dataset, sites: str | SiteList) -> Dataset:
    """The same rides with other candidate sites: `zones`, `grid`, or a list or its stored name."""
    if sites == dataset.sites_name:
        return dataset
    if sites == ZONES:
        return dataset.base
    if isinstance(sites, str) and sites != GRID:
        sites = load_site_list(sites)
    return _sited(dataset.base, None if isinstance(sites, str) else sites)


def spread_of(dataset: Dataset) -> Spread | None:
    """How its rides would be spread at street level. Other cities keep their own points."""
    return new_york_spread() if dataset.zones == taxi_zones() else None


def city_margin(zones: Places) -> float:
    """How far from the nearest zone a site may lie: further where the zones are far apart."""
    from scipy.spatial import KDTree

    if zones == taxi_zones():
        return NEAR_METRES
    gaps = KDTree(zones.xy).query(zones.xy, k=[2])[0] if len(zones) > 1 else np.zeros(1)
    return max(_FAR_METRES, float(np.round(2 * np.median(gaps), -3)))


def within(lon_lat: Floats, metres: float, near: Places, zones: Places) -> Flags:
    """Which points are this close to one of `near`, which are places in the city of `zones`."""
    xy = np.nan_to_num(in_metres(lon_lat, anchor(zones)), nan=1e9, posinf=1e9, neginf=1e9)
    return near.nearest(xy)[1] <= metres


def thinned(dataset: Dataset, candidates: Ints) -> tuple[Ints, int]:
    """The busiest candidate of each square and group, and the side of a square in metres."""
    if len(candidates) <= MAX_DRIVING_SITES:
        return candidates, 0
    return _thinned(dataset, candidates.tobytes())


@remember(entries=16)
def _thinned(dataset: Dataset, positions: bytes) -> tuple[Ints, int]:
    candidates = np.frombuffer(positions, np.intp)
    rides = dataset.at_points(dataset.demand())[dataset.points.nearest(dataset.sites.xy)[0]]
    busiest_first = candidates[np.argsort(-rides[candidates], kind="stable")]
    cells = cell_of(dataset.sites.xy[busiest_first])
    groups = np.unique(dataset.sites.groups, return_inverse=True)[1][busiest_first]
    # Minimums need sites in every group, but so many groups would leave nothing to thin.
    groups *= groups.max() < MAX_DRIVING_SITES // 10
    side, firsts = 0, busiest_first
    while len(firsts) > MAX_DRIVING_SITES:
        side += 1
        squares = np.column_stack([cells // side, groups])
        firsts = np.unique(squares, axis=0, return_index=True)[1]
    return read_only(np.sort(busiest_first[firsts])), side * CELL_METRES


@remember(entries=16)
def _sited(dataset: Dataset, listed: SiteList | None) -> Dataset:
    spread = spread_of(dataset)
    cells = _cells(spread) if spread else None
    if listed:
        near = _within_city(listed, dataset)
        sites, left_out = near.places, len(listed.places) - len(near.places)
    else:
        near, sites, left_out = None, cells or _cells_with_rides(dataset), 0
    siting = Siting(dataset, len(sites), near, left_out, spread, cells)
    if spread:
        sites = sites.joined(charger_places())
    return replace(dataset, sites=sites, travel=None, siting=siting)


@remember(entries=2)
def _cells(spread: Spread) -> Places:
    return cell_places(cell_of(spread.xy), taxi_zones(), spread.zone)


def _cells_with_rides(dataset: Dataset) -> Places:
    rides = dataset.demand()
    busiest_first = np.argsort(-rides, kind="stable")[: max(np.count_nonzero(rides), 1)]
    cells, first = np.unique(cell_of(dataset.zones.xy[busiest_first]), axis=0, return_index=True)
    return cell_places(cells, dataset.zones, busiest_first[first])


def _within_city(listed: SiteList, dataset: Dataset) -> SiteList:
    zones, margin = dataset.zones, city_margin(dataset.zones)
    near = np.flatnonzero(within(listed.places.lon_lat, margin, zones, zones))
    if not len(near):
        raise SubpairError(
            f"No site of the list {listed.name!r} is within {margin / 1000:,.0f} km of the rides "
            f"of {dataset.about.name}. The list is of another city."
        )
    listed = listed.only(near)
    xy, groups = in_metres(listed.places.lon_lat, anchor(zones)), listed.places.groups
    if not any(groups) and zones != taxi_zones():
        groups = tuple(zones.groups[zone] for zone in zones.nearest(xy)[0])
    return replace(listed, places=replace(listed.places, xy=xy, groups=groups))
