"""A scoring rule of one's own, in place of an algorithm's name."""

from fractions import Fraction
from functools import partial

import numpy as np
import pytest

from subpair_core import Coverage, Oracle, PairTable, Quota, SubpairError, compare, select

SIZE = 12


def true_gains(f, chosen):
    return f.gains(chosen)


def lower_estimate(f, chosen):
    return f.singles() - sum(f.singles() - f.gains_after(site) for site in chosen)


def letters():
    return Oracle(lambda words: len(set("".join(words))), elements=["tea", "eat", "ox"])


@pytest.mark.parametrize("has_quota", [False, True])
@pytest.mark.parametrize("has_budget", [False, True])
@pytest.mark.parametrize("has_ties", [False, True])
def test_rules_give_the_picks_of_greedy_and_pessimistic(has_quota, has_budget, has_ties):
    for seed in range(15):
        random = np.random.default_rng(seed)
        p = random.random((SIZE, 8))
        f = Coverage(1.0 * (p > 0.7) if has_ties else p**2, random.integers(1, 5, 8))
        limits = {"quota": Quota(np.arange(SIZE) % 3, [0, 2, 1])} if has_quota else {}
        if has_budget:
            limits |= {"costs": random.integers(1, 6, SIZE), "budget": 16}
        run = partial(select, f, 7, **limits)
        assert run(true_gains).order == run("greedy").order
        assert run(lower_estimate, underestimates=has_budget).order == run("pessimistic").order


def test_a_budget_buys_a_site_whose_score_has_risen_again():
    scores = [[3, 2, 1], [0, 2, 0], [0, 0, 1]]
    run = select(letters(), 3, lambda f, chosen: scores[len(chosen)], costs=[1, 1, 1], budget=3)
    assert run.order == [0, 1, 2]


def test_a_rule_has_greedys_calls_and_elements_on_an_oracle():
    ours, theirs = letters(), letters()
    run = select(ours, 2, true_gains)
    assert (run.algorithm, run.elements) == ("true_gains", select(theirs, 2).elements)
    assert ours.calls == theirs.calls
    table = compare(ours, 2, ["greedy", true_gains])[["value", "calls", "order"]]
    assert table.loc["true_gains"].tolist() == table.loc["greedy"].tolist()


def test_a_rule_sees_no_more_than_the_function_allows():
    assert select(PairTable(letters()), 3, lower_estimate).order == [0, 2, 1]
    with pytest.raises(SubpairError, match="max_set_size=2"):
        select(Oracle(len, 4, max_set_size=2), 3, true_gains)


def test_a_rule_cannot_change_the_picks_and_keeps_its_own_array():
    seen, scores = [], np.array([1.0, 3.0, 2.0])

    def meddling(f, chosen):
        seen.append(chosen.copy())
        chosen[:] = [0]
        return scores

    assert select(letters(), 3, meddling).order == [1, 2, 0]
    assert seen == [[], [1], [1, 2]] and scores.tolist() == [1, 3, 2]


@pytest.mark.parametrize("ignored", [np.nan, np.inf, -np.inf])
def test_the_scores_of_chosen_sites_are_ignored(ignored):
    def rule(f, chosen):
        return [ignored if site in chosen else Fraction(-1 - site) for site in range(f.size)]

    assert select(letters(), 3, rule).order == [0, 1, 2]


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        ([1, 2], "a list of 2"),
        ([[1, 2, 3]], r"the shape \(1, 3\)"),
        ([1, np.nan, 3], "nan for site 'eat'"),
        ([1, 2, -np.inf], "-inf for site 'ox'"),
        (["1", "2", "3"], r"\['1'"),
        ([1, None, 3], r"\[1, None"),
        ([1, [2], 3], r"\[1, \[2"),
        ([1j, 2, 3], r"\[1j"),
        ({0: 1, 1: 2, 2: 3}, "{0: 1"),
        (None, "None"),
        (7, "7"),
    ],
)
def test_a_bad_answer_is_refused_with_its_cause(answer, said):
    with pytest.raises(SubpairError, match=f"each of the 3 sites, but at pick 2, rule gave {said}"):
        select(letters(), 2, lambda f, chosen: answer if chosen else [3, 2, 1])


def test_each_rule_has_a_row_of_its_own():
    def greedy(f, chosen):
        return [0, 0, 1]

    f = Coverage(np.eye(3), [3, 2, 1])
    lambdas = [lambda f, chosen: [0, 1, 0], lambda f, chosen: [0, 0, 1]]
    table = compare(f, 1, [greedy, *lambdas, "greedy", greedy, partial(true_gains)])
    assert list(table["order"].items()) == [
        ("greedy 2", [2]),
        ("rule", [1]),
        ("rule 2", [2]),
        ("greedy", [0]),
        ("true_gains", [0]),
    ]
    assert table["calls"].dropna().index.tolist() == ["greedy"]
    assert compare(f, 1, true_gains).index.tolist() == ["true_gains"]


def test_options_go_only_to_those_that_take_them():
    assert len(compare(letters(), 2, ["k-wise", true_gains], k=1)) == 2
    with pytest.raises(SubpairError, match="true_gains has no option 'k'"):
        select(letters(), 2, true_gains, k=2)
