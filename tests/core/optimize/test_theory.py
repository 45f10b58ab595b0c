import math
from itertools import combinations

import numpy as np
import pytest
from naive import any_order, instance, smooth_instance

from subpair_core import Coverage, Oracle, SubpairError, post_hoc_bound, select, theory

"""Each result of the paper, against brute force."""
SEEDS = range(120)


def concave_oracle(seed):
    """Monotone and submodular, but not a coverage function."""
    rng = np.random.default_rng(seed)
    weights, caps = rng.random((7, 3)), 2 * rng.random(3)
    return Oracle(lambda sites: np.minimum(weights[list(sites)].sum(axis=0), caps).sum(), 7)


@pytest.mark.parametrize("k", [1, 2, 3, 4])
def test_k_wise_picks_as_the_naive_one_does(k):
    for seed in SEEDS:
        case = instance(seed, most_sites=7)
        order = select(case.f, case.n, "k-wise", k=k).order
        assert case.follows(order, lambda x, given, case=case: case.upper(x, given, k)), seed


def test_k_wise_spans_uninformed_optimistic_and_greedy():
    for seed in SEEDS:
        case = instance(seed)
        for k, twin in ((1, "uninformed"), (2, "optimistic"), (case.n, "greedy"), (99, "greedy")):
            assert select(case.f, case.n, "k-wise", k=k).order == select(case.f, case.n, twin).order


def test_too_many_subsets_are_refused_before_any_work():
    g = Oracle(len, 200)
    with pytest.raises(SubpairError, match=r"limit .* is 100,000"):
        select(g, 60, "k-wise", k=12)
    assert not g.calls


def test_theorem_on_approximation_factors():
    for seed in SEEDS:
        case = instance(seed)
        order = any_order(case, seed)
        exact = theory.factor_bound(theory.exact_factors(case.f, order))
        assert exact * case.optimum() <= case.value(order) + case.slack
    for seed in range(30):
        case = smooth_instance(seed)
        order = any_order(case, seed)
        best = [max(case.gain(x, order[:i]) for x in case.left(order[:i])) for i in range(5)]
        factors = theory.exact_factors(case.f, order)
        assert factors == pytest.approx(
            [best[i] / case.gain(order[i], order[:i]) for i in range(5)]
        )
        assert post_hoc_bound(case.f, order) <= theory.factor_bound(factors) + 1e-12


@pytest.mark.parametrize(
    "algorithm", ["greedy", "optimistic", "pessimistic", "uninformed", "k-wise"]
)
def test_corollaries_hold(algorithm):
    for seed in SEEDS:
        case = instance(seed)
        value = case.value(select(case.f, case.n, algorithm).order)
        bound = theory.corollary_bound(case.f, case.n, algorithm)
        assert 0 < bound <= 1 - 1 / math.e + 1e-12
        assert bound * case.optimum() <= value + case.slack, seed


def test_optimistic_corollaries_need_no_conditioning():
    for seed in range(40):
        g, k = concave_oracle(seed), 2 + seed % 2
        optimum = max(map(g.value, combinations(range(7), 4)))
        value = g.value(select(g, 4, "k-wise", k=k).order)
        assert theory.corollary_bound(g, 4, "k-wise", k=k) * optimum <= value


def test_corollaries_match_their_formulas():
    for seed in range(20):
        case = smooth_instance(seed)
        for k in (2, 3):
            order = select(case.f, 5, "k-wise", k=k).order
            terms = [
                case.gain(order[i], order[:i]) / case.upper(order[i], order[:i], k)
                for i in range(k, 5)
            ]
            expected = 1 - math.exp(-(k + sum(terms)) / 5)
            assert theory.corollary_bound(case.f, 5, "k-wise", k=k) == pytest.approx(expected)
        light = Coverage(case.p / 4, case.demand)
        tau = theory.cardinality_curvature(light)
        expected = 1 - math.exp(-(2 + sum(1 - min((i - 1) * tau, 1) for i in (3, 4, 5))) / 5)
        assert theory.corollary_bound(light, 5, "pessimistic") == pytest.approx(expected)
        assert post_hoc_bound(light, select(light, 5, "pessimistic").order) >= expected


def test_curvatures_match_their_definitions_and_are_ordered():
    for seed in SEEDS:
        case = instance(seed, most_sites=6)
        singles = [case.value([x]) for x in range(case.size)]
        if any(0 < single < 1e6 * case.slack for single in singles):
            continue  # the naive differences are rounding noise there
        worthy = [x for x in range(case.size) if singles[x] > 0]
        c = theory.curvature(case.f)
        for k in (2, 3, case.size):
            kept = [case.upper(x, case.left([x]), k) / singles[x] for x in worthy]
            tau = theory.cardinality_curvature(case.f, k)
            assert tau == pytest.approx(1 - min(kept, default=1), abs=1e-6)
            assert tau <= c + 1e-9
        assert c == pytest.approx(tau, abs=1e-9)
    for seed in range(20):
        case = smooth_instance(seed)
        site, *given = any_order(case, seed)
        c2, c3 = (theory.marginal_curvature(case.f, site, given, k) for k in (2, 3))
        assert c3 == pytest.approx(1 - case.gain(site, given) / case.upper(site, given, 3))
        assert c3 <= c2 <= theory.curvature(case.f)
        assert theory.curvature(Oracle(case.value, 8)) == pytest.approx(theory.curvature(case.f))
        assert theory.lower_estimate(case.f, site, given) == pytest.approx(case.lower(site, given))


def test_pairwise_redundancy_lemma():
    for seed in SEEDS:
        case = instance(seed)
        part = np.random.default_rng(seed).integers(3, size=case.size)
        a, b, c = (np.flatnonzero(part == i).tolist() for i in range(3))
        assert (
            theory.redundancy(case.f, a, c, b) <= theory.redundancy_bound(case.f, a, c) + case.slack
        )


@pytest.mark.parametrize(("k", "n"), [(1, 3), (2, 5), (3, 4)])
def test_k_wise_information_can_force_k_over_n(k, n):
    f = theory.impossibility(k, n)
    assert all(value == len(sites) for sites, value in theory.information(f, k).items())
    assert max(map(f.value, combinations(range(2 * n), n))) == n
    assert f.value(select(theory.impossibility(k, n, max_set_size=k), n, "k-wise", k=k).order) == k


def test_each_pairwise_algorithm_has_a_layout_that_favours_it():
    piles, cross = theory.piles(), theory.light_overlaps()
    assert theory.corollary_bound(piles.f, 4, "optimistic") > 0.6
    assert theory.corollary_bound(piles.f, 4, "pessimistic") < 0.4
    assert piles.f.value(select(piles.f, 4, "uninformed").order) < 1.3
    hopeful, careful = (select(cross.f, 5, name).order for name in ("optimistic", "pessimistic"))
    assert cross.f.value(careful) > cross.f.value(hopeful)
    assert post_hoc_bound(cross.f, careful) > theory.corollary_bound(cross.f, 5, "optimistic")
    assert theory.cardinality_curvature(cross.f) < 0.25
