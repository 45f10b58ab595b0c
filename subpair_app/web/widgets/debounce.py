"""Slow studies wait for the hand to rest. Until then they keep their last drawing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar
from uuid import uuid4

import streamlit as st

from subpair_app.web import state
from subpair_core.caching import remember
from subpair_core.city.dataset import Dataset

Result = TypeVar("Result")

_is_behind = ContextVar("is_behind", default=False)


@contextmanager
def debounced(dataset: Dataset, doing: str, study: Callable[[], Result]) -> Iterator[Result]:
    """The study's result, or during a drag its last one; headings in the block then say so.

    The result must hold all that the block draws, so that old figures get no new labels.
    """
    last = _last_result(dataset, st.session_state.setdefault("visit", uuid4()))
    is_old = state.is_dragging() and study.__code__ in last
    if is_old:
        result: Result = last[study.__code__]
    else:
        with st.spinner(doing, show_time=True):
            result = study()
        last.clear()
        last[study.__code__] = result
    token = _is_behind.set(is_old)
    try:
        yield result
    finally:
        _is_behind.reset(token)


def is_behind() -> bool:
    return _is_behind.get()


def give_way() -> None:
    """Let a newer move end this run, which Streamlit does wherever the session is read."""
    state.current()


@remember(entries=64)
def _last_result(dataset: Dataset, visit: object) -> dict[object, Any]:
    """By the study's code. Not in the session, where it would keep a dataset in memory."""
    return {}
