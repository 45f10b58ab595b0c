"""Proofs in the background: shared between visitors, and dropped as soon as they are outdated."""

import atexit
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from functools import partial
from queue import SimpleQueue
from threading import Event, Lock, Thread
from time import monotonic
from typing import Any, Generic, TypeVar

import streamlit as st
from cachetools import LRUCache

from subpair_core.city.dataset import Dataset
from subpair_core.planning.plan import Plan
from subpair_core.planning.proof import Proof, proofs
from subpair_core.planning.scenario import Scenario
from subpair_core.planning.targets import DEFAULT_TARGET
from subpair_core.studies.fewest import Fewest, fewest_stations

QUICK_SECONDS, HARD_SECONDS = 3.0, 30.0

# A visitor who is still moving a slider should not share the processor with a proof.
_PAUSE_SECONDS = 0.4
_FORGOTTEN_AFTER_SECONDS = 10.0
_SECONDS_TO_STOP = 0.5
_stopping = Event()
_best: LRUCache[Hashable, Any] = LRUCache(2000)
_lock = Lock()


Answer = TypeVar("Answer", Proof, Fewest)


@dataclass(frozen=True)
class Inquiry(Generic[Answer]):
    """A question whose answer gets better with time."""

    kind: type[Answer]
    question: Hashable
    answers: Callable[[float, Callable[[], bool]], Iterator[Answer]]
    """Takes the seconds to spend, and a test of whether to stop."""
    merged: Callable[[Answer, Answer], Answer]
    """Takes the old answer and the new one."""


def ceiling_of(plan: Plan) -> Inquiry[Proof]:
    def merged(old: Proof, new: Proof) -> Proof:
        return replace(
            new, ceiling=min(new.ceiling, old.ceiling), seconds=max(new.seconds, old.seconds)
        )

    question = Proof, plan.dataset.fingerprint, plan.scenario.question()
    return Inquiry(Proof, question, partial(proofs, plan), merged)


def fewest_for(dataset: Dataset, scenario: Scenario) -> Inquiry[Fewest]:
    asked = scenario.essentials().but(
        n=Scenario.n, budget=None, target=scenario.target or DEFAULT_TARGET
    )
    question = Fewest, dataset.fingerprint, asked
    return Inquiry(Fewest, question, partial(fewest_stations, dataset, asked), Fewest.merged)


@dataclass
class _Job:
    question: Hashable
    seconds: float
    cancelled: Event = field(default_factory=Event)
    last_seen: float = field(default_factory=monotonic)
    progress: float = 0.0
    future: Future[None] = field(default_factory=Future)

    def is_unwanted(self) -> bool:
        is_forgotten = monotonic() - self.last_seen > _FORGOTTEN_AFTER_SECONDS
        return self.cancelled.is_set() or is_forgotten or _stopping.is_set()


class _Worker:
    """One proof at a time. Python would wait for a `ThreadPoolExecutor` before it exits."""

    def __init__(self) -> None:
        self.waiting: SimpleQueue[tuple[_Job, Inquiry[Any]]] = SimpleQueue()
        self.busy = Lock()
        Thread(target=self._serve, daemon=True).start()

    def _serve(self) -> None:
        while True:
            self._run(*self.waiting.get())

    def _run(self, job: _Job, inquiry: Inquiry[Any]) -> None:
        with self.busy:
            try:
                _work(job, inquiry)
            except Exception as error:
                job.future.set_exception(error)
            else:
                job.future.set_result(None)


# By kind too: the search for the fewest stations can be long, and no ceiling should wait for it.
_workers = {
    (kind, seconds): _Worker()
    for kind in (Proof, Fewest)
    for seconds in (QUICK_SECONDS, HARD_SECONDS)
}


@atexit.register
def _stop() -> None:
    """Give running proofs a moment to leave the solver, so that it is not torn down under them."""
    _stopping.set()
    for worker in _workers.values():
        worker.busy.acquire(timeout=_SECONDS_TO_STOP)


def best(inquiry: Inquiry[Answer]) -> Answer | None:
    with _lock:
        answer: Answer | None = _best.get(inquiry.question)
    return answer


def best_proof(plan: Plan) -> Proof | None:
    return best(ceiling_of(plan))


def request(subject: Plan | Inquiry[Any], seconds: float = QUICK_SECONDS) -> None:
    """Have this visitor's question worked on for `seconds`, unless that is done or under way."""
    job, inquiry = _running(), _inquiry(subject)
    if job and job.question == inquiry.question and job.seconds >= seconds:
        return
    cancel()
    if not is_proven(inquiry, seconds):
        job = st.session_state["proof_job"] = _Job(inquiry.question, seconds)
        _workers[inquiry.kind, seconds].waiting.put((job, inquiry))


def is_proven(subject: Plan | Inquiry[Any], seconds: float) -> bool:
    answer = best(_inquiry(subject))
    return answer is not None and (answer.is_final or answer.seconds >= seconds)


def progress() -> tuple[float, float] | None:
    """The budget of this visitor's running proof, and the share of it that is spent."""
    if job := _running():
        job.last_seen = monotonic()
        return job.seconds, job.progress
    return None


def cancel() -> None:
    if job := st.session_state.pop("proof_job", None):
        job.cancelled.set()


def _running() -> _Job | None:
    job: _Job | None = st.session_state.get("proof_job")
    if job and job.future.done():
        cancel()
        job.future.result()
        return None
    return job


def _inquiry(subject: Plan | Inquiry[Any]) -> Inquiry[Any]:
    return ceiling_of(subject) if isinstance(subject, Plan) else subject


def _work(job: _Job, inquiry: Inquiry[Any]) -> None:
    job.cancelled.wait(job.last_seen + _PAUSE_SECONDS - monotonic())
    if job.is_unwanted() or is_proven(inquiry, job.seconds):
        return
    for answer in inquiry.answers(job.seconds, job.is_unwanted):
        with _lock:
            _best[job.question] = inquiry.merged(_best.get(job.question, answer), answer)
        job.progress = min(answer.seconds / job.seconds, 1.0)
