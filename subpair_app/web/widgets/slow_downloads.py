"""Files that take seconds to make, so that a click starts work in the background."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from subpair_app.web import background, inputs, state
from subpair_app.web.widgets import downloads


@dataclass(frozen=True)
class SlowFile:
    label: str
    noun: str
    icon: str
    help: str | None = None

    def is_wanted(self) -> bool:
        return st.session_state.get(self._wanted_on) == state.page_number()

    def button(self) -> None:
        st.button(
            self.label,
            key=f"wish_{state.slug(self.label)}",
            icon=f":material/{self.icon}:",
            help=self.help,
            disabled=self.is_wanted(),
            on_click=inputs.action(self._ask),
        )

    def deliver(self, job: background.Job[Any], file_name: str, content: Callable[[], str]) -> None:
        """Shows the job's progress until it is done."""
        if not job.is_done:
            background.wait_for(job, f"Writing the {self.noun}…")
            return
        downloads.send(self.label, file_name, content)
        st.session_state[self._wanted_on] = None
        state.notify_on_leaving("")

    @property
    def _wanted_on(self) -> str:
        return f"{self.label} is wanted on"

    def _ask(self) -> None:
        st.session_state[self._wanted_on] = state.page_number()
        state.notify_on_leaving(
            f"The {self.noun} was not saved, as you left {st.session_state['page']} before it was "
            "ready. Ask for it again."
        )
