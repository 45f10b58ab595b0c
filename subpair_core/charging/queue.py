"""Waiting for a port: the M/M/c queue, for many stations at once.

A load is the number of sessions under way on average, and a wait is in lengths of a session.
"""

import numpy as np
from scipy.special import gammaincc, gammaln, xlogy

from subpair_core.arrays import Floats, Ints

_HALVINGS = 50


def mean_wait(load: Floats, ports: Ints) -> Floats:
    """By Erlang's C formula; infinite where the queue grows without end."""
    wait = np.where(load > 0, np.inf, 0.0)
    is_stable = (load > 0) & (ports > load)
    a, c = load[is_stable], ports[is_stable]
    # Erlang's B formula is a Poisson probability over its distribution function.
    blocked = np.exp(xlogy(c, a) - a - gammaln(c + 1)) / gammaincc(c + 1, a)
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
