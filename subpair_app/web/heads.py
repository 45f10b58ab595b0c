"""What a preview shows of a file before it is read: its titles, its rows and their values."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from subpair_app.web.readers import Request
from subpair_core.importing.files import conditions
from subpair_core.importing.options import Condition, Source

if TYPE_CHECKING:
    from subpair_core.importing.files.tables import Table

FIRST_ROWS = 5

_MAX_EDITED_ROWS, _MAX_VALUES, _MAX_COLUMNS = 2000, 20, 60


@dataclass(frozen=True)
class Head:
    headers: dict[Source, list[str]]
    """Of each file that has pickers. All else is of the first file."""
    rows: list[list[str]]
    is_whole: bool
    """Whether these are all of its rows, in the reader's order, so that they can be edited."""
    values: dict[str, list[str]]
    """By column, for those that have few: rows can be chosen by them."""


def head_key(request: Request[Any]) -> tuple[set[Source], str | None, list[Condition]]:
    """All that a head depends on."""
    options = request.options
    files = set(request.file_of_each_role().values())
    return files, options.encoding, conditions.on_marks(options.where)


def read_head(request: Request[Any]) -> Head:
    from subpair_core.importing.files.tables import open_table
    from subpair_core.importing.trips.geography import whole_table

    (files, encoding, where), first = head_key(request), request.files[0]
    numbered = request.may_have_numbered_columns
    tables = {it: open_table(it, encoding, numbered, where=where * (it == first)) for it in files}
    table = tables[first]
    rows = table.sample[:FIRST_ROWS]
    if is_whole := request.is_editable and len(table.sample) < _MAX_EDITED_ROWS:
        rows = whole_table(table, None)[0].to_numpy().tolist()
    headers = {file: each.header for file, each in tables.items()}
    return Head(headers, rows, is_whole, _values(table))


def _values(table: "Table") -> dict[str, list[str]]:
    found = {conditions.SHEET: list(table.sheets)}
    if conditions.HIDDEN in table.marks.get(conditions.VISIBILITY, ()):
        found[conditions.VISIBILITY] = [conditions.VISIBLE, conditions.HIDDEN]
    for column, title in enumerate(table.header[:_MAX_COLUMNS]):
        values = list(dict.fromkeys(table.values(column)))
        # Nobody chooses rows by a coordinate.
        if title and not any(re.fullmatch(r"-?\d+[.,]\d{3,}", each) for each in values[:5]):
            found[title] = values
    few = {title: it for title, it in found.items() if 1 < len(it) <= _MAX_VALUES}
    return dict(sorted(few.items(), key=lambda each: len(each[1])))
