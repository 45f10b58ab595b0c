"""Import"""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import pandas as pd

from benchmarks.measuring import in_fresh_process, median_seconds, report, timed
from subpair_core import Scenario, solve
from subpair_core.city.storage.store import save_dataset
from subpair_core.importing.trips.importer import import_dataset

ROWS = 20_000_000
RAW_ROWS = 5_000_000


def write_month(path, month):
    duckdb.sql(f"""
        COPY (
            SELECT TIMESTAMP '2024-{month:02}-01'
                    + to_seconds(i * 2419200 // {ROWS} + (hash(i) % 600)::INT) AS pickup_datetime,
                (1 + hash(i + 1) % 265)::INT AS PULocationID, (hash(i + 2) % 999) / 50 AS trip_miles
            FROM range({ROWS}) AS rows(i)
        ) TO '{path}'""")


def write_raw_trips(path):
    """Normally distributed around Chicago, with a deviation of 6 km."""
    duckdb.sql(f"""
        COPY (
            SELECT TIMESTAMP '2024-05-01' + to_seconds(i * 2419200 // {RAW_ROWS}) AS started_at,
                round(41.85 + 0.054 * length * sin(angle), 6) AS start_lat,
                round(-87.7 + 0.072 * length * cos(angle), 6) AS start_lng
            FROM (
                SELECT i, sqrt(-2 * ln((1 + hash(i) % 999983) / 999983)) AS length,
                    2 * pi() * (hash(-i) % 999983) / 999983 AS angle
                FROM range({RAW_ROWS}) AS rows(i)
            )
        ) TO '{path}'""")


def write_zone_hours(path):
    duckdb.sql(f"""
        COPY (
            SELECT 1 + i % 263 AS zone, TIMESTAMP '2020-01-01' + to_hours(i // 263) AS time,
                hash(i) % 99 AS trips
            FROM range(263 * 35064) AS rows(i)
        ) TO '{path}'""")


def stored(file):
    dataset, seconds = timed(lambda: import_dataset([file], "bench"))
    save_dataset(dataset, replace=True)
    return len(dataset.zones), len(dataset.sites), seconds


def planned():
    return timed(lambda: solve(Scenario(dataset="bench", algorithms="greedy")))[1]


def run_large_tables(folder):
    write_raw_trips(raw := folder / "raw.csv")
    (cells, sites, seconds), megabytes = in_fresh_process(stored, raw)
    report(
        "5 million raw trips with coordinates in a CSV file, gathered on the grid",
        f"{seconds:.1f} s, {megabytes:.0f} MB, {cells:,} cells",
        "< 1 GB",
        megabytes < 1024,
    )
    seconds, megabytes = in_fresh_process(planned)
    report(
        "A greedy plan for them at the default reach",
        f"{seconds:.1f} s, {megabytes:.0f} MB, {sites:,} sites",
    )
    write_zone_hours(counted := folder / "counted.parquet")
    (*_, seconds), megabytes = in_fresh_process(stored, counted)
    report("9.2 million counted zone-hours", f"{seconds:.1f} s, {megabytes:.0f} MB")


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
        run_large_tables(Path(folder))
