"""The Data page: what is loaded, and ways to bring more."""

from datetime import date, timedelta

import streamlit as st

from subpair_app import accounts, library, navigation, parts, state
from subpair_app.markup import plain, render
from subpair_app.views import upload
from subpair_core.city import fetching, store
from subpair_core.city.dataset import Dataset
from subpair_core.scenario import Scenario

_MONTHS_UNTIL_PUBLISHED = 3


def view(dataset: Dataset, scenario: Scenario) -> None:
    parts.heading(dataset.about.title, f"The dataset in use · {dataset.about.source}", level=1)
    st.html(render("sentences.html", sentences=accounts.sentences(dataset)))
    with st.container():
        if done := st.session_state.pop("data_done", None):
            st.success(plain(done), icon=":material/check:")
            navigation.link("Plan", "See its plan")
        for fault in store.listing()[1].values():
            st.warning(plain(fault), icon=":material/warning:")
    own, tlc, listing = st.tabs(["Bring your own", "Fetch from TLC", "All datasets"])
    with own, parts.errors_shown():
        upload.show()
    with tlc, parts.errors_shown():
        _fetch()
    with listing, parts.errors_shown():
        _listing()


def _fetch() -> None:
    if library.is_read_only():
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
        with parts.progress() as progress:
            fetching.fetch_zones(progress)
        st.session_state["data_done"] = "The outlines are stored."
        st.rerun()
    if wants_month:
        library.require_room(fetching.fetched_name(fleet, month), replace)
        with parts.progress() as progress:
            upload.adopt(fetching.fetch_month(fleet, month, progress=progress), replace)


def _listing() -> None:
    parts.table(
        accounts.LIST_HEADER,
        [accounts.list_row(about) for about in library.available().values()],
        text_columns=2,
    )
    if not (removable := library.removable()):
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Dataset to remove", removable, index=None, width=320)
        is_wanted = st.button("Remove for good", disabled=name is None)
    if name and is_wanted:
        library.remove(name)
        if state.current().dataset == name:
            state.switch_dataset(Scenario.dataset)
        st.rerun()
