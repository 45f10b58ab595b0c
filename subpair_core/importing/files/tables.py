"""A user's table, opened: its header, a sample, and its rows in pieces that DuckDB can read."""

import glob
import json
import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyproj
import shapely

from subpair_core.arrays import Floats
from subpair_core.errors import SubpairError
from subpair_core.importing.columns import names
from subpair_core.importing.files import decoding, delimited, shapefiles, workbooks
from subpair_core.importing.files.database import database, point_sql
from subpair_core.importing.options import Source
from subpair_core.importing.values import point_text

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

    def shapes(self, cells: pd.DataFrame, lon_lat: Floats) -> Any:
        """For rows of text at these places: the outline that a row holds, or else its point."""
        return shapely.points(lon_lat)

    def values(self, column: int) -> list[str]:
        """The sample's values in this column, without missing ones."""
        cells = (row[column].strip() for row in self.sample if column < len(row))
        return [cell for cell in cells if cell.lower() not in names.MISSING]


def open_table(
    source: Source, encoding: str | None = None, may_have_numbered_columns: bool = False
) -> Table:
    table: Table
    if source.start().startswith(b"PAR1"):
        table = _ParquetTable(source)
    elif shapefiles.is_geographic(source):
        return _FeatureTable(source, encoding)
    else:
        table = _TextTable(source, encoding, may_have_numbered_columns)
    if not table.sample:
        raise SubpairError(f"{source.label} has a header, but no rows.")
    notations = {} if may_have_numbered_columns else _find_notations(table)
    return _TableWithPoints(table, notations) if notations else table


def _find_notations(table: Table) -> dict[int, point_text.Notation]:
    found = {}
    for column, name in enumerate(table.header):
        if notation := point_text.find_notation(name, table.values(column)):
            declared = table.systems.get(name) if isinstance(table, _ParquetTable) else None
            found[column] = replace(notation, crs=declared or notation.crs)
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
        self.coordinates = width, width + 1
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
            if notation.kind != "wkt":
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

    def __init__(self, source: Source, encoding: str | None) -> None:
        features, notes = shapefiles.read_layer(source, encoding)
        facts = pd.DataFrame(features.drop(columns=features.geometry.name))
        points = point_text.centres(np.asarray(features.geometry.array))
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
        yield Piece(_PARQUET, glob.escape(str(file)), 1.0)


def _storable(value: object) -> str:
    """JSON can spell half a character, which UTF-8 cannot hold."""
    return str(value).encode(errors="replace").decode()


class _ParquetTable(Table):
    def __init__(self, source: Source) -> None:
        self.label, self._file = source.label, glob.escape(str(source.path.resolve()))
        with database(self.label) as (connection, _):
            connection.execute("SET VARIABLE file = ?", [self._file])
            rows = connection.sql(f"FROM {_PARQUET} LIMIT {_SAMPLE_ROWS}")
            self.header, self.types = list(rows.columns), [str(each) for each in rows.types]
            as_text = rows.project("coalesce(COLUMNS(*)::VARCHAR, '')")
            self.sample = [list(row) for row in as_text.fetchall()]
            geo = connection.sql(
                "SELECT value FROM parquet_kv_metadata(getvariable('file')) WHERE key = 'geo'"
            ).fetchall()
        self.systems: dict[str, str] = {}
        """GeoParquet's coordinate system for each column of shapes, as PROJJSON."""
        with suppress(ValueError, LookupError, TypeError, AttributeError):
            for name, about in json.loads(geo[0][0])["columns"].items() if geo else ():
                if isinstance(about.get("crs"), dict):
                    self.systems[name] = json.dumps(about["crs"])

    def pieces(self, scratch: Path) -> Iterator[Piece]:
        columns = ", ".join(f"c{column}" for column in range(len(self.header)))
        yield Piece(f"{_PARQUET} AS rows({columns})", self._file, 1.0)


class _TextTable(Table):
    def __init__(self, source: Source, encoding: str | None, may_be_numbered: bool) -> None:
        self.label, self._source, self._encoding = source.label, source, encoding
        self._sheet: str | None = None
        notes: list[str] = []
        if workbooks.is_workbook(source):
            self._sheet, notes = workbooks.workbook_text(source, may_join=not may_be_numbered)
        elif not encoding:
            notes = decoding.doubts_about(decoding.first_bytes(source), self.label)
        self.notes = tuple(notes)
        with closing(self._text(_SAMPLE_CHARACTERS)) as pieces:
            start = next(pieces, ("", 1.0))[0][:_SAMPLE_CHARACTERS]
        if not start.strip():
            raise SubpairError(f"{self.label} is empty.")
        if len(re.findall(r"[\x01-\x08\x0e-\x1f]", start[:2000])) > 20 or start.lstrip()[0] in "{<":
            raise SubpairError(f"{self.label} is not a CSV, Parquet or Excel table, nor a map.")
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
            if len(rest) > _MAX_LINE_LENGTH:
                raise SubpairError(
                    f"{self.label} has a line of over {_MAX_LINE_LENGTH:,} characters."
                )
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
