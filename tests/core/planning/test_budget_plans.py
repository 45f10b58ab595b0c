"""Plans and proofs under a budget, against brute force."""

import re
from itertools import combinations

import numpy as np
import pytest
from towns import random_town, with_costs

from subpair_core import Scenario, SubpairError, load_dataset, prove, solve
from subpair_core.optimize.algorithms.table import ALGORITHMS
from subpair_core.planning.effort import require_quick
from subpair_core.planning.problem import build_problem
from subpair_core.planning.remapping import remapped
from subpair_core.planning.rules import budget_lifted, first_budget, rules_of
from subpair_core.studies import all_day


def priced_case(seed, dataset):
    """Eight sites, with free ones, ties and a missing cost, and some of the rules."""
    rng = np.random.default_rng(seed)
    costs = rng.choice([0, 100.1, 100.1, 200.2, 300.3, 750, 750], 8)
    costs[rng.integers(8)] = np.nan
    busiest = np.argsort(-dataset.demand())[:20]
    dataset = with_costs(dataset, rng.choice(busiest, 8, replace=False), costs)
    first, second = rng.permutation(dataset.sites.ids[:8])[:2]
    scenario = Scenario(
        sites=dataset.sites_name,
        radius=1200,
        kernel=rng.choice(["gaussian", "disc"]),
        algorithms=list(ALGORITHMS),
        keep=[first] * (seed % 2),
        ban=[second] * (seed % 3 == 0),
        minimum=seed % 4 // 2 * rng.integers(1, 3),
        budget=rng.choice([0, 300.3, 500, 1050.3, 9000]),
    )
    return dataset, scenario, costs


def allowed_plans(dataset, scenario, costs):
    """The cost of each set of new sites that follows the rules."""
    ids, groups = dataset.sites.ids, dataset.sites.groups
    kept = [ids.index(each) for each in scenario.keep]
    free = [at for at in range(8) if ids[at] not in scenario.keep + scenario.ban and costs[at] >= 0]
    return {
        new: round(costs[list(new)].sum(), 2)
        for size in range(1, 9)
        for new in combinations(free, size)
        if all(
            [groups[at] for at in (*new, *kept)].count(group) >= scenario.minimum for group in "NS"
        )
    }


def check(dataset, scenario, costs):
    plans = allowed_plans(dataset, scenario, costs)
    least = min(plans.values())
    if least:
        with pytest.raises(SubpairError, match="least that would do") as refusal:
            solve(scenario.but(budget=least - 0.01), dataset)
        named = re.search(r"is (\$[\d,.]+)\.$", str(refusal.value))[1]
        assert solve(scenario.but(budget=named, algorithms="greedy"), dataset).best.cost == (
            pytest.approx(least)
        )
    scenario = scenario.but(budget=max(scenario.budget, least))
    plan, whole = solve(scenario, dataset, seconds=0.01), build_problem(dataset, scenario).whole
    rides = {
        new: whole.value([*plan.rules.kept, *new])
        for new, cost in plans.items()
        if cost <= scenario.budget
    }
    for selection in plan.algorithms.values():
        new = tuple(sorted(selection.sites))
        assert selection.rides_covered == pytest.approx(rides[new])
        assert selection.cost == pytest.approx(plans[new])
        assert (selection.post_hoc_bound, selection.sharper_bound) == (None, None)
    for seconds in (0, 0.2):
        assert prove(plan, seconds).ceiling >= max(rides.values()) * (1 - 1e-12)


@pytest.mark.parametrize("seed", range(24))
def test_plans_and_ceilings_in_a_town(seed):
    check(*priced_case(seed, random_town(seed)))


@pytest.mark.parametrize("seed", range(4))
def test_plans_and_ceilings_at_street_level(seed):
    dataset, scenario, costs = priced_case(seed, load_dataset())
    assert dataset.spread
    check(dataset, scenario, costs)


@pytest.mark.parametrize("seed", range(8))
def test_a_budget_can_be_switched_on_and_off_under_any_rules(seed):
    dataset, scenario, _ = priced_case(seed, random_town(seed))
    for n in (1, 25):
        on = scenario.but(n=n, budget=first_budget(dataset, scenario.but(n=n)))
        assert rules_of(dataset, on).costs is not None
        assert rules_of(dataset, budget_lifted(dataset, on)).costs is None


def test_a_budget_does_not_move_to_sites_without_costs():
    dataset, scenario, _ = priced_case(4, random_town(4))
    moved, notes = remapped(scenario, dataset, dataset.base)
    assert moved.budget is None
    assert "budget is dropped" in notes[0]


def test_votes_under_a_budget_try_fewer_reaches_before_they_refuse(monkeypatch):
    dataset, scenario, _ = priced_case(4, random_town(4))
    seconds = {"greedy": all_day.MAX_SECONDS / 4}
    monkeypatch.setattr(all_day, "seconds_by_algorithm", lambda *_: seconds)
    assert all_day.votes(dataset, scenario, "greedy").reaches == [1000, 1200, 1500]


def test_slow_work_is_judged_by_what_the_budget_buys_and_not_by_n():
    dataset = with_costs(load_dataset(), range(1, 263), np.ones(262))
    scenario = Scenario(sites=dataset.sites_name, radius=500, n=1, budget=1e9)
    with pytest.raises(SubpairError, match="a smaller budget"):
        require_quick(build_problem(dataset, scenario), ["k-wise"], [1])
    require_quick(build_problem(dataset, scenario.but(budget=3)), ["k-wise"], [262])
