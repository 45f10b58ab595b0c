"""Buttons that save a file of what the screen shows.

A click only records a wish, as a value that was typed a moment before may still be on its way.
Each run then makes the file last of all, until `scripts/saver.js` reports that it is done.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

import streamlit as st

from subpair_app.web import inputs, safety_net, state
from subpair_app.web.serving import Served
from subpair_core.errors import SubpairError

_NOT_SAVED = "The file was not saved."
_ASK_AGAIN = "Ask for it again."


@dataclass(frozen=True)
class _Offer:
    file_name: str
    make_content: Callable[[], str | bytes]
    query: dict[str, str]
    """The scenario and assumptions that it was drawn for."""


@dataclass
class _Wish:
    offer: _Offer
    id: str = field(default_factory=lambda: uuid4().hex)
    failure: str = ""
    files: list[Served] = field(default_factory=list)
    """The browser may still be fetching an earlier run's."""


def button(label: str, file_name: str, make_content: Callable[[], str | bytes]) -> None:
    """`make_content` is called only after a click. The labels on one page must differ."""
    key, offer = _key(label), _Offer(file_name, make_content, state.query())
    st.button(
        label,
        key=key,
        icon=":material/download:",
        on_click=inputs.action(lambda: _wishes().setdefault(key, _Wish(offer))),
    )
    if wish := _wishes().get(key):
        wish.offer = offer


def send(label: str, file_name: str, make_content: Callable[[], str | bytes]) -> None:
    """Save a file that was asked for earlier, and had to wait for work in the background."""
    _wishes()[_key(label)] = _Wish(_Offer(file_name, make_content, state.query()))


def due() -> list[dict[str, Any]]:
    """Make the files that were wished for, once the page is drawn and the hand rests."""
    if state.is_dragging():
        return []
    return [
        # A new `attempt` wakes the browser's script even if all else is as before.
        {
            "key": key,
            "id": wish.id,
            "attempt": uuid4().hex,
            "name": wish.offer.file_name,
            "address": _make(wish),
        }
        for key, wish in list(_wishes().items())
    ]


def settle(outcomes: list[dict[str, Any]]) -> None:
    """Forget the wishes that the browser is done with, and say why if one gave no file."""
    failures = []
    for outcome in outcomes:
        key = outcome["key"]
        if outcome.get("was_unheard"):
            _wishes().pop(key, None)
            failures.append(_ASK_AGAIN)
        elif (wish := _wishes().get(key)) and wish.id == outcome["id"]:
            del _wishes()[key]
            if not outcome["is_saved"]:
                failures.append(wish.failure or _ASK_AGAIN)
    if failures:
        raise SubpairError(f"{_NOT_SAVED} {failures[0]}")


def _make(wish: _Wish) -> str | None:
    """The file's address. If there is none, the wish has the reason."""
    offer, wish.failure = wish.offer, ""
    if offer.query != state.query():
        wish.failure = "Your choices changed, and this page does not offer it for the new ones."
        return None
    try:
        content = offer.make_content()
    except SubpairError as error:
        wish.failure = str(error)
        return None
    except Exception:
        safety_net.LOG.exception("A file could not be made.")
        wish.failure = safety_net.OUR_FAULT
        return None
    raw = content.encode() if isinstance(content, str) else content
    wish.files.append(served := Served(raw, "application/octet-stream"))
    return served.address


def _key(label: str) -> str:
    return f"download_{state.slug(st.session_state['page'])}_{state.slug(label)}"


def _wishes() -> dict[str, _Wish]:
    wishes: dict[str, _Wish] = st.session_state.setdefault("downloads", {})
    return wishes
