"""The one door through which the browser's messages reach a visitor's state.

A message can be late, repeated, or meant for a page that has gone. Every callback is made here. It
runs only for the page that is shown and for a value that was offered, and then runs to its end.
"""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from subpair_app import streamlit_internals
from subpair_app.render.markup import plain
from subpair_app.web import safety_net, state
from subpair_core.errors import SubpairError
from subpair_core.planning.scenario import Scenario

OnChange = Callable[[Any], object]
IsOffered = Callable[[Any], bool]

_GONE = object()


def action(
    handle: Callable[[], object], beside: str = "", repeats: bool = False
) -> Callable[[], None]:
    """A button's callback. A refusal is a notice, or goes where `show_refusal(beside)` stands.

    Its effect is drawn even if the browser asked for another fragment, unless it `repeats`.
    """
    drawn_on = state.page_number()

    def callback() -> None:
        with streamlit_internals.uninterrupted(), state.turn():
            if state.page_number() != drawn_on:
                return
            if not repeats and streamlit_internals.is_callback_outside_run():
                safety_net.ask_for_whole_run()
            try:
                handle()
            except SubpairError as error:
                state.refuse(str(error), beside)
            except Exception:
                safety_net.LOG.exception("A control failed.")
                state.notify(f"{safety_net.OUR_FAULT} Try that again.")

    return callback


def wish(name: str) -> dict[str, Any]:
    """Keyword arguments for a button that acts on a result. `grant` does the deed.

    A value that was typed just before arrives with the click, so the result in hand is outdated.
    """
    made = name, state.page_number()
    return {"key": f"wish_{name}", "on_click": action(lambda: st.session_state.update(wish=made))}


def grant(name: str, handle: Callable[[], object]) -> None:
    """If that button was pressed, call `handle`, which has this run's result, and start again."""

    def once() -> None:
        if st.session_state.pop("wish", None):
            handle()

    if st.session_state.get("wish") == (name, state.page_number()) and not state.is_dragging():
        action(once)()
        st.rerun()


def drop_wish() -> None:
    """After a run that could not grant it, so that it does not come true by surprise later."""
    if not state.is_dragging():
        st.session_state.pop("wish", None)


def listener(
    key: str, handle: OnChange, is_offered: IsOffered, beside: str = ""
) -> Callable[[], None]:
    """The callback of the widget or component under `key`. `handle` gets its value."""

    def receive() -> None:
        value = st.session_state.get(key, _GONE)
        if value is not _GONE and is_offered(value):
            handle(value)

    return action(receive, beside)


def trigger(
    key: str, name: str, handle: OnChange, is_offered: IsOffered = bool
) -> Callable[[], None]:
    """Like `listener`, for what a component sends with `setTriggerValue(name, …)`."""
    return listener(key, lambda sent: handle(sent[name]), lambda sent: is_offered(sent.get(name)))


def show_refusal(beside: str) -> None:
    if reason := state.refusal(beside):
        st.warning(plain(reason), icon=":material/warning:")


def control(name: str, value: Any, on_change: OnChange | None = None, beside: str = "") -> Any:
    """Keyword arguments that make a slider, toggle or text field show `value` and report changes.

    Without `on_change`, it sets the scenario's field of this name, or else this preference.
    """
    kind = int | float if type(value) in (int, float) else type(value)
    return wired(name, value, on_change, lambda new: isinstance(new, kind), beside) | {
        "value": value
    }


def menu(name: str, value: Any, options: Sequence[Any], on_change: OnChange | None = None) -> Any:
    """Like `control`, for a select box or radio buttons. None chooses nothing.

    The browser sends back a label, so labels must differ, and should not change.
    """
    index = None if value is None else options.index(value)
    return wired(name, value, on_change, lambda new: new in options) | {
        "options": options,
        "index": index,
    }


def picker(name: str, value: Any, options: Sequence[Any], on_change: OnChange | None = None) -> Any:
    """Like `control`, for pills, a segmented control or a multiselect."""

    def is_offered(new: Any) -> bool:
        return all(each in options for each in (new if isinstance(new, list) else [new]))

    return wired(name, value, on_change, is_offered) | {"options": options, "default": value}


def wired(
    name: str, value: Any, on_change: OnChange | None, is_offered: IsOffered, beside: str = ""
) -> dict[str, Any]:
    """A key and a callback. The caller makes `value` the widget's default.

    The browser repeats all widgets' values in each message. So a widget is never set: the old value
    would come back and pass for a change. One that shows another value is replaced under a new key.
    """
    made: dict[str, tuple[int, int]] = st.session_state.setdefault("widgets", {})
    page, number = made.get(name, (state.page_number(), 0))
    if page != state.page_number() or st.session_state.get(_key(name, number), value) != value:
        number += 1
    made[name] = state.page_number(), number

    def handle(new: Any) -> None:
        if made[name][1] != number:
            return
        if on_change:
            on_change(new)
        elif name in Scenario.__dataclass_fields__:
            state.change(**{name: new})
        else:
            state.set_preference(name, new)

    key = _key(name, number)
    return {"key": key, "on_change": listener(key, handle, is_offered, beside)}


def _key(name: str, number: int) -> str:
    return f"control_{name}--{number}" if number else f"control_{name}"
