"""Uploads go to a visit's scratch folder as they arrive, and leave the server's memory."""

import filecmp
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from uuid import uuid4

import streamlit as st
from streamlit.typing import UploadedFile

from subpair_app.render.markup import plain
from subpair_app.streamlit_internals import free_uploads
from subpair_app.web import inputs, state
from subpair_core.errors import SubpairError
from subpair_core.importing.options import Source

FORMATS = "CSV, Excel, Parquet, GeoJSON, GeoPackage, zipped shapefile, KML or KMZ"
MAX_LIST_MEGABYTES = 50


@dataclass
class _Inbox:
    folder: TemporaryDirectory[str] | None = None
    """Python deletes it when the visit's state goes."""
    files: dict[str, list[Source]] = field(default_factory=dict)
    arrivals: dict[str, int] = field(default_factory=dict)
    taken: set[str] = field(default_factory=set)
    """Streamlit's ids of the files. The browser names a file again until its field is replaced."""
    news: list[str] = field(default_factory=list)


def field_for(
    kind: str, label: str, use: Callable[[Source], str] | None = None, **style: Any
) -> None:
    """An upload field, and under it a refusal's reason and the files of this kind that are held.

    With `use`, a file is used at once, and held unseen. It returns a sentence for `show_news`.
    """
    inbox, beside = _inbox(), f"upload_{kind}"
    key = f"{beside}_{inbox.arrivals.get(kind, 0)}"

    def receive(value: object) -> None:
        files = _new_files(value)
        inbox.taken.update(file.file_id for file in files)
        # A field under a new key is empty, and Streamlit drops the old one's value.
        inbox.arrivals[kind] = inbox.arrivals.get(kind, 0) + 1
        state.refuse("", beside)
        try:
            for file in files:
                source = hold(kind, file.name, file.getvalue())
                if not style.get("accept_multiple_files"):
                    for earlier in held(kind)[:-1]:
                        _remove(kind, earlier)
                if use:
                    inbox.news.append(use(source))
        finally:
            free_uploads(file.file_id for file in files)

    on_change = inputs.listener(key, receive, lambda value: bool(_new_files(value)), beside)
    st.file_uploader(label, key=key, on_change=on_change, **style)
    inputs.show_refusal(beside)
    for source in [] if use else held(kind):
        st.button(
            plain(source.label),
            key=f"remove_{source.path.name}",
            icon=":material/close:",
            help="Take this file out.",
            on_click=inputs.action(partial(_remove, kind, source)),
        )


def show_news() -> None:
    """Say what came of an upload. Its callback cannot, as a newer message silences that run."""
    news = _inbox().news
    for sentence in list(news):
        st.toast(plain(sentence), duration="long")
        with suppress(ValueError):  # an overlapping run has said it too
            news.remove(sentence)


def _new_files(value: object) -> list[UploadedFile]:
    """A file that was freed comes back as a stand-in of another type, without content."""
    files = value if isinstance(value, list) else [value]
    taken = _inbox().taken
    return [each for each in files if isinstance(each, UploadedFile) and each.file_id not in taken]


def held(kind: str) -> list[Source]:
    return list(_inbox().files.get(kind, []))


def hold(kind: str, name: str, content: bytes) -> Source:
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
    source = Source(path, name)
    inbox.files.setdefault(kind, []).append(source)
    return source


def move(kind: str, to: str) -> None:
    """Hand these files to another field, in place of its own."""
    discard(to)
    _inbox().files[to] = _inbox().files.pop(kind, [])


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
