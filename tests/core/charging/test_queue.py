"""The queue with a limit on the wait, against a sum over the number of cars at the station."""

from decimal import Decimal

import numpy as np
import pytest

from subpair_core.charging.model.queue import all_taken, availability


def by_counting_cars(load, ports, longest_wait):
    """The share of the load that is carried, and of the time with all ports taken.

    j cars queue with (load / ports)^j times the odds of an empty queue, times the chance that at
    least j sessions end within the longest wait.
    """
    load, ends = Decimal(load), ports * Decimal(longest_wait)
    odds = [Decimal(1)]
    for cars in range(1, ports + 1):
        odds.append(odds[-1] * load / cars)
    full, chance, power, powers = Decimal(0), (-ends).exp(), Decimal(1), Decimal(1)
    for ended in range(1, int(2 * max(float(load), ports) * longest_wait) + 100):
        full += odds[-1] * chance * powers
        chance, power = chance * ends / ended, power * load / ports
        powers += power
    total = sum(odds[:-1]) + full
    busy = sum(cars * each for cars, each in enumerate(odds[:-1])) + ports * full
    return float(busy / total / load), float(full / total)


@pytest.mark.parametrize("longest_wait", [0, 1 / 6, 2])
@pytest.mark.parametrize("ports", [1, 2, 7, 20, 400])
def test_light_balanced_and_heavy_loads(ports, longest_wait):
    loads = ports * np.array([1e-6, 0.3, 0.9, 1 - 1e-12, 1, 1 + 1e-12, 1.2, 3, 8])
    carried, full = np.transpose([by_counting_cars(load, ports, longest_wait) for load in loads])
    assert availability(loads, ports, longest_wait) == pytest.approx(carried, rel=1e-6)
    assert all_taken(loads, ports, longest_wait) == pytest.approx(full, rel=1e-6, abs=1e-200)


@pytest.mark.parametrize("ports", [1, 3, 50])
def test_without_waiting_it_is_erlang_b(ports):
    loads = np.array([0.1, 1, ports, 80, 700, 1e3, 1e5])
    blocked = np.ones(len(loads))
    for count in range(1, ports + 1):
        blocked = loads * blocked / (count + loads * blocked)
    assert availability(loads, ports, 0) == pytest.approx(1 - blocked, rel=1e-6)
    assert all_taken(loads, ports, 0) == pytest.approx(blocked, rel=1e-6)


@pytest.mark.parametrize("longest_wait", [0, 1 / 6, 1440])
def test_without_load_a_port_is_always_free(longest_wait):
    ports = [1, 2, 1_000_000]
    assert availability(0, ports, longest_wait).tolist() == [1, 1, 1]
    assert all_taken(0, ports, longest_wait).tolist() == [0, 0, 0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("longest_wait", [1 / 6, 1440])
@pytest.mark.parametrize("ports", [1, 12, 1000])
def test_under_a_huge_load_every_port_is_busy_and_no_more(ports, longest_wait):
    loads = np.array([1e4, 1e6, 1e12])
    assert loads * availability(loads, ports, longest_wait) == pytest.approx(ports, rel=1e-9)
    assert all_taken(loads, ports, longest_wait) == pytest.approx(1)
