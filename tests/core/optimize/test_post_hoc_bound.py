import pytest
from naive import any_order, instance, smooth_instance

from subpair_core import (
    post_hoc_bounds,
    select,
)
from subpair_core.optimize.algorithms.table import ALGORITHMS

SEEDS = range(150)


def test_post_hoc_bound_matches_its_definition_for_every_prefix():
    for seed in range(40):
        case = smooth_instance(seed)
        order = any_order(case, seed)
        expected = [case.post_hoc_bound(order[:i]) for i in range(1, case.n + 1)]
        assert post_hoc_bounds(case.f, order) == pytest.approx(expected)


def test_post_hoc_bound_holds_against_brute_force():
    for seed in SEEDS:
        case = instance(seed)
        optima = [case.optimum(i) for i in range(1, case.n + 1)]
        orders = [select(case.f, case.n, name).order for name in ALGORITHMS]
        for order in [*orders, any_order(case, seed)]:
            for i, bound in enumerate(post_hoc_bounds(case.f, order)):
                assert bound * optima[i] <= case.value(order[: i + 1]) + case.slack, seed
