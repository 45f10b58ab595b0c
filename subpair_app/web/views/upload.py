"""The form that turns a visitor's files into a dataset, and shows it before it is stored."""

import dataclasses
from concurrent.futures import wait
from functools import partial
from pathlib import Path

import streamlit as st

from subpair_app.render.markup import plain, render
from subpair_app.render.sample_files import SAMPLES
from subpair_app.streamlit_internals import uninterrupted
from subpair_app.text import imports
from subpair_app.web import data_tasks, datasets, import_jobs, inputs, safety_net, state, uploads
from subpair_app.web.import_jobs import Preview, Request
from subpair_app.web.widgets import dataset_summary, elements, forms, import_choices, job_progress
from subpair_core.city.dataset import Dataset
from subpair_core.city.storage import store
from subpair_core.errors import SubpairError
from subpair_core.importing.options import ROLES, NeedsChoice, Source

_KINDS = ("trips", "zones", "sites")
_MAX_COLUMNS = 60


def show() -> None:
    _fields()
    if job := _job():
        _preview(job)
    else:
        st.button(
            "Try it with a made-up town",
            icon=":material/science:",
            on_click=inputs.action(_use_samples),
        )


def has_files() -> bool:
    return bool(uploads.held("trips") or _server_paths())


def _job() -> Preview | None:
    """The import of the files and choices as they are now, which starts if it has to."""
    with uninterrupted(), state.turn():
        earlier: Preview | None = st.session_state.get("import_job")
        if not (request := _request()):
            _forget_job()
            return None
        if earlier and earlier.request == request:
            return earlier
        job = st.session_state["import_job"] = import_jobs.start(request, earlier)
    wait([job.future], job_progress.POLL_SECONDS)  # a small file needs no progress bar
    return job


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


def _request() -> Request | None:
    trips, zones, sites = map(uploads.held, _KINDS)
    if not (files := (*trips, *_server_paths())):
        return None
    options = import_choices.chosen(files[0], zones[0] if zones else None)
    return Request(files, zones[0] if zones else None, sites[0] if sites else None, options)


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
    if has_files():  # a second click, or one that an upload has overtaken
        return
    uploads.discard(*_KINDS)
    for kind in _KINDS:
        uploads.hold(kind, SAMPLES[kind].file_name, SAMPLES[kind].content())


def _forget_job() -> None:
    if job := st.session_state.pop("import_job", None):
        job.cancel()


def _clear() -> None:
    _forget_job()
    uploads.discard(*_KINDS)
    import_choices.reset()
    state.set_preference("paths", "")
    state.set_preference("upload_name", None)
    state.set_preference("upload_replaces", False)


def _preview(job: Preview) -> None:
    # Read once, as the job may end while the page is drawn.
    is_running = job.is_running()
    dataset, head = None if is_running else job.dataset(), job.head
    first = job.request.files[0].label
    more = len(job.request.files) - 1
    elements.heading(
        f"Preview of {first}" + (f" and {more} more" if more else ""),
        "Nothing is stored yet." + (" If it looks right, press Store below." if dataset else ""),
    )
    with st.container():
        if is_running:
            job_progress.show(job, "preview", lambda: job.head is not head)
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
                f"{_MAX_COLUMNS} of the {len(shown):,} columns."
                if len(shown) > _MAX_COLUMNS
                else "",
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
    # The form stays in place while the files are read again, and so keeps what was typed.
    with st.container():
        if dataset:
            _account(dataset)
    _store_form(job, is_ready=dataset is not None)


def _setback(job: Preview) -> None:
    if job.is_cancelled:
        st.info("The import was cancelled.", icon=":material/cancel:")
    else:
        with safety_net.section():
            try:
                job.future.result()
            except NeedsChoice as doubt:
                st.warning(plain(f"{doubt.question} Choose below."), icon=":material/help:")
    with st.container(horizontal=True):
        st.button("Read again", on_click=inputs.action(partial(_read_again, job)))
        st.button("Discard", on_click=inputs.action(_clear))


def _read_again(job: Preview) -> None:
    if st.session_state.get("import_job") is job:
        _forget_job()


def _account(dataset: Dataset) -> None:
    elements.heading("How it was read", level=3)
    about = dataset.about
    lines = dict.fromkeys([*imports.sentences(dataset), *about.provenance.get("notes", ())])
    st.html(render("sentences.html", sentences=[s for s in lines if s not in about.warnings]))
    for warning in about.warnings:
        st.warning(plain(warning), icon=":material/warning:")


def _store_form(job: Preview, is_ready: bool) -> None:
    with forms.row("store") as form:
        st.text_input("Name", width=320, **form.holds(inputs.control("upload_name", _name(job))))
        form.button("Store", partial(_store, job), type="primary", disabled=not is_ready)
        st.checkbox(
            "Replace",
            help="Replace a dataset of the same name.",
            **form.holds(inputs.control("upload_replaces", _replaces())),
        )
    st.button("Discard", key="discard_preview", on_click=inputs.action(_clear))


def _name(job: Preview) -> str:
    typed: str | None = state.preference("upload_name", None)
    return job.request.files[0].label.split(".")[0][:80] if typed is None else typed


def _replaces() -> bool:
    return bool(state.preference("upload_replaces", False))


def _store(job: Preview) -> None:
    if not has_files():  # a second click
        return
    if not (dataset := job.dataset()) or job.request != _request():
        raise SubpairError(
            "The files or choices have changed. Check the new preview, then store it."
        )
    name = store.checked_name(_name(job))
    about = dataclasses.replace(dataset.about, name=name, title=name)
    data_tasks.adopt(dataclasses.replace(dataset, about=about), _replaces())
    _clear()
