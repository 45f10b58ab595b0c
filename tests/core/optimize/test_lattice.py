"""The kernels that store no matrix, against the plain one."""

import numpy as np
import pytest

from subpair_core import Coverage, post_hoc_bound, reach_matrix, select
from subpair_core.optimize.algorithms.table import ALGORITHMS
from subpair_core.optimize.functions.chances import RowsOnDemand
from subpair_core.optimize.functions.lattice import LatticeDisc, SeparableGaussian

KINDS = ["gaussian", "disc", "rows"]


def scene(seed, kind):
    """Cells with holes between them, and sites on the lattice for even seeds, or anywhere."""
    rng = np.random.default_rng(seed)
    cells = rng.permutation(np.argwhere(rng.random((14, 9)) < 0.6))
    points = (cells + np.array([1200.5, -30.5])) * 250
    anywhere = points.min(axis=0) + rng.uniform(-600, 4000, (25, 2))
    sites = anywhere if seed % 2 else points[: rng.integers(30, len(points))]
    radius = rng.choice([50, 250, 500, 777, 1250, 50_000])
    plain = reach_matrix(sites, points, radius, "disc" if kind == "disc" else "gaussian")
    chances = {
        "gaussian": SeparableGaussian(sites, points, radius, 250),
        "disc": LatticeDisc(sites, points, radius),
        "rows": RowsOnDemand(plain.shape, lambda rows: plain[rows]),
    }[kind]
    return chances, plain, rng.random(len(points)) * (rng.random(len(points)) < 0.8), rng


@pytest.mark.parametrize("kind", KINDS)
def test_rows_and_products_are_those_of_the_plain_matrix(kind):
    for seed in range(40):
        chances, plain, demand, rng = scene(seed, kind)
        every = np.arange(len(plain))
        few, amounts, columns = rng.permutation(every)[:4], rng.random(len(plain)), plain.T[:, :3]
        for ours, theirs in (
            (chances.dense_rows(every), plain),
            (chances.weighted(demand), plain @ demand),
            (chances.weighted(columns), plain @ columns),
            (chances.summed_rows(every, amounts), amounts @ plain),
            (chances.summed_rows(few, amounts[:4]), amounts[:4] @ plain[few]),
            (chances.of_sites(few).weighted(demand), plain[few] @ demand),
        ):
            np.testing.assert_allclose(ours, theirs, atol=1e-12)


def test_the_table_of_overlaps_gives_the_gains_of_pairs():
    for seed in range(0, 40, 2):
        chances, plain, demand, _ = scene(seed, "gaussian")
        assert chances.overlaps(demand) is not None
        gains_after = Coverage(chances, demand).pair_rows()
        for site in range(0, len(plain), 7):
            expected = plain @ (demand * (1 - plain[site]))
            np.testing.assert_allclose(gains_after(site), expected, atol=1e-10)


def test_a_disc_with_no_demand_left_gains_exactly_nothing():
    chances, plain, demand, _ = scene(4, "disc")
    gains = chances.weighted(demand * (1 - plain[3]))
    assert gains[3] == 0
    assert gains.min() == 0


@pytest.mark.parametrize("name", [name for name in ALGORITHMS if name != "refined"])
def test_the_algorithms_choose_as_on_the_plain_matrix(name):
    for seed in range(12):
        chances, plain, demand, _ = scene(seed, "gaussian")
        if plain.min() < 0.9:  # else all sites are nearly alike, and rounding decides
            ours, theirs = Coverage(chances, demand), Coverage(plain, demand)
            order = select(ours, 5, name).order
            assert ours.value(order) == pytest.approx(theirs.value(select(theirs, 5, name).order))
            assert post_hoc_bound(ours, order) == pytest.approx(post_hoc_bound(theirs, order))
