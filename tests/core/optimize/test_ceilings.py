from itertools import combinations, product

import numpy as np
import pytest
from naive import any_order, instance, smooth_instance, town
from scipy import sparse

from subpair_core import (
    Coverage,
    Oracle,
    PairTable,
    post_hoc_bound,
    select,
    sharper_bound,
    upper_bound,
)
from subpair_core.optimize.algorithms.limits import Limits
from subpair_core.optimize.bounds import ceiling
from subpair_core.optimize.bounds.branching import BranchAndCut
from subpair_core.optimize.bounds.cuts import Separator


def test_no_ceiling_is_below_the_optimum_and_no_certificate_above_the_truth():
    for seed in range(400):
        case = instance(seed)
        optimum = max(map(case.f.value, combinations(range(case.size), case.n)))
        for seconds in (0, 1e-3, 30):
            bound = upper_bound(case.f, case.n, seconds)
            assert bound >= optimum, (seed, seconds)
        assert bound <= optimum * 1.001, seed
        for order in (any_order(case, seed), select(case.f, case.n, "pessimistic").order):
            sharper = sharper_bound(case.f, order)
            assert post_hoc_bound(case.f, order) <= sharper <= 1
            assert sharper * optimum <= case.value(order) + case.slack, seed


def test_branching_from_a_poor_start_never_cuts_off_the_optimum():
    rounds = []
    for seed in range(40):
        case = town(seed)
        search = BranchAndCut(case.f, Limits(case.size, case.n), 1e-3, lambda: 30)
        bounds = list(search.ceilings(lambda: 0))
        assert case.optimum() * (1 - 1e-12) <= min(bounds) <= case.optimum() * 1.0001, seed
        rounds.append(len(bounds))
    assert max(rounds) > 12


def test_every_cut_holds_for_every_selection():
    checked = 0
    for seed in range(150):
        case, rng = instance(seed), np.random.default_rng(seed)
        y = np.where(rng.random(case.size) < 0.2, 1, rng.random(case.size) ** 2)
        everywhere = np.ones(len(case.demand))
        separator = Separator(sparse.csr_array(case.p.T), case.size)
        cuts = separator.violated(y, everywhere, 1e-9 * everywhere, np.ones(case.size))
        selections = np.array(list(product([0, 1], repeat=case.size)))
        reached = 1 - np.prod(1 - selections[:, :, None] * case.p[:, cuts.points], axis=1)
        assert (reached <= cuts.constants + selections @ cuts.coefficients.T + 1e-12).all()
        checked += len(cuts.points)
    assert checked > 400


def test_the_cheap_bounds_for_large_problems_hold(monkeypatch):
    monkeypatch.setattr(ceiling, "MAX_LP_CELLS", 0)
    plain = [upper_bound(town(seed).f, 4) for seed in range(6)]
    monkeypatch.setattr(ceiling, "_SMALL_PROBLEM", 0)
    assert sum(upper_bound(town(seed).f, 4) for seed in range(6)) < 0.98 * sum(plain)
    for case in [*map(town, range(6)), *map(instance, range(150))]:
        assert upper_bound(case.f, case.n) >= case.optimum() - case.slack


@pytest.mark.parametrize("limit", [1, 2, None])
def test_an_oracle_gets_a_ceiling_within_its_limit(limit):
    for seed in range(30):
        case = smooth_instance(seed, n=3)
        assert upper_bound(Oracle(case.value, 8, limit), 3) >= case.optimum()


@pytest.mark.parametrize("n", [1, 2, 3])
def test_a_ceiling_from_pairs_alone_holds_and_is_as_low_as_its_definition(n):
    for seed in range(80):
        case = instance(seed) if seed % 2 else smooth_instance(seed)
        if n > case.size:
            continue
        order = select(case.f, n, "optimistic").order
        defined = min(
            sum(case.upper(order[i], order[:i]) for i in range(length))
            + sum(sorted(case.upper(x, order[:length]) for x in case.left(order[:length]))[-n:])
            for length in range(n + 1)
        )
        for f in (Oracle(case.value, case.size, 2), PairTable(case.f)):
            ceiling = upper_bound(f, n)
            assert ceiling >= case.optimum(n) - case.slack, seed
            if seed % 2 == 0 and n > 1:
                assert ceiling <= defined * (1 + 1e-8), seed


def test_a_ceiling_from_pairs_alone_sees_through_twins():
    f = Coverage([[1, 0], [1, 0], [0, 1], [0, 1]], [5, 3])
    assert upper_bound(Oracle(f.value, 4, max_set_size=2), 2) == pytest.approx(8)
