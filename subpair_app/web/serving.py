"""Data that the browser fetches from this server by address, so that a rerun need not carry it."""

import weakref
from collections import deque
from typing import Any

import orjson
import streamlit as st

from subpair_app.streamlit_internals import publish

# The browser may still be fetching what the last few runs named.
_KEPT_FOR_A_SLOT = 3


class Served:
    """A file at an address that cannot be guessed, for as long as this object lives.

    Streamlit's own media files vanish while a run is under way, and a map asks only once.
    """

    def __init__(self, content: bytes, kind: str) -> None:
        self.address: str | None = None
        """None without a server."""
        self._content = content
        if published := publish(content, kind):
            path, withdraw = published
            weakref.finalize(self, withdraw)
            self.address = f".{path}"  # relative, for a server under a base path

    @classmethod
    def of_rows(cls, rows: list[dict[str, Any]]) -> "Served":
        return cls(orjson.dumps(rows), "application/json")

    def held(self, slot: str) -> "Served":
        """Keep it for this visit. If the slot has the same content already, that is returned."""
        if not self.address:
            return self
        slots: dict[str, deque[Served]] = st.session_state.setdefault("served", {})
        files = slots.setdefault(slot, deque(maxlen=_KEPT_FOR_A_SLOT))
        if not files or files[-1]._content != self._content:
            files.append(self)
        return files[-1]

    def as_rows(self, slot: str) -> Any:
        """For a layer's data: the address, or else the rows themselves."""
        return self.held(slot).address or orjson.loads(self._content)
