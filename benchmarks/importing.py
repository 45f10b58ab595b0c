"""Import"""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import pandas as pd

from benchmarks.measuring import in_fresh_process, median_seconds, report
from subpair_core.city.importing.importer import import_dataset
from subpair_core.city.storage.store import save_dataset

ROWS = 20_000_000


def write_month(path, month):
    duckdb.sql(f"""
        COPY (
            SELECT TIMESTAMP '2024-{month:02}-01'
                    + to_seconds(i * 2419200 // {ROWS} + (hash(i) % 600)::INT) AS pickup_datetime,
                (1 + hash(i + 1) % 265)::INT AS PULocationID, (hash(i + 2) % 999) / 50 AS trip_miles
            FROM range({ROWS}) AS rows(i)
        ) TO '{path}'""")


def ours(files):
    return median_seconds(
        lambda: save_dataset(import_dataset(files, "bench"), replace=True), repeats=3
    )[0]


def with_pandas(file):
    def count():
        trips = pd.read_parquet(file, columns=["pickup_datetime", "PULocationID"])
        trips.groupby(["PULocationID", trips["pickup_datetime"].dt.floor("h")]).size()

    return median_seconds(count, repeats=3)[0]


def run():
    with TemporaryDirectory() as folder:
        os.environ["SUBPAIR_HOME"] = folder
        files = [Path(folder) / f"{month}.parquet" for month in range(1, 11)]
        for month, file in enumerate(files, 1):
            write_month(file, month)
        theirs, their_megabytes = in_fresh_process(with_pandas, files[0])
        one, megabytes = in_fresh_process(ours, files[:1])
        report(
            "A 20-million-row Parquet month, beside pandas' read (of two columns) and group-by",
            f"{theirs / one:.1f} × as fast: {one:.2f} s, {megabytes:.0f} MB against {theirs:.2f} "
            f"s, {their_megabytes:,.0f} MB",
            "≥ 3 ×, < 1 GB",
            theirs / one >= 3 and megabytes < 1024,
        )
        ten, ten_megabytes = in_fresh_process(ours, files)
        report(
            "Ten such months",
            f"time × {ten / one:.1f}, memory × {ten_megabytes / megabytes:.2f}",
            "about × 10, about × 1",
            ten / one <= 12 and ten_megabytes / megabytes <= 1.25,
        )
