"""`compare`, named elements, and small counter-examples."""

import numpy as np
import pytest
from naive import instance

from subpair_core import (
    Oracle,
    PairTable,
    SubpairError,
    compare,
    post_hoc_bound,
    refute_conditioning,
    select,
    theory,
)
from subpair_core.optimize.algorithms.table import ALGORITHMS

WORDS = ["tea", "eat", "ox", "box"]


def letters(words):
    return len(set("".join(words)))


@pytest.mark.parametrize("seed", range(8))
def test_each_row_is_what_the_algorithm_gives_alone(seed):
    case = instance(seed)
    box = Oracle(case.value, case.size, supermodular_conditioning=True)
    table, tuned = compare(box, case.n, ALGORITHMS), compare(case.f, case.n, ALGORITHMS)
    assert list(table) == ["value", "post_hoc_bound", "calls", "seconds", "order"]
    assert list(table.index) == list(ALGORITHMS)
    best = case.optimum()
    for name, row in table.iterrows():
        alone = Oracle(case.value, case.size)
        assert row["order"] == select(alone, case.n, name).order
        assert row["calls"] == alone.calls.total()
        assert row["value"] == pytest.approx(case.value(row["order"]))
        assert row["post_hoc_bound"] == post_hoc_bound(box, row["order"])
        assert row["value"] >= row["post_hoc_bound"] * best - 1e-9
        expected = row["calls"] if ALGORITHMS[name].count_calls else np.nan
        assert tuned["calls"][name] == pytest.approx(expected, nan_ok=True)
    assert (tuned["value"] >= tuned["post_hoc_bound"] * best - 1e-9).all()


@pytest.mark.parametrize(
    "f",
    [
        Oracle(len, 5),
        Oracle(len, 5, 1, supermodular_conditioning=True),
        Oracle(lambda sites: len(sites) ** 2, 5, supermodular_conditioning=True),
        Oracle(lambda sites: 5 - len(sites), 5, supermodular_conditioning=True),
        Oracle(lambda sites: min(len(sites), 2), 5, supermodular_conditioning=True),
    ],
    ids=["undeclared", "no pairs", "not submodular", "not monotone", "wrongly declared"],
)
def test_a_bound_that_does_not_hold_is_nan(f):
    assert compare(f, 3, "uninformed")["post_hoc_bound"].isna().all()


def test_pairs_alone_give_a_bound_but_no_value_of_a_larger_set():
    box = Oracle(letters, elements=WORDS, max_set_size=2, supermodular_conditioning=True)
    for f in (box, PairTable(box)):
        table = compare(f, 3)
        assert list(table.index) == ["optimistic", "pessimistic"]
        assert table["value"].isna().all() and (table["post_hoc_bound"] > 0).all()
        assert [compare(f, n)["value"].min() for n in (1, 2)] == [3, 6]


def test_an_option_goes_to_the_algorithms_that_take_it():
    table = compare(Oracle(letters, elements=WORDS), 2, "greedy, k-wise", k=1)
    assert table["order"].tolist() == [["tea", "box"], ["tea", "eat"]]


def test_a_table_of_pairs_keeps_the_names():
    table = PairTable(Oracle(sum, elements=[2, 0, 7]))
    assert compare(table, 2, "optimistic")["order"]["optimistic"] == [7, 2]


def test_numbers_as_elements_are_not_taken_for_positions():
    assert compare(Oracle(sum, elements=[2, 0, 7]), 2)["order"]["greedy"] == [7, 2]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: compare(len, 2), "Wrap a function"),
        (lambda: compare(Oracle(len, 3), 4), "n must be"),
        (lambda: compare(Oracle(len, 3), 2, []), "at least one"),
        (lambda: compare(Oracle(len, 3), 2, 5), "must be names"),
        (lambda: compare(Oracle(len, 3), 2, "best"), "Unknown algorithm"),
        (lambda: compare(Oracle(len, 3), 2, k=2), "option 'k'"),
        (lambda: compare(Oracle(len, 4, 2), 3, "greedy"), "needs sets of 3"),
        (lambda: Oracle(len), "Give size"),
        (lambda: Oracle(len, WORDS), "elements="),
        (lambda: Oracle(len, 3, elements=WORDS), "4 elements"),
        (lambda: Oracle(len, elements=[]), "empty"),
        (lambda: Oracle(len, elements=3), "a set can hold"),
        (lambda: Oracle(len, elements=[[1], [2]]), "a set can hold"),
        (lambda: Oracle(len, elements=["a", "b", "b"]), "'b' stands more than once"),
        (lambda: Oracle(lambda _: None, elements=WORDS).singles(), "for {'tea'}"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(SubpairError, match=cause):
        call()


@pytest.mark.parametrize("seed", range(20))
def test_no_site_of_a_counter_example_can_be_dropped(seed):
    weights = np.random.default_rng(seed).integers(0, 4, (14, 3))
    f = Oracle(lambda sites: np.minimum(weights[list(sites)].sum(axis=0), 11).sum(), 14)
    found = refute_conditioning(f, seed=seed)

    def overlaps(given):
        both = given, [*given, found.extra]
        return [theory.redundancy(f, [found.site], [found.other], each) for each in both]

    assert overlaps(found.given) == [found.before, found.after] and found.after > found.before
    for dropped in found.given:
        before, after = overlaps(set(found.given) - {dropped})
        assert after <= before
