"""Work of over a second, done in a worker thread and shared between visitors.

    job = background.job(study, dataset, scenario)
    if (result := job.result()) is None:
        background.wait_for(job, "Studying…")

A job starts once the page is drawn and the hand rests. The page runs again when it is done.
"""

from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from threading import Lock
from typing import Any, Generic, TypeVar
from weakref import WeakSet

import streamlit as st

from subpair_app.render.markup import render
from subpair_app.web import safety_net, state
from subpair_app.web.widgets import live_controls
from subpair_core import progress
from subpair_core.caching import MEGABYTE, remember
from subpair_core.errors import SubpairError

Result = TypeVar("Result")

_POLL_SECONDS = 0.4
_workers = ThreadPoolExecutor(2, thread_name_prefix="background")


class _Dropped(Exception):
    pass


class _Visitor:
    """Refers to its jobs weakly, as they would keep a dataset in memory."""

    def __init__(self) -> None:
        self.awaited: WeakSet[Job[Any]] = WeakSet()
        self.asked_in_this_run: WeakSet[Job[Any]] = WeakSet()


class Job(Generic[Result]):
    def __init__(self, work: Callable[[], Result]) -> None:
        self.progress: float | None = None
        self.future: Future[Result] | None = None
        self._work, self._lock = work, Lock()
        self._visitors: WeakSet[_Visitor] = WeakSet()

    @property
    def is_done(self) -> bool:
        return bool((future := self.future) and future.done() and not _was_dropped(future))

    def result(self) -> Result | None:
        """None until it is done. Raises what the work raised."""
        future = self.future
        if not (future and future.done()) or _was_dropped(future):
            return None
        if (error := future.exception()) and not isinstance(error, SubpairError):
            self.future = None  # so that "Try again" does
        return future.result()

    def start(self, visitor: _Visitor) -> None:
        with self._lock:
            self._visitors.add(visitor)
            if not self.future or _was_dropped(self.future):
                self.future = _workers.submit(self._run)

    def _run(self) -> Result:
        self._require_wanted()
        with progress.heard_by(self._report):
            return self._work()

    def _report(self, share: float) -> None:
        self.progress = share
        self._require_wanted()

    def _require_wanted(self) -> None:
        with self._lock:
            if not any(self in visitor.awaited for visitor in self._visitors):
                raise _Dropped


def job(work: Callable[..., Result], *arguments: Hashable) -> Job[Result]:
    """The one job for `work(*arguments)`, which must not touch the session."""
    return _job(work, *arguments)


def wait_for(wanted: Job[Any], doing: str) -> None:
    """A quiet sign of what is going on. A job that a run no longer waits for is dropped."""
    visitor, is_dragging = _visitor(), state.is_dragging()
    if not is_dragging:
        visitor.asked_in_this_run.add(wanted)

    @safety_net.fragment
    def sign() -> None:
        st.html(render("working.html", doing=doing, progress=wanted.progress))
        if is_dragging:
            return
        if wanted.is_done:
            st.rerun()
        if wanted in visitor.awaited:
            wanted.start(visitor)  # it may have been dropped just as this visitor came
        live_controls.rerun_every(_POLL_SECONDS, f"background_{state.slug(doing)}")

    sign()


@contextmanager
def page_run() -> Iterator[None]:
    """Jobs start after the drawing, which they would slow down."""
    visitor = _visitor()
    asked: WeakSet[Job[Any]] = WeakSet()
    visitor.asked_in_this_run = asked
    yield
    visitor.awaited = asked
    for each in list(asked):
        each.start(visitor)


@remember(entries=48, nbytes=lambda _: 2 * MEGABYTE)
def _job(work: Callable[..., Any], *arguments: Hashable) -> Job[Any]:
    return Job(lambda: work(*arguments))


def _was_dropped(future: Future[Any]) -> bool:
    return future.done() and isinstance(future.exception(), _Dropped)


def _visitor() -> _Visitor:
    visitor: _Visitor = st.session_state.setdefault("background", _Visitor())
    return visitor
