"""One file's trips by zone and hour, with every row accounted for."""

from collections import Counter
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.importing.columns import names
from subpair_core.importing.columns.roles import Columns, decimal_mark
from subpair_core.importing.files import scanning
from subpair_core.importing.files.tables import Table
from subpair_core.importing.left_out import LeftOut
from subpair_core.importing.options import DECIMAL_MARKS, ImportOptions, NeedsChoice
from subpair_core.importing.trips import choosing
from subpair_core.importing.trips.days import stray_days
from subpair_core.importing.trips.locating import NO_ZONE, UNKNOWN_ZONE, Locator
from subpair_core.importing.values import clocks
from subpair_core.importing.values.times import BAD_TIME

REASONS = {
    "no_zone": "no zone or coordinates",
    "unknown_zone": "unknown zone",
    "bad_time": "no readable time",
    "stray_date": "stray date",
    "malformed": "too few or too many cells, or no count",
    "far": "far from all other points",
    "not_chosen": choosing.NOT_CHOSEN,
    "totals": choosing.TOTALS,
}
HARMLESS = ("not_chosen", "totals")
COUNTED_ROLES = ("time", "weekday", "hour", "count")
THURSDAY = 3
"""The weekday of 1 January 1970."""

_MALFORMED, _NOT_CHOSEN, _TOTALS = -3, -4, -5
_SHORT_FILE_ROWS = 1000
_READINGS = ["month_first", "day_first"]
_RECORD = np.dtype(
    [("zone", "i4"), ("month_first", "i8"), ("day_first", "i8"), ("rows", "i8"), ("trips", "f8")]
)
_RECORDS_AT_ONCE = 250_000
_FIRST_FEW = 3


@dataclass(frozen=True, eq=False)
class Tally:
    rows_used: int
    trips_used: float
    days: set[int]
    rows_dropped: Counter[str]
    trips_dropped: dict[str, float]
    day_first: bool | None
    """How dates such as 01/02/2024 were read; None if no date can be read in two ways."""
    reasons: Callable[[Any], Ints]
    """For rows with a zone and times, the position in `REASONS`; past its end if they are used."""
    stated_trips: float
    """What the file's rows of totals add up to."""


class Counted:
    """Rows and trips by zone and by both readings of the time.

    They wait on disk, as only a file's end shows which reading holds and which dates are stray.
    """

    def __init__(self, file: Path) -> None:
        self._file = file
        self._unreadable = dict.fromkeys(_READINGS, 0)
        self.order_matters = False
        file.write_bytes(b"")

    def add(self, part: pd.DataFrame) -> None:
        records = np.empty(len(part), _RECORD)
        for name in part:
            records[str(name)] = part[name]
        self.order_matters |= bool((records["month_first"] != records["day_first"]).any())
        for reading in _READINGS:
            self._unreadable[reading] += int(records["rows"][records[reading] == BAD_TIME].sum())
        with self._file.open("ab") as file:
            file.write(records.tobytes())

    def __iter__(self) -> Iterator[Any]:
        with self._file.open("rb") as file:
            while chunk := file.read(_RECORDS_AT_ONCE * _RECORD.itemsize):
                yield np.frombuffer(chunk, _RECORD)

    def shows_day_first(self) -> bool | None:
        """What the dates that can be read in one way only say; None if there are none."""
        month_first, day_first = self._unreadable.values()
        return None if month_first == day_first else day_first < month_first


@dataclass(frozen=True, eq=False)
class Reading:
    """How one file's rows get their zones and times."""

    table: Table
    columns: Columns
    locator: Locator
    options: ImportOptions
    clock: ZoneInfo | None

    def count(self, progress: Callable[[float], object], scratch: Path) -> Counted:
        # A table of counts has few equal rows, so grouping it would only fill the memory.
        is_counted = "count" in self.columns
        in_sql = self.locator.counts_in_sql and not is_counted
        counted = Counted(scratch)
        for part in self._parts(progress, in_sql, with_lines=False):
            if not (in_sql or is_counted):
                part = part.groupby(["zone", *_READINGS], as_index=False, sort=False).sum()
            counted.add(part)
        return counted

    def left_out(self, tally: Tally, wants_all: bool) -> LeftOut:
        """Reads the file again, if it has such rows, until all or the first few are found."""
        found, dropped = LeftOut(), tally.rows_dropped.total()
        lost = dropped - sum(tally.rows_dropped[reason] for reason in HARMLESS)
        wanted = dropped if wants_all else min(lost, _FIRST_FEW)
        sought = [at for at, it in enumerate(REASONS) if wants_all or it not in HARMLESS]
        with closing(self._parts(lambda _: None, in_sql=False, with_lines=True)) as parts:
            while len(found) < wanted and (part := next(parts, None)) is not None:
                reasons, lines = tally.reasons(part), part["line"].to_numpy()
                rows = np.flatnonzero(np.isin(reasons, sought))
                rows = rows[np.argsort(lines[rows])][: wanted - len(found)]
                for at, words in enumerate(REASONS.values()):
                    found.add(self.table.label, lines[rows[reasons[rows] == at]], words)
        return found

    def _parts(
        self, progress: Callable[[float], object], in_sql: bool, with_lines: bool
    ) -> Generator[pd.DataFrame, None, None]:
        table, columns, locator, options = self.table, self.columns, self.locator, self.options
        fields = locator.fields(table, columns) | clocks.fields(table, columns, options)
        needed = [columns[role] for role in (*locator.roles, *COUNTED_ROLES) if role in columns]
        read_hours = clocks.reader(table, columns, options, self.clock)
        weight = None
        if "count" in columns:
            mark = DECIMAL_MARKS.get(options.decimal) or decimal_mark(table, columns["count"])
            weight = scanning.number_sql(table, columns["count"], mark)
        fields |= choosing.fields(table)
        # In a long log of trips a totals row does no harm, and looking for it takes time.
        if weight or len(table.sample) < _SHORT_FILE_ROWS:
            fields["is_remark"] = choosing.remark_sql(table, needed)
        kept = ["rows", "trips", "line"] if with_lines else ["rows", "trips"]
        for batch in scanning.batches(table, fields, needed, progress, weight, in_sql, with_lines):
            is_bad = batch[scanning.CUT] | batch["trips"].isna()
            is_chosen = choosing.are_chosen(table, batch)
            parts = []
            if len(good := batch[~is_bad & is_chosen]):
                parts.append(good[kept].assign(zone=locator.locate(good), **read_hours(good)))
            for zone, is_meant in ((_MALFORMED, is_bad & is_chosen), (_NOT_CHOSEN, ~is_chosen)):
                if len(bad := batch.loc[is_meant, kept]):
                    trips = bad["trips"].fillna(0) if weight else bad["rows"]
                    parts.append(bad.assign(zone=zone, trips=trips, month_first=0, day_first=0))
            if parts:
                yield _with_totals(pd.concat(parts), batch)


