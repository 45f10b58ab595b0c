"""A user's own driving times, from a list of pairs or from a square table."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from subpair_core.arrays import Ints
from subpair_core.city.dataset import Dataset, Travel
from subpair_core.city.storage import store
from subpair_core.errors import SubpairError
from subpair_core.importing.columns import names
from subpair_core.importing.columns.roles import decimal_mark, listed
from subpair_core.importing.columns.vocabulary import all_meanings, meanings, parts
from subpair_core.importing.files import scanning
from subpair_core.importing.files.tables import Table, open_table
from subpair_core.importing.options import File, NeedsChoice, Source
from subpair_core.importing.trips.locating import ById
from subpair_core.importing.values import samples

MAX_PAIRS = 5_000_000
_IN_A_MINUTE = {"seconds": 60, "minutes": 1, "hours": 1 / 60}
_ROUTE_JOINT = " - "
"""ArcGIS names each line of a matrix after its two ends."""
_ON_A_CLOCK = r"(?:0 days )?(\d+):(\d\d):(\d\d(?:\.\d+)?)"


def with_driving_times(dataset: Dataset, file: File, name: str, unit: str | None = None) -> Dataset:
    """A copy of `dataset` called `name`, with the file's times from its sites to its zones."""
    table = open_table(Source.of(file), may_have_numbered_columns=True)
    pairs, reading = _read_pairs(table, unit)
    sites, zones = _ends(dataset, pairs)
    minutes = pairs["minutes"].to_numpy(np.float64)
    is_used = (sites >= 0) & (zones >= 0) & np.isfinite(minutes) & (minutes >= 0)
    if not is_used.any():
        raise SubpairError(
            f"No row of {table.label} has a time from a site to a zone of {dataset.about.name}, "
            f"whose sites have ids such as {dataset.sites.ids[0]} and whose zones have ids such "
            f"as {dataset.zones.ids[0]}. The columns are: {listed(table.header)}."
        )
    given = pd.DataFrame({"site": sites, "zone": zones, "minutes": minutes})[is_used]
    given = given.groupby(["site", "zone"], as_index=False).mean()
    notes = [f"In {table.label}, {reading}."]
    if repeats := int(is_used.sum()) - len(given):
        notes.append(f"Times that repeat a pair, and were averaged with it: {repeats:,}.")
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
        warnings=dataset.about.warnings + ((left_out,) if is_used.mean() <= 0.95 else ()),
        provenance=dataset.about.provenance
        | {
            "travel": {
                "file": table.label,
                "pairs_read": len(pairs),
                "pairs_used": int(is_used.sum()),
            },
            "travel_notes": notes,
        },
    )
    travel = Travel(
        given["site"].to_numpy(np.intp),
        given["zone"].to_numpy(np.intp),
        given["minutes"].to_numpy(),
    )
    return replace(dataset, about=about, travel=travel)


def _ends(dataset: Dataset, pairs: Any) -> tuple[Ints, Ints]:
    """Each pair's site and zone. A tool's own numbers can pass for ids, so names come first."""
    ways = []
    if "route" in pairs:
        halves = pairs["route"].fillna("").str.partition(_ROUTE_JOINT)
        ways.append((halves[0], halves[2]))
    if "origin" in pairs:
        ways.append((pairs["origin"], pairs["target"]))
    sites, zones = ById(dataset.sites), ById(dataset.zones)
    found = [(sites.positions(origin), zones.positions(target)) for origin, target in ways]
    return next((each for each in found if (np.minimum(*each) >= 0).any()), found[-1])


def _end_fields(table: Table) -> dict[str, str]:
    fields = {}
    origin, target = (names.first_named(table.header, role) for role in ("origin", "target"))
    if origin is not None and target is not None and origin != target:
        fields = {"origin": scanning.text_sql(origin), "target": scanning.text_sql(target)}
    for column, title in enumerate(table.header):
        sample = table.values(column)
        if meanings(title) == {"name"} and sample and all(_ROUTE_JOINT in each for each in sample):
            fields["route"] = scanning.text_sql(column)
    return fields


