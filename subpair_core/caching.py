"""Bounded caches that all of a process's threads share."""

from collections.abc import Callable
from threading import Condition
from typing import Any, ParamSpec, TypeVar

from cachetools import LRUCache, cached

P = ParamSpec("P")
T = TypeVar("T")

MEGABYTE = 2**20


def remember(
    most: int, weigh: Callable[[Any], int] = lambda _: 1
) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Cache results up to a total weight of `most`; the newest always fits.

    Threads that ask for the same missing result wait for one computation of it.
    """

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        cache: LRUCache[Any, T] = LRUCache(most, getsizeof=lambda value: min(weigh(value), most))
        return cached(cache, condition=Condition())(function)

    return decorate
