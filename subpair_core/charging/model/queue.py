"""Waiting for a port: the M/M/c queue, for many stations at once.

A load is the number of sessions under way on average, and a wait is in lengths of a session.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel, gammaincc, gammaln, xlogy

from subpair_core.arrays import Floats, Ints

_HALVINGS = 50
_MAX_EXPONENT, _UNDERFLOW = 300.0, 1e-250


def mean_wait(load: Floats, ports: Ints) -> Floats:
    """By Erlang's C formula; infinite where the queue grows without end."""
    wait = np.where(load > 0, np.inf, 0.0)
    is_stable = (load > 0) & (ports > load)
    a, c = load[is_stable], ports[is_stable]
    blocked = _erlang_b(a, c)
    wait[is_stable] = c * blocked / (c - a * (1 - blocked)) / (c - a)
    return wait


def fewest_ports(load: Floats, longest_wait: float) -> Ints:
    """The fewest for which the mean wait is within `longest_wait`, which is above 0."""
    # The wait is under 1 / (ports − load), so the upper end is always enough.
    too_few = np.floor(load).astype(np.intp)
    enough = np.where(load > 0, np.ceil(load + 1 / longest_wait) + 1, 0).astype(np.intp)
    while (enough - too_few > 1).any():
        middle = (too_few + enough + 1) // 2
        is_enough = mean_wait(load, middle) <= longest_wait
        too_few, enough = np.where(is_enough, too_few, middle), np.where(is_enough, middle, enough)
    return enough


def largest_load(ports: Ints, longest_wait: float) -> Floats:
    """The most that `ports` can take with a mean wait within `longest_wait`."""
    fits, too_much = np.zeros(len(ports)), ports.astype(np.float64)
    for _ in range(_HALVINGS):
        middle = (fits + too_much) / 2
        does_fit = mean_wait(middle, ports) <= longest_wait
        fits, too_much = np.where(does_fit, middle, fits), np.where(does_fit, too_much, middle)
    return fits


def availability(load: ArrayLike, ports: ArrayLike, longest_wait: float) -> Floats:
    """The chance that a driver gets a port within `longest_wait`, where those who cannot leave."""
    waiting, too_long = _tails(load, ports, longest_wait)
    return (1.0 + waiting) / (1.0 + waiting + too_long)


def all_taken(load: ArrayLike, ports: ArrayLike, longest_wait: float) -> Floats:
    """In the same queue, the share of the time in which no port is free."""
    waiting, too_long = _tails(load, ports, longest_wait)
    return (waiting + too_long) / (1.0 + waiting + too_long)


def admitted_wait(load: Floats, ports: Ints, longest_wait: float) -> Floats:
    """In the same queue, the mean wait of the drivers who get a port."""
    waiting, _ = _tails(load, ports, longest_wait)
    # Up to the limit, the density of a wait is exponential with this exponent.
    growth = (load - ports) * longest_wait
    is_flat = np.abs(growth) < 1e-4
    steep = np.where(is_flat, 1.0, growth)
    part_of_limit = np.where(is_flat, 0.5, (1.0 / exprel(-steep) - 1.0) / steep)
    wait: Floats = longest_wait * part_of_limit * waiting / (1.0 + waiting)
    return wait


def _tails(load: ArrayLike, ports: ArrayLike, longest_wait: float) -> tuple[Floats, Floats]:
    """The odds of a wait within the limit and of a longer one, each against a free port."""
    offered, c = np.asarray(load, np.float64), np.asarray(ports, np.float64)
    # Past this the odds swamp the 1 beside them, and only their ratio counts.
    growth = np.minimum((offered - c) * longest_wait, _MAX_EXPONENT)
    rate = _erlang_b(offered, c - 1) * offered
    is_capped = growth == _MAX_EXPONENT
    span = np.where(is_capped, growth / np.where(is_capped, offered - c, 1.0), longest_wait)
    return rate * span * exprel(growth), rate * np.exp(growth) / c


def _erlang_b(load: Floats, ports: Floats | Ints) -> Floats:
    """A Poisson probability over its distribution function."""
    below = gammaincc(ports + 1, load)
    blocked: Floats = np.exp(xlogy(ports, load) - load - gammaln(ports + 1))
    if below.min(initial=1.0) > _UNDERFLOW:
        return blocked / below
    excess = np.maximum(load - ports, 1.0)
    overloaded = (excess + ports / excess) / np.maximum(load, 1.0)
    return np.where(below > _UNDERFLOW, blocked / np.maximum(below, _UNDERFLOW), overloaded)
