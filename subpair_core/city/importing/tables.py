"""A user's table, opened: its header, a sample, and its rows in pieces that DuckDB can read."""

import glob
import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from subpair_core.city.importing import decoding, delimited, names
from subpair_core.city.importing.database import database
from subpair_core.city.importing.options import Source
from subpair_core.errors import SubpairError

_SAMPLE_ROWS = 2000
_SAMPLE_CHARACTERS = 2**20
_LONGEST_LINE = 2_000_000


@dataclass(frozen=True)
class Piece:
    """Rows as SQL, with columns c0, c1, … so that no user's text enters a query."""

    sql: str
    file: str
    """The value for the query's variable `file`."""
    done: float
    """The share of the table that is read after this piece."""
    cut_lines: int = 0


class Table(ABC):
    label: str
    header: list[str]
    types: list[str]
    """DuckDB's type of each column."""
    sample: list[list[str]]
    delimiter = ""
    """Empty if the file is not text."""
    notes: tuple[str, ...] = ()
    """What was guessed or left out in opening it, as sentences for the import's account."""
    coordinates: tuple[int, int] | None = None
    """The columns of longitude and latitude that were made from a geometry, WKT or a pair."""

    @abstractmethod
    def pieces(self, scratch: Path) -> Iterator[Piece]: ...

    def values(self, column: int) -> list[str]:
        """The sample's values in this column, without missing ones."""
        cells = (row[column].strip() for row in self.sample if column < len(row))
        return [cell for cell in cells if cell.lower() not in names.MISSING]


def open_table(
    source: Source, encoding: str | None = None, may_have_numbered_columns: bool = False
) -> Table:
    is_parquet = source.start().startswith(b"PAR1")
    table = (
        _ParquetTable(source)
        if is_parquet
        else _TextTable(source, encoding, may_have_numbered_columns)
    )
    if not table.sample:
        raise SubpairError(f"{source.label} has a header, but no rows.")
    return table


class _ParquetTable(Table):
    _READ = "read_parquet(getvariable('file'), hive_partitioning = false)"

    def __init__(self, source: Source) -> None:
        self.label, self._file = source.label, glob.escape(str(source.path.resolve()))
        with database(self.label) as (connection, _):
            connection.execute("SET VARIABLE file = ?", [self._file])
            rows = connection.sql(f"FROM {self._READ} LIMIT {_SAMPLE_ROWS}")
            self.header, self.types = list(rows.columns), [str(each) for each in rows.types]
            as_text = rows.project("coalesce(COLUMNS(*)::VARCHAR, '')")
            self.sample = [list(row) for row in as_text.fetchall()]

    def pieces(self, scratch: Path) -> Iterator[Piece]:
        columns = ", ".join(f"c{column}" for column in range(len(self.header)))
        yield Piece(f"{self._READ} AS rows({columns})", self._file, 1.0)


class _TextTable(Table):
    def __init__(self, source: Source, encoding: str | None, may_be_numbered: bool) -> None:
        self.label, self._source, self._encoding = source.label, source, encoding
        is_workbook = decoding.is_workbook(source)
        self._sheet = decoding.workbook_text(source, names.known_roles) if is_workbook else None
        with closing(self._text(_SAMPLE_CHARACTERS)) as pieces:
            start = next(pieces, ("", 1.0))[0][:_SAMPLE_CHARACTERS]
        if not start.strip():
            raise SubpairError(f"{self.label} is empty.")
        if len(re.findall(r"[\x01-\x08\x0e-\x1f]", start[:2000])) > 20 or start.lstrip()[0] in "{<":
            raise SubpairError(f"{self.label} is not a CSV, Parquet or Excel table.")
        found = delimited.find_header(start, self.label, may_be_numbered)
        self.delimiter, self._header_end, header = found.delimiter, found.end, found.names
        while not header[-1]:
            header.pop()
        self.header, self.types = header, ["VARCHAR"] * len(header)
        rows = (
            row
            for row, _ in delimited.rows_of(start[self._header_end :], self.delimiter)
            if any(row)
        )
        self.sample = list(islice(rows, _SAMPLE_ROWS))

    def pieces(self, scratch: Path) -> Iterator[Piece]:
        file, rest, skip = scratch / "piece.csv", "", self._header_end
        for text, done in self._text():
            text, skip = rest + text[skip:], 0
            end = delimited.last_row_end(text)
            lines, rest = text[:end], text[end:]
            if len(rest) > _LONGEST_LINE:
                raise SubpairError(f"{self.label} has a line of over {_LONGEST_LINE:,} characters.")
            yield self._piece(file, lines, done)
        if rest.strip(f' "{self.delimiter}'):
            fields = next(delimited.rows_of(rest, self.delimiter))[0]
            is_cut = len(fields) < self._usual_width() or rest.count('"') % 2 == 1
            yield self._piece(file, "" if is_cut else rest + "\n", 1.0, int(is_cut))

    def _text(self, *size: int) -> Generator[tuple[str, float], None, None]:
        if self._sheet is None:
            yield from decoding.text_pieces(self._source, self._encoding, *size)
        else:
            yield self._sheet, 1.0

    def _usual_width(self) -> int:
        widths = [len(row) for row in self.sample[:-1]] or [len(self.header)]
        return min(Counter(widths).most_common(1)[0][0], len(self.header))

    def _piece(self, file: Path, lines: str, done: float, cut_lines: int = 0) -> Piece:
        has_quotes = '"' in lines
        file.write_text(
            delimited.with_quotes_closed(lines, self.delimiter) if has_quotes else lines,
            "utf-8",
            newline="\n",
        )
        columns = [f"c{column}" for column in range(len(self.header))]
        types = ", ".join(f"{column}: 'VARCHAR'" for column in columns)
        # An empty field stays '', so that NULL means that the row ended before this column.
        sql = f"""(
            FROM read_csv(getvariable('file'), columns = {{{types}}},
                delim = '{self.delimiter}', quote = '"', escape = '"', header = false,
                auto_detect = false, null_padding = true, strict_mode = false,
                nullstr = chr(0), parallel = {not has_quotes})
            WHERE CASE WHEN c0 > '-' THEN true
                ELSE trim(concat({", ".join(columns)}), ' \t\xa0') <> '' END
        )"""
        return Piece(sql, glob.escape(str(file)), done, cut_lines)
