"""One line on the terminal that says what a slow command is doing."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from threading import Event, Lock, Thread
from time import monotonic
from typing import TYPE_CHECKING, TextIO

import click

from subpair_core.printable import printable
from subpair_core.progress import heard_by

if TYPE_CHECKING:
    from rich.progress import Progress

DELAY_SECONDS = 1.0
_SECONDS_BETWEEN_FRAMES = 0.1


class Status:
    """It appears once a command has been silent for `DELAY_SECONDS`, and leaves no trace."""

    def __init__(self) -> None:
        self._doing = "Working"
        self._done: float | None = None
        self._began = self._silent_since = monotonic()
        self._lock = Lock()
        self._bar: Progress | None = None

    def say(self, doing: str) -> None:
        """For a step of unknown length."""
        self._doing, self._done = doing, None

    def advance(self, done: float, doing: str) -> None:
        """For a step of which the share `done` is behind us."""
        self._doing, self._done = doing, done

    def following(self, doing: str) -> AbstractContextManager[None]:
        """For a step that reports its own progress."""
        self.say(doing)
        return heard_by(lambda done: self.advance(done, doing))

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """Whatever prints does so in here, or the line would be mixed into it."""
        with self._lock:
            if self._bar is not None:
                self._bar.stop()
            try:
                yield
            finally:
                self._silent_since = monotonic()

    @contextmanager
    def shown_on(self, stream: TextIO | None) -> Iterator[None]:
        """Only where a person is watching."""
        if stream is None or not stream.isatty() or (bar := _bar_on(stream)) is None:
            yield
            return
        self._bar, ended = bar, Event()
        painter = Thread(target=self._paint, args=(bar, ended), daemon=True)
        painter.start()
        try:
            yield
        finally:
            ended.set()
            painter.join()
            bar.stop()

    def _paint(self, bar: "Progress", ended: Event) -> None:
        while not ended.wait(_SECONDS_BETWEEN_FRAMES):
            with self._lock:
                if monotonic() - self._silent_since < DELAY_SECONDS:
                    continue
                done = self._done
                # A new task each time, as rich cannot take a total away again.
                for task in bar.task_ids:
                    bar.remove_task(task)
                bar.add_task(
                    " ".join(printable(self._doing).split()),
                    total=None if done is None else 100,
                    completed=round(100 * (done or 0)),
                    seconds=monotonic() - self._began,
                )
                bar.start()


def status() -> Status:
    """That of the running command."""
    return click.get_current_context().find_root().ensure_object(Status)


def _bar_on(stream: TextIO) -> "Progress | None":
    """None on a terminal that cannot redraw a line."""
    from rich import progress
    from rich.console import Console

    if not (console := Console(file=stream)).is_interactive:
        return None
    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(20),
        progress.TaskProgressColumn(),
        progress.TextColumn("{task.fields[seconds]:.0f} s"),
        console=console,
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
