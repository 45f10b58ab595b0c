"""The shape of delimited text: its rows, its header, and where it may be cut."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from subpair_core.errors import SubpairError
from subpair_core.importing.columns import names

_DATA_CELL = re.compile(r"[-+(]?\d[\d\W]*(T.*| ?[AP]M)?|(MULTI)?(POINT|POLYGON) ?\(+-?\d.*")
_ROWS_SEARCHED = 60
MAX_LINE_LENGTH = 2_000_000

# An outline in one cell is longer than the module allows by default.
csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_LENGTH))


@dataclass(frozen=True)
class Header:
    names: list[str]
    delimiter: str
    end: int
    merit: tuple[int, int]
    """How many roles its names fill, and how many names it has."""


def rows_of(text: str, delimiter: str) -> Iterator[tuple[list[str], int]]:
    """Rows, each with the place in `text` where it ends."""
    stream = io.StringIO(text)
    try:
        for row in csv.reader(
            iter(stream.readline, ""), delimiter=delimiter, skipinitialspace=True
        ):
            yield [cell.strip() for cell in row], stream.tell()
    except csv.Error:
        return


def find_header(text: str, label: str, may_be_numbered: bool = False) -> Header:
    """Titles and notes may stand above it. In a square table, numbers may name the columns."""
    found = (
        header for mark in ",;\t|" for header in _possible_headers(text, mark, may_be_numbered)
    )
    best = max(found, key=lambda header: header.merit, default=None)
    if best is None or (best.merit == (0, 1) and re.search(r"\d", best.names[0])):
        raise SubpairError(
            f"{label} has no header: no row at its top names the columns. Add one, such as "
            "pickup_datetime,PULocationID."
        )
    return best


def _possible_headers(text: str, delimiter: str, may_be_numbered: bool) -> Iterator[Header]:
    rows = [each for each in islice(rows_of(text, delimiter), _ROWS_SEARCHED) if any(each[0])]
    usual = Counter(len(row) for row, _ in rows).most_common(1)[0][0] if rows else 0
    for row, end in rows:
        filled, roles = sum(map(bool, row)), names.known_roles(row)
        header = Header(row, delimiter, end, (roles, filled))
        if not any(map(_DATA_CELL.fullmatch, row)):
            if 2 * filled >= usual or roles > 1:
                yield header
        elif filled > 2 and 2 * filled > usual:  # the data have begun
            if may_be_numbered and not _DATA_CELL.fullmatch(row[0]):
                yield header
            return


def last_row_end(text: str) -> int:
    """After the last line end that is outside quotes, or failing that after the last of all."""
    last = end = text.rfind("\n") + 1
    quotes = text.count('"', 0, end)
    for _ in range(20):
        if quotes % 2 == 0:
            return end or last
        start = text.rfind("\n", 0, end - 1) + 1
        quotes, end = quotes - text.count('"', start, end), start
    return last


def with_quotes_closed(lines: str, delimiter: str) -> str:
    """A quote that opens a field and never closes would swallow the rows below it."""
    other = f"[^{delimiter}\n]"
    field = rf'(?: *"(?:[^"]|"")*+" *|(?! *"){other}*+)'
    good_rows = re.compile(rf"(?:{field}(?:[{delimiter}]{field})*+\n)*+")
    parts, start = [], 0
    while start < len(lines):
        end = match.end() if (match := good_rows.match(lines, start)) else start
        line_end = lines.find("\n", end) + 1 or len(lines)
        parts += [lines[start:end], lines[end:line_end].replace('"', "")]
        start = line_end
    return "".join(parts)
