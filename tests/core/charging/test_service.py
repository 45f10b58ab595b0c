"""The formula for charging served and the simulation of single drivers, each against the other."""

import numpy as np
import pytest
from scipy import sparse

from subpair_core import Coverage, Scenario, SubpairError, load_dataset
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.model.market import Market, market_of
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.queue import availability, mean_wait
from subpair_core.charging.model.service import serve
from subpair_core.charging.model.simulation import NOWHERE, simulate
from subpair_core.optimize.functions.chances import as_chances


def market_with(p, load, hours=(24,), **assumed):
    """`load` is [period, point]."""
    chances, assumptions = as_chances(p), Assumptions(**assumed)
    sites, points = chances.shape
    return Market(
        chances,
        np.array(load, float) / assumptions.load_a_ride,
        np.array(hours, float),
        assumptions,
        np.zeros(sites),
        np.full(sites, 20),
        np.arange(sites),
        Network.of(),
        np.zeros((sites, 2)),
        np.zeros((points, 2)),
        1000,
        stated_room=np.full(sites, np.inf),
    )


def random_case(seed, load_a_port, **assumed):
    """Twelve stations, three of them public, by night and by day."""
    rng = np.random.default_rng(seed)
    sites, points = rng.random((12, 1, 2)), rng.random((30, 2))
    p = np.exp(-((sites - points) ** 2).sum(axis=2) / 0.3**2)
    network = Network(np.arange(12), rng.integers(2, 12, 12), np.arange(12) < 3)
    load = rng.random((2, 30)) * [[0.4], [1]]
    load *= load_a_port * network.ports.sum() / load[1].sum()
    return market_with(p, load, (8, 16), **assumed), network


def plainly_repeated(market, network):
    p = market.chances.dense_rows(network.sites)
    others = network.is_public * network.ports * market.assumptions.others_use
    columns = []
    for load in market.load:
        free, before = np.ones(len(p)), 0
        while np.abs(before / free - 1).max() > 1e-11:
            served = 1 - (1 - free[:, None] * p).prod(axis=0)
            offered = p @ (load * served / (free @ p)) + others
            before = free
            free = availability(offered, network.ports, market.assumptions.longest_wait)
        columns.append(free)
    return np.transpose(columns)


@pytest.mark.parametrize("kernel", ["gaussian", "disc"])
def test_with_ample_ports_it_is_the_papers_coverage(kernel):
    market = market_of(load_dataset(), Scenario(kernel=kernel), Assumptions())
    sites = np.arange(3, 263, 20)
    coverage = Coverage(market.chances, market.rides.sum(axis=0))
    covered, network = coverage.value(sites) / coverage.total, Network.of(sites, [500] * 13)
    assert 0.1 < covered < 0.9
    assert serve(market, network).share == pytest.approx(covered, rel=1e-8)
    simulated = simulate(market, network, 5)
    assert simulated.served == pytest.approx(covered, abs=0.01)
    assert simulated.mean_wait_minutes == 0


@pytest.mark.parametrize("load_a_port", [0.2, 0.9, 1.5, 4, 100])
@pytest.mark.parametrize("seed", range(3))
def test_acceleration_finds_what_plain_repetition_finds(seed, load_a_port):
    market, network = random_case(seed, load_a_port)
    expected = plainly_repeated(market, network)
    for start in (None, np.full(expected.shape, 0.01)):
        assert serve(market, network, start).availability == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("load_a_port", [0.2, 1, 100])
def test_the_parts_add_up(load_a_port):
    market, network = random_case(4, load_a_port)
    service = serve(market, network)
    served, turned_away, out_of_reach = service.by_period()
    assert served + turned_away + out_of_reach == pytest.approx(market.load.sum(axis=1))
    assert market.hours @ served == pytest.approx(service.share * market.total)
    assert service.carried.sum(axis=0) == pytest.approx(served)
    assert (service.use <= 1 + 1e-6).all()


@pytest.mark.parametrize("variation", [1, 0.5])
@pytest.mark.parametrize("load_a_port", [0.5, 1, 2])
def test_formula_and_simulation_agree(load_a_port, variation):
    market, network = random_case(1, load_a_port)
    service, days = serve(market, network), round(20 / load_a_port)
    simulated = simulate(market, network, days, variation=variation)
    drivers = simulated.drivers
    assert simulated.served == pytest.approx(service.share, abs=0.015)
    out_of_reach = market.hours @ service.by_period()[2] / market.total
    assert 1 - drivers.is_in_reach.mean() == pytest.approx(out_of_reach, abs=0.005)
    served = drivers.only(drivers.is_served)
    use = np.bincount(served.station, served.length) / (days * 1440 * network.ports)
    assert use == pytest.approx(service.use, abs=0.06)
    assert drivers.length.std() / drivers.length.mean() == pytest.approx(variation, rel=0.03)


