"""Parts of a page that fill in as the proof arrives."""

from collections.abc import Callable

import streamlit as st

from subpair_app.render.markup import render
from subpair_app.text import plans
from subpair_app.web import proof_jobs
from subpair_core.plan import Plan, Selection
from subpair_core.proof import Proof

_POLL_SECONDS = 0.6


def with_proof(plan: Plan, selection: Selection, draw: Callable[[Proof | None], None]) -> None:
    """Draw now, and again while the proof improves. Below goes the ceiling, in a sentence."""
    proof_jobs.request(plan)
    was_running = proof_jobs.progress() is not None

    @st.fragment(run_every=_POLL_SECONDS if was_running else None)
    def live() -> None:
        running = proof_jobs.progress()
        proof = proof_jobs.best_proof(plan)
        draw(proof)
        _ceiling(plan, selection, proof, running)
        if (running is not None) != was_running:
            st.rerun()  # only a run of the whole page can start or stop the timer

    live()


def _ceiling(
    plan: Plan, selection: Selection, proof: Proof | None, running: tuple[float, float] | None
) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="ceiling"):
        sentence = (
            plans.ceiling(plan, selection, proof)
            if proof
            else "Proving a ceiling on what is possible…"
        )
        st.html(render("note.html", text=sentence), width="content")
        if running and running[0] == proof_jobs.HARD_SECONDS:
            st.progress(running[1], width=160)
            st.button("Stop", type="tertiary", on_click=proof_jobs.cancel)
        elif not proof_jobs.is_proven(plan, proof_jobs.HARD_SECONDS):
            st.button(
                "Prove harder",
                type="tertiary",
                icon=":material/verified:",
                help=f"Spend up to {proof_jobs.HARD_SECONDS:.0f} seconds on lowering this ceiling.",
                on_click=proof_jobs.request,
                args=(plan, proof_jobs.HARD_SECONDS),
            )