def _time_column(table: Table) -> int | None:
    def is_duration(column: int) -> bool:
        sample = table.values(column)
        return "distance" not in all_meanings(table.header[column]) and (
            samples.may_be_numbers(sample) or _is_on_a_clock(table, column)
        )

    for tier in names.tiers(table.header, "duration"):
        if fitting := list(filter(is_duration, tier)):
            # Of r5's percentiles, the median.
            return next((each for each in fitting if "50" in table.header[each]), fitting[0])
    return None


def _is_on_a_clock(table: Table, column: int) -> bool:
    sample = table.values(column)
    return 2 * sum(bool(re.fullmatch(_ON_A_CLOCK, each)) for each in sample) > len(sample)


def _read_pairs(table: Table, unit: str | None) -> tuple[Any, str]:
    """A frame of `minutes` with `origin` and `target`, `route` or all, and how it was read."""
    ends, time = _end_fields(table), _time_column(table)
    if ends and time is not None:
        if _is_on_a_clock(table, time):
            unit, minutes = "h:mm:ss", _clock_sql(time)
        else:
            unit = _unit(table, time, unit)
            minutes = _minutes_sql(table, time, unit)
        reading = f"{table.header[time]} is the driving time, in {unit}"
        return _read(table, ends | {"minutes": minutes}, 1), reading
    if "origin" in ends or names.first_named(table.header, "target") or len(table.header) < 3:
        has_distances = any("distance" in all_meanings(title) for title in table.header)
        raise SubpairError(
            f"{table.label} needs the columns from, to and minutes, or a column for each zone. It "
            f"has: {listed(table.header)}."
            + (" A distance is no driving time." if has_distances and time is None else "")
        )
    columns, unit = range(1, len(table.header)), _unit(table, 0, unit)
    times = {f"to{at}": _minutes_sql(table, at, unit) for at in columns}
    square = _read(table, {"origin": scanning.text_sql(0)} | times, len(columns))
    pairs = square.melt("origin", var_name="target", value_name="minutes").dropna(subset="minutes")
    targets = pairs["target"].map(dict(zip(times, table.header[1:], strict=True)))
    return pairs.assign(target=targets), f"rows are sites and columns are zones, in {unit}"


def _clock_sql(column: int) -> str:
    hours, minutes, seconds = (
        f"TRY_CAST(regexp_extract(c{column}::VARCHAR, '{_ON_A_CLOCK}', {part}) AS DOUBLE)"
        for part in (1, 2, 3)
    )
    return f"60 * {hours} + {minutes} + {seconds} / 60"


def _minutes_sql(table: Table, column: int, unit: str) -> str:
    mark: str | None
    try:
        mark = decimal_mark(table, column)
    except NeedsChoice:
        # Take the plausible reading: 1,234 is about one minute, or over a thousand seconds.
        marked = [each for each in table.values(column) if re.search("[.,]", each)]
        has_thousands = unit == "seconds" and all(re.match(r"[12]?\d[.,]", each) for each in marked)
        mark = ("," if "." in marked[0] else ".") if has_thousands else None
    return f"{scanning.number_sql(table, column, mark)} / {_IN_A_MINUTE[unit]}"


def _read(table: Table, fields: dict[str, str], pairs_in_a_row: int) -> Any:
    batches = []
    for batch in scanning.batches(table, fields, [0]):
        batches.append(batch.reindex(columns=list(fields)))
        if sum(map(len, batches)) * pairs_in_a_row > MAX_PAIRS:
            raise SubpairError(
                f"{table.label} has more than {MAX_PAIRS:,} pairs; leave out those that are far "
                "apart."
            )
    return pd.concat(batches, ignore_index=True)


def _unit(table: Table, column: int, chosen: str | None) -> str:
    if chosen in _IN_A_MINUTE:
        return chosen
    title = table.header[column]
    found = all_meanings(re.sub(r"['’]s\b", "", title))
    said = [unit for unit in _IN_A_MINUTE if unit in found]
    if len(said) > 1 and parts(title)[0] == "min":  # the minimum
        said.remove("minutes")
    # The unit may be glued to an unknown word, as in ttmin.
    said = said or [unit for unit in ("minutes", "seconds") if unit[:3] in title.lower()]
    if len(said) == 1:
        return said[0]
    if re.fullmatch(r"travel_time_p\d+", title):  # r5 writes minutes
        return "minutes"
    raise NeedsChoice(
        f"{table.label} does not say whether its times are minutes or seconds.", "--unit"
    )