@pytest.mark.parametrize("is_public", [False, True])
def test_at_one_station_the_formula_is_exact(is_public):
    market = market_with([[0.8]], [[6]], others_use=0.5, wait_minutes=10)
    network = Network.of([0], [5], is_public)
    simulated = simulate(market, network, 200)
    assert simulated.served == pytest.approx(serve(market, network).share, abs=0.008)
    assert (len(simulated.others.arrival) > 0) == is_public


def test_patient_drivers_wait_as_erlang_says():
    market = market_with([[1]], [[6]], wait_minutes=1440)
    expected = 30 * mean_wait(np.array([6.0]), np.array([8]))[0]
    simulated = simulate(market, Network.of([0], [8]), 300)
    assert simulated.mean_wait_minutes == pytest.approx(expected, rel=0.15)


def test_drivers_come_when_and_where_the_rides_are():
    load = np.array([[30, 0, 10], [0, 20, 5]])
    drivers = simulate(market_with([[1, 1, 1]], load, (6, 18)), Network.of(), 30).drivers
    came = np.zeros((2, 3))
    np.add.at(came, ((drivers.arrival % 1440 >= 360).astype(int), drivers.point), 1)
    assert came == pytest.approx(30 * 2 * load * [[6], [18]], rel=0.06)
    assert not drivers.is_in_reach.any()
    assert (drivers.station == NOWHERE).all()


def test_a_replay_starts_warm_and_never_overfills_a_station():
    market, network = random_case(2, 8)
    simulated = simulate(market, network, 1)
    everyone = (simulated.drivers, simulated.others, simulated.left_over)
    for station, ports in enumerate(network.ports):
        here = [each.only(each.station == station) for each in everyone]
        starts = np.concatenate([each.arrival + each.wait for each in here])
        ends = starts + np.concatenate([each.length for each in here])
        minutes = np.arange(1440)[:, None]
        assert ((starts <= minutes) & (minutes < ends)).sum(axis=1).max() == ports
    assert len(simulated.left_over.arrival) > 0.8 * network.ports.sum()
    assert network.is_public[simulated.others.station].all()
    assert 4.9 < simulated.drivers.wait.max() <= market.assumptions.wait_minutes
    assert (np.diff(simulated.drivers.arrival, prepend=0, append=1440) >= 0).all()


def test_a_seed_fixes_the_drivers_whatever_the_network():
    market, network = random_case(0, 1)
    first, again, other = (simulate(market, network, 1, seed).drivers for seed in (1, 1, 2))
    assert all(map(np.array_equal, first, again))
    assert not np.array_equal(first.arrival, other.arrival)
    assert np.array_equal(first.arrival, simulate(market, network.ours, 1, 1).drivers.arrival)


def test_sparse_chances_give_the_same_day():
    p, network = np.array([[0.5, 0], [0.2, 0.9]]), Network.of([1, 0], [2, 3])
    dense, thin = (
        simulate(market_with(each, [[3, 2]]), network, 1) for each in (p, sparse.csr_array(p))
    )
    assert np.array_equal(dense.drivers.station, thin.drivers.station)


def test_without_drivers_nothing_is_served():
    simulated = simulate(market_with([[1]], [[0]]), Network.of([0], [1]), 1)
    assert (simulated.served, simulated.mean_wait_minutes) == (0, 0)


@pytest.mark.parametrize(
    ("load", "arguments", "cause"),
    [
        (1, {"days": 0}, "days"),
        (1, {"days": 1.5}, "days"),
        (1, {"days": 10**9}, "days"),
        (1, {"days": 1, "seed": -1}, "seed"),
        (1, {"days": 1, "variation": 0}, "variation"),
        (1e9, {"days": 1}, "drivers"),
    ],
)
def test_absurd_simulations_are_refused(load, arguments, cause):
    with pytest.raises(SubpairError, match=cause):
        simulate(market_with([[1]], [[load]]), Network.of([0], [1]), **arguments)
