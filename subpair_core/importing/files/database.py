"""DuckDB, kept within its memory and off the network."""

import errno
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import duckdb
import pyarrow as pa

from subpair_core.caching import remember
from subpair_core.errors import SubpairError
from subpair_core.importing.values import point_text


@remember(entries=1)
def _engine() -> duckdb.DuckDBPyConnection:
    """One for the whole process, so that imports at the same time share the memory limit."""
    engine = duckdb.connect(
        config={
            "memory_limit": "700MB",
            "temp_directory": "",
            "autoinstall_known_extensions": False,
        }
    )
    engine.execute("SET GLOBAL TimeZone = 'UTC'; SET GLOBAL enable_external_file_cache = false")
    text, point = duckdb.sqltype("VARCHAR"), duckdb.sqltype("STRUCT(lon DOUBLE, lat DOUBLE)")
    engine.create_function("read_point", _read_point, [text] * 3, point, type="arrow")  # type: ignore[call-overload]
    return engine


def point_sql(column: int, notation: point_text.Notation) -> str:
    """The place in this column, with the fields `lon` and `lat`."""
    return f"read_point(c{column}::VARCHAR, '{notation.kind}', '{notation.crs.encode().hex()}')"


def _read_point(texts: Any, kinds: Any, systems: Any) -> Any:
    notation = point_text.Notation(kinds[0].as_py(), bytes.fromhex(systems[0].as_py()).decode())
    lon, lat = point_text.read_points(texts, notation).T
    return pa.StructArray.from_arrays([pa.array(lon), pa.array(lat)], ["lon", "lat"])


def gdal_path(path: Path) -> str:
    """Pyogrio takes a "!" for the end of an archive's name, except in one of GDAL's own paths."""
    whole = str(path.resolve())
    return f"/vsisubfile/0,{whole}" if "!" in whole else whole


@contextmanager
def scratch_folder(label: str) -> Iterator[Path]:
    """A temporary folder, for reading the file called `label`."""
    try:
        with TemporaryDirectory(prefix="subpair-") as scratch:
            yield Path(scratch)
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        if is_full or "No usable temporary directory" in str(error):
            raise SubpairError(
                f"There is no room in the temporary folder to read {label}. Free some disk space, "
                "or set TMPDIR to a folder on another disk."
            ) from None
        raise SubpairError(f"Cannot read {label}: {error.strerror or error}.") from None


def without_paths(message: str) -> str:
    """A visitor should not learn the server's folders. DuckDB quotes them, with or without C:."""
    return re.sub(r"""(['"])(?:[A-Za-z]:)?[/\\].*\1""", "it", message)


@contextmanager
def database(label: str) -> Iterator[tuple[duckdb.DuckDBPyConnection, Path]]:
    """A connection and a scratch folder, for reading the file called `label`."""
    try:
        with scratch_folder(label) as scratch, _engine().cursor() as connection:
            connection.execute(
                "SET enable_progress_bar_print = false; SET enable_progress_bar = true"
            )
            yield connection, scratch
    except duckdb.OutOfMemoryException:
        raise SubpairError(
            f"{label} has too many distinct zones and hours to count; split it by month."
        ) from None
    except duckdb.Error as error:
        cause = without_paths(str(error).splitlines()[0])
        raise SubpairError(f"{label} is damaged or not a table ({cause}).") from None
