"""The server's side of a moving slider: what was heard last, and how long its runs take."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from time import monotonic
from typing import Any

import streamlit as st

FIELDS = ("hours", "n", "radius", "minutes")
"""Those of the scenario that follow the hand."""
MONEY = "money"
"""It follows the hand too, but is no part of the scenario."""

SLOW_SECONDS = 0.75
"""A slider whose last two runs took longer than this, on average, reports only on release."""


@dataclass
class _Exchange:
    heard: tuple[str, int] | None = None
    """The browser's name and its number for the last message."""
    is_new: bool = False
    is_dragging: bool = False
    moved: tuple[str, ...] = ()
    setting: Hashable = None
    seconds: dict[str, tuple[float, float]] = field(default_factory=dict)


def _exchange() -> _Exchange:
    exchange: _Exchange = st.session_state.setdefault("drags", _Exchange())
    return exchange


def hear(message: dict[str, Any], change: Callable[..., None]) -> None:
    """Take in a message from `scripts/channel.js`, unless a later one has overtaken it."""
    exchange, (name, serial) = _exchange(), message["id"]
    if exchange.heard and exchange.heard[0] == name and exchange.heard[1] >= serial:
        return
    known = (*FIELDS, MONEY)
    changes = {each: value for each, value in message["changes"].items() if each in known}
    exchange.heard, exchange.moved = (name, serial), tuple(changes)
    exchange.is_new, exchange.is_dragging = True, bool(message["is_dragging"])
    if changes:  # last, as a refused value has been heard too
        change(**changes)


def begin_run() -> bool:
    """Whether a slider started this run. Any other run ends a drag, so that none lasts for ever."""
    exchange = _exchange()
    is_move, exchange.is_new = exchange.is_new, False
    if not is_move:
        exchange.is_dragging, exchange.moved = False, ()
    return is_move


def is_dragging() -> bool:
    return _exchange().is_dragging


@contextmanager
def timed(setting: Hashable) -> Iterator[None]:
    """Time the answer to a move. Times from another `setting` say nothing about this one."""
    exchange, start = _exchange(), monotonic()
    if setting != exchange.setting:
        exchange.setting, exchange.seconds = setting, {}
    moved, was_dragging = exchange.moved, exchange.is_dragging
    try:
        yield
    finally:
        seconds = monotonic() - start
        # A run at rest may include studies that a drag leaves out, so it can only prove speed.
        if was_dragging or seconds < SLOW_SECONDS:
            for name in moved:
                exchange.seconds[name] = exchange.seconds.get(name, (0, 0))[1], seconds


def standing() -> dict[str, Any]:
    """What the browser needs to know before it sends more."""
    exchange = _exchange()
    slow = [name for name, last in exchange.seconds.items() if sum(last) > 2 * SLOW_SECONDS]
    return {"heard": exchange.heard, "slow": slow}
