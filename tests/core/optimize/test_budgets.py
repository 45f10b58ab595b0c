"""Selections and ceilings under a budget, against brute force."""

from itertools import chain, combinations, islice

import numpy as np
import pytest
from naive import instance, smooth_instance

from benchmarks import budgeted
from subpair_core import (
    Coverage,
    Oracle,
    PairTable,
    Quota,
    SubpairError,
    reach_matrix,
    select,
    upper_bound,
)
from subpair_core.optimize.algorithms.budget import limits_for
from subpair_core.optimize.algorithms.table import ALGORITHMS
from subpair_core.optimize.bounds import ceiling
from subpair_core.optimize.bounds.branching import BranchAndCut
from subpair_core.optimize.bounds.lagrangian import EXPONENTS, lagrangian_bounds
from subpair_core.optimize.functions.lattice import LatticeDisc, SeparableGaussian


def rules(seed, size, n):
    """With free sites and ties, and a budget that some selection meets to the last cent."""
    rng = np.random.default_rng(seed)
    cents = rng.integers(0, 5, size) * 10 if seed % 2 else rng.integers(0, 10**9, size)
    groups = np.arange(size) % 2
    minimums = np.array([1, n > 1]) * (seed % 3 == 0)
    sets = [
        list(each)
        for each in chain.from_iterable(combinations(range(size), k) for k in range(n + 1))
        if (np.bincount(groups[list(each)], minlength=2) >= minimums).all()
    ]
    budget = cents[sets[rng.integers(len(sets))]].sum()
    quota = Quota(groups, minimums) if minimums.any() else None
    allowed = [each for each in sets if cents[each].sum() <= budget]
    return {"quota": quota, "costs": cents / 100, "budget": budget / 100}, allowed


@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_algorithm_keeps_to_the_budget_the_count_and_the_quota(name):
    for seed in range(25 if name == "refined" else 120):
        case = instance(seed)
        given, allowed = rules(seed, case.size, case.n)
        order = select(case.f, case.n, name, **given).order
        assert sorted(order) in allowed, seed
        assert order or allowed == [[]]
        if name == "greedy":
            alone = [case.value(each) for each in allowed if len(each) == 1]
            assert case.value(order) >= max(alone, default=0) - case.slack
        if name == "refined":
            assert case.value(order) >= 0.999 * max(map(case.value, allowed)) - case.slack, seed


def test_no_ceiling_is_below_the_best_affordable_selection():
    for seed in range(250):
        case = instance(seed)
        given, allowed = rules(seed, case.size, case.n)
        best = max(map(case.value, allowed)) - case.slack
        for f in (Oracle(case.f.value, case.size, 2), PairTable(case.f)):
            assert upper_bound(f, case.n, **given) >= best, seed
        assert upper_bound(case.f, case.n, 0, **given) >= best, seed
        assert best <= upper_bound(case.f, case.n, 30, **given) <= 1.002 * best + 2 * case.slack


def street(seed, kernel):
    rng = np.random.default_rng(seed)
    points, sites = np.argwhere(rng.random((7, 7)) < 0.7) * 250.0, rng.uniform(0, 1500, (9, 2))
    radius, demand = rng.choice([300, 500, 900]), rng.lognormal(0, 1, len(points))
    stored = Coverage(reach_matrix(sites, points, radius, kernel), demand)
    if kernel == "disc":
        return stored, Coverage(LatticeDisc(sites, points, radius), demand)
    return stored, Coverage(SeparableGaussian(sites, points, radius, 250), demand)


@pytest.mark.parametrize("kernel", ["gaussian", "disc"])
def test_the_ceilings_for_street_level_hold_and_are_close(kernel):
    shares = []
    for seed in range(24):
        stored, f = street(seed, kernel)
        given, allowed = rules(seed, 9, n := (3, 9)[seed % 4 > 0])
        limits, best = limits_for(9, n, **given), max(map(stored.value, allowed))
        bounds = list(islice(ceiling.ceilings(f, limits, lambda: 1), 60))
        if kernel == "gaussian" and best:
            powers = [f.chances.raised_to(k) for k in EXPONENTS]
            bounds += islice(lagrangian_bounds(f, limits, powers), 20)
        assert min(bounds) >= best * (1 - 1e-12), seed
        shares.append(best / min(bounds) if best else 1)
    assert np.median(shares) > 0.94


