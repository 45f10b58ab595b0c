"""The form that turns a visitor's files into a dataset, and shows it before it is stored."""

from dataclasses import replace
from pathlib import Path

import streamlit as st

from subpair_app.render.sample_files import SAMPLES
from subpair_app.web import data_tasks, datasets, inputs, readers, state, uploads
from subpair_app.web.views import list_uploads
from subpair_app.web.widgets import dataset_summary
from subpair_app.web.widgets.import_choices import Choices
from subpair_app.web.widgets.preview import Naming, Panel
from subpair_core.importing.options import Source

_KINDS = ("trips", "zones", "sites")


def show() -> None:
    _fields()
    # Each keeps its place, so that one's form does not lose what was typed when the other goes.
    with st.container():
        TRIPS.show()
    with st.container():
        if SITES_ALONE.has_files():
            st.caption(
                "With trips, these become the new dataset's own sites. Alone, they are a list for "
                "the dataset in use."
            )
        SITES_ALONE.show()
    if TRIPS.has_files() or SITES_ALONE.has_files():
        return
    if uploads.held("zones"):
        st.caption("Now add the trips that are to be counted in these zones.")
    st.button(
        "Try it with a made-up town",
        icon=":material/science:",
        on_click=inputs.action(_use_samples),
    )


def _fields() -> None:
    caption = f"Drop in {uploads.FORMATS}. You see how it was read before anything is stored."
    if datasets.is_read_only():
        caption += " Uploads stay private to this visit, and end with it."
    st.caption(caption)
    first, second, third = st.columns(3)
    with first:
        uploads.field_for(
            "trips",
            "Trips, counts or weighted points",
            accept_multiple_files=True,
            help="From any city. Each row needs coordinates or a zone. Text may be gzipped.",
        )
    with second:
        uploads.field_for(
            "zones",
            "Zones (optional)",
            help="Outlines to count the trips in. Outside New York, zone ids need them.",
        )
    with third:
        uploads.field_for(
            "sites",
            "Candidate sites (optional)",
            help="Where stations may go. Without a list, every zone or point is a candidate.",
        )
    if not datasets.is_read_only():
        with st.expander("Large file? Give its path on this computer", type="compact"):
            paths = state.preference("paths", "")
            st.text_area("Paths, one a line", height=68, **inputs.control("paths", paths))


def _request(files: tuple[Source, ...], choices: Choices) -> readers.Trips:
    zones, sites = (next(iter(uploads.held(kind)), None) for kind in ("zones", "sites"))
    choices.use_zones(zones)
    choices.use_sites(sites)
    return readers.Trips(files, choices.options, zones, sites)


def _server_paths() -> list[Source]:
    if datasets.is_read_only():
        return []
    lines = (line.strip().strip('"') for line in state.preference("paths", "").splitlines())
    return [
        Source.of(Path(line).expanduser() if line.startswith("~/") else line)
        for line in lines
        if line
    ]


def _use_samples() -> None:
    if TRIPS.has_files():  # a second click, or one that an upload has overtaken
        return
    uploads.discard(*_KINDS)
    for kind in _KINDS:
        uploads.hold(kind, SAMPLES[kind].file_name, SAMPLES[kind].content())


def _discard(_: str) -> None:
    uploads.discard(*_KINDS)
    state.set_preference("paths", "")


TRIPS = Panel(
    "trips",
    "trips",
    _request,
    data_tasks.adopt_as,
    lambda dataset: dataset_summary.rides_map(dataset, "preview", height=300),
    dataset_summary.figures,
    naming=Naming("dataset", lambda source: source.label.split(".")[0][:80]),
    files=lambda kind: [*uploads.held(kind), *_server_paths()],
    discard=_discard,
)
SITES_ALONE = replace(
    list_uploads.SITES,
    kind="sites",
    rows="candidate sites",
    files=lambda kind: [] if TRIPS.has_files() else uploads.held(kind),
)
