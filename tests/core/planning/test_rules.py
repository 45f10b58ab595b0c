from itertools import combinations

import numpy as np
import pytest
from naive import instance

from subpair_core import Scenario, prove, select, solve, upper_bound
from subpair_core.city.dataset import About, Dataset, Places
from subpair_core.city.window import TWO_HOUR_WINDOWS
from subpair_core.optimize.algorithms.limits import Quota
from subpair_core.optimize.algorithms.table import ALGORITHMS
from subpair_core.planning.proof import corollaries
from subpair_core.studies.all_day import moments, votes
from subpair_core.studies.changes import change_from_baseline
from subpair_core.studies.sweep import grid
from subpair_core.studies.target import stations_for_target

"""Kept and banned sites, minimums and targets, against brute force."""


def village(seed):
    rng = np.random.default_rng(seed)
    xy, ids = rng.random((12, 2)) * 8000, tuple("abcdefghijkl")
    places = Places(ids, ids, tuple("NNNNNEEEESSS"), xy / 1e5, xy)
    counts = rng.random((12, 7, 24)) * rng.lognormal(size=(12, 1, 1), sigma=2)
    return Dataset(About("village", "Village", "generated"), places, places, counts, np.ones(7))


def rides(dataset, scenario, ids):
    xy = dataset.zones.xy
    squared = ((xy[[dataset.sites.index[each] for each in ids], None] - xy) ** 2).sum(axis=2)
    reached = 1 - np.prod(1 - np.exp(-squared / scenario.radius**2), axis=0)
    return dataset.demand(scenario.hours, scenario.days) @ reached


def is_allowed(dataset, scenario, new):
    groups = [dataset.sites.groups[dataset.sites.index[each]] for each in (*new, *scenario.keep)]
    is_free = not set(new) & {*scenario.keep, *scenario.ban}
    return is_free and min(map(groups.count, "NES")) >= scenario.minimum


@pytest.mark.slow
def test_constrained_plans_and_their_bounds():
    binding = 0
    for seed in range(45):
        dataset, shuffled = (
            village(seed),
            np.random.default_rng(seed).permutation(list("abcdefghijk")),
        )
        scenario = Scenario(
            n=3 + seed % 2,
            keep=shuffled[: seed % 3],
            ban=shuffled[3 : 3 + seed % 2],
            minimum=int(seed % 5 > 0),
            algorithms=ALGORITHMS,
        )
        values = {
            new: rides(dataset, scenario, new + scenario.keep)
            for new in combinations(dataset.sites.ids, scenario.n)
        }
        optimum = max(value for new, value in values.items() if is_allowed(dataset, scenario, new))
        binding += optimum < 0.999 * max(values.values())
        plan, kept = solve(scenario, dataset), rides(dataset, scenario, scenario.keep)
        assert optimum <= prove(plan, 30).ceiling <= optimum * 1.0001, seed
        promised = corollaries(plan)
        assert bool(promised) == (not scenario.minimum)
        for name, each in plan.algorithms.items():
            assert is_allowed(dataset, scenario, each.stations)
            assert each.rides_covered == pytest.approx(values[tuple(sorted(each.stations))])
            for bound in (each.post_hoc_bound, each.sharper_bound, promised.get(name, 0)):
                assert bound * (optimum - kept) <= (each.rides_covered - kept) * (1 + 1e-9)
        assert plan.algorithms["refined"].rides_covered >= plan.algorithms["greedy"].rides_covered
    assert binding > 10


def test_the_ceiling_under_a_quota_on_awkward_instances():
    for seed in range(150):
        case, rng = instance(seed), np.random.default_rng(seed)
        groups = rng.integers(3, size=case.size)
        minimums = np.bincount(rng.permutation(groups)[: rng.integers(case.n + 1)], minlength=3)
        allowed = [
            each
            for each in combinations(range(case.size), case.n)
            if (np.bincount(groups[list(each)], minlength=3) >= minimums).all()
        ]
        quota = Quota(groups, minimums)
        assert tuple(sorted(select(case.f, case.n, "refined", quota=quota).order)) in allowed
        for seconds in (0, 30):
            assert upper_bound(case.f, case.n, seconds, quota=quota) >= max(
                map(case.f.value, allowed)
            )


@pytest.mark.parametrize("minimum", [0, 1])
def test_the_target_is_met_and_one_station_fewer_is_not_enough(minimum):
    for seed in range(8):
        dataset = village(seed)
        scenario = Scenario(n=4, radius=1200, target=0.97, minimum=minimum, algorithms=ALGORITHMS)
        for name, need in stations_for_target(dataset, scenario).needs.items():
            for n in range(max(need.stations - 1, 1 + 2 * minimum), need.stations + 1):
                plan = solve(scenario.but(n=n, algorithms=name, target=0), dataset)
                assert (plan.share(plan.best.rides_covered) >= 0.97) == (n == need.stations)


@pytest.mark.parametrize("rules", [{}, {"keep": "a", "ban": "b"}, {"minimum": 1}])
def test_the_studies_agree_with_single_plans(rules):
    dataset, scenario = village(1), Scenario(n=4, algorithms="pessimistic", **rules)
    cells = grid(dataset, scenario, "pessimistic")
    for row, column in [(0, 0), (5, 3), (-1, -1)]:
        plan = solve(scenario.but(radius=cells.reaches[row], n=cells.counts[column]), dataset)
        assert cells.shares[row, column] == pytest.approx(plan.share(plan.best.rides_covered))
        assert cells.bounds[row, column] == pytest.approx(plan.best.post_hoc_bound)
    stations = (*solve(scenario, dataset).best.stations, *scenario.keep)
    for moment in moments(dataset, scenario, "pessimistic"):
        then = solve(scenario.but(hours=moment.hours, days=moment.days), dataset)
        assert moment.fixed_share == pytest.approx(
            then.share(rides(dataset, then.scenario, stations))
        )
        assert moment.tailored_share == pytest.approx(then.share(then.best.rides_covered))
    counted = votes(dataset, scenario, "pessimistic")
    settings = [
        scenario.but(radius=r, hours=hours) for r in counted.reaches for hours in TWO_HOUR_WINDOWS
    ]
    plans = [solve(each, dataset).best.sites for each in settings]
    for each in counted.favourites:
        assert each.share == pytest.approx(np.mean([each.site in plan for plan in plans]))
        assert each.share <= each.nearby_share


def test_rides_won_and_lost_add_up_to_the_difference():
    dataset = village(2)
    plan = solve(Scenario(n=2, ban="b", baseline="a,b,c"), dataset)
    change = change_from_baseline(plan, plan.best)
    assert min(change.won, change.lost) > 0
    assert change.won - change.lost == pytest.approx(
        plan.best.rides_covered - rides(dataset, plan.scenario, "abc")
    )


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--keep", "4,79", "--ban", "79"], "both kept and banned: East Village (79)"),
        (["--minimum", "6"], "5 boroughs takes 30 new stations, but the number of stations is 25"),
        (["--minimum", "21", "-n", "200"], "Staten Island has only 20"),
        (["--ban", "4,999"], "999"),
        (["--keep", "chargers", "-n", "221"], "only 220"),
        (["--target", "90"], "'90'"),
    ],
)
def test_contradictions_are_named(subpair, flags, cause):
    assert cause in subpair.refusal("solve", *flags)
