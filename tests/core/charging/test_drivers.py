"""What drivers get, against the simulation."""

import numpy as np
import pytest
from towns import random_town, request_of, town

from subpair_core import Assumptions, Scenario, load_dataset
from subpair_core.charging.investment.appraisal import investment_of
from subpair_core.charging.model.market import market_of
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.queue import admitted_wait, mean_wait
from subpair_core.charging.model.service import serve
from subpair_core.charging.model.simulation import simulate
from subpair_core.charging.questions.drivers import outcomes
from subpair_core.city.communities import disadvantaged_shares
from subpair_core.city.siting import with_sites

ELECTRIC = Assumptions(electric_share=1)


def appraised(dataset, scenario, network):
    service = serve(market_of(dataset, scenario, ELECTRIC), network)
    return investment_of(request_of(scenario, None, ELECTRIC), dataset, [service])


def test_the_wait_runs_from_none_to_erlangs_and_stays_within_its_limit():
    load, ports = np.array([0, 0.5, 3, 7.5]), np.array([1, 1, 4, 10])
    assert not admitted_wait(load, ports, 0).any()
    assert admitted_wait(load, ports, 1e4) == pytest.approx(mean_wait(load, ports))
    below, at, above, swamped = admitted_wait(np.array([3.999, 4, 4.001, 1e6]), np.full(4, 4), 0.5)
    assert below < at < above < swamped < 0.5
    assert (at, swamped) == pytest.approx(((below + above) / 2, 0.5), rel=1e-4)


@pytest.mark.parametrize("rides, ports", [(1500, 1), (9000, 3)])
def test_the_wait_at_a_lone_station_is_the_simulated_one(rides, ports):
    plan = appraised(town([[0, 0]], [rides]), Scenario(), Network.of([0], [ports]))
    everyone, seen = outcomes(plan)[-1], simulate(plan.market, plan.network, 150)
    assert everyone.mean_wait_minutes == pytest.approx(seen.mean_wait_minutes, rel=0.05)
    assert everyone.mean_distance_metres == 0


@pytest.mark.parametrize("seed", range(3))
def test_each_group_gets_about_what_the_simulation_gives(seed):
    """Under steady demand, as the formula takes each hour for a steady state."""
    places = random_town(seed)
    dataset = town(places.zones.xy, 80 * places.demand())
    network = Network.of([0, 3, 6], [3, 2, 2]) + Network.of([7], [2], is_public=True)
    plan = appraised(dataset, Scenario(radius=1500), network)
    drivers = simulate(plan.market, network, 60).drivers
    for each in outcomes(plan)[:2]:
        theirs = drivers.only(np.array(dataset.zones.groups)[drivers.point] == each.name)
        served = theirs.only(theirs.is_served)
        way = dataset.sites.xy[network.sites[served.station]] - dataset.zones.xy[served.point]
        assert each.served == pytest.approx(theirs.is_served.mean(), abs=0.02)
        assert each.mean_wait_minutes == pytest.approx(served.wait.mean(), rel=0.1)
        assert each.mean_distance_metres == pytest.approx(np.hypot(*way.T).mean(), rel=0.1)


def test_a_group_that_nobody_serves_has_no_wait_and_no_distance():
    dataset, scenario = town([[0, 0], [9000, 0]], [900, 100]), Scenario(kernel="disc")
    north, south, everyone = outcomes(appraised(dataset, scenario, Network.of([0], [2])))
    assert (south.served, south.mean_wait_minutes, south.mean_distance_metres) == (0, None, None)
    assert everyone.served == pytest.approx(0.9 * north.served)
    assert outcomes(appraised(dataset, scenario, Network.of()))[-1].mean_wait_minutes is None


def test_zones_and_cells_agree_on_the_rides_in_disadvantaged_communities():
    zones = load_dataset()
    rides, grid = zones.demand(), with_sites(zones, "grid")
    by_zone, by_cell = disadvantaged_shares(zones), disadvantaged_shares(grid)
    assert grid.at_points(rides) @ by_cell == pytest.approx(rides @ by_zone, rel=0.02)
    share_in = dict(zip(zones.zones.names, by_zone, strict=True))
    assert share_in["Mott Haven/Port Morris"] > 0.9 > 0.1 > share_in["Upper East Side South"]
    assert disadvantaged_shares(random_town(0)) is None
