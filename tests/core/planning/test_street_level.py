"""Plans on the grid and on a list of sites."""

import numpy as np
import pytest
from towns import town

from subpair_core import Scenario, SubpairError, load_dataset, solve
from subpair_core.city.dataset import Places, SiteList
from subpair_core.city.driving import street_minutes
from subpair_core.city.reach import chance_at, distances
from subpair_core.city.siting import MAX_DRIVING_SITES, with_sites
from subpair_core.city.streets import new_york_spread
from subpair_core.studies.changes import change_from_baseline
from subpair_core.studies.street_level import rides_at_street_level


def listed(*lon_lat):
    ids = tuple(f"lot{number}" for number in range(len(lon_lat)))
    places = Places(ids, ids, ("",) * len(ids), np.array(lon_lat), np.zeros((len(ids), 2)))
    return SiteList("lots", places, {"Owner": ids})


def by_hand(plan, selection):
    """The rides covered, from the plain formula on the cells."""
    spread, scenario = new_york_spread(), plan.scenario
    xy = plan.dataset.sites.xy[[*plan.rules.kept, *selection.sites]]
    apart = street_minutes(xy, spread) if scenario.minutes else distances(xy, spread.xy)
    missed = (1 - chance_at(apart, scenario.reach, scenario.kernel)).prod(axis=0)
    return plan.demand @ spread.shares @ (1 - missed)


def test_spreading_keeps_each_zones_rides():
    dataset = with_sites(load_dataset(), "grid")
    np.testing.assert_allclose(dataset.spread.shares.sum(axis=1), 1)
    assert dataset.at_points(dataset.demand()).sum() == pytest.approx(dataset.demand().sum())
    centres = dataset.mean_by_zone(dataset.points.xy)
    assert np.median(np.hypot(*(centres - dataset.zones.xy).T)) < 200
    degrees = dataset.mean_by_zone(dataset.points.lon_lat) - dataset.zones.lon_lat
    assert np.median(np.abs(degrees)) < 0.002


@pytest.mark.parametrize(
    "choices",
    [{}, {"kernel": "disc", "radius": 1000}, {"keep": "chargers", "minimum": 1}, {"minutes": 8}],
)
def test_grid_plans_cover_what_they_claim(choices):
    plan = solve(Scenario(sites="grid", n=6, **choices))
    assert plan.total_demand == solve(Scenario()).total_demand
    for selection in plan.algorithms.values():
        assert selection.rides_covered == pytest.approx(by_hand(plan, selection))
        assert selection.rides_covered == pytest.approx(plan.demand @ selection.reached)
        assert selection.sites.max() < plan.dataset.buildable
        assert rides_at_street_level(plan, selection) is None


@pytest.mark.parametrize("choices", [{}, {"kernel": "disc"}, {"keep": "4,79"}, {"minutes": 8}])
def test_a_plan_at_zone_centres_is_judged_at_street_level(choices):
    plan = solve(Scenario(radius=500, **choices))
    assert rides_at_street_level(plan, plan.best) == pytest.approx(by_hand(plan, plan.best))
    assert rides_at_street_level(plan, plan.best) < plan.best.rides_covered


def test_driving_minutes_thin_the_grid_and_a_ban_frees_a_neighbour():
    scenario = Scenario(sites="grid", n=2, minutes=8, algorithms="greedy")
    plan = solve(scenario)
    assert len(plan.rules.candidates) <= MAX_DRIVING_SITES
    assert plan.rules.thinned_to > 250
    banned = solve(scenario.but(ban=plan.best.stations))
    assert len(banned.rules.candidates) == len(plan.rules.candidates)
    assert not set(banned.best.stations) & set(plan.best.stations)


def test_a_large_k_is_refused_at_once():
    with pytest.raises(SubpairError, match="smaller k"):
        solve(Scenario(sites="grid", algorithms="k-wise", k=6))


def test_a_list_serves_every_dataset_of_its_city_without_its_far_sites():
    lots = listed((-73.985, 40.758), (-77.0, 40.3), (-73.95, 40.65))
    for name in ("uber-lyft-2024-12", "yellow-2025-01"):
        dataset = with_sites(load_dataset(name), lots)
        assert (dataset.buildable, dataset.siting.left_out) == (2, 1)
        assert dataset.site_list.columns == {"Owner": ("lot0", "lot2")}
        plan = solve(Scenario(dataset=name, sites="lots", n=2), dataset)
        assert sorted(plan.best.stations) == ["lot0", "lot2"]
        assert plan.best.rides_covered == pytest.approx(by_hand(plan, plan.best))
    with pytest.raises(SubpairError, match="another city"):
        with_sites(load_dataset(), listed((-87.6, 41.9)))
    with pytest.raises(SubpairError, match="only 2 sites"):
        solve(Scenario(sites="lots", n=3), dataset)


def test_a_change_adds_up_by_cell_and_by_zone():
    before = solve(Scenario(sites="grid", n=3))
    after = solve(Scenario(sites="grid", n=5, baseline=before.best.stations))
    change = change_from_baseline(after, after.best)
    gain = after.best.rides_covered - before.best.rides_covered
    assert change.won - change.lost == pytest.approx(gain)
    assert change.rides_by_zone.sum() == pytest.approx(gain)


def test_another_city_keeps_its_own_points():
    dataset = town([[10, 10], [40, 90], [1010, 20], [5000, 0]], [5, 3, 2, 0])
    plan = solve(Scenario(sites="grid", n=2, radius=300, kernel="disc"), dataset)
    assert plan.dataset.points == dataset.zones
    assert plan.dataset.sites.xy.tolist() == [[125, 125], [1125, 125]]
    assert plan.share(plan.best.rides_covered) == 1
