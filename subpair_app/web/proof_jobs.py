"""Proofs in the background: shared between visitors, and dropped as soon as they are outdated."""

import atexit
from collections.abc import Hashable
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from queue import SimpleQueue
from threading import Event, Lock, Thread
from time import monotonic

import streamlit as st
from cachetools import LRUCache

from subpair_core.plan import Plan
from subpair_core.proof import Proof, proofs

QUICK_SECONDS, HARD_SECONDS = 3.0, 30.0

# A visitor who is still moving a slider should not share the processor with a proof.
_PAUSE_SECONDS = 0.4
_FORGOTTEN_AFTER_SECONDS = 10.0
_SECONDS_TO_STOP = 0.5
_stopping = Event()
_best: LRUCache[Hashable, Proof] = LRUCache(2000)
_lock = Lock()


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
        self.waiting: SimpleQueue[tuple[_Job, Plan]] = SimpleQueue()
        self.busy = Lock()
        Thread(target=self._serve, daemon=True).start()

    def _serve(self) -> None:
        while True:
            self._run(*self.waiting.get())

    def _run(self, job: _Job, plan: Plan) -> None:
        with self.busy:
            try:
                _work(job, plan)
            except Exception as error:
                job.future.set_exception(error)
            else:
                job.future.set_result(None)


_workers = {QUICK_SECONDS: _Worker(), HARD_SECONDS: _Worker()}


@atexit.register
def _stop() -> None:
    """Give running proofs a moment to leave the solver, so that it is not torn down under them."""
    _stopping.set()
    for worker in _workers.values():
        worker.busy.acquire(timeout=_SECONDS_TO_STOP)


def best_proof(plan: Plan) -> Proof | None:
    with _lock:
        return _best.get(_question(plan))


def request(plan: Plan, seconds: float = QUICK_SECONDS) -> None:
    """Have this visitor's plan proven for `seconds`, unless that is done or under way."""
    job = _running()
    if job and job.question == _question(plan) and job.seconds >= seconds:
        return
    cancel()
    if not is_proven(plan, seconds):
        job = st.session_state["proof_job"] = _Job(_question(plan), seconds)
        _workers[seconds].waiting.put((job, plan))


def is_proven(plan: Plan, seconds: float) -> bool:
    proof = best_proof(plan)
    return proof is not None and (proof.is_final or proof.seconds >= seconds)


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


def _question(plan: Plan) -> Hashable:
    return plan.dataset.fingerprint, plan.scenario.question()


def _work(job: _Job, plan: Plan) -> None:
    job.cancelled.wait(job.last_seen + _PAUSE_SECONDS - monotonic())
    if job.is_unwanted() or is_proven(plan, job.seconds):
        return
    for proof in proofs(plan, job.seconds, job.is_unwanted):
        job.progress = min(proof.seconds / job.seconds, 1.0)
        with _lock:
            old = _best.get(job.question, proof)
            _best[job.question] = replace(
                proof,
                ceiling=min(proof.ceiling, old.ceiling),
                seconds=max(proof.seconds, old.seconds),
            )
