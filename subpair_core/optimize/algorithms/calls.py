"""The `calls` of a fresh `Oracle` on `size` sites once n are chosen, counted without a run."""

from collections import Counter
from collections.abc import Mapping
from math import comb


def of_singles(size: int, n: int, k: int) -> Counter[int]:
    return Counter({1: size})


def of_pairs(size: int, n: int, k: int) -> Counter[int]:
    return _calls(size, {1: n - 1})


def of_greedy(size: int, n: int, k: int) -> Counter[int]:
    return _calls(size, Counter(range(1, n)))


def of_k_wise(size: int, n: int, k: int) -> Counter[int]:
    asked: Counter[int] = Counter()
    for earlier in range(n - 1 if k > 1 else 0):
        others = min(earlier, k - 2)
        asked[others + 1] += comb(earlier, others)
    return _calls(size, asked)


def _calls(size: int, asked: Mapping[int, int]) -> Counter[int]:
    """`asked` is how often all sites' gains are needed, by the size of the set that they join."""
    calls = Counter({1: size})
    for given, times in asked.items():
        calls[given + 1] += times * (size - given)
        if given > 1:  # the value of the given set itself; those of single sites are known
            calls[given] += times
    return +calls


def black_box_cost(calls: Mapping[int, int]) -> int:
    """The paper's measure, in which a call on a set S costs |S|."""
    return sum(size * times for size, times in calls.items())
