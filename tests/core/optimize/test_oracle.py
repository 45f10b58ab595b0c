import pytest
from naive import instance, smooth_instance

from subpair_core import (
    Oracle,
    Scenario,
    SubpairError,
    load_dataset,
    post_hoc_bound,
    refute_conditioning,
    select,
    theory,
)
from subpair_core.optimize.algorithms.table import ALGORITHMS
from subpair_core.planning.problem import build_problem
from subpair_core.studies.timing import BlackBox, measure

PAIRWISE = [name for name, each in ALGORITHMS.items() if each.sees == "sees only pairs"]


@pytest.mark.parametrize("algorithm", PAIRWISE)
def test_pairs_are_enough_and_few(algorithm):
    f = build_problem(load_dataset(), Scenario()).f
    asked = []
    g = Oracle(lambda sites: asked.append(sites) or f.value(sites), f.size, max_set_size=2)
    assert select(g, 25, algorithm).order == select(f, 25, algorithm).order
    rows = 25 if ALGORITHMS[algorithm].grows_by_one else f.size // 3
    assert len(asked) == g.calls.total() <= f.size * (rows + 1)
    assert set(g.calls) == set(map(len, asked)) == {1, 2}


@pytest.mark.parametrize("algorithm", ["greedy", "uninformed", "k-wise", *PAIRWISE])
def test_an_oracle_picks_as_coverage_does(algorithm):
    for seed in range(20):
        case = smooth_instance(seed)
        expected = select(case.f, 5, algorithm).order
        assert select(Oracle(case.value, 8), 5, algorithm).order == expected
        assert select(BlackBox(case.f), 5, algorithm).order == expected


@pytest.mark.parametrize(("algorithm", "limit"), [("greedy", 3), ("k-wise", 2), ("optimistic", 1)])
def test_an_algorithm_beyond_the_limit_is_refused_before_any_call(algorithm, limit):
    g = Oracle(len, 6, max_set_size=limit)
    with pytest.raises(SubpairError, match=f"max_set_size={limit}"):
        select(g, 4, algorithm)
    with pytest.raises(SubpairError, match="max_set_size"):
        g.value(range(4))
    assert not g.calls


def test_bounds_that_rest_on_conditioning_need_it_declared():
    case = smooth_instance(0)
    silent = Oracle(case.value, 8, 2)
    declared = Oracle(case.value, 8, 2, supermodular_conditioning=True)
    for bound in (
        lambda f: post_hoc_bound(f, [3, 1, 4]),
        lambda f: theory.corollary_bound(f, 4, "pessimistic"),
    ):
        assert bound(declared) == pytest.approx(bound(case.f))
        with pytest.raises(SubpairError, match="supermodular_conditioning=True"):
            bound(silent)


@pytest.mark.parametrize(
    ("fn", "cause"),
    [
        (lambda sites: len(sites) ** 2, "not submodular"),
        (lambda sites: 1 / len(sites), "not monotone"),
        (lambda sites: float("nan"), "finite number"),
        (lambda sites: None, "finite number"),
    ],
)
def test_no_bound_is_given_for_a_function_seen_to_be_unfit(fn, cause):
    with pytest.raises(SubpairError, match=cause):
        post_hoc_bound(Oracle(fn, 4, supermodular_conditioning=True), [0, 1])


def test_the_sampled_check_refutes_only_what_is_false():
    assert all(refute_conditioning(instance(seed).f, samples=40) is None for seed in range(30))
    f = theory.impossibility(2, 4)
    found = refute_conditioning(f)
    overlap = [
        theory.redundancy(f, [found.site], [found.other], given)
        for given in (found.given, [*found.given, found.extra])
    ]
    assert overlap[1] > overlap[0]


def test_black_box_work_grows_with_n_for_greedy_only():
    problem = build_problem(load_dataset(), Scenario())

    def work_ratio(n):
        calls = measure(problem, ["greedy", "pessimistic"], n).calls
        greedy, pairs = (
            sum(size * count for size, count in each.items()) for each in calls.values()
        )
        return greedy / pairs

    for n in (4, 16):
        assert work_ratio(n) == pytest.approx((n + 1) / 4, rel=0.15)
