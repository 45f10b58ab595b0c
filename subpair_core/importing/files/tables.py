"""A user's table, opened: its header, a sample, and its rows in pieces that DuckDB can read."""

import glob
import json
import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, islice
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyproj
import shapely

from subpair_core.arrays import Floats, Ints
from subpair_core.errors import SubpairError
from subpair_core.importing.columns import names
from subpair_core.importing.files import conditions, decoding, delimited, shapefiles, workbooks
from subpair_core.importing.files.database import database, point_sql, scratch_folder
from subpair_core.importing.options import Condition, Source
from subpair_core.importing.values import compass, point_text

_SAMPLE_ROWS = 2000
_SAMPLE_CHARACTERS = 2**20
_MAX_LINE_LENGTH = delimited.MAX_LINE_LENGTH
_PARQUET = "read_parquet(getvariable('file'), hive_partitioning = false)"


@dataclass(frozen=True)
class Piece:
    """Rows as SQL, with columns c0, c1, … so that no user's text enters a query."""

    sql: str
    file: str
    """The value for the query's variable `file`."""
    done: float
    """The share of the table that is read after this piece."""
    records: int
    """How many rows it should give, counted without DuckDB. Blank rows of text count too."""
    lines: Callable[[], Ints | range]
    """For each row, its line in the file, or its number if the file has no lines."""
    is_cut: bool = False
    """Whether it is the stump of a last row, for which the SQL gives nothing."""
    shifted: str = "false"
    """SQL for whether an unquoted separator has moved a row's cells."""

    @classmethod
    def whole(cls, sql: str, file: str, records: int) -> "Piece":
        return cls(sql, file, 1.0, records, lambda: range(1, records + 1))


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
    has_lines = False
    """Whether those were made from lines, such as routes."""
    marks: Mapping[str, Sequence[str]] = MappingProxyType({})
    """In a workbook, each line's sheet and whether it is hidden."""
    sheets: Sequence[str] = ()
    """All that a workbook has, whether they were read or not."""
    where: Mapping[int, Sequence[Condition]] = MappingProxyType({})
    """By column, what a row must meet. It is for the reader to leave out the others."""
    negated: frozenset[int] = frozenset()
    """The columns of degrees west or south that lack their minus sign."""

    def __init__(self) -> None:
        self.preamble: list[str] = []
        """The text of each row above the header."""

    def lines_of(self, rows: Any) -> Ints:
        """The file's line for each of these positions among its rows."""
        return np.asarray(self._lines()[np.asarray(rows, np.intp)])

    def hidden_lines(self) -> Ints:
        """The lines of the rows that a workbook hides or filters away."""
        if conditions.HIDDEN not in (by_line := self.marks.get(conditions.VISIBILITY, ())):
            return np.zeros(0, np.intp)
        hidden = 1 + np.flatnonzero(np.array(by_line) == conditions.HIDDEN)
        return np.intersect1d(hidden, self._lines())

    def _lines(self) -> Ints:
        with scratch_folder(self.label) as scratch:
            return np.concatenate([piece.lines() for piece in self.pieces(scratch)])

    def mark_of(self, mark: str, rows: Any) -> list[str]:
        """For each of these positions among its rows; empty texts if it has no such mark."""
        if not (by_line := self.marks.get(mark)):
            return [""] * len(rows)
        return [by_line[line - 1] for line in self.lines_of(rows)]

    @abstractmethod
    def pieces(self, scratch: Path) -> Iterator[Piece]: ...

    def shapes(self, cells: pd.DataFrame, lon_lat: Floats) -> Any:
        """For rows of text at these places: the outline that a row holds, or else its point."""
        return shapely.points(lon_lat)

    def values(self, column: int) -> list[str]:
        """The sample's values in this column, without missing ones."""
        cells = (row[column].strip() for row in self.sample if column < len(row))
        return [cell for cell in cells if cell.lower() not in names.MISSING]


