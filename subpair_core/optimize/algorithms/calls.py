"""What each algorithm asks of a black box, counted without running it."""

from collections import Counter
from collections.abc import Mapping
from math import comb

from subpair_core.optimize.algorithms.table import DEFAULT_K


def black_box_calls(algorithm: str, size: int, n: int, k: int = DEFAULT_K) -> Counter[int] | None:
    """The `calls` of a fresh `Oracle` on `size` sites once n are chosen, with or without a quota.

    None for a search whose length depends on the function's values.

    >>> dict(black_box_calls("pessimistic", size=6, n=3))
    {1: 6, 2: 10}
    """
    if (asked := _gains_asked(algorithm, n, k)) is None:
        return None
    calls = Counter({1: size})
    for given, times in asked.items():
        calls[given + 1] += times * (size - given)
        if given > 1:  # the value of the given set itself; those of single sites are known
            calls[given] += times
    return +calls


def black_box_cost(calls: Mapping[int, int]) -> int:
    """The paper's measure, in which a call on a set S costs |S|."""
    return sum(size * times for size, times in calls.items())


def _gains_asked(algorithm: str, n: int, k: int) -> Counter[int] | None:
    """How often all sites' gains are asked for, by the size of the set that they are added to."""
    match algorithm:
        case "uninformed":
            return Counter()
        case "optimistic" | "pessimistic" | "product":
            return Counter({1: n - 1})
        case "greedy":
            return Counter(range(1, n))
        case "k-wise":
            asked: Counter[int] = Counter()
            for earlier in range(n - 1 if k > 1 else 0):
                others = min(earlier, k - 2)
                asked[others + 1] += comb(earlier, others)
            return asked
    return None
