"""The Data page: what is loaded, and ways to bring more."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta

import streamlit as st

from subpair_app.render.markup import plain, render
from subpair_app.render.sample_files import SAMPLES
from subpair_app.text import imports
from subpair_app.web import datasets, safety_net, site_lists, state, uploads
from subpair_app.web.views import upload
from subpair_app.web.widgets import dataset_summary, elements, navigation
from subpair_core.city.dataset import ZONES, Dataset
from subpair_core.city.storage import site_lists as stored_lists
from subpair_core.city.storage import store
from subpair_core.errors import SubpairError
from subpair_core.importing.options import NeedsChoice
from subpair_core.importing.trips import fetching
from subpair_core.planning.scenario import DEFAULT_MINUTES, Scenario

_MONTHS_UNTIL_PUBLISHED = 3


def view(dataset: Dataset, scenario: Scenario) -> None:
    dataset = dataset.base
    about, is_previewing = dataset.about, upload.has_files()
    if is_previewing:
        elements.heading("A new dataset", f"Until you store it, {about.title} is in use.", level=1)
    else:
        elements.heading(about.title, f"The dataset in use · {about.source}", level=1)
    # The container stays, so that the tabs below keep their state.
    with st.container():
        if not is_previewing:  # a preview needs the room
            _picture(dataset)
    with st.container():
        if done := st.session_state.pop("data_done", None):
            st.success(plain(done), icon=":material/check:")
            navigation.link("Plan", "See its plan")
        if stopped := st.session_state.pop("data_unfinished", None):
            st.warning(
                f"{stopped} was cancelled by a click elsewhere, and nothing was stored.",
                icon=":material/cancel:",
            )
        for fault in (store.listing()[1] | stored_lists.listing()[1]).values():
            st.warning(plain(fault), icon=":material/warning:")
    own, samples, tlc, driving, listing, lists = st.tabs(
        [
            "Bring your own",
            "Sample files",
            "Fetch from TLC",
            "Driving times",
            "All datasets",
            "Site lists",
        ]
    )
    with own, safety_net.section():
        upload.show()
    with samples:
        _samples()
    with tlc, safety_net.section():
        _fetch()
    with driving, safety_net.section():
        _driving_times(dataset)
    with listing, safety_net.section():
        _listing()
    with lists, safety_net.section():
        _site_lists()


def _picture(dataset: Dataset) -> None:
    dataset_summary.figures(dataset)
    map_side, time_side = st.columns(2, gap="medium")
    with map_side:
        dataset_summary.rides_map(dataset, "in_use")
    with time_side:
        dataset_summary.rhythm(dataset, "in_use_rhythm")
        with st.expander("Where these figures come from"):
            st.html(render("sentences.html", sentences=imports.sentences(dataset)))


@contextmanager
def _cancellable(work: str) -> Iterator[None]:
    """A click ends the run that does this work; the next run then finds the mark, and says so."""
    st.session_state["data_unfinished"] = work
    try:
        yield
    except Exception:  # Streamlit stops a run with a BaseException, which leaves the mark
        st.session_state.pop("data_unfinished", None)
        raise
    st.session_state.pop("data_unfinished", None)


def _samples() -> None:
    st.caption(
        "One file of each kind, to copy the layout from. **All are made up**: but for the last, "
        "they describe one imaginary town, and fit together."
    )
    for sample in SAMPLES.values():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.download_button(
                sample.title,
                sample.content,
                sample.file_name,
                sample.mime,
                on_click="ignore",
                icon=":material/download:",
                width=180,
            )
            st.html(render("note.html", text=sample.use))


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
        with _cancellable("The download"), elements.progress() as progress:
            fetching.fetch_zones(progress)
        st.session_state["data_done"] = "The outlines are stored."
        st.rerun()
    if wants_month:
        datasets.require_room(fetching.fetched_name(fleet, month), replace)
        with _cancellable("The download"), elements.progress() as progress:
            fetched = fetching.fetch_month(fleet, month, progress=progress)
        upload.adopt(fetched, replace)


def _driving_times(dataset: Dataset) -> None:
    st.caption(
        "Your own times from this dataset's sites to its zones, by id: a table with the columns "
        "from, to and minutes, or a square one with a row for each site. It need not be symmetric."
    )
    uploads.field_for("travel", "Driving times")
    if not (files := uploads.held("travel")):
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
        from subpair_core.importing.trips.travel import with_driving_times

        try:
            with _cancellable("Adding the times"), elements.busy("Reading the times…"):
                copy = with_driving_times(dataset, files[0], name, unit)
        except NeedsChoice as doubt:
            raise SubpairError(f"{doubt.question} Choose the unit above.") from None
        minutes = state.current().minutes or DEFAULT_MINUTES

        def tidy_up() -> None:
            uploads.discard("travel")
            state.switch_sites(ZONES)  # the times are for the dataset's own sites

        upload.adopt(copy, replace, tidy_up, minutes=minutes)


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


def _site_lists() -> None:
    st.caption(
        "A list of garages, depots or lots serves every dataset of its city. Choose or upload one "
        "under **Sites** in the sidebar. With a column **Cost** you can plan within a budget, and "
        "**Max ports** says what each site can hold. **Sample files** has such a list."
    )
    if rows := [imports.site_list_row(each) for each in site_lists.available().values()]:
        elements.table(imports.SITE_LIST_HEADER, rows, text_columns=2)
    if not (removable := site_lists.removable()):
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("List to remove", removable, index=None, width=320)
        is_wanted = st.button("Remove this list for good", disabled=name is None)
    if name and is_wanted:
        if state.current().sites == name:
            state.switch_sites(ZONES)
        site_lists.remove(name)
        st.rerun()
