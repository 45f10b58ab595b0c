"""A plan's files: their names, and the report's link back to this page."""

import streamlit as st

from subpair_app.render import report
from subpair_app.render.explorer import explorer_html
from subpair_app.text.explorer import OFFER
from subpair_app.web import background, datasets, inputs, proof_jobs, state
from subpair_app.web.widgets import downloads
from subpair_core.city.dataset import Dataset
from subpair_core.planning.plan import Plan
from subpair_core.planning.proof import prove
from subpair_core.planning.scenario import Scenario


def file_name(plan: Plan, ending: str) -> str:
    """Such as `subpair-greedy-25-16to18h-3000m-stations.csv`, for the ending `stations.csv`."""
    scenario = plan.scenario
    parts = ["subpair", plan.shown.algorithm, str(len(plan.shown.sites))]
    if plan.dataset.has_hours:
        parts.append(f"{scenario.hours.replace('-', 'to')}h")
    if plan.dataset.has_days and scenario.days != Scenario.days:
        parts.append(scenario.days.replace(",", "+"))
    parts.append(f"{scenario.reach:g}{'min' if scenario.minutes else 'm'}")
    return "-".join([*parts, ending])


def report_button(plan: Plan) -> None:
    # Read now: the visitor may be on another page by the time the file is made.
    address, assumptions = page_address(), state.assumptions()

    def html() -> str:
        proof = proof_jobs.best_proof(plan) or prove(plan, report.PROOF_SECONDS)
        return report.report_html(
            plan,
            proof,
            address,
            assumptions=assumptions,
            is_private=rests_on_private_data(plan.scenario),
        )

    downloads.button("Report", file_name(plan, "stations.html"), html)


def explorer_button(dataset: Dataset, scenario: Scenario, label: str = "Explorer") -> None:
    """The file takes seconds, so a click starts work in the background."""
    wanted, page = f"wants_{state.slug(label)}", state.page_number()
    with st.container(key=f"sign_{state.slug(label)}", gap=None, width="content"):
        if st.session_state.get(wanted) == page:
            if (job := background.job(explorer_html, dataset, scenario)).is_done:
                st.session_state[wanted] = None
                downloads.send(label, "subpair-explorer.html", lambda: job.result() or "")
            else:
                background.wait_for(job, "Working out the explorer's plans…")
    st.button(
        label,
        key=f"make_{state.slug(label)}",
        icon=":material/tune:",
        help=OFFER,
        disabled=st.session_state.get(wanted) == page,
        on_click=inputs.action(lambda: st.session_state.update({wanted: page})),
    )


def page_address() -> str:
    """Streamlit drops the first page's last slash, which a proxy that routes `/sub/` needs."""
    url = st.context.url or report.DEFAULT_ADDRESS
    return url if url.endswith(("/", f"/{st.session_state['page']}")) else f"{url}/"


def rests_on_private_data(scenario: Scenario) -> bool:
    # On a shared server, a visitor can remove just their own uploads.
    is_own_dataset = datasets.is_read_only() and scenario.dataset in datasets.removable()
    return is_own_dataset or scenario.sites in datasets.private_lists()
