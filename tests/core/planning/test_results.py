"""Plans as a programmer holds them."""

import pytest
from towns import random_town

from subpair_core import Scenario, prove, solve


@pytest.mark.parametrize("target", [0, 0.9])
def test_a_caller_cannot_alter_what_is_cached(target):
    scenario, dataset = Scenario(n=3, radius=900, minimum=1, target=target), random_town(1)
    plan = solve(scenario, dataset)
    greedy, rules = plan.algorithms["greedy"], plan.rules
    before = list(greedy.stations), list(greedy.order)
    for each in (
        greedy.stations,
        greedy.order,
        plan.algorithms,
        plan.target.needs if target else [],
    ):
        each.clear()
    for array in (
        *(greedy.sites, greedy.gains, greedy.reached, plan.demand),
        *(rules.kept, rules.candidates, rules.quota.minimums),
    ):
        with pytest.raises(ValueError, match="read-only"):
            array[:] = 0
    again = solve(scenario, dataset).algorithms["greedy"]
    assert (again.stations, again.order) == before


def test_results_print_briefly():
    plan = solve(Scenario())
    assert max(len(repr(each)) for each in (plan, plan.best, prove(plan, 0))) < 150
