"""A plan's files: their names, and the report's link back to this page."""

import streamlit as st

from subpair_app.render import report
from subpair_app.render.explorer import explorer_html
from subpair_app.text.explorer import OFFER
from subpair_app.web import background, datasets, proof_jobs, state
from subpair_app.web.widgets import downloads
from subpair_app.web.widgets.slow_downloads import SlowFile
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
    file = SlowFile(label, "explorer", "tune", OFFER)
    if not file.is_wanted():
        file.button()
        return
    place = st.empty()  # the button is drawn last, as a delivery frees it again
    job = background.job(explorer_html, dataset, scenario)
    with st.container(key=f"sign_{state.slug(label)}", gap=None, width="content"):
        file.deliver(
            job, "subpair-explorer.html", lambda: job.result() or explorer_html(dataset, scenario)
        )
    with place:
        file.button()


def page_address() -> str:
    """Streamlit drops the first page's last slash, which a proxy that routes `/sub/` needs."""
    url = st.context.url or report.DEFAULT_ADDRESS
    return url if url.endswith(("/", f"/{st.session_state['page']}")) else f"{url}/"


def rests_on_private_data(scenario: Scenario) -> bool:
    # On a shared server, a visitor can remove just their own uploads.
    is_own_dataset = datasets.is_read_only() and scenario.dataset in datasets.removable()
    return is_own_dataset or scenario.sites in datasets.private_lists()
