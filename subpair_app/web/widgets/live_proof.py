"""Parts of a page that fill in as the proof arrives."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from subpair_app.render.markup import render
from subpair_app.text import plans
from subpair_app.web import inputs, proof_jobs, safety_net, state
from subpair_app.web.proof_jobs import Answer, Inquiry
from subpair_app.web.widgets import live_controls
from subpair_core.planning.plan import Plan, Selection
from subpair_core.planning.proof import Proof

_POLL_SECONDS = 0.6


def follow(inquiry: Inquiry[Answer], draw: Callable[[Answer | None], None]) -> None:
    """Draw now, and again while the answer improves."""

    @safety_net.fragment
    def live() -> None:
        is_running = proof_jobs.pursue(inquiry) and not state.is_dragging()
        draw(proof_jobs.best(inquiry))
        if is_running:
            live_controls.rerun_every(_POLL_SECONDS, "proof_timer")

    live()


def with_proof(
    plan: Plan, selection: Selection, draw: Callable[[Proof | None], None], line: str | None = None
) -> None:
    """Draw now, and again while the proof improves. Below goes `line`, or else the ceiling."""
    inquiry = proof_jobs.ceiling_of(plan)

    def with_ceiling(proof: Proof | None) -> None:
        draw(proof)
        sentence = (
            plans.ceiling(plan, selection, proof)
            if proof
            else "Proving a ceiling on what is possible…"
        )
        status(inquiry, sentence if line is None else line, "proving more")

    follow(inquiry, with_ceiling)


def status(inquiry: Inquiry[Any], sentence: str, aim: str) -> None:
    """The sentence, and beside it the offer to spend more time on `aim`, or to stop that."""
    job = proof_jobs.pursue(inquiry)
    with st.container(horizontal=True, vertical_alignment="center", key="ceiling"):
        st.html(render("note.html", text=sentence), width="content")
        if job and job.is_hard:
            st.progress(job.progress or 0.0, width=160)
            stop = inputs.action(lambda: proof_jobs.prove_harder(None))
            st.button("Stop", type="tertiary", on_click=stop)
        elif not proof_jobs.is_proven(inquiry, proof_jobs.HARD_SECONDS):
            st.button(
                "Prove harder",
                type="tertiary",
                icon=":material/verified:",
                help=f"Spend up to {proof_jobs.HARD_SECONDS:.0f} seconds on {aim}.",
                on_click=inputs.action(lambda: proof_jobs.prove_harder(inquiry.question)),
            )
