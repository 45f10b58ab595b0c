"""Pair swaps, and the k-wise lower estimate."""

import numpy as np
import pytest
from naive import any_order, instance, smooth_instance
from scipy.integrate import quad

from subpair_core import (
    Coverage,
    Oracle,
    PairTable,
    Quota,
    Scenario,
    SubpairError,
    post_hoc_bounds,
    select,
    solve,
)
from subpair_core.optimize.algorithms.k_lower import KWiseLowerEstimate
from subpair_core.optimize.functions.pair_estimate import EstimatedGains, PairEstimate


def overlap(case, x, y):
    return case.value([x]) - case.gain(x, [y])


def estimate_by_definition(case, sites):
    def alone(t, x):
        return np.prod([1 - t * overlap(case, x, y) / case.value([x]) for y in sites if y != x])

    return sum(case.value([x]) * quad(alone, 0, 1, args=(x,))[0] for x in sites)


def lower_by_definition(case, site, given, k):
    ranked = sorted(given, key=lambda y: -overlap(case, site, y))
    blocks = [ranked[at : at + k - 1] for at in range(0, len(ranked), k - 1)]
    return case.value([site]) - sum(case.value([site]) - case.gain(site, each) for each in blocks)


def test_the_estimate_of_a_set_is_its_definition_and_exact_for_two_sites():
    for seed in range(4):
        case = smooth_instance(seed)
        estimate, sites = PairEstimate(case.f), any_order(case, seed)
        assert estimate.value(sites) == pytest.approx(estimate_by_definition(case, sites))
        assert estimate.value(sites[:2]) == pytest.approx(case.value(sites[:2]))


def test_the_gains_follow_the_estimate_while_sites_come_and_go():
    estimate = PairEstimate(smooth_instance(0, sites=30).f)
    board, sites = EstimatedGains(estimate, []), list(range(20))
    for site in sites:
        board.put_in(site)
    for site in (3, 19, 0):
        sites.remove(site)
        gains = board.take_out(site, sites)
        for x in (site, 25):
            assert gains[x] == pytest.approx(estimate.value([*sites, x]) - estimate.value(sites))


@pytest.mark.parametrize(
    "rules",
    [{}, {"quota": Quota(np.arange(12) % 3, [0, 3, 1])}, {"costs": range(12), "budget": 17}],
)
def test_pair_swaps_gives_one_plan_whether_or_not_larger_sets_could_be_seen(rules):
    for seed in range(5):
        case = smooth_instance(seed, sites=12)
        box = Oracle(case.value, case.size, max_set_size=2)
        liar = Oracle(lambda sites, case=case: case.value(sites) * (len(sites) < 3), case.size)
        order = select(case.f, case.n, "pair-swaps", **rules).order
        for f in (box, liar, PairTable(case.f)):
            assert select(f, case.n, "pair-swaps", **rules).order == order
        assert set(liar.calls) == {1, 2}
        assert box.calls[2] <= case.size * (case.size - 1)


def test_no_swap_raises_the_estimate_of_its_plan():
    for case in (smooth_instance(seed, sites=14) for seed in range(10)):
        estimate, order = PairEstimate(case.f), select(case.f, case.n, "pair-swaps").order
        swaps = ({*order, new} - {old} for old in order for new in case.left(order))
        assert max(map(estimate.value, swaps)) <= estimate.value(order) * (1 + 1e-9)


def test_the_post_hoc_bounds_hold_for_each_prefix_of_its_plan():
    for case in map(instance, range(80)):
        order = select(case.f, case.n, "pair-swaps").order
        assert len(set(order)) == case.n
        for length, bound in enumerate(post_hoc_bounds(case.f, order), 1):
            assert case.value(order[:length]) >= bound * case.optimum(length) - case.slack


@pytest.mark.parametrize("sites", ["zones", "grid"])
def test_pair_swaps_beats_full_greedy_in_the_default_scenario(sites):
    plan = solve(Scenario(sites=sites, algorithms="greedy,pair-swaps"))
    greedy, swaps = (each.rides_covered for each in plan.algorithms.values())
    assert swaps > 1.005 * greedy


@pytest.mark.parametrize("k", [2, 3, 4, 9])
def test_the_k_wise_lower_estimate_is_under_the_true_gain_and_above_the_pairwise_one(k):
    for seed in range(80):
        case = instance(seed) if seed % 4 else smooth_instance(seed)
        for f in (case.f, Oracle(case.f.value, case.size, max_set_size=k)):
            estimate, given = KWiseLowerEstimate(f, k), []
            for pick in any_order(case, seed)[:-1]:
                estimate.add(pick)
                given.append(pick)
                for site in case.left(given):
                    promised = estimate.scores[site]
                    estimate.settle(site)
                    score = estimate.scores[site] - case.slack
                    assert score <= min(promised, case.gain(site, given))
                    assert score >= case.lower(site, given) - 2 * case.slack
                    if k == 2:
                        assert score <= case.lower(site, given)


@pytest.mark.parametrize("k", [2, 3, 4])
def test_k_pessimistic_picks_by_its_definition_and_sees_no_more_than_k_sites(k):
    for case in (smooth_instance(seed, sites=14, n=9) for seed in range(8)):
        order = select(case.f, case.n, "k-pessimistic", k=k).order
        assert case.follows(order, lambda x, given, c=case: lower_by_definition(c, x, given, k))
        box = Oracle(case.value, case.size, max_set_size=k)
        assert select(box, case.n, "k-pessimistic", k=k).order == order


@pytest.mark.parametrize(
    ("k", "twin"), [(1, "uninformed"), (2, "pessimistic"), (12, "greedy"), (99, "greedy")]
)
def test_the_ends_of_the_pessimistic_family(k, twin):
    plan = solve(Scenario(n=12, k=k, algorithms=["k-pessimistic", twin]))
    assert plan.algorithms["k-pessimistic"].order == plan.algorithms[twin].order
    for case in map(instance, range(60)):
        if k > 2:
            assert case.follows(select(case.f, case.n, "k-pessimistic", k=k).order, case.gain)


def test_k_pessimistic_refuses_what_it_may_not_see_or_cannot_afford():
    with pytest.raises(SubpairError, match="max_set_size=2"):
        select(Oracle(len, 5, max_set_size=2), 4, "k-pessimistic")
    f = Coverage(np.eye(50), np.ones(50))
    f.most_nanoseconds = 1e4
    for rules in ({}, {"costs": np.ones(50), "budget": 40}):
        with pytest.raises(SubpairError, match="too much work"):
            select(f, 40, "k-pessimistic", **rules)
