"""A user's own driving times, from a list of pairs or from a square table."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from subpair_core.city.dataset import Dataset, Travel
from subpair_core.city.importing import names, scanning
from subpair_core.city.importing.columns import decimal_mark, listed
from subpair_core.city.importing.locating import ById
from subpair_core.city.importing.options import File, NeedsChoice, Source
from subpair_core.city.importing.tables import Table, open_table
from subpair_core.city.storage import store
from subpair_core.errors import SubpairError

MOST_PAIRS = 5_000_000
_IN_A_MINUTE = {"minutes": 1, "seconds": 60}


def with_driving_times(dataset: Dataset, file: File, name: str, unit: str | None = None) -> Dataset:
    """A copy of `dataset` called `name`, with the file's times from its sites to its zones."""
    table = open_table(Source.of(file), may_have_numbered_columns=True)
    pairs = _read_pairs(table, unit)
    sites, zones = (
        ById(dataset.sites).positions(pairs["origin"]),
        ById(dataset.zones).positions(pairs["target"]),
    )
    minutes = pairs["minutes"].to_numpy(np.float64)
    is_used = (sites >= 0) & (zones >= 0) & np.isfinite(minutes) & (minutes >= 0)
    if not is_used.any():
        raise SubpairError(
            f"No row of {table.label} has a time from a site to a zone of {dataset.about.name}."
        )
    given = pd.DataFrame({"site": sites, "zone": zones, "minutes": minutes})[is_used]
    given = given.groupby(["site", "zone"], as_index=False).mean()
    if dataset.sites == dataset.zones:
        own = np.arange(len(dataset.zones))
        at_home = pd.DataFrame({"site": own, "zone": own, "minutes": 0.0})
        given = pd.concat([given, at_home]).drop_duplicates(["site", "zone"])
    left_out = (
        f"{(~is_used).sum():,} of the {len(pairs):,} pairs in {table.label} were left out, for an "
        "unknown id or no time."
    )
    name = store.checked_name(name)
    about = replace(
        dataset.about,
        name=name,
        title=name,
        warnings=dataset.about.warnings + (left_out,) * bool(is_used.mean() <= 0.95),
        provenance=dataset.about.provenance
        | {
            "travel": {
                "file": table.label,
                "pairs_read": len(pairs),
                "pairs_used": int(is_used.sum()),
            }
        },
    )
    travel = Travel(
        given["site"].to_numpy(np.intp),
        given["zone"].to_numpy(np.intp),
        given["minutes"].to_numpy(),
    )
    return replace(dataset, about=about, travel=travel)


def _read_pairs(table: Table, unit: str | None) -> Any:
    """A frame of `origin`, `target` and `minutes`."""
    origin, target, time = (
        names.first_named(table.header, role) for role in ("origin", "target", "duration")
    )
    if origin is not None and target is not None and time is not None:
        fields = {
            "origin": scanning.text_sql(origin),
            "target": scanning.text_sql(target),
            "minutes": _minutes_sql(table, time, _unit(table, time, unit)),
        }
        return _read(table, fields, 1)
    if target is not None or len(table.header) < 3:
        raise SubpairError(
            f"{table.label} needs the columns from, to and minutes, or a column for each zone. It "
            f"has: {listed(table.header)}."
        )
    columns, unit = range(1, len(table.header)), _unit(table, 0, unit)
    times = {f"to{at}": _minutes_sql(table, at, unit) for at in columns}
    square = _read(table, {"origin": scanning.text_sql(0)} | times, len(columns))
    pairs = square.melt("origin", var_name="target", value_name="minutes").dropna(subset="minutes")
    return pairs.assign(target=pairs["target"].map(dict(zip(times, table.header[1:], strict=True))))


def _minutes_sql(table: Table, column: int, unit: str) -> str:
    mark: str | None
    try:
        mark = decimal_mark(table, column)
    except NeedsChoice:
        # No drive takes 1,234 minutes, 1.234 seconds or 615,333 seconds.
        marked = [each for each in table.values(column) if re.search("[.,]", each)]
        has_thousands = unit == "seconds" and all(re.match(r"[12]?\d[.,]", each) for each in marked)
        mark = ("," if "." in marked[0] else ".") if has_thousands else None
    return f"{scanning.number_sql(table, column, mark)} / {_IN_A_MINUTE[unit]}"


def _read(table: Table, fields: dict[str, str], pairs_in_a_row: int) -> Any:
    parts = []
    for batch in scanning.batches(table, fields, [0]):
        parts.append(batch.reindex(columns=list(fields)))
        if sum(map(len, parts)) * pairs_in_a_row > MOST_PAIRS:
            raise SubpairError(
                f"{table.label} has more than {MOST_PAIRS:,} pairs; leave out those that are far "
                "apart."
            )
    return pd.concat(parts, ignore_index=True)


def _unit(table: Table, column: int, chosen: str | None) -> str:
    title = table.header[column].lower()
    if chosen in _IN_A_MINUTE:
        return chosen
    if "min" in title:
        return "minutes"
    if "sec" in title or "(s)" in title:
        return "seconds"
    raise NeedsChoice(
        f"{table.label} does not say whether its times are minutes or seconds.", "--unit"
    )
