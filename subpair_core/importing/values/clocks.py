"""From a table's columns of time to hours since 1970 on the city's clock."""

import re
from collections.abc import Callable, Mapping
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from subpair_core.errors import SubpairError
from subpair_core.importing.columns import names
from subpair_core.importing.columns.vocabulary import all_meanings
from subpair_core.importing.files import scanning
from subpair_core.importing.files.tables import Table
from subpair_core.importing.options import ImportOptions, NeedsChoice
from subpair_core.importing.values import samples, times, weekdays
from subpair_core.importing.values.times import BAD_TIME

_Columns = Mapping[str, int]
_FIRST_MONDAY = 4
"""5 January 1970."""
# Some clocks are a half or a quarter of an hour from UTC, so the minutes stay.
_CUT_TO_MINUTE = r"""CASE
    WHEN regexp_matches({0}, '^ *\d{{9,10}}(\.\d*)? *$')
        THEN (floor({0}::DOUBLE / 900) * 900)::VARCHAR
    WHEN regexp_matches({0}, '^ *\d{{13}} *$') THEN (floor({0}::DOUBLE / 900000) * 900)::VARCHAR
    ELSE regexp_replace({0}, '(:\d\d):\d\d([.,]\d+)?', '\1') END"""


def says_utc(title: str) -> bool:
    """`Time (UTC-5)` names a local clock."""
    return "utc" in all_meanings(title) and not re.search(r"(?i)(utc|gmt) ?[-+−] ?0?[1-9]", title)


def has_days_and_hours(table: Table, columns: _Columns) -> tuple[bool, bool]:
    is_stamp = (
        "time" in columns
        and "year" not in columns
        and times.kind_of(table.values(columns["time"])) != "date"
    )
    return "time" in columns or "weekday" in columns, "hour" in columns or is_stamp


def is_utc(table: Table, columns: _Columns, options: ImportOptions) -> bool:
    """Whether times without an offset are shifted, which takes both a date and an hour."""
    return (
        _is_said_to_be_utc(table, columns, options)
        and "time" in columns
        and has_days_and_hours(table, columns)[1]
    )


def fields(table: Table, columns: _Columns, options: ImportOptions) -> dict[str, str]:
    """The SQL of the fields that a `reader` needs."""
    found = {}
    if "year" in columns:
        parts = (scanning.number_sql(table, columns[role]) for role in ("year", "month", "time"))
        whole = ", ".join(f"TRY_CAST({part} AS INTEGER)" for part in parts)
        found["stamp"] = f"concat_ws('-', {whole})"
    elif "time" in columns and "hour" not in columns and is_utc(table, columns, options):
        found["stamp"] = _CUT_TO_MINUTE.format(scanning.text_sql(columns["time"]))
    elif "time" in columns:
        found["stamp"] = scanning.time_sql(table, columns["time"])
    if "hour" in columns:
        found["clock"] = scanning.text_sql(columns["hour"])
    if "half" in columns:
        clock = "clock" if "hour" in columns else "stamp"
        text = scanning.text_sql(columns.get("hour", columns.get("time", 0)))
        found[clock] = f"{text} || ' ' || {scanning.text_sql(columns['half'])}"
    if "weekday" in columns:
        found["weekday"] = scanning.text_sql(columns["weekday"])
    return found