def _with_totals(part: pd.DataFrame, batch: pd.DataFrame) -> pd.DataFrame:
    """A row that can be used is no total, whatever its place is called."""
    if "is_remark" not in batch or not batch["is_remark"].any():
        return part
    is_unusable = (part["zone"] < 0) | (part[_READINGS] == BAD_TIME).all(axis=1)
    is_total = is_unusable & batch["is_remark"].loc[part.index]
    part.loc[is_total, "zone"] = _TOTALS
    part.loc[is_total, _READINGS] = 0
    return part


def settle(
    table: Table,
    columns: Columns,
    counted: Counted,
    day_first: bool | None,
    counts: Floats,
    far: Ints,
) -> Tally:
    """Add the usable trips to `counts` [zone, weekday, hour], and give each other row a reason."""
    if day_first is None and counted.order_matters and not names.is_tlc_layout(table.header):
        raise NeedsChoice(
            f"In {table.label}, day and month cannot be told apart in dates such as "
            f"{table.values(columns['time'])[0]}.",
            "--day-first or --month-first",
        )
    reading = "day_first" if day_first else "month_first"
    days, is_stray = _days(counted, reading, columns)
    by_reason = np.zeros((2, len(REASONS) + 1))

    def first_fault(part: Any) -> Ints:
        zone, hour = np.asarray(part["zone"]), np.asarray(part[reading])
        faults = {
            "not_chosen": zone == _NOT_CHOSEN,
            "totals": zone == _TOTALS,
            "malformed": zone == _MALFORMED,
            "bad_time": hour == BAD_TIME,
            "stray_date": np.isin(hour // 24, days[is_stray]),
            "no_zone": zone == NO_ZONE,
            "unknown_zone": zone == UNKNOWN_ZONE,
            "far": np.isin(zone, far),
        }
        return np.select([*faults.values()], [*map(list(REASONS).index, faults)], len(REASONS))

    for part in counted:
        zone, hour, reason = part["zone"], part[reading], first_fault(part)
        by_reason += [
            np.bincount(reason, part[each], len(REASONS) + 1) for each in ("rows", "trips")
        ]
        cells = zone, (hour // 24 + THURSDAY) % counts.shape[1], hour % counts.shape[2]
        is_used = reason == len(REASONS)
        np.add.at(counts, tuple(each[is_used] for each in cells), part["trips"][is_used])
    meant, totals = np.arange(len(REASONS) + 1), list(REASONS).index("totals")
    if "count" in columns and (bare := _bare_total(by_reason)) is not None:
        meant[bare] = totals
        by_reason[:, [bare, totals]] = by_reason[:, [totals, bare]]
    stated_trips = float(by_reason[1, totals]) if "count" in columns else 0.0
    by_reason[1, totals] = 0
    (*rows, rows_used), (*trips, trips_used) = by_reason.tolist()
    return Tally(
        int(rows_used),
        trips_used,
        set(days[~is_stray].tolist()),
        Counter(dict(zip(REASONS, map(int, rows), strict=True))),
        dict(zip(REASONS, trips, strict=True)),
        bool(day_first) if counted.order_matters else None,
        lambda part: meant[first_fault(part)],
        stated_trips,
    )


def _bare_total(by_reason: Floats) -> int | None:
    """The reason of a lone row without a place or time whose count is the sum of all others."""
    (rows, trips), order = by_reason, list(REASONS)
    if rows[order.index("totals")] or rows.sum() < 3:
        return None
    lone = (at for at in map(order.index, ("no_zone", "bad_time")) if rows[at] == 1)
    # Small numbers agree by chance.
    return next(
        (at for at in lone if trips[at] > 9 and np.isclose(2 * trips[at], trips.sum())), None
    )


def _days(counted: Counted, reading: str, columns: Columns) -> tuple[Ints, Flags]:
    """The days that have a row, and which of them are stray. A weekday counts as one day."""
    totals: dict[int, float] = {}
    for part in counted if columns.keys() & {"time", "weekday"} else ():
        is_dated = (part["zone"] > _MALFORMED) & (part[reading] != BAD_TIME)
        day_of, found = pd.factorize(part[reading][is_dated] // 24)
        for day, trips in zip(found, np.bincount(day_of, part["trips"][is_dated]), strict=True):
            totals[day] = totals.get(day, 0.0) + trips
    days = np.array(sorted(totals), dtype=np.intp)
    if "time" not in columns:
        return days, np.zeros(len(days), dtype=bool)
    return days, stray_days(days, np.array([totals[day] for day in days], dtype=np.float64))
