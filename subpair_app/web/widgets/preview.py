"""The preview that every upload gets: first rows, pickers, the account, and a button to use it."""

from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import dataclass
from functools import partial
from typing import Generic

import streamlit as st

from subpair_app.render.markup import plain, render
from subpair_app.streamlit_internals import uninterrupted
from subpair_app.web import inputs, safety_net, state, uploads
from subpair_app.web.import_jobs import Preview, Previews
from subpair_app.web.readers import Reading, Request, Result
from subpair_app.web.widgets import (
    downloads,
    elements,
    forms,
    import_choices,
    job_progress,
    preview_rows,
)
from subpair_app.web.widgets.import_choices import Choices
from subpair_core.errors import SubpairError
from subpair_core.importing.options import NeedsChoice, Source, without_flags


@dataclass(frozen=True)
class Naming:
    """For a result that is stored under a name."""

    noun: str
    suggest: Callable[[Source], str]
    label: str = "Name"


@dataclass(frozen=True)
class Panel(Generic[Result]):
    """The preview of one upload field. A page says how its files are read, shown and used."""

    kind: str
    """That of the `uploads.field_for`."""
    rows: str
    """What the rows are, in the plural. It must differ between the panels of a page."""
    request: Callable[[tuple[Source, ...], Choices], Request[Result]]
    use: Callable[[Result, str, bool], None]
    """Takes the result, its name, and whether it may replace another of that name."""
    picture: Callable[[Result], None] | None = None
    figures: Callable[[Result], None] | None = None
    button: str = "Store"
    naming: Naming | None = None
    files: Callable[[str], list[Source]] = uploads.held
    discard: Callable[[str], None] = uploads.discard

    def has_files(self) -> bool:
        return bool(self.files(self.kind))

    def show(self) -> None:
        """Draws nothing until there is a file."""
        if not (job := self._job()):
            return
        # Read once, as the job may end while the page is drawn.
        is_running = job.is_running()
        reading, head = None if is_running else job.reading(), job.head
        first, *more = job.request.files
        choices = import_choices.chosen(self.kind, first)
        elements.heading(
            f"Preview of {first.label}" + (f" and {len(more)} more" if more else ""),
            f"Nothing changes until you press {self.button} below."
            if reading
            else "Nothing has changed yet.",
        )
        with st.container():
            if is_running:
                job_progress.show(job, f"{self.kind}_preview", lambda: job.head is not head)
            elif reading:
                elements.said_back(reading.summary)
                if self.figures:
                    self.figures(reading.result)
                for warning in reading.warnings:
                    st.warning(plain(without_flags(warning)), icon=":material/warning:")
            else:
                self._setback(job)
        with st.container():
            if head:
                preview_rows.show(head, job.request, reading, choices)
        pickers, picture = st.columns(2, gap="medium")
        with pickers:
            import_choices.show(
                choices,
                job.request,
                head.headers if head else {},
                reading.taken if reading else None,
                is_unfolded=not (is_running or reading or job.is_cancelled),
            )
        with picture:
            if reading and self.picture:
                self.picture(reading.result)
        # The form stays in place while the files are read again, and so keeps what was typed.
        with st.container():
            if reading:
                self._account(job, reading)
        self._form(job, choices, is_ready=reading is not None)

    def _request(self) -> Request[Result] | None:
        if not (files := tuple(self.files(self.kind))):
            return None
        return self.request(files, import_choices.chosen(self.kind, files[0]))

    def _job(self) -> Preview[Result] | None:
        """The import of the files and choices as they are now, which starts if it has to."""
        with uninterrupted(), state.turn():
            if not (request := self._request()):
                _previews().forget(self.kind)
                return None
            if (earlier := _previews().get(self.kind)) and earlier.request == request:
                return earlier
            job = _previews().start(self.kind, request)
        wait([job.future], job_progress.POLL_SECONDS)  # a small file needs no progress bar
        return job

    def _setback(self, job: Preview[Result]) -> None:
        if job.is_cancelled:
            st.info("The import was cancelled.", icon=":material/cancel:")
        else:
            with safety_net.section():
                try:
                    job.future.result()
                except NeedsChoice as doubt:
                    st.warning(plain(f"{doubt.question} Choose below."), icon=":material/help:")
                    return
                except SubpairError as error:
                    raise SubpairError(without_flags(str(error))) from None
        with st.container(horizontal=True):
            again = inputs.action(partial(self._read_again, job))
            st.button("Read again", key=f"read_{self.kind}_again", on_click=again)
            self._discard_button("setback")

    def _read_again(self, job: Preview[Result]) -> None:
        if _previews().get(self.kind) is job:
            _previews().forget(self.kind)

    def _account(self, job: Preview[Result], reading: Reading[Result]) -> None:
        lines = [without_flags(each) for each in reading.notes if each not in reading.warnings]
        if lines or job.left_out:
            elements.heading("How it was read", level=3)
            st.html(render("sentences.html", sentences=list(dict.fromkeys(lines))))
        if job.left_out:
            files = (*job.request.files, *job.request.file_of_each_role().values())
            rows = partial(job.left_out.csv, files, job.request.options)
            downloads.button(f"Download the {self.rows} left out", "rows-left-out.csv", rows)

    def _form(self, job: Preview[Result], choices: Choices, is_ready: bool) -> None:
        def field(name: str, value: object) -> dict[str, object]:
            return dict(
                inputs.control(f"{self.kind}_{name}", value, partial(setattr, choices, name))
            )

        with forms.row(f"use_{self.kind}") as form:
            if self.naming:
                name = field("name", self._name(choices))
                st.text_input(self.naming.label, width=320, **form.holds(name))
            use = partial(self._use, job, choices)
            form.button(self.button, use, type="primary", disabled=not is_ready)
            if self.naming:
                st.checkbox(
                    "Replace",
                    help=f"Replace a {self.naming.noun} of the same name.",
                    **form.holds(field("replaces", choices.replaces)),
                )
        self._discard_button("preview")

    def _discard_button(self, place: str) -> None:
        key = f"discard_{self.kind}_{place}"
        st.button("Discard", key=key, on_click=inputs.action(self._clear))

    def _name(self, choices: Choices) -> str:
        if choices.name is None and self.naming:
            return self.naming.suggest(choices.file)
        return choices.name or ""

    def _use(self, job: Preview[Result], choices: Choices) -> None:
        if not self.has_files():  # a second click
            return
        if not (reading := job.reading()) or job.request != self._request():
            raise SubpairError("The files or choices have changed. Check the new preview first.")
        if choices.offered not in (None, self._name(choices).strip()):
            choices.offered, choices.replaces = None, False
        self.use(reading.result, self._name(choices), choices.replaces)
        self._clear()

    def _clear(self) -> None:
        _previews().forget(self.kind)
        self.discard(self.kind)
        import_choices.reset(self.kind)


def _previews() -> Previews:
    previews: Previews = st.session_state.setdefault("previews", Previews())
    return previews
