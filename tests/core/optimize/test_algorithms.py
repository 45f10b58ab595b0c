import numpy as np
import pytest
from naive import any_order, instance, smooth_instance
from scipy import sparse

from subpair_core import (
    Coverage,
    PairTable,
    SubpairError,
    post_hoc_bound,
    select,
    sharper_bound,
    theory,
)
from subpair_core.optimize.algorithms.estimates import estimates_after
from subpair_core.optimize.algorithms.table import ALGORITHMS
from subpair_core.optimize.functions.set_function import PairwiseFunction

SEEDS = range(150)


def test_estimates_match_their_definitions_and_enclose_the_true_gain():
    for seed in SEEDS:
        case = instance(seed)
        order = any_order(case, seed)
        for i, (lower, upper) in enumerate(estimates_after(case.f, order[:-1])):
            gains = case.f.gains(order[:i])
            for site in case.left(order[:i]):
                assert lower[site] == pytest.approx(case.lower(site, order[:i]), abs=case.slack)
                assert upper[site] == pytest.approx(case.upper(site, order[:i]), abs=case.slack)
                assert gains[site] == pytest.approx(case.gain(site, order[:i]), abs=case.slack)
                assert lower[site] - case.slack <= gains[site] <= upper[site] + case.slack


@pytest.mark.parametrize(
    ("algorithm", "score"), [("greedy", "gain"), ("optimistic", "upper"), ("pessimistic", "lower")]
)
def test_fast_algorithms_pick_as_the_naive_ones_do(algorithm, score):
    for seed in SEEDS:
        case = instance(seed)
        order = select(case.f, case.n, algorithm).order
        assert len(set(order)) == case.n
        assert case.follows(order, getattr(case, score)), seed
        assert case.f.value(order) == pytest.approx(case.value(order), abs=case.slack)
        assert case.f.increments(order).sum() == pytest.approx(case.value(order), abs=case.slack)


class OnlyPairs(PairwiseFunction):
    max_set_size, supermodular_conditioning = 2, True

    def __init__(self, f):
        self.size, self.singles_, self.row, self.rows_asked = f.size, f.singles(), f.gains_after, 0

    def singles(self):
        return self.singles_

    def gains_after(self, site):
        self.rows_asked += 1
        return self.row(site)


@pytest.mark.parametrize("algorithm", ["optimistic", "pessimistic"])
def test_pairwise_work_needs_one_row_of_pairs_a_step(algorithm):
    case = smooth_instance(1)
    pairs = OnlyPairs(case.f)
    order = select(pairs, 5, algorithm).order
    assert (order, pairs.rows_asked) == (select(case.f, 5, algorithm).order, 4)
    assert (post_hoc_bound(pairs, order), pairs.rows_asked) == (post_hoc_bound(case.f, order), 8)


def test_large_sparse_matrices_update_only_what_changed_and_agree():
    rng = np.random.default_rng(0)
    p = sparse.random_array((9000, 9000), density=0.0125, rng=rng, format="csr")
    f = Coverage(p, rng.random(9000))
    order = select(f, 6).order
    assert order == [int(f.gains(order[:i]).argmax()) for i in range(6)]
    assert np.delete(f.gains_after(7), 7) == pytest.approx(np.delete(f.gains([7]), 7))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_ties_go_to_the_lowest_index(algorithm):
    assert select(Coverage(np.eye(4), np.zeros(4)), 3, algorithm).order == [0, 1, 2]
    assert select(Coverage(np.eye(4), [1, 2, 2, 2]), 2, algorithm).order == [1, 2]


def test_a_table_of_pairs_stands_in_for_the_function():
    for seed in range(20):
        f = smooth_instance(seed).f
        table = PairTable(f)
        for algorithm in ("optimistic", "pessimistic", "product"):
            order = select(table, 5, algorithm).order
            assert order == select(f, 5, algorithm).order
        assert sharper_bound(table, order) == pytest.approx(sharper_bound(f, order))
        assert theory.cardinality_curvature(table) == pytest.approx(theory.cardinality_curvature(f))
    with pytest.raises(SubpairError, match="max_set_size=2"):
        select(table, 5, "greedy")
