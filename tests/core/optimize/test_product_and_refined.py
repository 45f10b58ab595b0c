import numpy as np
import pytest
from naive import any_order, instance, town

from benchmarks import covering
from subpair_core import (
    Coverage,
    Oracle,
    Scenario,
    load_dataset,
    select,
    upper_bound,
)
from subpair_core.optimize.algorithms.estimates import ProductEstimate
from subpair_core.studies.experiments import experiments


def test_the_product_estimate_lies_between_the_papers_two():
    for seed in range(150):
        case = instance(seed)
        given, estimate = any_order(case, seed)[:-1], ProductEstimate(case.f)
        for site in given:
            estimate.add(site)
        for site in case.left(given):
            least = max(case.lower(site, given) - case.slack, 0)
            assert least <= estimate.scores[site] <= case.upper(site, given) + case.slack


def test_product_stays_within_two_percent_of_greedy():
    found = experiments(load_dataset(), Scenario(algorithms="greedy,product"))
    assert found.worst_ratio("product") >= 0.98


def test_refined_is_repeatable_never_below_greedy_and_finds_small_optima():
    for case in [*map(instance, range(60)), *map(town, range(10))]:
        order = select(case.f, case.n, "refined").order
        assert len(set(order)) == case.n
        assert case.f.value(order) >= case.f.value(select(case.f, case.n).order)
        assert case.value(order) >= 0.995 * case.optimum() - case.slack
    assert order == select(case.f, case.n, "refined").order
    assert case.value(
        select(Oracle(case.value, case.size), case.n, "refined").order
    ) == pytest.approx(case.value(order))


def test_refined_finds_the_san_francisco_optimum(shared):
    f = covering.instance("san-francisco", 5000)
    assert f.value(select(f, 4, "refined").order) == 875_247
    assert upper_bound(f, 4, 30) == pytest.approx(875_247, rel=2e-5)


@pytest.mark.parametrize(
    ("seed", "winner"),
    [(40, "product"), (57, "product"), (318, "pessimistic"), (342, "pessimistic")],
)
def test_refined_is_never_below_any_plan_that_it_may_start_from(seed, winner):
    """In these instances, swaps that start from greedy's plan get stuck below the winner's."""
    rng = np.random.default_rng(seed)
    f = Coverage(rng.random((20, 30)) < 0.25, rng.random(30))
    best_start = f.value(select(f, 4, winner).order)
    assert best_start > f.value(select(f, 4, "greedy").order)
    assert f.value(select(f, 4, "refined", swaps_only=True).order) >= best_start - 1e-9


def test_the_seed_steers_the_search():
    f = Coverage(np.random.default_rng(0).random((100, 200)) < 0.08, np.ones(200))
    assert len({tuple(select(f, 12, "refined", seed=seed).order) for seed in range(3)}) > 1
