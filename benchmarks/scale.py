"""Large problems"""

from statistics import median
from time import process_time

import numpy as np
import shapely
from threadpoolctl import threadpool_limits

from benchmarks.measuring import in_fresh_process, report, timed
from subpair_core import Scenario, load_dataset, solve
from subpair_core.city.dataset import About, Dataset, Places, SiteList
from subpair_core.city.outlines import neighbourhoods
from subpair_core.city.siting import with_sites
from subpair_core.planning.problem import build_problem


def scattered(count, seed):
    """Points spread evenly over New York's land."""
    land = shapely.union_all(
        [shapely.Polygon(rings[0]).buffer(4e-4) for rings in neighbourhoods().polygons]
    )
    corners = np.reshape(land.bounds, (2, 2))
    tries = np.random.default_rng(seed).uniform(*corners, (5 * count, 2))
    lon_lat = tries[shapely.contains_xy(land, tries)][:count]
    ids = tuple(map(str, range(count)))
    return Places(ids, ids, ("",) * count, lon_lat, lon_lat * [84_400, 111_050])


def plan_for(sites, points):
    """Seconds for the kernel, greedy, the three pairwise algorithms and their bounds; non-zeros."""
    zones = scattered(points, 0)
    demand = np.random.default_rng(0).lognormal(size=(points, 1, 1))
    candidates = zones if sites == points else scattered(sites, 1)
    dataset = Dataset(About("points", "Points", "generated"), zones, candidates, demand, np.ones(1))
    scenario = Scenario(n=200, radius=500, algorithms="greedy,optimistic,pessimistic,product")
    _, seconds = timed(lambda: solve(scenario, dataset))
    return seconds, build_problem(dataset, scenario).f.chances.entries


def _processor_seconds(work, *arguments):
    start = process_time()
    work(*arguments)
    return process_time() - start


def plans_on_a_list(radii=(3000, 3001, 3002)):
    """Processor seconds for the default plans at a new reach, and for 25 bare products."""
    dataset = with_sites(load_dataset(), SiteList("scattered", scattered(50_000, 1)))
    factors = np.random.default_rng(0).random((50_000, 193))
    product = np.empty_like(factors)

    def bare():
        for _ in range(25):
            np.matmul(factors, factors[:193], out=product)

    with threadpool_limits(1, "blas"):  # waiting threads would count as work
        scenarios = [Scenario(sites="scattered", radius=radius) for radius in radii]
        ours = median(_processor_seconds(solve, each, dataset) for each in scenarios)
        return ours, _processor_seconds(bare)


def run():
    (ours, bare), _ = in_fresh_process(plans_on_a_list)
    report(
        "Three default plans with their bounds on a list of 50,000 sites, "
        "beside 25 bare products of 50,000 × 193 × 193",
        f"{ours / bare:.2f} ×: {ours:.1f} s against {bare:.1f} s of processor time",
        "≤ 2 ×",
        ours <= 2 * bare,
    )
    (seconds, entries), megabytes = in_fresh_process(plan_for, 50_000, 50_000)
    report(
        "50,000 points, each a candidate, r = 500 m, n = 200: kernel, four algorithms, bounds",
        f"{seconds:.1f} s, {megabytes:,.0f} MB, {entries / 1e6:.0f} million non-zeros",
        "≤ 20 s, ≤ 2 GB",
        seconds <= 20 and megabytes <= 2048,
    )
    (base_seconds, base_entries), base_megabytes = in_fresh_process(plan_for, 10_000, 10_000)
    for what, shape in (("sites", (100_000, 10_000)), ("demand points", (10_000, 100_000))):
        (seconds, entries), megabytes = in_fresh_process(plan_for, *shape)
        time, memory, growth = (
            seconds / base_seconds,
            megabytes / base_megabytes,
            entries / base_entries,
        )
        report(
            f"Ten times the {what}, from 10,000 × 10,000",
            f"time × {time:.1f}, memory × {memory:.1f}, non-zeros × {growth:.1f}",
            "no faster than non-zeros",
            max(time, memory) <= growth,
        )
