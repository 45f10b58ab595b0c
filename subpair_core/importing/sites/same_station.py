"""Rows of a plan that are one station: its chargers one by one, or its total again and again."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.city.dataset import Places

SAME_LOT_METRES = 25
_METRES_WITH_ONE_NAME = 150
_PORTS_OF_ONE_CHARGER = 2
_MOST_FOR_A_CHARGERS_PORT = 400_000
_NUMBERING = re.compile(r"(?i)[\W_]+((charger|unit|stall|bay|pedestal|no)\W*)?(\d{1,2}|[a-h])\W*$")


class Totals(NamedTuple):
    ports: Floats
    costs: Floats
    is_repeated: Flags
    """The rows whose ports were their station's total, which now counts once."""
    may_be_repeated: Flags


def first_rows(places: Places, is_known: Flags) -> Ints:
    """For each row, the first of its station. Known sites stay apart, however near."""
    a, b = KDTree(places.xy).query_pairs(_METRES_WITH_ONE_NAME, output_type="ndarray").T
    metres = np.linalg.norm(places.xy[a] - places.xy[b], axis=1)
    stems = np.array([_NUMBERING.sub("", each).casefold() for each in places.names], object)
    ids = np.array(places.ids, object)
    # Rows without names are all called Site, with their number.
    is_near = (metres <= SAME_LOT_METRES) | ((stems[a] == stems[b]) & (stems[a] != "site"))
    is_one = np.where(is_known[a] | is_known[b], ids[a] == ids[b], is_near)
    links = coo_array((np.ones(is_one.sum()), (a[is_one], b[is_one])), (len(places),) * 2)
    _, first, station = np.unique(connected_components(links.tocsr())[1], True, True)
    return np.asarray(first[station], np.intp)


def totals(first: Ints, ports: Floats, costs: Floats, stages: Sequence[str]) -> Totals:
    """`stages` tells apart rows that are built in turn, whose ports do add up."""
    groups = [
        np.flatnonzero((first == it) & (ports > 0)) for it in np.flatnonzero(np.bincount(first) > 1)
    ]
    groups = [it for it in groups if len(it) > 1 and len({stages[row] for row in it.tolist()}) == 1]
    alike = [it for it in groups if np.ptp(ports[it]) == 0]
    # A row for each port, with the station's count on each. Two rows of two could be two chargers.
    sure = [it for it in alike if ports[it[0]] == len(it)]
    if len(sure) < len(groups) or all(len(it) <= _PORTS_OF_ONE_CHARGER for it in sure):
        sure = [it for it in sure if len(it) > _PORTS_OF_ONE_CHARGER]
    ports, costs = ports.copy(), costs.copy()
    is_repeated, is_doubtful = np.zeros((2, len(ports)), bool)
    for rows in sure:
        is_whole = np.ptp(costs[rows]) == 0 and costs[rows[0]] >= 50_000 * len(rows)
        costs[rows[0]] = costs[rows[0]] if is_whole else costs[rows].sum()
        ports[rows[1:]], costs[rows[1:]], is_repeated[rows] = 0, np.nan, True
    for rows in (it for it in groups if not is_repeated[it[0]]):
        has_one_count = np.ptp(ports[rows]) == 0 and ports[rows[0]] > _PORTS_OF_ONE_CHARGER
        has_one_cost = (
            np.ptp(costs[rows]) == 0
            and (costs / ports.clip(1))[rows].max() > _MOST_FOR_A_CHARGERS_PORT
        )
        is_doubtful[rows] = has_one_count or has_one_cost
    return Totals(ports, costs, is_repeated, is_doubtful)
