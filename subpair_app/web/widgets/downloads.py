"""Buttons that make a file only when they are pressed."""

from collections.abc import Callable

import streamlit as st

from subpair_app.render import report
from subpair_app.web import proof_jobs, state
from subpair_core.planning.plan import Plan
from subpair_core.planning.proof import prove

_KINDS = {"html": "text/html", "csv": "text/csv", "geojson": "application/geo+json"}


def button(label: str, plan: Plan, ending: str, content: Callable[[], str | bytes]) -> None:
    """`ending` closes the file's name, such as `stations.csv`."""
    name = f"subpair-{plan.shown.algorithm}-{plan.scenario.n}-{ending}"
    kind = _KINDS[ending.rpartition(".")[2]]
    # Without a key, each new name would make the browser build a new button.
    st.download_button(
        label,
        content,
        name,
        kind,
        key=f"download_{ending}",
        on_click="ignore",
        icon=":material/download:",
    )


def report_button(plan: Plan) -> None:
    # Read now: the file is made on a thread that has no session.
    address, assumptions = st.context.url or report.DEFAULT_ADDRESS, state.assumptions()

    def html() -> str:
        proof = proof_jobs.best_proof(plan) or prove(plan, report.PROOF_SECONDS)
        return report.report_html(plan, proof, address, assumptions=assumptions)

    button("Report", plan, "stations.html", html)
