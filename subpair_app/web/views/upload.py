"""The form that turns a visitor's files into a dataset."""

from functools import cache
from pathlib import Path
from typing import Any
from zoneinfo import available_timezones

import streamlit as st

from subpair_app.render.markup import plain
from subpair_app.web import datasets, state, uploads
from subpair_app.web.widgets import elements
from subpair_core.city.dataset import Dataset
from subpair_core.city.importing.options import NO_COLUMN, ROLES, ImportOptions, NeedsChoice

_AUTOMATIC = "Recognise it"


def show() -> None:
    st.caption(
        "Any TLC trip file; trips or counts from another city, with its zones; or plain points "
        "with latitude, longitude and a weight. "
        + (
            "Uploads stay private to this visit, and end with it."
            if datasets.is_read_only()
            else ""
        )
    )
    form = st.session_state.get("upload_form", 0)
    left, right = st.columns(2, gap="large")
    with left:
        trips = st.file_uploader(
            "Trips, counts or points: Parquet, CSV, gzip or Excel",
            accept_multiple_files=True,
            key=f"trips_{form}",
        )
        paths = _server_paths(form)
    with right:
        zones = st.file_uploader(
            "Zones, outside New York: GeoJSON, GeoPackage or zipped shapefile", key=f"zones_{form}"
        )
        sites = st.file_uploader(
            "Candidate sites, if not the zones themselves", key=f"sites_{form}"
        )
    if not trips and not paths:
        return
    first = trips[0].name if trips else paths[0].name
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Name", first.split(".")[0][:80], width=320)
        is_wanted = st.button("Import", type="primary")
        replace = st.checkbox("Replace", help="Replace a dataset of the same name.")
    outcome = st.container()
    question = st.session_state.get("upload_question", {}).get(first)
    with st.expander("Columns and formats", expanded=bool(question)):
        options = _options(_header(trips[0] if trips else paths[0]), bool(zones))
    with outcome:
        if is_wanted:
            _import([*trips, *paths], name, zones, sites, options, replace, first)
        elif question:
            st.warning(plain(question), icon=":material/help:")


def adopt(dataset: Dataset, replace: bool, **changes: Any) -> None:
    """Keep a new dataset, and move to it."""
    datasets.add(dataset, replace)
    state.switch_dataset(dataset.about.name)
    state.change(**changes)
    st.session_state.update(
        data_done=f"{dataset.about.name} is ready, and in use.",
        upload_form=st.session_state.get("upload_form", 0) + 1,
        upload_question={},
    )
    st.rerun()


def _server_paths(form: int) -> list[Path]:
    if datasets.is_read_only():
        return []
    text = st.text_area(
        "Or paths on this computer, one a line",
        height=68,
        help="Quicker for large files.",
        key=f"paths_{form}",
    )
    lines = (line.strip().strip('"') for line in text.splitlines())
    return [
        Path(line).expanduser() if line.startswith("~/") else Path(line) for line in lines if line
    ]


def _header(file: Any) -> list[str]:
    from subpair_core.city.importing.tables import open_table

    key = getattr(file, "file_id", file)
    if st.session_state.get("upload_header", (None,))[0] != key:
        with uploads.saved() as save:
            st.session_state["upload_header"] = key, open_table(save(file)).header
    return [name for name in dict.fromkeys(st.session_state["upload_header"][1]) if name]


def _options(header: list[str], has_zones: bool) -> ImportOptions:
    cells = iter([cell for _ in range(5) for cell in st.columns(3)])

    def choose(label: str, choices: list[str]) -> Any:
        return next(cells).selectbox(label, choices, index=None, placeholder=_AUTOMATIC)

    columns = {
        role: choose(meaning.capitalize(), [*header, NO_COLUMN]) for role, meaning in ROLES.items()
    }
    order = choose("In 01/02/2024, first comes the", ["day", "month"])
    decimal = choose("Decimal mark", ["point", "comma"])
    timezone = choose("The city's time zone", _time_zones())
    zone_id, zone_name, zone_group = (
        (next(cells).text_input(f"Zone file's column of {what}", placeholder=_AUTOMATIC) or None)
        if has_zones
        else None
        for what in ("ids", "names", "groups")
    )
    encoding = choose(
        "Text encoding",
        ["utf-8", *(f"cp{page}" for page in (*range(1250, 1258), 932, 949, 950)), "gbk"],
    )
    return ImportOptions(
        {role: column for role, column in columns.items() if column},
        zone_id,
        zone_name,
        zone_group,
        None if order is None else order == "day",
        decimal,
        timezone,
        encoding,
    )


@cache
def _time_zones() -> list[str]:
    return sorted(available_timezones())


def _import(
    files: list[Any],
    name: str,
    zones: Any,
    sites: Any,
    options: ImportOptions,
    replace: bool,
    first: str,
) -> None:
    from subpair_core.city.importing.importer import import_dataset

    datasets.require_room(name, replace)
    try:
        with uploads.saved() as save, elements.progress() as progress:
            dataset = import_dataset(
                [*map(save, files)],
                name,
                zones and save(zones),
                sites and save(sites),
                options,
                progress,
            )
    except NeedsChoice as doubt:
        st.session_state["upload_question"] = {
            first: f"{doubt.question} Choose below, then press Import."
        }
        st.rerun()
    adopt(dataset, replace)
