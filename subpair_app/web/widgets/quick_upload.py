"""The sidebar's upload fields: an ordinary list is used at once, and a doubtful one previewed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Generic

import streamlit as st

from subpair_app.web import inputs, presets, state, uploads
from subpair_app.web.readers import Reading, Request, Result, read_at_once
from subpair_app.web.widgets import import_choices
from subpair_core.errors import SubpairError
from subpair_core.importing.options import ImportOptions, NeedsChoice, Source, without_flags


@dataclass(frozen=True)
class QuickUpload(Generic[Result]):
    kind: str
    """That of its preview on the Data page."""
    tab: str
    """The tab that has this preview."""
    request: Callable[[Source, ImportOptions], Request[Result]]
    use: Callable[[Source, Reading[Result]], str]
    """Returns a sentence on what it did."""
    replaces: Callable[[Source], str | None] = lambda _: None
    """The name of what the file is a newer version of. Only the preview replaces anything."""

    def field(self, label: str, help: str) -> None:
        uploads.field_for(
            self._own, label, self._take, help=help, max_upload_size=uploads.MAX_LIST_MEGABYTES
        )

    def latest(self) -> Source | None:
        return next(iter(uploads.held(self._own)), None)

    def check_button(self, stored_as: str | None = None) -> None:
        """Leads to the latest file's preview, which offers to replace what it was stored as."""
        if source := self.latest():
            st.button(
                "Check the columns",
                key=f"check_{self.kind}",
                icon=":material/table_view:",
                type="tertiary",
                help="See how the file was read, and change it.",
                on_click=inputs.action(partial(self._preview, source, stored_as)),
            )

    @property
    def _own(self) -> str:
        return f"sidebar_{self.kind}"

    def _take(self, source: Source) -> str:
        if name := self.replaces(source):
            self._preview(source, None)
            return f"{source.label} is not in use yet. Press Store to replace {name} with it."
        try:
            reading = read_at_once(self.request(source, ImportOptions()))
            if not reading.has_doubts:
                return without_flags(self.use(source, reading))
        except NeedsChoice:
            pass  # the preview asks it
        except SubpairError as error:
            raise SubpairError(without_flags(str(error))) from None
        self._preview(source, None)
        return f"{source.label} is not in use yet. Check how it was read."

    def _preview(self, source: Source, stored_as: str | None) -> None:
        if source == self.latest():  # or this is a second click
            uploads.move(self._own, self.kind)
            if stored_as:
                import_choices.chosen(self.kind, source).offer_to_replace(stored_as)
            state.refuse("", f"upload_{self._own}")
            presets.head_for("Data", self.tab)
