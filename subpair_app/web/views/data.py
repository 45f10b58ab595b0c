"""The Data page: what is loaded, and ways to bring more."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from subpair_app.render.markup import plain, render
from subpair_app.render.sample_files import SAMPLES
from subpair_app.text import imports
from subpair_app.web import data_tasks, datasets, inputs, safety_net, site_lists, state
from subpair_app.web.views import list_uploads, travel_upload, upload
from subpair_app.web.widgets import (
    dataset_summary,
    downloads,
    elements,
    forms,
    job_progress,
    navigation,
)
from subpair_app.web.widgets.preview import Panel
from subpair_core.city.dataset import ZONES, Dataset
from subpair_core.city.storage import site_lists as stored_lists
from subpair_core.city.storage import store
from subpair_core.errors import SubpairError
from subpair_core.importing.options import without_flags
from subpair_core.importing.trips import fetching
from subpair_core.planning.scenario import Scenario

_MONTHS_UNTIL_PUBLISHED = 3
_TABS: dict[str, tuple[Panel[Any], ...]] = {
    "Bring your own": (upload.TRIPS, upload.SITES_ALONE),
    "Site lists": (list_uploads.SITES,),
    "List to keep": (list_uploads.KEEP,),
    "Driving times": (travel_upload.PANEL,),
    "Sample files": (),
    "Fetch from TLC": (),
    "All datasets": (),
}
"""Each with its previews."""


def view(dataset: Dataset, scenario: Scenario) -> None:
    if data_tasks.finish(job_progress.POLL_SECONDS):
        st.rerun()  # the sidebar shows the dataset too
    dataset = dataset.base
    about, open_tab = dataset.about, next(filter(state.is_open, _TABS), next(iter(_TABS)))
    previewing = [tab for tab, panels in _TABS.items() if any(each.has_files() for each in panels)]
    if upload.TRIPS.has_files():
        elements.heading("A new dataset", f"Until you store it, {about.title} is in use.", level=1)
    else:
        elements.heading(about.title, f"The dataset in use · {about.source}", level=1)
    # The container stays, so that the tabs below keep their state.
    with st.container():
        if not previewing:  # a preview needs the room
            _picture(dataset)
    with st.container():
        if open_tab not in previewing and (done := data_tasks.news()):
            st.success(plain(done), icon=":material/check:")
            navigation.link("Plan", "See its plan")
        for fault in (store.listing()[1] | stored_lists.listing()[1]).values():
            st.warning(plain(fault), icon=":material/warning:")
    own, lists, keep, driving, samples, tlc, listing = _tabs(open_tab)
    with own, safety_net.section():
        upload.show()
    with samples:
        _samples()
    with tlc, safety_net.section():
        _fetch()
    with driving, safety_net.section():
        travel_upload.show()
    with listing, safety_net.section():
        _listing()
    with lists, safety_net.section():
        _site_lists()
    with keep, safety_net.section():
        list_uploads.show_keep()


def _tabs(shown: str) -> Sequence[DeltaGenerator]:
    """The sidebar can open one. All are filled, so that an upload outlasts a change of tab."""
    first = next(iter(_TABS))
    wiring = inputs.wired(
        "tab", shown, lambda new: state.open_tab("" if new == first else new), _TABS.__contains__
    )
    return st.tabs(list(_TABS), default=shown, **wiring)


def _picture(dataset: Dataset) -> None:
    dataset_summary.said_back(dataset)
    dataset_summary.figures(dataset)
    map_side, time_side = st.columns(2, gap="medium")
    with map_side:
        dataset_summary.rides_map(dataset, "in_use")
    with time_side:
        dataset_summary.rhythm(dataset, "in_use_rhythm")
        with st.expander("Where these figures come from"):
            sentences = list(map(without_flags, imports.sentences(dataset)))
            st.html(render("sentences.html", sentences=sentences))


def _task(kind: str) -> None:
    """How the latest task of this kind is doing, unless it has succeeded."""
    if not (task := data_tasks.latest(kind)):
        return
    if task.is_cancelled:
        st.info("That was cancelled, and nothing was stored.", icon=":material/cancel:")
    elif task.has_failed():
        task.future.result()
    else:
        job_progress.show(task, kind)


def _samples() -> None:
    st.caption(
        "One file of each kind, to copy the layout from. **All are made up**: but for the last, "
        "they describe one imaginary town, and fit together."
    )
    for sample in SAMPLES.values():
        with st.container(horizontal=True, vertical_alignment="center"):
            with st.container(width=180):
                downloads.button(sample.title, sample.file_name, sample.content)
            st.html(render("note.html", text=sample.use))


def _fetch() -> None:
    if datasets.is_read_only():
        st.caption("This server is shared, so it fetches nothing. Download a file, and upload it.")
        return
    st.caption(
        "Downloads one month of New York trips from the Taxi & Limousine Commission: up to 500 MB."
    )
    is_busy = data_tasks.is_running("fetch")
    with forms.row("fetch") as form:
        fleet, month, replace = _month_to_fetch()
        st.selectbox(
            "Fleet",
            format_func=fetching.FLEETS.__getitem__,
            width=220,
            **form.holds(inputs.menu("fetch_fleet", fleet, list(fetching.FLEETS))),
        )
        st.text_input("Month", width=140, **form.holds(inputs.control("fetch_month", month)))
        form.button("Fetch this month", _fetch_month, type="primary", disabled=is_busy)
        st.checkbox("Replace", **form.holds(inputs.control("fetch_replaces", replace)))
    has_outlines = bool(store.taxi_outlines())
    st.caption(
        "The official zone outlines are stored, and the maps use them."
        if has_outlines
        else "With the official zone outlines, maps show the real zones, and trips from before "
        "July 2016, which have coordinates only, can be imported."
    )
    if not has_outlines:
        st.button("Fetch the zone outlines", on_click=inputs.action(_fetch_outlines))
    for kind in ("fetch", "outlines"):
        with st.container(), safety_net.section():
            _task(kind)


def _month_to_fetch() -> tuple[str, str, bool]:
    recent = date.today() - timedelta(days=31 * _MONTHS_UNTIL_PUBLISHED)
    return (
        state.preference("fetch_fleet", None, list(fetching.FLEETS)),
        state.preference("fetch_month", f"{recent:%Y-%m}"),
        state.preference("fetch_replaces", False),
    )


def _fetch_month() -> None:
    fleet, month, replace = _month_to_fetch()
    datasets.require_room(fetching.fetched_name(fleet, month.strip()), replace)
    data_tasks.start(
        "fetch",
        partial(fetching.fetch_month, fleet, month.strip(), None),
        partial(data_tasks.adopt, replace=replace),
    )


def _fetch_outlines() -> None:
    data_tasks.start(
        "outlines", fetching.fetch_zones, lambda _: data_tasks.announce("The outlines are stored.")
    )


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    cells = [[name, without_flags(account), size] for name, account, size in rows]
    elements.table(header, cells, text_columns=2)


def _listing() -> None:
    _table(imports.LIST_HEADER, map(imports.list_row, datasets.available().values()))
    _removal("Dataset to remove", "Remove for good", datasets.removable, _remove_dataset)


def _remove_dataset(name: str) -> None:
    datasets.remove(name)
    if state.current().dataset == name:
        state.switch_dataset(Scenario.dataset)


def _site_lists() -> None:
    list_uploads.show_sites()
    if rows := [imports.site_list_row(each) for each in site_lists.available().values()]:
        elements.heading("Lists to plan on", level=3)
        _table(imports.SITE_LIST_HEADER, rows)
    _removal("List to remove", "Remove this list for good", site_lists.removable, _remove_list)


def _remove_list(name: str) -> None:
    if state.current().sites == name:
        state.switch_sites(ZONES)
    site_lists.remove(name)


def _removal(
    label: str, button: str, removable: Callable[[], list[str]], remove: Callable[[str], None]
) -> None:
    key = state.slug(label)
    # Here, as the top of the page is out of sight. The container keeps the form in its place.
    with st.container():
        if done := data_tasks.news(key):
            st.success(plain(done), icon=":material/check:")
    if not (names := removable()):
        return
    chosen: list[str] = []

    def remove_chosen() -> None:
        if not chosen:
            raise SubpairError(f"Choose the {label.lower()} first.")
        # A second click, or another tab, may have removed it already.
        if (name := chosen.pop()) in removable():
            remove(name)
            data_tasks.announce(f"{name} is removed.", key)

    with forms.row(key) as form:
        st.selectbox(label, width=320, **form.holds(inputs.menu(key, None, names, chosen.append)))
        form.button(button, remove_chosen)