def open_table(
    source: Source,
    encoding: str | None = None,
    may_have_numbered_columns: bool = False,
    has_routes: bool = False,
    where: Sequence[Condition] = (),
) -> Table:
    """With `has_routes`, a line stands for its start and not its centre."""
    table: Table
    if source.start().startswith(b"PAR1"):
        table = _ParquetTable(source)
    elif shapefiles.is_geographic(source):
        return _with_conditions(_FeatureTable(source, encoding, has_routes), where)
    else:
        table = _TextTable(source, encoding, may_have_numbered_columns, where)
        where = [each for each in where if each not in table.heeded]
    if not table.sample:
        raise SubpairError(f"{source.label} has a header, but no rows.")
    notations = {} if may_have_numbered_columns else _find_notations(table, has_routes)
    table = _TableWithPoints(table, notations) if notations else table
    _find_unsigned_degrees(table)
    return _with_conditions(table, where)


def _find_unsigned_degrees(table: Table) -> None:
    for tier in (*names.tiers(table.header, "lon"), *names.tiers(table.header, "lat")):
        for column in tier:
            title, beside = table.header[column], table.values(column + 1)
            if side := compass.unsigned_side(title, table.values(column), beside):
                table.negated |= {column}
                table.notes += (f"In {table.label}, {title} is read as degrees {side}.",)


def _with_conditions(table: Table, where: Sequence[Condition]) -> Table:
    by_column: dict[int, list[Condition]] = {}
    for each in where:
        titled = (at for at, title in enumerate(table.header) if conditions.on(title, [each]))
        column = (
            table.header.index(each.column) if each.column in table.header else next(titled, None)
        )
        if column is None:
            raise SubpairError(
                f"{table.label} has no column {each.column!r} to choose rows by. The columns are: "
                f"{workbooks.names_in_words(table.header)}."
            )
        by_column.setdefault(column, []).append(each)
    table.where = by_column
    return table


def _find_notations(table: Table, has_routes: bool) -> dict[int, point_text.Notation]:
    found = {}
    for column, name in enumerate(table.header):
        if notation := point_text.find_notation(name, table.values(column)):
            declared = table.systems.get(name) if isinstance(table, _ParquetTable) else None
            kind = "route" if has_routes and notation.kind == "wkt" else notation.kind
            found[column] = replace(notation, kind=kind, crs=declared or notation.crs)
    return found


def _as_text(points: Floats) -> list[list[str]]:
    return [["", ""] if np.isnan(lon) else [str(lon), str(lat)] for lon, lat in points.tolist()]


class _TableWithPoints(Table):
    """A table, followed by a longitude and a latitude for each of its columns of places."""

    def __init__(self, table: Table, notations: dict[int, point_text.Notation]) -> None:
        self._table, self._notations, width = table, notations, len(table.header)
        self.label, self.delimiter, self.notes = table.label, table.delimiter, table.notes
        self.header, self.types = list(table.header), list(table.types)
        self.sample = [(row + [""] * width)[:width] for row in table.sample]
        self.coordinates, self.preamble = (width, width + 1), table.preamble
        self.marks, self.sheets = table.marks, table.sheets
        self.has_lines = any("LINESTRING" in each.upper() for each in table.values(min(notations)))
        for column, notation in notations.items():
            name = table.header[column]
            self.header += [f"{name} longitude", f"{name} latitude"]
            self.types += ["DOUBLE", "DOUBLE"]
            try:
                points = point_text.read_points(
                    pa.array([row[column] for row in self.sample]), notation
                )
            except pyproj.exceptions.ProjError:
                raise SubpairError(
                    f"{self.label}: {name} is in an unknown coordinate system. Save it in "
                    "longitude and latitude."
                ) from None
            for row, cells in zip(self.sample, _as_text(points), strict=True):
                row += cells
            if notation.kind in ("lat_lon", "lon_lat"):
                order = "latitude, longitude"
                order = order if notation.kind == "lat_lon" else "longitude, latitude"
                self.notes += (f"In {self.label} the pairs in {name} were read as ({order}).",)

    def shapes(self, cells: pd.DataFrame, lon_lat: Floats) -> Any:
        shapes = super().shapes(cells, lon_lat)
        for column, notation in self._notations.items():
            texts = pa.array(cells.iloc[:, column].tolist(), pa.string())
            # Use an outline only if the row's coordinates are its centre.
            is_own = np.isclose(point_text.read_points(texts, notation), lon_lat, 0, 1e-9)
            outlines = point_text.read_outlines(texts, notation)
            shapes = np.where(is_own.all(axis=1) & (shapely.area(outlines) > 0), outlines, shapes)
        return shapes

    def pieces(self, scratch: Path) -> Iterator[Piece]:
        points = ", ".join(f"{point_sql(at, how)} AS p{at}" for at, how in self._notations.items())
        parts = (f"p{at}.{part}" for at in self._notations for part in ("lon", "lat"))
        added = ", ".join(
            f"{sql} AS c{at}" for at, sql in enumerate(parts, len(self._table.header))
        )
        for piece in self._table.pieces(scratch):
            sql = f"(SELECT *, {added} FROM (SELECT *, {points} FROM {piece.sql}))"
            yield replace(piece, sql=sql)


