"""Proofs as background jobs, whose answers are shown while they get better."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from threading import Lock
from time import monotonic, sleep
from typing import Any, Generic, TypeVar

import streamlit as st
from cachetools import LRUCache

from subpair_app.web import background, safety_net
from subpair_app.web.workers import Workers
from subpair_core import progress
from subpair_core.caching import MEGABYTE, remember
from subpair_core.city.dataset import Dataset
from subpair_core.planning.plan import Plan
from subpair_core.planning.proof import Proof, proofs
from subpair_core.planning.scenario import Scenario
from subpair_core.planning.targets import DEFAULT_TARGET
from subpair_core.studies.fewest import Fewest, fewest_stations

QUICK_SECONDS, HARD_SECONDS = 3.0, 30.0

# A visitor who is still moving a slider should not share the processor with a proof.
_PAUSE_SECONDS = 0.4
_PLACE_KEPT_SECONDS = 10.0
# A proof's time is by the clock, so it is never paused. No ceiling waits for a longer kind of work.
_workers = {
    (kind, seconds): Workers(1)
    for kind in (Proof, Fewest)
    for seconds in (QUICK_SECONDS, HARD_SECONDS)
}
_best: LRUCache[Hashable, Any] = LRUCache(2000)
_lock = Lock()


Answer = TypeVar("Answer", Proof, Fewest)


@dataclass(frozen=True)
class Inquiry(Generic[Answer]):
    """A question whose answer gets better with time."""

    kind: type[Answer]
    dataset: Dataset
    question: Hashable
    answers: Callable[[float, Callable[[], bool]], Iterator[Answer]] = field(compare=False)
    """Takes the seconds to spend, and a test of whether to stop."""
    merged: Callable[[Answer, Answer], Answer] = field(compare=False)
    """Takes the old answer and the new one."""


def ceiling_of(plan: Plan) -> Inquiry[Proof]:
    def merged(old: Proof, new: Proof) -> Proof:
        return replace(
            new, ceiling=min(new.ceiling, old.ceiling), seconds=max(new.seconds, old.seconds)
        )

    question = Proof, plan.dataset.fingerprint, plan.scenario.question()
    return Inquiry(Proof, plan.dataset, question, partial(proofs, plan), merged)


def fewest_for(dataset: Dataset, scenario: Scenario) -> Inquiry[Fewest]:
    asked = scenario.essentials().but(
        n=Scenario.n, budget=None, target=scenario.target or DEFAULT_TARGET
    )
    question = Fewest, dataset.fingerprint, asked
    answers = partial(fewest_stations, dataset, asked)
    return Inquiry(Fewest, dataset, question, answers, Fewest.merged)


class ProofJob(background.Job[None]):
    def __init__(self, inquiry: Inquiry[Any], seconds: float) -> None:
        work = partial(_prove, inquiry, seconds, monotonic() + _PAUSE_SECONDS)
        super().__init__(work, _workers[inquiry.kind, seconds])
        self.is_hard, self.last_asked = seconds == HARD_SECONDS, monotonic()

    def is_wanted(self) -> bool:
        """A page that has stopped asking, as in a hidden tab, loses its place in the queue."""
        is_overdue = self.progress is None and monotonic() - self.last_asked > _PLACE_KEPT_SECONDS
        return not is_overdue and super().is_wanted()


def best(inquiry: Inquiry[Answer]) -> Answer | None:
    with _lock:
        answer: Answer | None = _best.get(inquiry.question)
    return answer


def best_proof(plan: Plan) -> Proof | None:
    return best(ceiling_of(plan))


def is_proven(inquiry: Inquiry[Any], seconds: float) -> bool:
    answer = best(inquiry)
    return answer is not None and (answer.is_final or answer.seconds >= seconds)


def pursue(inquiry: Inquiry[Any]) -> ProofJob | None:
    """Ask for the job that works on this visitor's question. None if no work is left."""
    if st.session_state.get("proving_harder") != inquiry.question:
        st.session_state["proving_harder"] = None
    seconds = HARD_SECONDS if st.session_state["proving_harder"] else QUICK_SECONDS
    if is_proven(inquiry, seconds):
        return None
    if (job := _job(inquiry.dataset, inquiry, seconds)).is_done:
        return job.result()
    job.last_asked = monotonic()
    background.ask_for(job)
    return job


def prove_harder(question: Hashable) -> None:
    """A callback. None goes back to the quick proof."""
    st.session_state["proving_harder"] = question
    safety_net.ask_for_whole_run()


@remember(entries=64, nbytes=lambda _: MEGABYTE // 4)
def _job(_dataset: Dataset, inquiry: Inquiry[Any], seconds: float) -> ProofJob:
    """The dataset is an argument so that the job is forgotten with it."""
    return ProofJob(inquiry, seconds)


def _prove(inquiry: Inquiry[Any], seconds: float, not_before: float) -> None:
    def should_stop() -> bool:
        progress.report()  # which stops the work by raising
        return False

    sleep(max(not_before - monotonic(), 0))
    progress.report()
    for answer in inquiry.answers(seconds, should_stop):
        with _lock:
            _best[inquiry.question] = inquiry.merged(_best.get(inquiry.question, answer), answer)
        progress.report(answer.seconds / seconds)
