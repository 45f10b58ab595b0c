"""Imports in the background, so that a click neither waits for one nor throws it away."""

from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from dataclasses import dataclass, field

from subpair_app.web import memory
from subpair_core.city.dataset import Dataset
from subpair_core.importing.options import ImportOptions, Progress, Source

FIRST_ROWS = 5

# Each import may take a gigabyte, so further ones wait.
_workers = ThreadPoolExecutor(2)


@dataclass(frozen=True)
class Request:
    files: tuple[Source, ...]
    zones: Source | None
    sites: Source | None
    options: ImportOptions


@dataclass(frozen=True)
class Head:
    """The top of the first file."""

    header: list[str]
    rows: list[list[str]]


@dataclass(kw_only=True)
class Job:
    progress: tuple[float, str] = (0.0, "Waiting for another import to end")
    is_cancelled: bool = False
    future: Future[Dataset | None] = field(default_factory=Future)

    def is_running(self) -> bool:
        return not self.is_cancelled and not self.future.done()

    def report(self, done: float, doing: str) -> None:
        if self.is_cancelled:
            raise CancelledError
        self.progress = done, doing

    def cancel(self) -> None:
        self.is_cancelled = True
        self.future.cancel()

    def dataset(self) -> Dataset | None:
        """The result, if there is one yet."""
        has_ended = not self.is_cancelled and self.future.done()
        return self.future.result() if has_ended and not self.future.exception() else None

    def datasets(self) -> list[Dataset]:
        return [dataset] if (dataset := self.dataset()) else []

    def clear(self) -> None:
        """Let go of the result. A visit that resumes is offered to read its files again."""
        self.cancel()
        self.future = Future()


@dataclass
class Preview(Job):
    request: Request
    head: Head | None = None


def run(job: Job, work: Callable[[Progress], Dataset | None]) -> None:
    def begin() -> Dataset | None:
        job.report(0.0, "Starting…")
        return work(job.report)

    memory.make_room(job)
    job.future = _workers.submit(begin)


def start(request: Request, earlier: Preview | None = None) -> Preview:
    """Import in place of `earlier`. Nothing is stored, and the dataset has yet to be named."""
    job = Preview(request)
    if earlier:
        earlier.cancel()
        if _head_of(earlier.request) == _head_of(request):
            job.head = earlier.head
    run(job, lambda _: _work(job))
    return job


def _head_of(request: Request) -> tuple[Source, str | None]:
    return request.files[0], request.options.encoding


def _work(job: Preview) -> Dataset:
    request = job.request
    job.report(0.0, f"Opening {request.files[0].label}")
    job.head = job.head or _read_head(request)

    from subpair_core.importing.trips.importer import import_dataset

    return import_dataset(
        request.files, "preview", request.zones, request.sites, request.options, job.report
    )


def _read_head(request: Request) -> Head:
    from subpair_core.importing.files.tables import open_table

    table = open_table(*_head_of(request))
    return Head(table.header, table.sample[:FIRST_ROWS])