class _FeatureTable(Table):
    """A geographic file's attributes, followed by the centre of each feature."""

    def __init__(self, source: Source, encoding: str | None, has_routes: bool) -> None:
        super().__init__()
        features, notes = shapefiles.read_layer(source, encoding)
        facts = pd.DataFrame(features.drop(columns=features.geometry.name))
        shapes = np.asarray(features.geometry.array)
        points = point_text.centres(shapes, has_routes)
        self.has_lines = bool((shapely.get_dimensions(shapes) == 1).any())
        self.label, self.notes = source.label, tuple(notes)
        self.header = [*map(_storable, facts.columns), "geometry longitude", "geometry latitude"]
        self.coordinates = len(self.header) - 2, len(self.header) - 1
        columns = [self._typed(values) for _, values in facts.items()]
        columns += [pd.Series(values) for values in points.T]
        self._rows = pd.DataFrame({f"c{at}": values for at, values in enumerate(columns)})
        kinds = {"i": "BIGINT", "f": "DOUBLE"}
        self.types = [kinds.get(values.dtype.kind, "VARCHAR") for values in columns]
        self.sample = self._rows[:_SAMPLE_ROWS].astype("string").fillna("").to_numpy().tolist()

    @staticmethod
    def _typed(values: pd.Series) -> pd.Series:
        if values.dtype.kind not in "if":
            return values.map(_storable, na_action="ignore").astype("string")
        known = values.dropna()
        is_whole = values.dtype.kind == "i" or known.eq(known.round().clip(-1e15, 1e15)).all()
        return values.astype("Int64" if is_whole else "float64")

    def pieces(self, scratch: Path) -> Iterator[Piece]:
        file = scratch / "features.parquet"
        file.write_bytes(self._rows.to_parquet(index=False))
        yield Piece.whole(_PARQUET, glob.escape(str(file)), len(self._rows))


def _storable(value: object) -> str:
    """JSON can spell half a character, which UTF-8 cannot hold."""
    return str(value).encode(errors="replace").decode()


