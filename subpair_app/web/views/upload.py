"""The form that turns a visitor's files into a dataset, and shows it before it is stored."""

import dataclasses
from collections.abc import Callable
from concurrent.futures import wait
from pathlib import Path
from typing import Any

import streamlit as st

from subpair_app.render.markup import plain, render
from subpair_app.render.sample_files import SAMPLES
from subpair_app.text import imports
from subpair_app.web import datasets, import_jobs, inputs, safety_net, state, uploads
from subpair_app.web.import_jobs import Job, Request
from subpair_app.web.widgets import dataset_summary, elements, import_choices
from subpair_core.city.dataset import Dataset
from subpair_core.city.storage import store
from subpair_core.errors import SubpairError
from subpair_core.importing.options import ROLES, NeedsChoice, Source

_KINDS = ("trips", "zones", "sites")
_POLL_SECONDS = 0.5
_MAX_COLUMNS = 60


def show() -> None:
    request = _files()
    job: Job | None = st.session_state.get("import_job")
    if request is None:
        if job:
            _forget_job()
        st.button("Try it with a made-up town", icon=":material/science:", on_click=_use_samples)
        return
    if job is None or job.request != request:
        job = st.session_state["import_job"] = import_jobs.start(request, job)
        wait([job.future], _POLL_SECONDS)  # a small file needs no progress bar
    _preview(job)


def has_files() -> bool:
    return bool(uploads.held("trips") or state.preference("paths", "").strip())


def adopt(
    dataset: Dataset, replace: bool, tidy_up: Callable[[], None] | None = None, **changes: Any
) -> None:
    """Keep a new dataset, and move to it."""
    datasets.add(dataset, replace)
    if tidy_up:
        tidy_up()
    state.switch_dataset(dataset.about.name)
    if changes:
        state.change(**changes)
    st.session_state["data_done"] = f"{dataset.about.name} is ready, and in use."
    st.rerun()


def _files() -> Request | None:
    st.caption(
        f"Drop in {uploads.FORMATS}. You see how it was read before anything is stored."
        + " Uploads stay private to this visit, and end with it." * datasets.is_read_only()
    )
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
    trips, zones, sites = map(uploads.held, _KINDS)
    if not (files := (*trips, *_server_paths())):
        return None
    options = import_choices.chosen(files[0], zones[0] if zones else None)
    return Request(files, zones[0] if zones else None, sites[0] if sites else None, options)


def _server_paths() -> list[Source]:
    if datasets.is_read_only():
        return []
    text = state.preference("paths", "")
    with st.expander("Large file? Give its path on this computer", type="compact"):
        st.text_area("Paths, one a line", height=68, **inputs.control("paths", text))
    lines = (line.strip().strip('"') for line in text.splitlines())
    return [
        Source.of(Path(line).expanduser() if line.startswith("~/") else line)
        for line in lines
        if line
    ]


def _use_samples() -> None:
    uploads.discard(*_KINDS)
    try:
        for kind in _KINDS:
            uploads.hold(kind, SAMPLES[kind].file_name, SAMPLES[kind].content())
    except SubpairError as error:
        state.notify(str(error))


def _forget_job() -> None:
    if job := st.session_state.pop("import_job", None):
        job.cancel()


def _clear() -> None:
    _forget_job()
    uploads.discard(*_KINDS)
    import_choices.reset()
    state.set_preference("paths", "")


def _preview(job: Job) -> None:
    # Read once, as the job may end while the page is drawn.
    is_running = not job.future.done() and not job.is_cancelled
    dataset, head = None if is_running else job.dataset(), job.head
    first = job.request.files[0].label
    more = len(job.request.files) - 1
    elements.heading(
        f"Preview of {first}" + f" and {more} more" * bool(more),
        "Nothing is stored yet." + " If it looks right, press Store below." * bool(dataset),
    )
    with st.container():
        if is_running:
            _progress(job, head)
        elif dataset:
            dataset_summary.figures(dataset)
        else:
            _setback(job)
    taken = dataset.about.provenance["columns"] if dataset else None
    with st.container():
        if head:
            roles = {name: ROLES.get(role, role) for role, name in (taken or {}).items()}
            shown = sorted(range(len(head.header)), key=lambda at: head.header[at] not in roles)
            elements.heading(
                "The first rows",
                f"{_MAX_COLUMNS} of the {len(shown):,} columns." * (len(shown) > _MAX_COLUMNS),
                level=3,
            )
            st.html(render("first_rows.html", head=head, roles=roles, shown=shown[:_MAX_COLUMNS]))
    choices, picture = st.columns(2, gap="medium")
    with choices:
        needs_help = not (is_running or dataset or job.is_cancelled)
        import_choices.show(head.header if head else [], taken, bool(job.request.zones), needs_help)
    with picture:
        if dataset:
            dataset_summary.rides_map(dataset, "preview", height=300)
    if dataset:
        _account(dataset)
        _store(dataset, first)


def _progress(job: Job, head_shown: object) -> None:
    @st.fragment(run_every=_POLL_SECONDS)
    def live() -> None:
        if job.future.done() or job.is_cancelled or job.head is not head_shown:
            st.rerun()
        done, doing = job.progress
        st.progress(min(done, 1.0), plain(doing))

    live()
    st.button("Cancel", on_click=job.cancel)


def _setback(job: Job) -> None:
    if job.is_cancelled:
        st.info("The import was cancelled.", icon=":material/cancel:")
    else:
        with safety_net.section():
            try:
                job.future.result()
            except NeedsChoice as doubt:
                st.warning(plain(f"{doubt.question} Choose below."), icon=":material/help:")
    with st.container(horizontal=True):
        st.button("Read again", on_click=_forget_job)
        st.button("Discard", on_click=_clear)


def _account(dataset: Dataset) -> None:
    elements.heading("How it was read", level=3)
    about = dataset.about
    lines = dict.fromkeys([*imports.sentences(dataset), *about.provenance.get("notes", ())])
    st.html(render("sentences.html", sentences=[s for s in lines if s not in about.warnings]))
    for warning in about.warnings:
        st.warning(plain(warning), icon=":material/warning:")


def _store(dataset: Dataset, file_name: str) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Name", file_name.split(".")[0][:80], width=320)
        is_wanted = st.button("Store", type="primary")
        st.button("Discard", on_click=_clear)
        replace = st.checkbox("Replace", help="Replace a dataset of the same name.")
    if is_wanted:
        name = store.checked_name(name)
        about = dataclasses.replace(dataset.about, name=name, title=name)
        adopt(dataclasses.replace(dataset, about=about), replace, _clear)
