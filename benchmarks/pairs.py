"""Pair swaps"""

from itertools import product

import numpy as np

from benchmarks import covering
from benchmarks.measuring import median_seconds, report
from subpair_core import Oracle, Scenario, load_dataset, select
from subpair_core.city.siting import with_sites
from subpair_core.city.window import TWO_HOUR_WINDOWS
from subpair_core.optimize.algorithms.calls import black_box_cost
from subpair_core.planning.problem import build_problem

SOME_COUNTS = (2, 5, 10, 15, 25, 40)
OTHERS = {
    "yellow cabs": {"dataset": "yellow-2025-01"},
    "for-hire 2020": {"dataset": "for-hire-2020-01"},
    "r = 1.5 km": {"radius": 1500},
    "r = 5 km": {"radius": 5000},
    "disc of 2 km": {"radius": 2000, "kernel": "disc"},
    "grid": {"sites": "grid"},
}


def run():
    ratios = _ratios({}, range(2, 41))
    is_met = ratios.mean() >= 1.009 and ratios.min() >= 0.99
    what = "Pair swaps / full greedy, every n from 2 to 40"
    report(what, _summary(ratios), "mean ≥ 1.009, worst ≥ 0.99", is_met)
    for name, choices in OTHERS.items():
        report(f"The same for six n: {name}", _summary(_ratios(choices, SOME_COUNTS)))
    if covering.FOLDER.is_dir():
        found = (
            f"{name}, n = {n}: {_ratio(covering.instance(name, radius), n):.3f}"
            for name, radius, n, _ in covering.PUBLISHED
        )
        report("The same on the covering instances", "; ".join(found))
    for sites in ("zones", "grid"):
        _time_and_calls(sites)


def _function(**choices):
    scenario = Scenario(**choices)
    return build_problem(with_sites(load_dataset(scenario.dataset), scenario.sites), scenario).f


def _ratio(f, n):
    return f.value(select(f, n, "pair-swaps").order) / f.value(select(f, n).order)


def _ratios(choices, counts):
    functions = [_function(hours=hours, **choices) for hours in TWO_HOUR_WINDOWS]
    return np.array([_ratio(f, n) for f, n in product(functions, counts)])


def _summary(ratios):
    losses = np.count_nonzero(ratios < 1 - 1e-9)
    return f"mean {ratios.mean():.3f}, worst {ratios.min():.3f}; loses {losses} of {len(ratios)}"


class _BatchedOracle(Oracle):
    """Only counts: the grid is too large for a black box that works each set out."""

    def __init__(self, f):
        super().__init__(f.value, f.size)
        self._f = f

    def evaluate(self, given, candidates):
        return self._f.value(given) + self._f.gains(given)[candidates]


def _time_and_calls(sites):
    f = _function(sites=sites)
    ours, greedy = median_seconds(lambda: select(f, 25, "pair-swaps"), lambda: select(f, 25))
    report(
        f"Pair swaps' time / tuned full greedy's, {sites}",
        f"{ours / greedy:.0f} ×: {ours * 1000:.0f} ms against {greedy * 1000:.2f} ms",
        "≤ 60 ×",
        ours <= 60 * greedy,
    )
    counted = []
    for name in ("pair-swaps", "greedy"):
        select(box := _BatchedOracle(f), 25, name)
        counted.append(f"{box.calls.total():,} ({black_box_cost(box.calls):,})")
    report(f"Black-box calls (their sets' sizes added up), {sites}", " against ".join(counted))
