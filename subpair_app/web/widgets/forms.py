"""Fields that reach the server in one message with their button, so that neither can be late."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from subpair_app.web import inputs, state


@dataclass
class Form:
    name: str
    _listeners: list[Callable[[], None]] = field(default_factory=list)

    def holds(self, wiring: dict[str, Any]) -> Any:
        """Takes what `inputs.control` or `inputs.menu` made. The field reports with the button."""
        self._listeners.append(wiring.pop("on_change"))
        return wiring

    def button(self, label: str, handle: Callable[[], object], **style: Any) -> None:
        """`handle` runs after the fields' own handlers. Enter in a field presses this button.

        Give a form only one: of several, Enter presses whichever has gone unchanged for longest.
        """

        def submit() -> None:
            state.refuse("", self.name)
            for listener in self._listeners:
                listener()
            handle()

        st.form_submit_button(label, on_click=inputs.action(submit, self.name), **style)


@contextmanager
def row(name: str) -> Iterator[Form]:
    """A form on one line, with the reason for a refusal under it."""
    with st.form(name, border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        yield Form(name)
    with st.container():
        inputs.show_refusal(name)
