"""Products in a small basis, against the plain matrix."""

import numpy as np
import pytest

from subpair_core import Coverage, select
from subpair_core.optimize.functions import low_rank
from subpair_core.optimize.functions.lattice import SeparableGaussian


def scene(radius):
    """Cells with holes. The sites come in pairs at one spot, and some lie far outside."""
    rng = np.random.default_rng(radius)
    points = np.argwhere(rng.random((64, 56)) < 0.3) * 250.0 + 3e5
    spots = 3e5 + np.vstack([rng.uniform(0, 15_000, (500, 2)), rng.uniform(-2e4, 4e4, (103, 2))])
    sites = np.vstack([spots, spots])
    exact = np.exp(-np.square((sites[:, None] - points) / radius).sum(axis=2))
    return SeparableGaussian(sites, points, radius, 250), exact, rng.lognormal(size=len(points))


@pytest.mark.parametrize("radius", [2000, 3500, 50_000])
def test_even_tiny_sums_keep_their_digits_and_equal_sites_stay_tied(radius):
    chances, plain, demand = scene(radius)
    in_a_corner = demand * (np.arange(len(demand)) < 5)
    for weights in (demand, in_a_corner, 1e-200 * in_a_corner, -demand, 0 * demand):
        sums = chances.weighted(weights)
        left_out = 1e-29 * np.abs(weights).sum()
        np.testing.assert_allclose(sums, plain @ weights, rtol=1e-9, atol=left_out)
        assert (sums * weights.sum() >= 0).all()
        assert np.array_equal(*np.split(sums, 2))


@pytest.mark.parametrize("algorithm", ["greedy", "optimistic", "pessimistic", "product"])
def test_plans_are_those_of_the_plain_matrix(algorithm):
    chances, plain, demand = scene(2000)
    ours, theirs = (select(Coverage(p, demand), 20, algorithm).order for p in (chances, plain))
    assert ours == theirs


def test_most_sums_take_the_small_basis(monkeypatch):
    chances, plain, demand = scene(3500)
    work, sums_by_site = [], low_rank.sums_by_site

    def counted(down, image, across):
        work.append(len(down) * image.size)
        return sums_by_site(down, image, across)

    monkeypatch.setattr(low_rank, "sums_by_site", counted)
    chances.weighted(demand)
    assert 0 < sum(work) < len(plain) * 64 * 56 / 4
