"""Charging served"""

from time import process_time
from typing import NamedTuple
from unittest.mock import patch

import highspy
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import brentq
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from benchmarks.garages import garages
from benchmarks.measuring import REAL_DATA, report
from subpair_core import Scenario, invest, load_dataset
from subpair_core.charging.investment.optimising import first_plan
from subpair_core.charging.investment.request import Request
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.model.market import market_of
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.queue import all_taken, availability
from subpair_core.charging.model.service import serve
from subpair_core.charging.model.simulation import simulate
from subpair_core.charging.search import effort
from subpair_core.charging.search.coarse import coarse_of

DAYS, SECONDS = 20, 10
# (sites, reach in metres, electric share, money)
NETWORKS = [
    ("zones", 3000, 1.0, 40e6),
    ("zones", 3000, 1.0, 70e6),
    ("zones", 3000, 0.4, 30e6),
    ("zones", 2000, 0.6, 60e6),
    ("zones", 5000, 0.6, 35e6),
    ("zones", 5000, 0.4, 30e6),
    ("garages", 3000, 1.0, 2e6),
    ("garages", 3000, 1.0, 20e6),
    ("garages", 3000, 1.0, 40e6),
    ("garages", 2000, 0.6, 20e6),
    ("garages", 1000, 0.4, 30e6),
    ("garages", 5000, 0.6, 15e6),
]
# (council, site, chargers, first day with all of them, or None for the file's last 90 days)
SCOTTISH = [
    ("dundee", "Lochee", 4, "2018-04-11"),
    ("dundee", "Princes Street", 6, "2018-07-19"),
    ("perth", "Broxden", 3, None),
    ("perth", "Kinross", 2, None),
    ("perth", "Mill Street", 2, None),
    ("perth", "Rie-Achan Road", 2, None),
]


class Covering(NamedTuple):
    radius: float
    """In reaches."""
    capacity: float
    """The load of a mean hour that one port may be given."""
    fades: bool
    """Whether a load counts by its chance of reaching the site, or in full."""


# Each with the settings that served most in a sweep.
CONTESTS = [
    (("zones", 3000, 1.0, 40e6), Covering(0.75, 1.1, False)),
    (("garages", 3000, 1.0, 40e6), Covering(0.75, 0.95, False)),
]


def run():
    if not all((REAL_DATA / folder).is_dir() for folder in ("sites", "charging")):
        report("Charging served", f"skipped: no files in {REAL_DATA}")
        return
    against_simulation()
    against_scotland()
    for case, settings in CONTESTS:
        against_milp(case, settings)


def question(sites, reach, electric, money):
    """The arguments of `invest`."""
    if sites == "zones":
        return Scenario(radius=reach), money, Assumptions(electric), load_dataset()
    scenario = Scenario(sites="garages", radius=reach, keep="chargers")
    return scenario, money, Assumptions(electric, max_ports=12), garages()


def against_simulation():
    plans = [
        first_plan(Request(assumptions=given).but(scenario, money=money), dataset)
        for scenario, money, given, dataset in (question(*case) for case in NETWORKS)
    ]
    formula = np.array([serve(plan.market, plan.network).share for plan in plans])
    ports = [plan.network.ports.sum() for plan in plans]
    for variation in (1, 0.5):
        simulated = [
            simulate(plan.market, plan.network, DAYS, seed, variation=variation).served
            for seed, plan in enumerate(plans)
        ]
        gaps = 100 * (formula - simulated)
        report(
            f"Formula − simulation, {len(plans)} networks of {min(ports)} to {max(ports)} ports "
            f"that serve {formula.min():.1%} to {formula.max():.1%}; variation {variation}",
            f"{gaps.min():+.2f} to {gaps.max():+.2f} points, mean {gaps.mean():+.2f}",
            "within 1",
            np.abs(gaps).max() <= 1,
        )


def against_scotland():
    for council, site, chargers, since in SCOTTISH:
        file = next((REAL_DATA / "charging").glob(f"{council}_rapid_sessions_*"))
        sessions = pd.read_csv(file, parse_dates=["start", "end"])
        last = sessions.end.max().floor("D")
        first = pd.Timestamp(since) if since else last - pd.Timedelta(days=90)
        sessions = sessions[sessions.site.str.startswith(site)]
        minutes = (sessions.end - sessions.start).dt.total_seconds() / 60
        sessions, minutes = (each[minutes.between(1, 180)] for each in (sessions, minutes))
        busy = _busy_chargers(sessions, first, last)
        busy = busy[:, np.argsort(busy.mean(axis=(0, 2)))[-6:]]
        wait = Assumptions().wait_minutes / minutes[sessions.start >= first].mean()
        taken = all_taken(offered_load(busy.mean(), chargers, wait), chargers, wait)
        report(
            f"Time with all {chargers} chargers taken, {site}: queue, measured",
            f"{taken:.1%}, {(busy >= chargers).mean():.1%}",
        )


