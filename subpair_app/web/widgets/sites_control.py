"""The control that says where stations may go, and takes a new list of sites."""

import streamlit as st

from subpair_app.text import imports
from subpair_app.web import datasets, inputs, site_lists, state, uploads
from subpair_core.city.dataset import GRID, ZONES, Dataset
from subpair_core.city.streets import CELL_METRES
from subpair_core.importing.options import Source
from subpair_core.planning.scenario import Scenario

_UPLOAD = "\n"
"""No list can have this name."""


def show(dataset: Dataset, scenario: Scenario) -> None:
    is_uploading = st.session_state.get("uploads_sites") == scenario.sites
    labels = {
        ZONES: _own_sites(dataset.base),
        GRID: f"Street level: any {CELL_METRES} m cell",
        **{name: f"List: {name}" for name in site_lists.available()},
    }
    labels.setdefault(scenario.sites, f"List: {scenario.sites}")
    labels[_UPLOAD] = "Upload your own list…"
    st.selectbox(
        "Sites",
        format_func=labels.__getitem__,
        help=(
            "Where stations may go. The paper puts stations and rides at the centres of zones. On "
            "the grid or a list, New York's rides are spread over the streets of each zone."
        ),
        **inputs.menu("sites", _UPLOAD if is_uploading else scenario.sites, list(labels), _choose),
    )
    if is_uploading:
        uploads.field_for(
            "site_list",
            "Garages, depots or lots",
            _take_upload,
            help=f"With coordinates, as {uploads.FORMATS}. The Data page has a sample."
            + (
                " It stays private to this visit, and ends with it."
                if datasets.is_read_only()
                else ""
            ),
            max_upload_size=50,
        )
    uploads.show_news()


def _own_sites(dataset: Dataset) -> str:
    if dataset.sites != dataset.zones:
        return "The dataset's own sites"
    return "Zone centres" if dataset.about.new_york or dataset.outlines else "The dataset's points"


def _choose(choice: str) -> None:
    # The field closes by itself when something else changes the sites.
    st.session_state["uploads_sites"] = state.current().sites if choice == _UPLOAD else None
    if choice != _UPLOAD:
        state.switch_sites(choice)


def _take_upload(source: Source) -> str:
    summary = site_lists.add(source, datasets.open_dataset(state.current().dataset))
    try:
        state.switch_sites(summary.name)
    except Exception:
        site_lists.remove(summary.name)  # or each new try would leave a copy
        raise
    st.session_state["uploads_sites"] = None
    return imports.site_list_in_brief(summary)
