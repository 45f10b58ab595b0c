"""One file's trips by zone and hour, with every row accounted for."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from subpair_core.city.importing import names, scanning, times
from subpair_core.city.importing.columns import Columns, decimal_mark
from subpair_core.city.importing.days import stray_days
from subpair_core.city.importing.locating import NO_ZONE, UNKNOWN_ZONE, Locator
from subpair_core.city.importing.options import ImportOptions, NeedsChoice
from subpair_core.city.importing.tables import Table
from subpair_core.city.importing.times import BAD_TIME

REASONS = ("no_zone", "unknown_zone", "bad_time", "stray_date", "malformed")

_MALFORMED = -3
_KEYS = ["zone", "month_first", "day_first"]


@dataclass(frozen=True, eq=False)
class Tally:
    used: pd.DataFrame
    """`zone`, `hour` (of a week that starts on Thursday, as 1970 did), and `trips`."""
    rows_used: int
    days: set[int]
    rows_dropped: Counter[str]
    trips_dropped: dict[str, float]


def count_rows(
    table: Table,
    columns: Columns,
    locator: Locator,
    options: ImportOptions,
    zone: ZoneInfo | None,
    progress: Callable[[float], object],
) -> pd.DataFrame:
    """Rows and trips by zone and by both readings of the time."""
    fields = locator.fields(table, columns)
    needed = [
        columns[role] for role in (*locator.roles, "time", "hour", "count") if role in columns
    ]
    if "time" in columns:
        fields["stamp"] = scanning.time_sql(table, columns["time"])
    if "hour" in columns:
        fields["clock"] = scanning.text_sql(columns["hour"])
    weight = None
    if "count" in columns:
        mark = {"point": ".", "comma": ","}.get(options.decimal or "") or decimal_mark(
            table, columns["count"]
        )
        weight = scanning.number_sql(table, columns["count"], mark)
    parts: list[pd.DataFrame] = []
    for batch in scanning.batches(table, fields, needed, progress, weight, locator.counts_in_sql):
        is_bad = batch[scanning.CUT] | batch["trips"].isna()
        parts.append(
            pd.DataFrame(
                {
                    "zone": [_MALFORMED],
                    "month_first": 0,
                    "day_first": 0,
                    "rows": batch["rows"][is_bad].sum(),
                    "trips": batch["trips"][is_bad].sum()
                    if weight
                    else float(batch["rows"][is_bad].sum()),
                }
            )
        )
        if len(good := batch[~is_bad]):
            parts.append(
                pd.DataFrame(
                    {
                        "zone": locator.locate(good),
                        **_hours(good, zone),
                        "rows": good["rows"],
                        "trips": good["trips"],
                    }
                )
            )
        if sum(map(len, parts[1:])) > max(1_000_000, len(parts[0])):
            parts = [pd.concat(parts).groupby(_KEYS, as_index=False, sort=False).sum()]
    return pd.concat(parts, ignore_index=True)


def order_matters(counted: pd.DataFrame) -> bool:
    return not counted["month_first"].equals(counted["day_first"])


def shows_day_first(counted: pd.DataFrame) -> bool | None:
    """What the dates that can be read in one way only say; None if there are none."""
    fails = {key: counted["rows"][counted[key] == BAD_TIME].sum() for key in _KEYS[1:]}
    return (
        None
        if fails["month_first"] == fails["day_first"]
        else bool(fails["day_first"] < fails["month_first"])
    )


def settle(table: Table, columns: Columns, counted: pd.DataFrame, day_first: bool | None) -> Tally:
    """Fix the order of day and month, and give each row that cannot be used its reason."""
    if day_first is None and order_matters(counted) and not names.is_tlc_layout(table.header):
        raise NeedsChoice(
            f"In {table.label}, day and month cannot be told apart in dates such as "
            f"{table.values(columns['time'])[0]}.",
            "--day-first or --month-first",
        )
    hour = counted["day_first" if day_first else "month_first"].to_numpy()
    zone, rows, trips = (counted[name].to_numpy() for name in ("zone", "rows", "trips"))
    is_dated = (zone != _MALFORMED) & (hour != BAD_TIME) & ("time" in columns)
    day_of, days = pd.factorize(hour[is_dated] // 24, sort=True)
    is_stray_day = stray_days(days, np.bincount(day_of, trips[is_dated]).astype(np.float64))
    is_stray = np.zeros(len(hour), dtype=bool)
    is_stray[is_dated] = is_stray_day[day_of]
    faults = {
        "malformed": zone == _MALFORMED,
        "bad_time": hour == BAD_TIME,
        "stray_date": is_stray,
        "no_zone": zone == NO_ZONE,
        "unknown_zone": zone == UNKNOWN_ZONE,
    }
    reason = np.select(
        list(faults.values()), [REASONS.index(name) for name in faults], len(REASONS)
    )
    is_used = reason == len(REASONS)
    by_reason = [np.bincount(reason, each, len(REASONS) + 1)[:-1] for each in (rows, trips)]
    used = pd.DataFrame({"zone": zone, "hour": hour % (7 * 24), "trips": trips})[is_used]
    return Tally(
        used.groupby(["zone", "hour"], as_index=False, sort=False).sum(),
        int(rows[is_used].sum()),
        set(days[~is_stray_day].tolist()),
        Counter(dict(zip(REASONS, map(int, by_reason[0]), strict=True))),
        dict(zip(REASONS, by_reason[1].tolist(), strict=True)),
    )


def _hours(batch: pd.DataFrame, zone: ZoneInfo | None) -> dict[str, Any]:
    both = np.zeros((len(batch), 2), dtype=np.int64)
    if "stamp" in batch and pd.api.types.is_numeric_dtype(batch["stamp"]):
        both += batch["stamp"].fillna(BAD_TIME).clip(BAD_TIME, 2**30).to_numpy(np.int64)[:, None]
    elif "stamp" in batch:
        codes, texts = pd.factorize(batch["stamp"].fillna(""))
        both += np.array([times.readings(text, zone) for text in texts])[codes]
    if "clock" in batch:
        codes, texts = pd.factorize(batch["clock"])
        clock = np.array([times.hour_of_day(text) for text in texts])[codes, None]
        both = np.where((both == BAD_TIME) | (clock == BAD_TIME), BAD_TIME, both // 24 * 24 + clock)
    return {"month_first": both[:, 0], "day_first": both[:, 1]}
