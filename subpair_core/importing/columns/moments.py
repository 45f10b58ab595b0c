"""Which column says when a trip starts, judged by the cells where no title does."""

import re
from collections.abc import Mapping, Sequence
from statistics import median

from subpair_core.importing.columns import names
from subpair_core.importing.columns.vocabulary import meanings
from subpair_core.importing.files.tables import Table
from subpair_core.importing.values import times
from subpair_core.importing.values.times import BAD_TIME

_LONGEST_USUAL_TRIP_MINUTES = 180
_ROWS_COMPARED = 200
_MORNING = 5 * 60


def are_durations(title: str, sample: Sequence[str]) -> bool:
    """Few trips take an hour, few start just after midnight, and no clock shows 37:10."""
    if meanings(title) & {"duration", "drive", "minutes", "mean", "distance"}:
        return True
    hours = [int(found[1]) for each in sample if (found := re.match(r"(\d+):\d\d", each))]
    is_short = 2 * hours.count(0) > len(hours) and max(hours) < 6
    return is_short or 20 * sum(hour > 24 for hour in hours) > len(hours)


def start_among(
    table: Table, found: Mapping[str, int | None], candidates: Sequence[int]
) -> int | None:
    """The earlier of two times in each row, or a lone one that is plainly a trip's."""
    if len(candidates) == 2:
        start = _earlier(table, *candidates)
    elif len(candidates) == 1 and _is_of_trips(table, found, candidates[0]):
        start = candidates[0]
    else:
        return None
    return None if start is None or "end" in meanings(table.header[start]) else start


def _earlier(table: Table, first: int, second: int) -> int | None:
    rows = (row for row in table.sample[:_ROWS_COMPARED] if len(row) > max(first, second))
    gaps = [gap for row in rows if (gap := times.minutes_between(row[first], row[second]))]
    for column, sign in ((first, 1), (second, -1)):
        is_before = 10 * sum(sign * gap > 0 for gap in gaps) > 9 * len(gaps)
        if is_before and sign * median(gaps) <= _LONGEST_USUAL_TRIP_MINUTES:
            return column
    return None


def _may_be_spans(title: str, sample: Sequence[str]) -> bool:
    """12:30 may be minutes and seconds, and in a few rows only the title can tell."""
    is_over = any(re.match(r"(2[5-9]|[3-9]\d):", each) for each in sample)
    return is_over or bool(re.search("(?i)wait|elapsed|delay|mm:ss", title.replace("hh:mm", "")))


def _is_of_trips(table: Table, found: Mapping[str, int | None], column: int) -> bool:
    """As against a fact about each place, such as when it opens or was last edited."""
    sample = table.values(column)
    if len(set(sample)) < 2 or 2 * len(sample) <= len(table.sample):
        return False
    minutes = [it for each in sample if (it := times.minute_of_day(each)) != BAD_TIME]
    if minutes and (median(minutes) < _MORNING or _may_be_spans(table.header[column], sample)):
        return False
    place = [at for role in ("zone", "lon", "lat") if (at := found.get(role)) is not None]
    rows = [row for row in table.sample if len(row) > max(column, *place)]
    places = [tuple(row[at] for at in place) for row in rows]
    visits = {(where, row[column]) for where, row in zip(places, rows, strict=True)}
    if len(visits) >= 1.5 * len(set(places)):
        return True
    is_list = any(names.tiers(table.header, role) for role in ("count", "perhaps_count", "name"))
    return not is_list and any(re.search(r"(?<![:\d])\d\d?:(?!00|15|30|45)", it) for it in sample)
