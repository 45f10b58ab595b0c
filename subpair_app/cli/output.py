"""Printing for people and for programs."""

import io
import json
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from typing import Any, TextIO

import click

from subpair_core.printable import printable

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


class PlainOutput(io.TextIOBase):
    """Passes on only text, so that no name from a user's file can steer the terminal."""

    def __init__(
        self, stream: TextIO, make_room: Callable[[], AbstractContextManager[None]]
    ) -> None:
        self._stream, self._make_room = stream, make_room

    @property
    def encoding(self) -> str:  # type: ignore[override]
        return self._stream.encoding

    def write(self, text: str) -> int:
        with self._make_room():
            self._stream.write(printable(text))
            self._stream.flush()
        return len(text)

    def isatty(self) -> bool:
        return self._stream.isatty()

    def fileno(self) -> int:
        """Rich asks for it when a pipe is closed."""
        return self._stream.fileno()


def print_json(value: Any) -> None:
    click.echo(json.dumps(value, indent=2, allow_nan=False))


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1
) -> None:
    """The first `text_columns` are set left, and the numbers after them right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for position, title in enumerate(header):
        table.add_column(
            title, justify="left" if position < text_columns else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*map(Text, map(printable, row)))
    console = Console(color_system=None)
    if not console.is_terminal:
        console.width = 160
    console.print(table)


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        click.echo(f"Note: {note}")
