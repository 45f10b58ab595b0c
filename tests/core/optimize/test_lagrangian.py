"""The ceiling from prices, against brute force."""

from itertools import combinations, islice

import numpy as np
import pytest

from subpair_core import Coverage, Quota, reach_matrix, upper_bound
from subpair_core.optimize.algorithms.limits import Limits
from subpair_core.optimize.bounds.lagrangian import EXPONENTS, inequalities, lagrangian_bounds
from subpair_core.optimize.functions.lattice import LatticeDisc, SeparableGaussian


def small_city(seed, kernel="gaussian"):
    rng = np.random.default_rng(seed)
    points = np.argwhere(rng.random((7, 7)) < 0.7) * 250.0
    sites = rng.uniform(0, 1500, (9, 2)) if seed % 2 else rng.choice(points, 9)
    radius, demand = rng.choice([100, 400, 900, 4000]), rng.lognormal(0, 2, len(points))
    p, n = reach_matrix(sites, points, radius, kernel), int(rng.integers(2, 6))
    quota = Quota(np.arange(9) % 3, [0, 1, 1]) if seed % 3 == 0 else None
    best = max(
        demand @ (1 - (1 - p[list(each)]).prod(axis=0))
        for each in combinations(range(9), n)
        if quota is None or {1, 2} <= {site % 3 for site in each}
    )
    if kernel == "disc":
        unstored = LatticeDisc(sites, points, radius)
    else:
        unstored = SeparableGaussian(sites, points, radius, 250)
    return p, unstored, demand, Limits(9, n, quota), best


def test_every_inequality_holds_for_any_chances():
    rng, table = np.random.default_rng(0), inequalities()
    for sites in (1, 2, 3, 6, 40):
        chances = rng.random((4000, sites)) ** rng.choice([0.05, 1, 4, 30], (4000, 1))
        chances[::50, 0] = 1
        loads = np.column_stack([np.ones(4000), *((chances**k).sum(axis=1) for k in EXPONENTS)])
        assert (loads @ table.T >= 1 - (1 - chances).prod(axis=1, keepdims=True) - 1e-12).all()


@pytest.mark.parametrize("is_stored", [False, True])
def test_no_priced_bound_lies_under_the_optimum_and_the_best_is_close(is_stored):
    shares = []
    for seed in range(40):
        p, unstored, demand, limits, best = small_city(seed)
        f = Coverage(p if is_stored else unstored, demand)
        powers = [f.chances.raised_to(k) for k in EXPONENTS]
        shares.append(best / min(islice(lagrangian_bounds(f, limits, powers), 40)))
    assert max(shares) <= 1 + 1e-9
    assert np.median(shares) > 0.97


@pytest.mark.parametrize("kernel", ["gaussian", "disc"])
def test_the_ceiling_holds_on_a_lattice(kernel):
    for seed in range(25):
        _, unstored, demand, limits, best = small_city(seed, kernel)
        f = Coverage(unstored, demand)
        assert upper_bound(f, limits.n, 0.02, quota=limits.quota) >= best
