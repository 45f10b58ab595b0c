"""A matrix that is never stored, and the limits on a selection."""

from itertools import combinations

import numpy as np
import pytest
from naive import instance, smooth_instance

from subpair_core import Coverage, Quota, post_hoc_bound, select, upper_bound
from subpair_core.optimize.algorithms.limits import Limits
from subpair_core.optimize.algorithms.table import ALGORITHMS
from subpair_core.optimize.functions.chances import Chances


class Computed(Chances):
    nanoseconds_a_product = 1000.0

    def __init__(self, p):
        self._p, self.shape = p, p.shape

    def row(self, site):
        return slice(None), self._p[site]

    def weighted(self, weights):
        return self._p @ weights

    def of_sites(self, sites):
        return Computed(self._p[sites])


@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_algorithm_runs_on_a_matrix_that_is_never_stored(name):
    for seed in range(4):
        case = smooth_instance(seed)
        f = Coverage(Computed(case.p), case.demand)
        order = select(f, case.n, name).order
        assert order == select(case.f, case.n, name).order
        assert post_hoc_bound(f, order) == pytest.approx(case.post_hoc_bound(order))


def test_the_ceiling_holds_on_a_matrix_that_is_never_stored():
    for case in map(instance, range(40)):
        f = Coverage(Computed(case.p), case.demand)
        assert upper_bound(f, case.n, 0.02) >= case.optimum() - case.slack


def test_what_limits_say_agrees_with_a_list_of_all_allowed_selections():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        groups, minimums = np.arange(7) % 3, rng.integers(0, 2, 3)
        limits, scores = Limits(7, 3, Quota(groups, minimums)), rng.random(7)
        allowed = [
            set(each)
            for each in combinations(range(7), 3)
            if (np.bincount(groups[list(each)], minlength=3) >= minimums).all()
        ]
        assert limits.most(scores) == pytest.approx(max(scores[[*x]].sum() for x in allowed))
        assert set(limits.rounded(scores)) in allowed
        chosen = rng.random(7) < 0.25
        possible = chosen | (rng.random(7) < 0.6)
        least, most = set(np.flatnonzero(chosen)), set(np.flatnonzero(possible))
        assert limits.can_be_met(chosen, possible) == any(least <= x <= most for x in allowed)
        for each in map(set, combinations(range(7), 3)):
            fits = all(
                low <= row[[*each]].sum() <= high for row, low, high in limits.inequalities()
            )
            assert fits == (each in allowed)
