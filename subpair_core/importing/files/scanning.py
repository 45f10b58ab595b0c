"""Run through a table on DuckDB, and hand on its rows in batches of bounded size."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import duckdb
import pandas as pd

from subpair_core.errors import SubpairError
from subpair_core.importing.files.database import database
from subpair_core.importing.files.tables import Table

CUT = "is_cut"
"""A column of each batch: whether the row ends before a column that is needed."""
SHIFTED = "is_moved"
"""Another: whether an unquoted separator has moved the row's cells. Such a row is `CUT` too."""

_BATCH_ROWS = 500_000
_MAX_COUNT = 1e30
"""Programs write larger numbers for a missing value, and their sums overflow."""
_WIDE, _PLAIN = "０１２３４５６７８９．－", "0123456789.-"
# Values are cut to the hour before they are counted, so that few distinct ones are left to read.
_CUT_TO_HOUR = r"""CASE
    WHEN length({0}) = 19 AND {0} LIKE '____-__-__ __:__:__' THEN left({0}, 13) || ':00'
    WHEN regexp_matches({0}, '^ *\d{{9,10}}(\.\d*)? *$')
        THEN (floor({0}::DOUBLE / 3600) * 3600)::VARCHAR
    WHEN regexp_matches({0}, ':\d\d.*([zZ]|UTC|GMT|[+-]\d)')
        THEN regexp_replace({0}, '(:\d\d):\d\d([.,]\d+)?', '\1')
    ELSE regexp_replace({0}, ':[0-5]\d(:\d\d([.,]\d+)?)?', ':00') END"""


def text_sql(column: int) -> str:
    return f"coalesce(c{column}::VARCHAR, '')"


def number_sql(table: Table, column: int, decimal: str | None = None) -> str:
    """Without a `decimal` mark either is taken as one, as suits coordinates."""
    return "-" * (column in table.negated) + _as_written(table, column, decimal)


def _as_written(table: Table, column: int, decimal: str | None) -> str:
    if table.types[column] != "VARCHAR":
        return f"TRY_CAST(c{column} AS DOUBLE)"
    # translate() drops the characters that have no counterpart: spaces and thousands marks.
    old, new = {None: ("−,", "-."), ".": ("−,", "-"), ",": ("−,.", "-.")}[decimal]
    tidied = f"translate(c{column}, '{_WIDE}{old} \xa0\u202f''’°\t', '{_PLAIN}{new}')"
    quick = "NULL" if decimal == "," else f"TRY_CAST(c{column} AS DOUBLE)"
    return f"coalesce({quick}, TRY_CAST({tidied} AS DOUBLE))"


def time_sql(table: Table, column: int) -> str:
    """Hours since 1970 for wall-clock timestamps; for all else, text that is still to be read."""
    kind = table.types[column]
    if kind.startswith(("TIMESTAMP WITH TIME ZONE", "TIMESTAMPTZ")):
        quarter_hour = f"make_timestamp(epoch_us(c{column}::TIMESTAMPTZ) // 900000000 * 900000000)"
        return f"strftime({quarter_hour}, '%Y-%m-%d %H:%MZ')"
    if kind.startswith("TIMESTAMP") or kind == "DATE":
        return f"epoch_us(c{column}::TIMESTAMP) // 3600000000"
    return f"coalesce({_CUT_TO_HOUR.format(f'c{column}::VARCHAR')}, '')"


def batches(
    table: Table,
    fields: Mapping[str, str],
    needed: list[int],
    progress: Callable[[float], object] = lambda _: None,
    weight: str | None = None,
    counted: bool = False,
    with_lines: bool = False,
) -> Iterator[pd.DataFrame]:
    """`fields` (names and their SQL), with `rows`, `trips`, `CUT`, `SHIFTED` and perhaps `line`.

    If `counted`, equal rows come as one. `trips` is NaN where `weight` is no number from 0 up.
    """
    is_cut = " OR ".join(f"c{column} IS NULL" for column in needed) if table.delimiter else "false"
    trips = (
        f"CASE WHEN {weight} BETWEEN 0 AND {_MAX_COUNT} THEN {weight} END"
        if weight
        else "1.0::DOUBLE"
    )
    with database(table.label) as (connection, scratch):
        before = 0.0
        for piece in table.pieces(scratch):
            flags = {CUT: f"({is_cut} OR {piece.shifted})", SHIFTED: piece.shifted}
            selected = ", ".join(f"{sql} AS {name}" for name, sql in {**fields, **flags}.items())
            query = f"SELECT {selected}, {trips} AS trips, 1 AS rows FROM {piece.sql}"
            if counted:
                keys = ", ".join([*fields, *flags])
                sums = "sum(trips)" if weight else "count(*)::DOUBLE"
                query = (
                    f"SELECT {keys}, {sums} AS trips, count(*) AS rows FROM ({query}) "
                    f"GROUP BY {keys}{', trips IS NULL' if weight else ''}"
                )

            def report(share: float, start: float = before, end: float = piece.done) -> None:
                progress(start + (end - start) * share)

            read = 0
            for batch in _run(connection, query, piece.file, report):
                if with_lines:
                    batch["line"] = piece.lines()[read : read + len(batch)]
                read += int(batch["rows"].sum())
                yield batch
            if piece.is_cut:
                stump = {CUT: True, SHIFTED: False, "rows": 1, "trips": float("nan")}
                yield pd.DataFrame(stump | {"line": piece.lines()})
            elif read != piece.records and read != len(piece.lines()):
                raise SubpairError(
                    f"{table.label} has {len(piece.lines()):,} rows in a part where {read:,} could "
                    "be read. Look for a stray quote, or save the file again."
                )
            before = piece.done


def _run(
    connection: duckdb.DuckDBPyConnection,
    query: str,
    file: str,
    progress: Callable[[float], object],
) -> Iterator[pd.DataFrame]:
    def watched(work: Callable[[], Any]) -> Any:
        future = pool.submit(work)
        try:
            while not wait([future], 0.1).done:
                progress(min(max(connection.query_progress() / 100, 0.0), 1.0))
        except BaseException:
            connection.interrupt()
            raise
        return future.result()

    with ThreadPoolExecutor(1) as pool:
        connection.execute("SET VARIABLE file = ?", [file])
        reader = watched(lambda: connection.sql(query).to_arrow_reader(_BATCH_ROWS))
        while (batch := watched(lambda: next(reader, None))) is not None:
            yield batch.to_pandas()
    progress(1.0)
