"""How far a long computation is, for whoever listens in this thread, and the way to stop it.

    with progress.heard_by(listener):   # listener(share done); it raises to stop the work
        with progress.stage(0.8):       # the block is 80% of the enclosing work
            progress.report(0.5)        # the listener hears 0.4

The listener is found through the context, so it is no part of any cache's key.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from threading import Lock

Listener = Callable[[float], None]


@dataclass
class _Stage:
    listener: Listener
    while_blocked: Callable[[], None]
    start: float = 0.0
    width: float = 1.0
    done: float = 0.0


_current = ContextVar[_Stage | None]("progress", default=None)


@contextmanager
def heard_by(
    listener: Listener, while_blocked: Callable[[], None] = lambda: None
) -> Iterator[None]:
    """`while_blocked` is called while the work waits in `holding`, and may raise to stop it too."""
    token = _current.set(_Stage(listener, while_blocked))
    try:
        yield
    finally:
        _current.reset(token)


@contextmanager
def stage(share: float) -> Iterator[None]:
    """The block is this share of the enclosing stage."""
    if (outer := _current.get()) is None:
        yield
        return
    share = min(share, 1 - outer.done)
    start = outer.start + outer.done * outer.width
    token = _current.set(_Stage(outer.listener, outer.while_blocked, start, share * outer.width))
    try:
        yield
    finally:
        _current.reset(token)
    report(outer.done + share)


@contextmanager
def holding(lock: Lock) -> Iterator[None]:
    """Like `with lock`, but the wait for another thread's long work can be stopped."""
    while not lock.acquire(timeout=0.1):
        if now := _current.get():
            now.while_blocked()
    try:
        yield
    finally:
        lock.release()


def report(done: float = 0.0) -> None:
    """The share of this stage that is done. It never falls, so without one this only may stop."""
    if now := _current.get():
        now.done = min(max(now.done, done), 1.0)
        now.listener(now.start + now.done * now.width)
