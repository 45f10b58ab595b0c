"""The Data page: what is loaded, and ways to bring more."""

from datetime import date, timedelta

import streamlit as st

from subpair_app.render.markup import plain, render
from subpair_app.text import imports
from subpair_app.web import datasets, state, uploads
from subpair_app.web.views import upload
from subpair_app.web.widgets import elements, navigation
from subpair_core.city.dataset import Dataset
from subpair_core.city.importing import fetching
from subpair_core.city.importing.options import NeedsChoice
from subpair_core.city.storage import store
from subpair_core.errors import SubpairError
from subpair_core.scenario import DEFAULT_MINUTES, Scenario

_MONTHS_UNTIL_PUBLISHED = 3


def view(dataset: Dataset, scenario: Scenario) -> None:
    elements.heading(dataset.about.title, f"The dataset in use · {dataset.about.source}", level=1)
    st.html(render("sentences.html", sentences=imports.sentences(dataset)))
    with st.container():
        if done := st.session_state.pop("data_done", None):
            st.success(plain(done), icon=":material/check:")
            navigation.link("Plan", "See its plan")
        for fault in store.listing()[1].values():
            st.warning(plain(fault), icon=":material/warning:")
    own, tlc, driving, listing = st.tabs(
        ["Bring your own", "Fetch from TLC", "Driving times", "All datasets"]
    )
    with own, elements.errors_shown():
        upload.show()
    with tlc, elements.errors_shown():
        _fetch()
    with driving, elements.errors_shown():
        _driving_times(dataset)
    with listing, elements.errors_shown():
        _listing()


def _fetch() -> None:
    if datasets.is_read_only():
        st.caption("This server is shared, so it fetches nothing. Download a file, and upload it.")
        return
    st.caption(
        "Downloads one month of New York trips from the Taxi & Limousine Commission: up to 500 MB."
    )
    recent = date.today() - timedelta(days=31 * _MONTHS_UNTIL_PUBLISHED)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        fleet = st.selectbox(
            "Fleet", list(fetching.FLEETS), format_func=fetching.FLEETS.__getitem__, width=220
        )
        month = st.text_input("Month", f"{recent:%Y-%m}", width=140).strip()
        wants_month = st.button("Fetch this month", type="primary")
        replace = st.checkbox("Replace", key="replace_fetched")
    has_outlines = bool(store.taxi_outlines())
    st.caption(
        "The official zone outlines are stored, and the maps use them."
        if has_outlines
        else "With the official zone outlines, maps show the real zones, and trips from before "
        "July 2016, which have coordinates only, can be imported."
    )
    if not has_outlines and st.button("Fetch the zone outlines"):
        with elements.progress() as progress:
            fetching.fetch_zones(progress)
        st.session_state["data_done"] = "The outlines are stored."
        st.rerun()
    if wants_month:
        datasets.require_room(fetching.fetched_name(fleet, month), replace)
        with elements.progress() as progress:
            upload.adopt(fetching.fetch_month(fleet, month, progress=progress), replace)


def _driving_times(dataset: Dataset) -> None:
    st.caption(
        "Your own times from this dataset's sites to its zones, by id: a table with the columns "
        "from, to and minutes, or a square one with a row for each site. It need not be symmetric."
    )
    file = st.file_uploader("Driving times", key=f"travel_{st.session_state.get('upload_form', 0)}")
    if not file:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input(
            "Name of the copy that has them", f"{dataset.about.name[:70]}-driving", width=320
        )
        unit = st.selectbox(
            "Unit", ["minutes", "seconds"], index=None, placeholder="From the header", width=180
        )
        is_wanted = st.button("Add the times", type="primary")
        replace = st.checkbox("Replace", key="replace_travel")
    if is_wanted:
        from subpair_core.city.importing.travel import with_driving_times

        try:
            with uploads.saved() as save, elements.busy("Reading the times…"):
                copy = with_driving_times(dataset, save(file), name, unit)
        except NeedsChoice as doubt:
            raise SubpairError(f"{doubt.question} Choose the unit above.") from None
        upload.adopt(copy, replace, minutes=state.current().minutes or DEFAULT_MINUTES)


def _listing() -> None:
    elements.table(
        imports.LIST_HEADER,
        [imports.list_row(about) for about in datasets.available().values()],
        text_columns=2,
    )
    if not (removable := datasets.removable()):
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Dataset to remove", removable, index=None, width=320)
        is_wanted = st.button("Remove for good", disabled=name is None)
    if name and is_wanted:
        datasets.remove(name)
        if state.current().dataset == name:
            state.switch_dataset(Scenario.dataset)
        st.rerun()
