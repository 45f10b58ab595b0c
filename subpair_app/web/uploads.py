"""Uploads go to a visit's scratch folder as they arrive, and leave the server's memory."""

import filecmp
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from uuid import uuid4

import streamlit as st

from subpair_app.render.markup import plain
from subpair_app.streamlit_internals import free_uploads
from subpair_app.web import state
from subpair_core.errors import SubpairError
from subpair_core.importing.options import Source

FORMATS = "CSV, Excel, Parquet, GeoJSON, GeoPackage, zipped shapefile, KML or KMZ"


@dataclass
class _Inbox:
    folder: TemporaryDirectory[str] | None = None
    """Python deletes it when the visit's state goes."""
    files: dict[str, list[Source]] = field(default_factory=dict)
    arrivals: dict[str, int] = field(default_factory=dict)


def field_for(
    kind: str, label: str, on_arrival: Callable[[], None] | None = None, **style: Any
) -> None:
    """An upload field, and under it the files of this kind that are held."""
    arrivals = _inbox().arrivals
    key = f"upload_{kind}_{arrivals.get(kind, 0)}"

    def receive() -> None:
        value = st.session_state[key]
        files = [each for each in (value if isinstance(value, list) else [value]) if each]
        # A field under a new key is empty, and Streamlit drops the old one's value.
        arrivals[kind] = arrivals.get(kind, 0) + 1
        try:
            if files and not style.get("accept_multiple_files"):
                discard(kind)
            for file in files:
                hold(kind, file.name, file.getvalue())
            if files and on_arrival:
                on_arrival()
        except SubpairError as error:
            state.notify(str(error))
        finally:
            free_uploads(file.file_id for file in files)

    st.file_uploader(label, key=key, on_change=receive, **style)
    for source in held(kind):
        st.button(
            plain(source.label),
            key=f"remove_{source.path.name}",
            icon=":material/close:",
            help="Take this file out.",
            on_click=_remove,
            args=(kind, source),
        )


def held(kind: str) -> list[Source]:
    return list(_inbox().files.get(kind, []))


def hold(kind: str, name: str, content: bytes) -> None:
    """Keep a file for this visit. Its name never becomes part of a path."""
    inbox = _inbox()
    try:
        inbox.folder = inbox.folder or TemporaryDirectory(prefix="subpair-")
        path = Path(inbox.folder.name) / uuid4().hex
        try:
            path.write_bytes(content)
        except OSError:
            path.unlink(missing_ok=True)
            raise
        # The same file, dropped twice, would count its trips twice.
        for earlier in held(kind):
            if earlier.label == name and filecmp.cmp(earlier.path, path, shallow=False):
                _remove(kind, earlier)
    except OSError as error:
        raise SubpairError(f"Cannot take in {name}: {error.strerror}.") from None
    inbox.files.setdefault(kind, []).append(Source(path, name))


def discard(*kinds: str) -> None:
    for kind in kinds:
        for source in held(kind):
            _remove(kind, source)


def _remove(kind: str, source: Source) -> None:
    _inbox().files[kind] = [each for each in held(kind) if each != source]
    with suppress(OSError):  # Windows keeps a file that an import still reads
        source.path.unlink()


def _inbox() -> _Inbox:
    inbox: _Inbox = st.session_state.setdefault("inbox", _Inbox())
    return inbox
