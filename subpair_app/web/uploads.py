"""Uploaded files as paths that the core can read."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from subpair_core.city.importing.options import Source
from subpair_core.errors import SubpairError


@contextmanager
def saved() -> Iterator[Callable[[Any], Source]]:
    """A function that gives an upload a path. The upload's own name never becomes part of one."""
    numbers = count()
    with TemporaryDirectory(prefix="subpair-") as scratch:

        def save(file: Any) -> Source:
            if isinstance(file, Path):
                return Source.of(file)
            path = Path(scratch) / f"upload-{next(numbers)}"
            try:
                path.write_bytes(file.getvalue())
            except OSError as error:
                raise SubpairError(f"Cannot take in {file.name}: {error.strerror}.") from None
            return Source(path, file.name)

        yield save