def test_branching_from_a_poor_start_never_cuts_off_the_best_affordable_selection():
    for seed in range(30):
        f, _ = street(seed, ("gaussian", "disc")[seed % 5 == 0])
        given, allowed = rules(seed, 9, 5)
        if best := max(map(f.value, allowed)):
            search = BranchAndCut(f, limits_for(9, 5, **given), 1e-3, lambda: 30)
            assert best * (1 - 1e-12) <= min(search.ceilings(lambda: 0)) <= best * 1.001, seed


def test_what_the_limits_say_agrees_with_a_list_of_all_allowed_selections():
    for seed in range(100):
        rng = np.random.default_rng(seed)
        given, allowed = rules(seed, 7, n := int(rng.integers(1, 8)))
        limits, scores = limits_for(7, n, **given), rng.random(7)
        sites, amounts, most = limits.best_mix(scores)
        assert max(scores[each].sum() for each in allowed) <= most * (1 + 1e-12)
        assert most == pytest.approx(scores[sites] @ amounts, abs=1e-8)
        assert sorted(limits.rounded(scores)) in allowed
        picked = allowed[rng.integers(len(allowed))][:-1]
        for site in set(range(7)) - set(picked):
            can_follow = any({site, *picked} <= set(each) for each in allowed)
            assert limits.forbidden(picked)[site] != can_follow, seed
        chosen = rng.random(7) < 0.25
        possible = chosen | (rng.random(7) < 0.6)
        least, widest = set(np.flatnonzero(chosen)), set(np.flatnonzero(possible))
        assert limits.can_be_met(chosen, possible) == any(least <= {*x} <= widest for x in allowed)


@pytest.mark.parametrize("name", [name for name in ALGORITHMS if ALGORITHMS[name].grows_by_one])
def test_with_equal_costs_a_budget_is_a_count(name):
    for case in map(smooth_instance, range(20)):
        bought = select(case.f, case.size, name, costs=[7] * case.size, budget=7 * case.n + 6)
        assert bought.order == select(case.f, case.n, name).order


@pytest.mark.parametrize("name", ALGORITHMS)
def test_bargains_win_unless_one_dear_site_is_better(name):
    costs = [10, 5, 5, 1]
    assert sorted(
        select(Coverage(np.eye(4), [9, 6, 5, 0]), 4, name, costs=costs, budget=11).order
    ) == [1, 2]
    assert select(Coverage(np.eye(4), [9, 0, 0, 2]), 4, name, costs=costs, budget=10).order == [0]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"costs": [1, 2, 3]}, "go together"),
        ({"budget": 4}, "go together"),
        ({"costs": [1, 2], "budget": 4}, "each of the 3 sites"),
        ({"costs": [1, None, 3], "budget": 4}, "site 1 has nan"),
        ({"costs": [1, 2, -3], "budget": 4}, "site 2 has -3"),
        ({"costs": [1, 2, 3], "budget": float("nan")}, "0 or more"),
        ({"costs": [1, 2, 3], "budget": "4"}, "0 or more"),
        ({"costs": [2, 1, 3], "budget": 3, "quota": Quota([0, 0, 1], [1, 1])}, "at least 4"),
    ],
)
@pytest.mark.parametrize("function", [select, upper_bound])
def test_bad_costs_and_budgets_are_named(function, given, message):
    with pytest.raises(SubpairError, match=message):
        function(Coverage(np.eye(3), [1, 2, 3]), 2, **given)


def test_refined_beats_greedy_on_a_published_instance(shared):
    f, costs, budget = budgeted.instance("600_585_0.05_2000")
    greedy, refined = (
        f.value(select(f, f.size, name, costs=costs, budget=budget).order)
        for name in ("greedy", "refined")
    )
    assert (
        0.96 * 67636 < greedy < refined <= upper_bound(f, f.size, 0.1, costs=costs, budget=budget)
    )
