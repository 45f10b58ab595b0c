"""Whether a visit comes from this computer, under this computer's own name."""

import ipaddress
from collections.abc import Mapping
from threading import Lock
from urllib.parse import urlsplit

import streamlit as st
from cachetools import LRUCache

from subpair_app.streamlit_internals import has_ended, visit_id

_PROXY_MARKS = ("forwarded", "real-ip", "client-ip", "connecting-ip", "x-original-")
_was_foreign: LRUCache[str, bool] = LRUCache(10_000)
_lock = Lock()


def is_foreign() -> bool:
    """Of the visit that this thread serves; False where it serves none."""
    if not (session := visit_id()):
        return False
    headers = st.context.headers
    with _lock:
        if headers:
            _was_foreign[session] = are_foreign(headers)
        if session in _was_foreign:
            # A run can outlast its connection, and so its headers.
            return _was_foreign[session]
    return has_ended(session)


def are_foreign(headers: Mapping[str, str]) -> bool:
    """Whether a request came through a proxy, or names any host but this computer."""
    sent = {name.lower(): value for name, value in headers.items()}
    if "via" in sent or any(mark in name for name in sent for mark in _PROXY_MARKS):
        return True
    host = f"//{sent.get('host', '')}"
    try:
        return not all(
            is_loopback(urlsplit(url).hostname or "") for url in (host, sent.get("origin", host))
        )
    except ValueError:
        return True


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