def reader(
    table: Table, columns: _Columns, options: ImportOptions, zone: ZoneInfo | None
) -> Callable[[pd.DataFrame], dict[str, Any]]:
    """Gives a batch's hours if the month comes first in its dates, and if the day does."""
    if options.first_weekday not in (None, "monday", "sunday"):
        raise SubpairError(f"The first weekday is monday or sunday, not {options.first_weekday!r}.")
    shifts = is_utc(table, columns, options)
    if shifts and zone is None:
        raise NeedsChoice(
            f"The times in {table.label} are UTC, so the city's time zone is needed.",
            "--timezone, such as America/Chicago, or --no-utc",
        )
    stamps_are_utc = False if options.utc is False else (shifts and "hour" not in columns) or None

    def read(batch: pd.DataFrame) -> dict[str, Any]:
        both = np.zeros((len(batch), 2), dtype=np.int64)
        if "stamp" in batch and pd.api.types.is_numeric_dtype(batch["stamp"]):
            hours = batch["stamp"].fillna(BAD_TIME).clip(BAD_TIME, 2**30)
            both += hours.to_numpy(np.int64)[:, None]
        elif "stamp" in batch:
            stamps = batch["stamp"].fillna("")
            both += _each(stamps, lambda text: times.readings(text, zone, stamps_are_utc))
        if "weekday" in batch:
            both += _weekday_hours(table, columns["weekday"], options, batch["weekday"])[:, None]
        if "clock" in batch:
            minute = _each(batch["clock"], times.minute_of_day)[:, None]
            is_bad = (both == BAD_TIME) | (minute == BAD_TIME)
            minutes = np.where(is_bad, 0, both // 24 * 24 * 60 + minute)
            both = (
                _each(minutes.ravel(), lambda each: times.from_utc(int(each), zone)).reshape(-1, 2)
                if shifts
                else minutes // 60
            )
            both[is_bad] = BAD_TIME
        return {"month_first": both[:, 0], "day_first": both[:, 1]}

    return read


def guesses_about(
    table: Table, columns: _Columns, options: ImportOptions, zone: ZoneInfo | None
) -> list[str]:
    """How the days and the clock were read, as sentences."""
    guesses = []
    if "weekday" in columns:
        title, sample = table.header[columns["weekday"]], table.values(columns["weekday"])
        guess = f"{title} is the day of the week, and each of its days counts as one day"
        if samples.may_be_numbers(sample) and options.first_weekday is None:
            guess += (
                f". {weekdays.lowest_number(sample)} is taken for Monday; if it is Sunday, add "
                "--first-weekday sunday"
            )
        guesses.append(guess)
    if "year" in columns:
        year, month, day = (table.header[columns[role]] for role in ("year", "month", "time"))
        guesses.append(f"{year}, {month} and {day} make the date")
    if "half" in columns:
        guesses.append(f"{table.header[columns['half']]} tells morning from afternoon")
    months = names.first_named(table.header, "month")
    if months is not None and "time" not in columns and len(set(table.values(months))) > 1:
        guesses.append(f"the months in {table.header[months]} are added up, as there is no date")
    if clock := _about_the_clock(table, columns, options, zone):
        guesses.append(clock)
    return [f"In {table.label}, {guess}." for guess in guesses]


def unasked_shifts(
    table: Table, columns: _Columns, options: ImportOptions, zone: ZoneInfo | None
) -> list[str]:
    """Some exports label the wall clock UTC, so a shift that no option asked for is a doubt."""
    if (
        options.utc is not None
        or options.timezone
        or not _is_shifted(table, columns, options, zone)
    ):
        return []
    return [f"In {table.label}, {_about_the_clock(table, columns, options, zone)}."]


def _clock_sample(table: Table, columns: _Columns) -> list[str]:
    column = columns.get("time", columns.get("hour"))
    sample = [] if column is None else table.values(column)
    return sample[:: len(sample) // 50 + 1]


def _is_shifted(
    table: Table, columns: _Columns, options: ImportOptions, zone: ZoneInfo | None
) -> bool:
    return is_utc(table, columns, options) or any(
        times.readings(each, zone, False) != times.readings(each, zone)
        for each in _clock_sample(table, columns)
        if zone
    )


def _about_the_clock(
    table: Table, columns: _Columns, options: ImportOptions, zone: ZoneInfo | None
) -> str | None:
    column = columns.get("time", columns.get("hour"))
    if column is None or options.utc is False:
        return None
    title, sample = table.header[column], _clock_sample(table, columns)
    with_offset = [each for each in sample if times.has_offset(each)]
    if _is_shifted(table, columns, options, zone):
        source = "UTC" if not with_offset else "UTC, or from its offset,"
        shift = f"{title} is shifted from {source} to {zone or 'the clock of the city'}"
        if options.utc:
            return shift
        other = "" if options.timezone else ", and for another zone --timezone"
        return f"{shift}. If it shows the city's clock already, add --no-utc{other}"
    if _is_said_to_be_utc(table, columns, options):
        return f"{title} stays in UTC: shifting it to a timezone takes both a date and an hour"
    if with_offset:
        return None
    is_epoch = any(map(times.is_epoch, sample))
    if options.timezone:
        what = "holds epoch numbers, which are" if is_epoch else "has no offset and is"
        return (
            f"the timezone has no effect: {title} {what} read as the city's clock. If the times "
            "are UTC, add --utc"
        )
    if is_epoch:
        return (
            f"the epoch numbers of {title} are read as the city's clock. If they are UTC, add "
            "--utc and --timezone"
        )
    return None


def _is_said_to_be_utc(table: Table, columns: _Columns, options: ImportOptions) -> bool:
    if options.utc is not None:
        return options.utc
    return any(
        says_utc(table.header[columns[role]]) for role in ("time", "hour") if role in columns
    )


def _weekday_hours(table: Table, column: int, options: ImportOptions, texts: Any) -> Any:
    read = weekdays.reader(table.values(column), options.first_weekday)
    title = table.header[column]

    def hour(text: str) -> int:
        if (day := read(text)) is not None:
            return (_FIRST_MONDAY + day) * 24
        # Days of a month pass for weekdays in the first rows; an 8 gives them away.
        if samples.whole(text) == 8 and not all_meanings(title) & {"week", "weekday"}:
            raise weekdays.not_weekdays(table.label, title)
        return BAD_TIME

    return _each(texts, hour)


def _each(cells: Any, read: Callable[[Any], object]) -> Any:
    codes, distinct = pd.factorize(cells)
    return np.array([read(each) for each in distinct], dtype=np.int64)[codes]
