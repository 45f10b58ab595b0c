"""A floor for every group, against brute force."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from towns import random_town, town, with_costs

from subpair_core import Assumptions, Scenario, SubpairError, invest
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import serve
from subpair_core.charging.search import effort as search
from subpair_core.charging.search.coarse import coarse_of

GIVEN = Assumptions(electric_share=1, max_ports=3)


@pytest.fixture(autouse=True)
def brief(monkeypatch):
    monkeypatch.setattr(search, "FIXED_WORK", 1e8)


def floored(free, floor):
    return invest(free.scenario, free.money, GIVEN, free.dataset, floor=floor)


def against_brute_force(seed):
    """The plan without a floor, and every network's share served: overall and at the least."""
    costs = np.random.default_rng(seed).integers(0, 4, 4) * 100_000
    dataset = with_costs(random_town(seed, hours=24), range(4), costs)
    free = invest(
        Scenario(sites="priced", radius=1200), 800_000 + 30_000 * (seed % 9), GIVEN, dataset
    )
    every = (Network.of(range(4), ports) for ports in product(range(4), repeat=4))
    services = [serve(free.market, it) for it in every if free.market.cost(it) <= free.money]
    shares = [(it.share, min(it.served_by_group.values())) for it in services]
    return free, *np.array(shares).T


@pytest.mark.parametrize("seed", range(4))
def test_it_finds_the_best_network_that_meets_the_floor_or_else_the_nearest(seed):
    free, served, least = against_brute_force(seed)
    floor = (min(free.served_by_group.values()) + least.max()) / 2 - 1e-6
    found = floored(free, floor)
    assert found.floor.is_met and min(found.served_by_group.values()) >= floor
    assert found.cost <= free.money and all(it.ports <= it.room for it in found.stations)
    assert found.served == pytest.approx(served[least >= floor].max(), abs=1e-5)
    assert found.floor.price == pytest.approx(served.max() - found.served, abs=1e-5)
    nearest = floored(free, 0.99)
    assert not nearest.floor.is_met
    assert min(nearest.served_by_group.values()) == pytest.approx(least.max(), abs=1e-3)


def test_a_group_out_of_every_sites_reach_takes_no_money():
    dataset = with_costs(town([[0, 0], [9000, 0], [1500, 0]], [900, 100, 500]), [0, 2], [0, 0])
    found = invest(Scenario(sites="priced", radius=800), "500k", GIVEN, dataset, floor="50%")
    assert not found.floor.is_met and found.floor.price == 0


def test_the_floor_holds_on_the_whole_market_where_merged_points_mix_groups():
    rng = np.random.default_rng(0)
    xy = rng.random((500, 2)) * 9000
    dataset = town(xy, np.where(xy[:, 0] < 6000, 40, 4))
    places = replace(dataset.zones, groups=tuple("W" if x < 6000 else "E" for x in xy[:, 0]))
    dataset = replace(dataset, zones=places, sites=places)
    found = invest(Scenario(), "4M", Assumptions(electric_share=1), dataset, floor=0.5)
    assert found.floor.without.served_by_group["E"] < 0.5
    assert serve(found.market, found.network).served_by_group["E"] >= 0.5
    merged, is_west = coarse_of(found.market).cluster_of, xy[:, 0] < 6000
    assert set(merged[is_west]) & set(merged[~is_west])


def test_a_floor_must_be_a_share_and_needs_groups():
    dataset = town([[0, 0]], [900])
    with pytest.raises(SubpairError, match="floor must be a share"):
        invest(Scenario(), "1M", dataset=dataset, floor=60)
    places = replace(dataset.zones, groups=("",))
    with pytest.raises(SubpairError, match="needs boroughs or groups"):
        invest(Scenario(), "1M", dataset=replace(dataset, zones=places, sites=places), floor=0.5)