class _ParquetTable(Table):
    def __init__(self, source: Source) -> None:
        super().__init__()
        self.label, self._file = source.label, glob.escape(str(source.path.resolve()))
        self.systems: dict[str, str] = {}
        """GeoParquet's coordinate system for each column of shapes, as PROJJSON."""
        with database(self.label) as (connection, _):
            connection.execute("SET VARIABLE file = ?", [self._file])
            self.header = list(connection.sql(f"FROM {_PARQUET}").columns)
            columns = [f"c{column}" for column in range(len(self.header))]
            fields = columns.copy()
            geo = connection.sql(
                "SELECT value FROM parquet_kv_metadata(getvariable('file')) WHERE key = 'geo'"
            ).fetchall()
            with suppress(ValueError, LookupError, TypeError, AttributeError):
                for name, about in json.loads(geo[0][0])["columns"].items() if geo else ():
                    if isinstance(about.get("crs"), dict):
                        self.systems[name] = json.dumps(about["crs"])
                    if re.fullmatch("(multi)?(point|linestring|polygon)", about["encoding"]):
                        at = self.header.index(name)
                        fields[at] = f"{_geoarrow_as_wkt(at, about['encoding'])} AS c{at}"
            self._sql = f"(SELECT {', '.join(fields)} FROM {_PARQUET} rows({', '.join(columns)}))"
            rows = connection.sql(f"FROM {self._sql} LIMIT {_SAMPLE_ROWS}")
            self.types = [str(each) for each in rows.types]
            as_text = rows.project("coalesce(COLUMNS(*)::VARCHAR, '')")
            self.sample = [list(row) for row in as_text.fetchall()]
            self._records = connection.sql(
                "SELECT num_rows FROM parquet_file_metadata(getvariable('file'))"
            ).fetchall()[0][0]

    def pieces(self, scratch: Path) -> Iterator[Piece]:
        yield Piece.whole(self._sql, self._file, self._records)


def _geoarrow_as_wkt(column: int, kind: str) -> str:
    """Its nested lists of x and y print much like WKT."""
    text = f"c{column}::VARCHAR" if kind != "point" else f"[c{column}]::VARCHAR"
    pairs = rf"regexp_replace({text}, '\{{.x.: ([^,]*), .y.: ([^,}}]*)[^}}]*\}}', '\1 \2', 'g')"
    return f"'{kind.upper()} ' || translate({pairs}, '[]', '()')"


