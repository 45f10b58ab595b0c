"""Caches that all of a process's threads share, and values that are safe to share."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, is_dataclass
from functools import wraps
from itertools import chain, count
from threading import Lock, RLock
from typing import Any, NoReturn, ParamSpec, TypeVar, overload
from weakref import WeakSet, WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from subpair_core import progress

P = ParamSpec("P")
T = TypeVar("T")
Number = TypeVar("Number", bound=np.generic)
_Key = tuple[Any, ...]

MEGABYTE = 2**20
MAX_BYTES = 512 * MEGABYTE
"""For the results in all caches together."""


@dataclass(slots=True, weakref_slot=True, eq=False)
class _Result:
    value: Any
    nbytes: int
    last_use: int


class _Cache:
    def __init__(self) -> None:
        self.results: dict[_Key, _Result] = {}
        self.held: WeakValueDictionary[_Key, _Result] = WeakValueDictionary()
        """Dropped ones too, for as long as somebody holds them; see `results_used`."""
        self.computing: WeakValueDictionary[_Key, Lock] = WeakValueDictionary()
        self.nbytes = 0

    def drop(self, key: _Key) -> None:
        self.nbytes -= self.results.pop(key).nbytes

    def oldest_first(self) -> list[_Key]:
        return [key for key, _ in sorted(self.results.items(), key=lambda each: each[1].last_use)]


_caches: WeakSet[_Cache] = WeakSet()
_clock = count()
_lock = RLock()
"""For changes to any cache. It is never held while a result is computed or weighed."""
_used = ContextVar[set[object] | None]("used", default=None)


@contextmanager
def results_used() -> Iterator[set[object]]:
    """Those of this block. While the set lives, the caches give the very same objects again."""
    token = _used.set(used := set[object]())
    try:
        yield used
    finally:
        _used.reset(token)


def remember(
    *, entries: int = sys.maxsize, nbytes: Callable[[Any], int] | None = None
) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Cache up to `entries` results, within `MAX_BYTES`.

    `nbytes` gives the most that a result will ever hold; without it, its size is estimated.
    Threads that ask for the same missing result wait for one computation of it.
    """

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        cache = _Cache()
        with _lock:
            _caches.add(cache)

        def computed(key: _Key, /, *args: P.args, **kwargs: P.kwargs) -> _Result:
            with _lock:
                turn = cache.computing.setdefault(key, Lock())
            with progress.holding(turn):
                if result := cache.results.get(key):
                    return result
                if not (result := cache.held.get(key)):
                    value = function(*args, **kwargs)
                    size = nbytes(value) if nbytes else _estimated_size(value, set(map(id, key)))
                    result = _Result(value, size, 0)
                with _lock:
                    cache.results[key] = cache.held[key] = result
                    cache.nbytes, result.last_use = cache.nbytes + result.nbytes, next(_clock)
                    if len(cache.results) > entries:
                        cache.drop(cache.oldest_first()[0])
                    if remembered_bytes() > MAX_BYTES:
                        _evict()
                return result

        @wraps(function)
        def remembering(*args: P.args, **kwargs: P.kwargs) -> T:
            key = (*args, ..., *chain(*kwargs.items())) if kwargs else args
            result = cache.results.get(key) or computed(key, *args, **kwargs)
            result.last_use = next(_clock)
            if (used := _used.get()) is not None:
                used.add(result)
            value: T = result.value
            return value

        return remembering

    return decorate


def remembered_bytes() -> int:
    with _lock:
        return sum(cache.nbytes for cache in _caches)


def _evict() -> None:
    """Drop the least recently used results, with a tenth to spare so that this is seldom needed.

    A plan that is larger than the limit by itself must not push out its own parts. So each cache
    keeps its latest result, and the older ones always have an eighth of the room.
    """
    older = [(cache, key) for cache in _caches for key in cache.oldest_first()[:-1]]
    older_bytes = sum(cache.results[key].nbytes for cache, key in older)
    excess = min(remembered_bytes() - 0.9 * MAX_BYTES, older_bytes - MAX_BYTES / 8)
    for cache, key in sorted(older, key=lambda each: each[0].results[each[1]].last_use):
        if excess <= 0:
            return
        excess -= cache.results[key].nbytes
        cache.drop(key)


def _estimated_size(value: Any, seen: set[int]) -> int:
    """Of arrays, texts, containers and dataclasses. Long containers are sampled."""
    if id(value) in seen:
        return 0
    seen.add(id(value))
    if hasattr(value, "nbytes"):
        return int(value.nbytes)
    held = getattr(value, "__dict__", ()) if is_dataclass(value) else value
    parts = list(held.values()) if isinstance(held, dict) else held
    if not isinstance(parts, list | tuple):
        return sys.getsizeof(value)
    step = len(parts) // 32 + 1
    return sys.getsizeof(value) + step * sum(_estimated_size(each, seen) for each in parts[::step])


def forget(*arguments: object) -> None:
    """Drop each result that was computed from one of these: its key keeps them in memory."""
    unwanted = set(arguments)
    with _lock:
        for cache in _caches:
            for key in [key for key in cache.results if not unwanted.isdisjoint(key)]:
                cache.drop(key)
            for key in [key for key in cache.held if not unwanted.isdisjoint(key)]:
                cache.held.pop(key, None)


def remembered_arguments(kind: type[T]) -> set[T]:
    """The arguments of this kind that some cache holds a result for."""
    with _lock:
        keys = [key for cache in _caches for key in cache.results]
    return {each for key in keys for each in key if isinstance(each, kind)}


@overload
def read_only(value: NDArray[Number]) -> NDArray[Number]: ...
@overload
def read_only(value: object) -> Any: ...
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
