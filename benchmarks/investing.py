"""Sites and ports"""

from itertools import accumulate
from time import process_time
from unittest.mock import patch

import numpy as np

from benchmarks.garages import garages
from benchmarks.measuring import REAL_DATA, in_fresh_process, report
from subpair_core import Assumptions, Scenario, invest, load_dataset
from subpair_core.charging.bound import ceiling
from subpair_core.charging.search import effort
from subpair_core.city.dataset import SiteList
from subpair_core.city.siting import with_sites

# Sites, reach, electric share, money, and for the mean day the least to serve and to prove.
CASES = (
    ("zones", 3000, 1.0, 40e6, 0.547, 0.979),
    ("zones", 2000, 0.6, 60e6, 0.792, 0.958),
    ("garages", 3000, 1.0, 20e6, 0.779, 0.917),
    ("garages", 3000, 1.0, 40e6, 0.904, 0.946),
    ("garages", 2000, 0.6, 20e6, 0.759, 0.896),
)
LONG_SEARCHES = (1, 3)
# Sites, reach, and the millions of 2027 to 2030.
SCHEDULES = (
    ("zones", 3000, (10, 8, 8, 14)),
    ("zones", 2000, (15, 15, 15, 15)),
    ("garages", 3000, (5, 5, 5, 5)),
)


def run():
    cases()
    long_searches()
    schedules()
    growth()


def growth():
    base, _ = in_fresh_process(_seconds, 1000, 2e7)
    for what, size, money in (("sites", 10_000, 2e7), ("money", 1000, 2e8)):
        seconds, megabytes = in_fresh_process(_seconds, size, money)
        report(
            f"Ten times the {what}, from 1,000 sites and $20M ({base:.1f} s of processor time)",
            f"time × {seconds / base:.1f}, {megabytes:.0f} MB",
            "≤ 10 ×, under 1 GB",
            seconds <= 10 * base and megabytes < 1024,
        )


def question(sites, radius, electric, money):
    """The arguments of `invest`."""
    at_zones = sites == "zones"
    return (
        Scenario(sites=sites, radius=radius, keep=None if at_zones else "chargers"),
        money,
        Assumptions(electric_share=electric, others_use=0, max_ports=20 if at_zones else 12),
        None if at_zones else garages(),
    )


def cases():
    """By processor time, so that other work on the computer takes nothing from the search."""
    for sites, radius, electric, money, least_served, least_proven in CASES:
        name = f"{sites}, {radius // 1000} km, {electric:.0%} electric, ${money / 1e6:.0f}M"
        if sites == "garages" and not REAL_DATA.is_dir():
            report(name, f"skipped: no files in {REAL_DATA}")
            continue
        scenario, _, given, dataset = question(sites, radius, electric, money)
        for swing in (0, given.swing):
            with (
                patch.object(effort, "perf_counter", process_time),
                patch.object(ceiling, "perf_counter", process_time),
            ):
                found = invest(
                    scenario, money, given.but(swing=swing), dataset, seconds=10, certify=10
                )
            rivals = " and ".join(f"{each.share:.1%}" for each in found.rivals.values())
            proven = found.served / found.upper_bound
            is_met = round(found.served, 3) >= least_served and round(proven, 3) >= least_proven
            report(
                f"Served in 10 s: {name}, swing {swing:g}",
                f"{found.served:.2%} (busiest and coverage: {rivals}); {proven:.4f} of the ceiling",
                *(() if swing else (f"≥ {least_served:.1%}; ≥ {least_proven}", is_met)),
            )


def long_searches():
    if not REAL_DATA.is_dir():
        report("Fixed work / 60 s", f"skipped: no files in {REAL_DATA}")
        return
    questions = [question(*CASES[number][:4]) for number in LONG_SEARCHES]
    with patch.object(effort, "perf_counter", process_time):
        ratios = [invest(*each).served / invest(*each, seconds=60).served for each in questions]
    shown = " and ".join(f"{each:.4f}" for each in ratios)
    report("Fixed work / 60 s, the second and fourth case", shown, "≥ 0.99", min(ratios) >= 0.99)


def schedules():
    for sites, radius, millions in SCHEDULES:
        money = ", ".join(map(str, millions))
        name = f"Schedule / each year planned freely: {sites}, {radius // 1000} km, ${money}M"
        if sites == "garages" and not REAL_DATA.is_dir():
            report(name, f"skipped: no files in {REAL_DATA}")
            continue
        at_zones, amounts = sites == "zones", [each * 1e6 for each in millions]
        scenario = Scenario(sites=sites, radius=radius, keep=None if at_zones else "chargers")
        given = Assumptions(others_use=0, max_ports=20 if at_zones else 12)
        dataset, start = None if at_zones else garages(), process_time()
        years = invest(scenario, amounts, given, dataset, years="2027-2030").years
        seconds, shares = process_time() - start, [each.electric_share for each in years]
        freely = [
            invest(scenario, so_far, given.but(electric_share=share), dataset).served
            for share, so_far in zip(shares, accumulate(amounts), strict=True)
        ]
        ratio = np.dot(shares, [each.served for each in years]) / np.dot(shares, freely)
        figures = f"{ratio:.4f} of the sessions, in {seconds:.0f} s of processor time"
        report(name, figures, "≥ 0.99", ratio >= 0.99)


def _seconds(size, money):
    from threadpoolctl import threadpool_limits

    grid = with_sites(load_dataset(), "grid")
    cells = np.random.default_rng(0).permutation(grid.buildable)[:size]
    dataset = with_sites(grid, SiteList("lots", grid.sites.only(cells)))
    with threadpool_limits(1, "blas"):
        start = process_time()
        invest(Scenario(sites="lots", radius=2000), money, Assumptions(electric_share=1), dataset)
        return process_time() - start