def _busy_chargers(sessions, first, last):
    """[day, hour, minute]. A charger with two connectors in use counts once."""
    clock = pd.date_range(first, last, freq="min", inclusive="left").to_numpy()

    def passed(times):
        return np.searchsorted(np.sort(times.to_numpy()), clock, "right")

    busy = sum(passed(its.start) > passed(its.end) for _, its in sessions.groupby("charger"))
    return busy.reshape(-1, 24, 60)


def offered_load(carried, ports, wait):
    """The files hold only the drivers who stayed."""
    return brentq(lambda load: load * availability(load, ports, wait) - carried, 0, 100 * ports)


def against_milp(case, settings):
    """Both sides get processor time, so that other work on the computer favours neither."""
    scenario, money, assumptions, dataset = question(*case)
    assumptions = assumptions.but(swing=0)  # the MILP's settings were swept on the mean day
    market = market_of(dataset, scenario, assumptions)
    start = process_time()
    with patch.object(effort, "perf_counter", process_time):
        ours = invest(scenario, money, assumptions, dataset, seconds=SECONDS).network
    middle = process_time()
    theirs, gap = covering_milp(market, money, settings, SECONDS)
    end = process_time()
    served, rival = (simulate(market, network, DAYS).served for network in (ours, theirs))
    report(
        f"`invest` beside the MILP, {case[0]}, {case[1] / 1000:g} km, {case[2]:.0%} electric, "
        f"${money / 1e6:g}M",
        f"{served:.1%} in {middle - start:.1f} s against {rival:.1%} in {end - middle:.1f} s "
        f"(its gap {gap:.1%})",
        "never behind",
        served >= rival,
    )


def covering_milp(market, money, settings, seconds):
    """Capacitated maximal covering: the network with today's chargers, and HiGHS' gap.

    It gets the merged points that our search has, and the nearest site to each.
    """
    deadline = process_time() + seconds
    coarse = coarse_of(market)
    small, given = coarse.market, market.assumptions
    nearest = KDTree(small.site_xy[small.candidates]).query(small.point_xy)[1]
    new = small.candidates[np.unique(nearest)]
    sites, count = np.concatenate([new, small.public.sites]), len(new)
    load = small.hours @ small.load / 24
    metres = cdist(small.site_xy[sites], small.point_xy)
    site, point = np.nonzero((metres <= settings.radius * market.reach_metres) & (load > 0))
    pairs = np.arange(len(site))
    room, each = small.room[new], sparse.eye_array(count)

    # The columns: whether a site is open, its ports, and the share of a point that it serves.
    to_site = sparse.csr_array((load[point], (site, pairs)), (len(sites), len(pairs)))
    to_point = sparse.csr_array((np.ones(len(pairs)), (point, pairs)), (len(load), len(pairs)))
    in_reach = to_site[:count].sum(axis=1)
    useful = np.minimum(room, np.ceil(in_reach / settings.capacity))
    spare = small.public.ports * max(settings.capacity - given.others_use, 0)
    rows = [
        (
            [
                small.site_costs[None, new] / money,
                np.full((1, count), given.port_cost / money),
                None,
            ],
            [1],
        ),
        ([-sparse.diags_array(useful), each, None], np.zeros(count)),
        ([None, -settings.capacity * each, to_site[:count]], np.zeros(count)),
        ([-sparse.diags_array(in_reach), None, to_site[:count]], np.zeros(count)),
        ([None, None, to_site[count:]], spare),
        ([None, None, to_point], np.ones(len(load))),
    ]
    matrix = sparse.block_array([blocks for blocks, _ in rows], format="csr")
    most = np.concatenate([limits for _, limits in rows])
    worth = load[point] * (coarse.p[sites[site], point] if settings.fades else 1)
    gains = np.concatenate([np.zeros(2 * count), worth])
    upper = np.concatenate([np.ones(count), room, np.ones(len(pairs))])
    values, gap = _maximised(gains, upper, 2 * count, matrix, most, deadline)
    built = Network.of(new, values[count : 2 * count].round())
    return market.public + coarse.in_whole(built), gap


def _maximised(gains, upper, integers, matrix, most, deadline):
    highspy.Highs.resetGlobalScheduler(True)  # or an earlier section's threads would stay
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.addVars(len(gains), np.zeros(len(gains)), upper)
    highs.changeColsCost(len(gains), np.arange(len(gains)), -gains)
    highs.changeColsIntegrality(integers, np.arange(integers), np.ones(integers, np.uint8))
    least = np.full(len(most), -np.inf)
    highs.addRows(len(most), least, most, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(process_time() >= deadline))
    highs.run()
    assert highs.getSolution().value_valid, highs.getModelStatus()
    return np.array(highs.getSolution().col_value), highs.getInfo().mip_gap
