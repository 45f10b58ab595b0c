"""Bounded caches that all of a process's threads share, and values that are safe to share."""

from collections.abc import Callable
from threading import Condition, Lock
from typing import Any, NoReturn, ParamSpec, TypeVar
from weakref import WeakSet

import numpy as np
from cachetools import LRUCache, cached

P = ParamSpec("P")
T = TypeVar("T")

MEGABYTE = 2**20

_remembering: WeakSet[Any] = WeakSet()
_registry_lock = Lock()


def remember(
    *, entries: int = 0, nbytes: Callable[[Any], int] | None = None
) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Cache results up to a number of `entries`, or by their `nbytes`; the newest always fits.

    Threads that ask for the same missing result wait for one computation of it.
    """
    most, weigh = (192 * MEGABYTE, nbytes) if nbytes else (entries, lambda _: 1)

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        cache: LRUCache[Any, T] = LRUCache(most, getsizeof=lambda value: min(weigh(value), most))
        remembering = cached(cache, condition=Condition())(function)
        with _registry_lock:
            _remembering.add(remembering)
        return remembering

    return decorate


def forget(*arguments: object) -> None:
    """Drop each result that was computed from one of these: its key keeps them in memory."""
    unwanted = set(arguments)
    for function in _functions():
        with function.cache_lock:
            for key in [key for key in function.cache if not unwanted.isdisjoint(key)]:
                del function.cache[key]


def remembered_arguments(kind: type[T]) -> set[T]:
    """The arguments of this kind that some cache holds a result for."""
    found: set[T] = set()
    for function in _functions():
        with function.cache_lock:
            found.update(each for key in function.cache for each in key if isinstance(each, kind))
    return found


def _functions() -> list[Any]:
    with _registry_lock:
        return list(_remembering)


def read_only(value: Any) -> Any:
    """`value` in a form that refuses changes, at any depth. An array is viewed, not copied."""
    if isinstance(value, np.ndarray) and value.flags.writeable:
        view = value.view()
        view.flags.writeable = False
        return view
    if isinstance(value, dict):
        return ReadOnlyDict({key: read_only(each) for key, each in value.items()})
    return tuple(map(read_only, value)) if isinstance(value, list | tuple) else value


def make_read_only(instance: object, *names: str) -> None:
    """Apply `read_only` to these fields of a frozen dataclass."""
    for name in names:
        object.__setattr__(instance, name, read_only(getattr(instance, name)))


class ReadOnlyDict(dict[str, T]):
    """Unlike a `MappingProxyType`, it can be pickled and written as JSON."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("This dict is shared and read-only. Change a copy: dict(...).")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)
