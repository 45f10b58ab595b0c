"""Work of over a second, done in a thread of its own and shared between visitors.

    job = background.job(study, dataset, scenario)
    if (result := job.result()) is None:
        background.wait_for(job, "Studying…")

A job starts once the page is drawn and the hand rests. The page runs again when it is done.
"""

import atexit
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager
from functools import partial
from threading import Event, Lock, Thread
from typing import Any, Generic, TypeVar
from weakref import WeakSet

import streamlit as st

from subpair_app.render.markup import render
from subpair_app.streamlit_internals import has_ended, is_server_stopping, visit_id
from subpair_app.web import safety_net, state
from subpair_app.web.widgets import live_controls
from subpair_app.web.workers import FairWorkers, Workers
from subpair_core import progress
from subpair_core.caching import MEGABYTE, remember, results_used
from subpair_core.errors import SubpairError

Result = TypeVar("Result")

_POLL_SECONDS, _SECONDS_TO_STOP = 0.4, 2.0
_SEARCHERS = FairWorkers(2)
_under_way: set[Future[Any]] = set()
_exiting = Event()


class Visitor:
    """Refers to its jobs weakly, as they would keep a dataset in memory."""

    def __init__(self) -> None:
        self.awaited: WeakSet[Job[Any]] = WeakSet()
        self.asked_in_this_run: WeakSet[Job[Any]] = WeakSet()
        self._visit = visit_id()

    def has_left(self) -> bool:
        """Known by the connection and not by the page's timer, which a hidden tab slows down."""
        return self._visit is not None and has_ended(self._visit)


class Job(Generic[Result]):
    """The work is paused and stopped where it reports to `subpair_core.progress`."""

    def __init__(self, work: Callable[[], Result], workers: Workers = _SEARCHERS) -> None:
        self.progress: float | None = None
        self.future: Future[Result] = Future()
        self.grounds: set[object] = set()
        """The cached results that led a page to this job. Its own work could push them out of the
        caches, and the page would then make them anew and ask for another job, without end."""
        self._work, self._workers, self._lock = work, workers, Lock()
        self._visitors: WeakSet[Visitor] = WeakSet()

    @property
    def is_done(self) -> bool:
        return _has_outcome(self.future)

    def result(self) -> Result | None:
        """None until it is done. Raises what the work raised."""
        if not _has_outcome(future := self.future):
            return None
        self.grounds = set()
        if (error := future.exception()) and not isinstance(error, SubpairError):
            self.future = Future()  # so that "Try again" does
        return future.result()

    def start(self, visitor: Visitor) -> None:
        """Also after it was stopped. A job that is under way or done only gains the visitor."""
        with self._lock:
            self._visitors.add(visitor)
            if not (self.future.running() or self.is_done):
                self.progress, self.future = None, Future()
                self.future.set_running_or_notify_cancel()
                Thread(target=self._run, args=[self.future, id(visitor)], daemon=True).start()

    def is_wanted(self) -> bool:
        with self._lock:
            return any(self in each.awaited and not each.has_left() for each in self._visitors)

    def require_wanted(self) -> None:
        if not self.is_wanted() or _exiting.is_set() or is_server_stopping():
            raise CancelledError

    def _run(self, future: Future[Result], visitor: Hashable) -> None:
        def hear(share: float) -> None:
            self.progress = share
            self.require_wanted()
            give_way()

        _under_way.add(future)
        try:
            with self._workers.turns(visitor, self.require_wanted) as give_way:
                self.require_wanted()
                with progress.heard_by(hear, while_blocked=self.require_wanted):
                    future.set_result(self._work())
        except CancelledError:
            self.grounds = set()
            future.set_exception(CancelledError())  # the traceback would keep the work's arrays
        except BaseException as error:
            future.set_exception(error)
        _under_way.discard(future)


@remember(entries=48, nbytes=lambda _: 2 * MEGABYTE)
def _shared(work: Callable[..., Any], *arguments: Hashable) -> Job[Any]:
    return Job(partial(work, *arguments))


def job(work: Callable[..., Result], *arguments: Hashable) -> Job[Result]:
    """The one job for `work(*arguments)`, which must not touch the session."""
    return _shared(work, *arguments)


def ask_for(wanted: Job[Any]) -> None:
    """A job goes on for as long as each run of some visitor's page asks for it."""
    if not state.is_dragging():
        (visitor := _visitor()).asked_in_this_run.add(wanted)
        if wanted in visitor.awaited:
            wanted.start(visitor)  # it may have been stopped, as while the connection was lost


def wait_for(wanted: Job[Any], doing: str) -> None:
    """Ask for the job, with a quiet sign of what is going on."""
    is_dragging = state.is_dragging()

    @safety_net.fragment
    def sign() -> None:
        st.html(render("working.html", doing=doing, progress=wanted.progress))
        if is_dragging:
            return
        if wanted.is_done:
            st.rerun()
        ask_for(wanted)
        live_controls.rerun_every(_POLL_SECONDS, f"background_{state.slug(doing)}")

    sign()


@contextmanager
def page_run() -> Iterator[None]:
    """Jobs start after the drawing, which they would slow down."""
    visitor = _visitor()
    asked: WeakSet[Job[Any]] = WeakSet()
    visitor.asked_in_this_run = asked

    def stop_if_left(_share: float = 0.0) -> None:
        if visitor.has_left():
            st.stop()  # Streamlit would let the page's own computation run to its end

    with progress.heard_by(stop_if_left, while_blocked=stop_if_left), results_used() as used:
        yield
    visitor.awaited = asked
    for each in list(asked):
        each.grounds = used
        each.start(visitor)


@atexit.register
def _stop_all() -> None:
    """Give the jobs a moment to leave a solver, so that it is not torn down under them."""
    _exiting.set()
    wait(list(_under_way), _SECONDS_TO_STOP)


def _has_outcome(future: Future[Any]) -> bool:
    return future.done() and not isinstance(future.exception(), CancelledError)


def _visitor() -> Visitor:
    visitor: Visitor = st.session_state.setdefault("background", Visitor())
    return visitor
