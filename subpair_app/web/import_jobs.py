"""Imports in the background, so that a click neither waits for one nor throws it away."""

from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, Generic

from subpair_app.web import memory
from subpair_app.web.readers import Reading, Request, Result
from subpair_core.city.dataset import Dataset, SiteList
from subpair_core.importing.left_out import LeftOut
from subpair_core.importing.options import Progress, Source

FIRST_ROWS = 5

# Each import may take a gigabyte, so further ones wait.
_workers = ThreadPoolExecutor(2)


@dataclass(frozen=True)
class Head:
    """The header of each file that has pickers, and the top rows of the first."""

    headers: dict[Source, list[str]]
    rows: list[list[str]]


@dataclass(kw_only=True)
class Job:
    progress: tuple[float, str] = (0.0, "Waiting for another import to end")
    is_cancelled: bool = False
    future: Future[Any] = field(default_factory=Future)

    def is_running(self) -> bool:
        return not self.is_cancelled and not self.future.done()

    def has_failed(self) -> bool:
        return self._has_ended() and self.future.exception() is not None

    def has_succeeded(self) -> bool:
        return self._has_ended() and self.future.exception() is None

    def _has_ended(self) -> bool:
        return not self.is_cancelled and self.future.done()

    def report(self, done: float, doing: str) -> None:
        if self.is_cancelled:
            raise CancelledError
        self.progress = done, doing

    def cancel(self) -> None:
        self.is_cancelled = True
        self.future.cancel()

    def clear(self) -> None:
        """Let go of the result. A visit that resumes is offered to read its files again."""
        self.cancel()
        self.future = Future()


@dataclass
class Preview(Job, Generic[Result]):
    request: Request[Result]
    head: Head | None = None
    left_out: LeftOut = field(default_factory=LeftOut)

    def reading(self) -> Reading[Result] | None:
        """The result, if there is one yet."""
        return self.future.result() if self.has_succeeded() else None


class Previews(dict[str, Preview[Any]]):
    """One visit's previews, by the field that took their files."""

    def start(self, kind: str, request: Request[Result]) -> Preview[Result]:
        """Read in place of the earlier preview of this kind."""
        job = Preview(request)
        if earlier := self.get(kind):
            earlier.cancel()
            if _head_of(earlier.request) == _head_of(request):
                job.head = earlier.head
        memory.make_room(self)
        run(job, lambda _: _work(job))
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


def run(job: Job, work: Callable[[Progress], object]) -> None:
    def begin() -> object:
        job.report(0.0, "Starting…")
        return work(job.report)

    job.future = _workers.submit(begin)


def _head_of(request: Request[Any]) -> tuple[set[Source], str | None]:
    return set(request.file_of_each_role().values()), request.options.encoding


def _work(job: Preview[Result]) -> Reading[Result]:
    request = job.request
    job.report(0.0, f"Reading {request.files[0].label}")
    job.head = job.head or _read_head(request)
    return request.read(job.report, job.left_out)


def _read_head(request: Request[Any]) -> Head:
    from subpair_core.importing.files.tables import open_table

    files, encoding = _head_of(request)
    tables = {file: open_table(file, encoding, request.may_have_numbered_columns) for file in files}
    headers = {file: table.header for file, table in tables.items()}
    return Head(headers, tables[request.files[0]].sample[:FIRST_ROWS])
