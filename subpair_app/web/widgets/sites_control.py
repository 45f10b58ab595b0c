"""The control that says where stations may go, and takes a new list of sites."""

import streamlit as st

from subpair_app.text import imports
from subpair_app.web import datasets, inputs, readers, site_lists, state, uploads
from subpair_app.web.widgets.quick_upload import QuickUpload
from subpair_core.city.dataset import GRID, ZONES, Dataset, SiteList
from subpair_core.city.streets import CELL_METRES
from subpair_core.importing.options import ImportOptions, Source
from subpair_core.planning.scenario import Scenario

_OWN_LIST = "\n"
"""No list can have this name."""


def show(dataset: Dataset, scenario: Scenario) -> None:
    is_uploading = st.session_state.get("uploads_sites") == scenario.sites
    labels = {
        ZONES: _own_sites(dataset.base),
        GRID: f"Street level: any {CELL_METRES} m cell",
        **{name: f"List: {name}" for name in site_lists.available()},
    }
    labels.setdefault(scenario.sites, f"List: {scenario.sites}")
    labels[_OWN_LIST] = "Upload your own list…"
    st.selectbox(
        "Sites",
        format_func=labels.__getitem__,
        help=(
            "Where stations may go. The paper puts stations and rides at the centres of zones. On "
            "the grid or a list, New York's rides are spread over the streets of each zone."
        ),
        **inputs.menu(
            "sites", _OWN_LIST if is_uploading else scenario.sites, list(labels), _choose
        ),
    )
    if is_uploading:
        UPLOAD.field(
            "Garages, depots or lots",
            help=f"With coordinates, as {uploads.FORMATS}. The Data page has a sample."
            + (
                " It stays private to this visit, and ends with it."
                if datasets.is_read_only()
                else ""
            ),
        )
    source, name = st.session_state.get("uploaded_list", (None, None))
    if source != UPLOAD.latest():  # it was refused
        if is_uploading:
            UPLOAD.check_button()
    elif name == scenario.sites:
        UPLOAD.check_button(stored_as=name)
    uploads.show_news()


def _own_sites(dataset: Dataset) -> str:
    if dataset.sites != dataset.zones:
        return "The dataset's own sites"
    return "Zone centres" if dataset.about.new_york or dataset.outlines else "The dataset's points"


def _choose(choice: str) -> None:
    # The field closes by itself when something else changes the sites.
    st.session_state["uploads_sites"] = state.current().sites if choice == _OWN_LIST else None
    if choice != _OWN_LIST:
        state.switch_sites(choice)


def request(source: Source, options: ImportOptions) -> readers.Sites:
    return readers.Sites((source,), options, datasets.open_dataset(state.current().dataset))


def _use_list(source: Source, reading: readers.Reading[SiteList]) -> str:
    summary = site_lists.adopt(reading.result, site_lists.free_name(source), replace=False)
    st.session_state.update(uploads_sites=None, uploaded_list=(source, summary.name))
    return f"{imports.site_list_in_brief(summary)} {site_lists.lifetime(summary.name)}".strip()


UPLOAD = QuickUpload("site_list", "Site lists", request, _use_list, site_lists.replaced_by)
