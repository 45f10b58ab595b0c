"""Imports in the background, so that a click neither waits for one nor throws it away."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Generic

from subpair_app.web import background, memory
from subpair_app.web.heads import Head, head_key, read_head
from subpair_app.web.readers import Reading, Request, Result
from subpair_app.web.workers import Workers
from subpair_core.city.dataset import Dataset, SiteList
from subpair_core.importing.left_out import LeftOut
from subpair_core.importing.options import Progress

# Each import may take a gigabyte, so further ones wait.
_workers = Workers(2)


class ImportJob(background.Job[Any]):
    """One visitor's, and wanted until it is cancelled: it outlasts a lost connection too."""

    def __init__(self, work: Callable[[Progress], object]) -> None:
        def begin() -> object:
            del self._work  # it refers back to the job, whose result would outlive its use
            self._report(0.0, "Starting…")
            return work(self._report)

        super().__init__(begin, _workers)
        self.doing, self.is_cancelled = "Waiting for another import to end", False

    def is_wanted(self) -> bool:
        return not self.is_cancelled

    def is_running(self) -> bool:
        return not self.is_cancelled and not self.future.done()

    def has_failed(self) -> bool:
        return not self.is_cancelled and self.is_done and self.future.exception() is not None

    def has_succeeded(self) -> bool:
        return not self.is_cancelled and self.is_done and self.future.exception() is None

    def cancel(self) -> None:
        self.is_cancelled = True

    def clear(self) -> None:
        """Let go of the result. A visit that resumes is offered to read its files again."""
        self.cancel()
        self.future = Future()

    def _report(self, done: float, doing: str) -> None:
        self.require_wanted()
        self.progress, self.doing = done, doing


class Preview(ImportJob, Generic[Result]):
    def __init__(self, request: Request[Result]) -> None:
        super().__init__(self._read)
        self.request, self.left_out = request, LeftOut()
        self.head: Head | None = None

    def reading(self) -> Reading[Result] | None:
        """The result, if there is one yet."""
        return self.future.result() if self.has_succeeded() else None

    def _read(self, report: Progress) -> Reading[Result]:
        report(0.0, f"Reading {self.request.files[0].label}")
        self.head = self.head or read_head(self.request)
        return self.request.read(report, self.left_out)


class Previews(dict[str, Preview[Any]]):
    """One visit's previews, by the field that took their files."""

    def start(self, kind: str, request: Request[Result]) -> Preview[Result]:
        """Read in place of the earlier preview of this kind."""
        job = Preview(request)
        if earlier := self.get(kind):
            earlier.cancel()
            if head_key(earlier.request) == head_key(request):
                job.head = earlier.head
        memory.make_room(self)
        job.start(background.Visitor())
        self[kind] = job
        return job

    def forget(self, kind: str) -> None:
        if job := self.pop(kind, None):
            job.cancel()

    def datasets(self) -> list[Dataset | SiteList]:
        results = [each.result for job in list(self.values()) if (each := job.reading())]
        return [each for each in results if isinstance(each, Dataset | SiteList)]

    def clear(self) -> None:
        for job in list(self.values()):
            job.clear()
