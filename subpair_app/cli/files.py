"""The files that a command writes: checked before the work, and written after all of it."""

from collections.abc import Callable, Iterable, Mapping
from os.path import realpath
from pathlib import Path
from typing import Any

import click

from subpair_core.city.storage.safe_writing import require_writable, write_safely
from subpair_core.errors import SubpairError


def file_option(flag: str, name: str, help: str) -> Callable[..., Any]:
    return click.option(flag, name, type=click.Path(dir_okay=False, path_type=Path), help=help)


def check_files(paths: Mapping[str, Path | None], being_read: Iterable[str | None]) -> None:
    """`paths` are by flag."""
    taken: dict[str, str] = {realpath(each): "" for each in being_read if each}
    for flag, path in paths.items():
        if not path:
            continue
        if other := taken.get(real := realpath(path)):
            raise SubpairError(f"{other} and {flag} both name {path}. Give each a file of its own.")
        if real in taken:
            raise SubpairError(f"{flag} would overwrite {path}, which is being read.")
        require_writable(path)
        taken[real] = flag


def write_files(contents: Mapping[Path, bytes], stored: Iterable[str] = ()) -> None:
    """`stored` is what else the command has written, which a failure names too."""
    written = list(stored)
    for path, content in contents.items():
        write_safely(path, content, replace=True, keep_mode=True, written=written)
        written.append(str(path))