class _TextTable(Table):
    def __init__(
        self,
        source: Source,
        encoding: str | None,
        may_be_numbered: bool,
        where: Sequence[Condition],
    ) -> None:
        self.label, self._source, self._encoding = source.label, source, encoding
        self._sheet: str | None = None
        notes: list[str] = []
        self.heeded: list[Condition] = []
        if workbooks.is_workbook(source):
            book = workbooks.read_workbook(source, not may_be_numbered, where)
            self._sheet, notes, self.heeded = book.text, book.notes, book.heeded
            self.marks, self.sheets = book.marks, book.sheets
        elif not encoding:
            notes = decoding.doubts_about(decoding.first_bytes(source), self.label)
        self.notes = tuple(notes)
        self._is_wrapped = False
        with closing(self._text(_SAMPLE_CHARACTERS)) as pieces:
            start = next(pieces, ("", 1.0))[0][:_SAMPLE_CHARACTERS]
        if delimited.has_rows_in_one_cell(start):
            self._is_wrapped, start = True, delimited.unwrapped(start)
            self.notes += (f"In {self.label} each row is one quoted cell, which was split.",)
        if not start.strip():
            raise SubpairError(f"{self.label} is empty.")
        if len(re.findall(r"[\x01-\x08\x0e-\x1f]", start[:2000])) > 20 or start.lstrip()[0] in "{<":
            raise SubpairError(f"{self.label} is not a CSV, Parquet or Excel table, nor a map.")
        if re.match(r'\s*\[\s*(\{|\[|".*\]\s*$)', start):
            raise SubpairError(f"{self.label} is JSON, but not GeoJSON. Save it as CSV or GeoJSON.")
        found = delimited.find_header(start, self.label, may_be_numbered)
        self.delimiter, self._header_end, header = found.delimiter, found.end, found.names
        self.preamble, width = found.above, len(header)
        self._first_line = 1 + self._lines_in(start[: found.end])
        while not header[-1]:
            header.pop()
        self.header, self.types = header, ["VARCHAR"] * len(header)
        rows = (
            row
            for row, _ in delimited.rows_of(start[self._header_end :], self.delimiter)
            if any(row)
        )
        self.sample = list(islice(rows, _SAMPLE_ROWS))
        # Some programs end every row with separators that the header lacks.
        padded = [len(row) for row in self.sample if not any(row[width:])]
        is_padded = 10 * sum(each > width for each in padded) > 9 * len(self.sample)
        self._width = max(width, Counter(padded).most_common(1)[0][0]) if is_padded else width
        self._shifted_sql = delimited.shifted_sql(self.sample, self._width)

    def pieces(self, scratch: Path) -> Iterator[Piece]:
        file, rest, skip, line = scratch / "piece.csv", "", self._header_end, self._first_line
        for text, done in chain(self._text(), [("", 1.0)]):
            is_last, text, skip = not text, rest + text[skip:], 0
            lines, rest = delimited.whole_rows(text, self.delimiter, len(self.header), is_last)
            if len(rest) > _MAX_LINE_LENGTH:
                raise SubpairError(
                    f"{self.label} has a line of over {_MAX_LINE_LENGTH:,} characters."
                )
            if lines or not is_last:
                yield (piece := self._piece(file, lines, done, line))
                line += piece.records
        if rest.strip(delimited.BLANK + self.delimiter):
            fields = next(delimited.rows_of(rest, self.delimiter))[0]
            lines, is_open = delimited.whole_rows(rest + "\n", self.delimiter, 0, False)
            if is_open or len(fields) < self._usual_width():
                stump = self._piece(file, "", 1.0, line)
                yield replace(stump, is_cut=True, lines=lambda: np.array([line]))
            else:
                yield self._piece(file, lines, 1.0, line)

    def _lines_in(self, text: str) -> int:
        if self._sheet is None:
            return text.count("\n")
        return sum(1 for _ in delimited.rows_of(text, self.delimiter))

    def _text(self, *size: int) -> Generator[tuple[str, float], None, None]:
        if self._sheet is not None:
            yield delimited.unwrapped(self._sheet) if self._is_wrapped else self._sheet, 1.0
        elif not self._is_wrapped:
            yield from decoding.text_pieces(self._source, self._encoding, *size)
        else:
            rest = ""
            for text, done in decoding.text_pieces(self._source, self._encoding, *size):
                lines, end, rest = (rest + text).rpartition("\n")
                if not end:  # the caller refuses so long a line
                    lines, rest = rest, ""
                yield delimited.unwrapped(lines + end), done
            if rest:
                yield delimited.unwrapped(rest), 1.0

    def _usual_width(self) -> int:
        widths = [len(row) for row in self.sample[:-1]] or [len(self.header)]
        return min(Counter(widths).most_common(1)[0][0], len(self.header))

    def _piece(self, file: Path, text: str, done: float, first_line: int) -> Piece:
        @cache
        def lines() -> Ints:
            found = delimited.record_lines(text, self.delimiter, len(columns), bool(self._sheet))
            return first_line + np.array(found, np.intp)

        has_quotes = '"' in text
        file.write_text(text, "utf-8", newline="\n")
        columns = [f"c{column}" for column in range(len(self.header))]
        types = ", ".join(f"c{column}: 'VARCHAR'" for column in range(self._width + 1))
        # An empty field stays '', so that NULL means that the row ended before this column.
        sql = f"""(
            SELECT {", ".join(columns)}, {self._shifted_sql} AS is_shifted
            FROM read_csv(getvariable('file'), columns = {{{types}}},
                delim = '{self.delimiter}', quote = '"', escape = '"', header = false,
                auto_detect = false, null_padding = true, strict_mode = false,
                nullstr = chr(0), parallel = {not has_quotes})
            WHERE CASE WHEN c0 > '-' THEN true
                ELSE trim(concat({", ".join(columns)}), '{delimited.BLANK}') <> '' END
        )"""
        records = self._lines_in(text)
        return Piece(sql, glob.escape(str(file)), done, records, lines, shifted="is_shifted")
