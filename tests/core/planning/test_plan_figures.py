"""The figures of a plan and its proof, on four places that are too far apart to overlap."""

from dataclasses import replace

import numpy as np
import pytest

from subpair_core import Scenario, prove, solve
from subpair_core.city.dataset import About, Dataset, Places
from subpair_core.planning.proof import corollaries
from subpair_core.planning.rules import with_feasible_n
from subpair_core.studies.changes import change_from_baseline


def islands(ids="abcd"):
    xy = np.array([[0, 0], [1e5, 0], [2e5, 0], [3e5, 0]])
    places = Places(tuple(ids), tuple(ids), tuple("NNSS"), xy / 1e5, xy)
    counts = np.array([40.0, 30, 20, 10]).reshape(4, 1, 1)
    return Dataset(About("islands", "Islands", "made up"), places, places, counts, np.ones(1))


def test_a_proof_counts_the_kept_stations_on_both_sides():
    plan = solve(Scenario(n=1, keep="a"), islands())
    proof = prove(plan)
    assert (plan.best.rides_covered, proof.ceiling) == pytest.approx((70, 70))
    assert proof.share(plan.best) == pytest.approx(1)


def test_the_proven_share_is_rides_covered_over_the_ceiling(subpair):
    answer = subpair.json("solve", "--keep", "chargers", "-n", 5, "--certify", 0)
    for each in answer["algorithms"].values():
        assert answer["kept_rides"] < each["rides_covered"] < answer["upper_bound"]
        assert each["proven_share"] == pytest.approx(each["rides_covered"] / answer["upper_bound"])


def test_a_proof_is_final_only_if_time_did_not_end_it():
    assert prove(solve(Scenario(n=2), islands()), 60).is_final
    assert not prove(solve(Scenario()), 0).is_final


def test_a_groups_share_is_of_its_own_rides():
    plan = solve(Scenario(n=2, minimum=1), islands())
    assert plan.share_by_group(plan.best) == pytest.approx({"N": 40 / 70, "S": 20 / 30})


def test_the_best_plan_covers_most():
    plan = solve(Scenario(algorithms="uninformed,greedy,optimistic"))
    assert plan.best.algorithm == "greedy"


def test_k_reaches_the_k_wise_algorithm():
    def stations(name, k=3):
        return solve(Scenario(n=4, algorithms=name, k=k)).best.stations

    assert stations("k-wise", 1) == stations("uninformed") != stations("greedy")
    assert stations("k-wise", 4) == stations("greedy")


def test_no_corollary_is_claimed_under_a_minimum():
    assert corollaries(solve(Scenario(n=2), islands()))
    assert not corollaries(solve(Scenario(n=2, minimum=1), islands()))


def test_kept_and_banned_sites_both_leave_less_room():
    assert with_feasible_n(islands(), Scenario(keep="a", ban="b")).n == 2


def test_a_change_names_what_opens_and_what_closes():
    plan = solve(Scenario(n=2, baseline="a,d"), islands())
    change = change_from_baseline(plan, plan.best)
    assert (list(change.opened), list(change.closed)) == ([1], [3])
    assert (change.won, change.lost) == pytest.approx((30, 10))


def test_datasets_that_differ_only_in_their_days_get_their_own_plans():
    one_day = islands()
    two_days = replace(one_day, days=np.array([2.0]))
    assert [solve(Scenario(n=1), each).total_demand for each in (one_day, two_days)] == [100, 50]


def test_ids_keep_their_leading_zeros():
    assert solve(Scenario(n=2), islands(["01", "1", "2", "3"])).best.stations == ["01", "1"]
