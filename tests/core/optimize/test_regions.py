"""The ceiling by regions, against brute force."""

from itertools import combinations

import numpy as np
import pytest

from subpair_core import Coverage, Quota, reach_matrix, upper_bound
from subpair_core.optimize.algorithms.budget import limits_for
from subpair_core.optimize.bounds import regions
from subpair_core.optimize.bounds.branching import BranchAndCut


def case(seed):
    rng = np.random.default_rng(seed)
    points, demand = rng.random((50, 2)), rng.random(50) * (rng.random(50) < 0.9)
    p = reach_matrix(points[:13], points, 0.27, "disc" if seed % 5 == 0 else "gaussian")
    rules = {"quota": None, "costs": None, "budget": None}
    sets = [list(each) for size in range(1, 6) for each in combinations(range(13), size)]
    if seed % 3 == 1:
        rules["quota"] = Quota(np.arange(13) % 2, [0, 4])
        sets = [each for each in sets if sum(x % 2 for x in each) >= 4]
    if seed % 3 == 2:
        rules |= {"costs": rng.integers(0, 5, 13), "budget": 7}
        sets = [each for each in sets if rules["costs"][each].sum() <= 7]
    best = max(demand @ (1 - (1 - p[each]).prod(axis=0)) for each in sets)
    return Coverage(p, demand), rules, best


@pytest.fixture(autouse=True)
def small_regions(monkeypatch):
    monkeypatch.setattr(regions, "STATIONS_IN_A_REGION", (1.5, 3))


@pytest.mark.slow
def test_no_ceiling_by_regions_is_under_the_optimum_and_most_beat_the_linear_programme():
    has_gained = []
    for seed in range(30):
        f, rules, best = case(seed)
        limits = limits_for(13, 5, **rules)
        whole = BranchAndCut(f, limits, 1e-3, lambda: 30)
        if any(whole.root for _ in whole.ceilings(lambda: 0)):
            lowest = min(regions.by_regions(f, limits, whole.root, lambda: 30), default=np.inf)
            assert lowest >= best * (1 - 1e-12), seed
            has_gained.append(lowest < whole.root.bound * (1 - 1e-4))
    assert sum(has_gained) > max(len(has_gained) / 2, 5)


def test_the_two_searches_together_end_at_the_optimum():
    for seed in range(12):
        f, rules, best = case(seed)
        assert best <= upper_bound(f, 5, 30, **rules) <= 1.001 * best, seed
