"""DuckDB, kept within its memory and off the network."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from subpair_core.caching import remember
from subpair_core.errors import SubpairError


@remember(1)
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
    return engine


@contextmanager
def database(label: str) -> Iterator[tuple[duckdb.DuckDBPyConnection, Path]]:
    """A connection and a scratch folder, for reading the file called `label`."""
    try:
        with TemporaryDirectory(prefix="subpair-") as scratch, _engine().cursor() as connection:
            connection.execute(
                "SET enable_progress_bar_print = false; SET enable_progress_bar = true"
            )
            yield connection, Path(scratch)
    except duckdb.OutOfMemoryException:
        raise SubpairError(
            f"{label} has too many distinct zones and hours to count; split it by month."
        ) from None
    except duckdb.Error as error:
        cause = re.sub(r"""(['"])[/\\][^'"]*\1""", "it", str(error).splitlines()[0])
        raise SubpairError(f"{label} is damaged or not a table ({cause}).") from None
    except OSError as error:
        raise SubpairError(f"Cannot read {label}: {error.strerror or error}.") from None
