"""Which column of a table holds what. Its values must suit the role, as well as its name."""

import re
from collections.abc import Callable, Mapping
from zoneinfo import ZoneInfo

from subpair_core.errors import SubpairError
from subpair_core.importing.columns import moments, names
from subpair_core.importing.columns.labels import label_columns as label_columns
from subpair_core.importing.columns.labels import name_columns as name_columns
from subpair_core.importing.columns.labels import unlisted_ids
from subpair_core.importing.columns.vocabulary import meanings, parts
from subpair_core.importing.files.delimited import refuse_hours_across
from subpair_core.importing.files.tables import Table
from subpair_core.importing.options import NO_COLUMN, ROLES, ImportOptions, NeedsChoice
from subpair_core.importing.values import clocks, samples, times, weekdays
from subpair_core.money import clear_mark

Columns = dict[str, int]
"""A position for each role that the table fills."""
Layout = tuple[Table, Columns]
_Found = dict[str, int | None]
"""None for a role that is known to be unfilled."""

_PLAINLY_NAMED_RANKS = 3
"""The ranks of coordinates that are surer than a geometry: bare, or said to be the pick-up's."""
_LENGTHS = {"km", "m", "mi", "ft", "feet", "miles", "meters", "metres", "kilometers", "kilometres"}


def find_columns(table: Table, chosen: Mapping[str, str]) -> Columns:
    """The columns that the user chose, and the others by name and values. A doubt is an error."""
    found: _Found = {role: named(table.header, name, table.label) for role, name in chosen.items()}
    _require_one_role_each(table, found)
    _find_place(table, found)
    _find_times(table, found)
    found["half"] = _find_half_of_day(table, found)
    if "count" not in found:
        if found.get("hour") is None:
            refuse_hours_across(table.header, table.label)
        found["count"] = _find_count(table, found)
    columns = {role: column for role, column in found.items() if column is not None}
    taken = {column for role, column in columns.items() if role != "zone"}
    labels = label_columns(table) | {"id": _find_point_id(table, columns)}
    columns |= {
        role: column
        for role, column in labels.items()
        if column is not None and column not in taken and role not in chosen
    }
    if "count" not in columns and "count" not in chosen:
        _check_for_unnamed_counts(table, columns)
    return columns


def _find_point_id(table: Table, columns: Columns) -> int | None:
    """Failing a listed title or names, a column that has one value for each point."""
    titled, name = names.first_named(table.header, "id"), label_columns(table).get("name")
    if titled is not None or "zone" in columns or "lon" not in columns:
        return titled
    rows = [row for row in table.sample if len(row) >= len(table.header)]
    points = [(row[columns["lon"]], row[columns["lat"]]) for row in rows]

    def tells_points_apart(column: int) -> bool:
        cells = [row[column] for row in rows]
        return len(set(cells)) == len(set(points)) == len(set(zip(cells, points, strict=True)))

    # Among single trips from ever new points, any number of a trip or vehicle would fit.
    is_chance = "time" in columns and "count" not in columns and len(set(points)) == len(points)
    if is_chance or (name is not None and tells_points_apart(name)):
        return None
    # Row numbers would pass for such a first column's numbers, and mean other places.
    is_numbered = samples.are_whole_within(table.values(0), 0, 2 * len(rows))
    candidates = [*unlisted_ids(table), *([0] if is_numbered and table.header[0] else [])]
    return next(filter(tells_points_apart, candidates), None)


def find_coordinates(table: Table) -> tuple[int, int] | None:
    """The columns of longitude and latitude in a list of places, if it has them."""
    if table.coordinates and not table.delimiter:
        return table.coordinates
    pairs = _coordinate_pairs(table, {})
    for lons, lats in pairs:
        if lons := [each for each in lons if _is_in_degrees(table, each, {})]:
            return lons[0], lats[0]
    if pairs:
        raise _projected(table, pairs[0][0][0], pairs[0][1][0])
    return None


def unreadable_degrees(table: Table) -> str:
    """For a table whose coordinates were not found: what stands under their names, if anything."""
    axes = [names.first_named(table.header, role) for role in ("lon", "lat")]
    examples = [
        f"{sample[0][:40]} under {table.header[column]}"
        for column in axes
        if column is not None and (sample := table.values(column))
    ]
    return f"It has {' and '.join(examples)}; write degrees as -73.98. " if examples else ""


def zone_is_sure(table: Table, columns: Columns, chosen: Mapping[str, str]) -> bool:
    """Whether the zone column outranks coordinates although no zone file says what it means."""
    return "zone" in columns and (
        "zone" in chosen
        or names.is_tlc_layout(table.header)
        or names.plain(table.header[columns["zone"]]) == "pulocationid"
    )


def names_taxi_zones(table: Table, column: int) -> bool:
    """Whether the name speaks of zones, and not of rows, stations or another kind of area."""
    found = meanings(table.header[column])
    return bool(found & {"zone", "location"}) and not re.search(
        "community|tract|cell", names.plain(table.header[column])
    )


def guesses_about(
    table: Table,
    columns: Columns,
    chosen: Mapping[str, str],
    options: ImportOptions | None = None,
    zone: ZoneInfo | None = None,
) -> list[str]:
    """Each guess about a column that changes a number, as a sentence for the account."""
    options = options or ImportOptions()
    guesses = clocks.guesses_about(table, columns, options, zone)
    if "count" in columns and not options.decimal:
        guesses += _about_the_decimal_mark(table, columns["count"])
    if "count" in columns and "count" not in chosen:
        guesses.insert(
            0, f"In {table.label}, {table.header[columns['count']]} is summed as the trips."
        )
    return guesses


def named(header: list[str], name: str, label: str) -> int | None:
    if name in header:
        return header.index(name)
    if name.lower() == NO_COLUMN:
        return None
    for column, title in enumerate(header):
        if names.plain(title) == names.plain(name):
            return column
    raise SubpairError(f"{label} has no column {name!r}. The columns are: {listed(header)}.")


def listed(header: list[str]) -> str:
    return ", ".join(" ".join(name.split())[:40] for name in header[:30] if name)


def decimal_mark(table: Table, column: int) -> str:
    """The decimal mark for a column of counts, where 1.234 could be one or a thousand."""
    if table.types[column] != "VARCHAR":
        return "."
    marked = [
        value
        for value in table.values(column)
        if samples.NUMBER.fullmatch(value) and re.search("[.,]", value)
    ]
    others = (cell for row in table.sample[:200] for cell in row if samples.NUMBER.fullmatch(cell))
    if clear := next(filter(None, map(clear_mark, [*marked, *others])), None):
        return clear
    if not marked:
        return "," if table.delimiter == ";" else "."
    if table.delimiter != ";" and (
        "," in marked[0] or len(marked) > 0.85 * len(table.values(column))
    ):
        return "."
    raise NeedsChoice(
        f"In {table.label}, {marked[0]} in the column {table.header[column]} could have decimals "
        "or thousands: which mark is the decimal one?",
        "--decimal point or --decimal comma",
    )


def _about_the_decimal_mark(table: Table, column: int) -> list[str]:
    """A sentence, unless the column's own values show which mark is the decimal one."""
    numbers = [each for each in table.values(column) if samples.NUMBER.fullmatch(each)]
    marked = [each for each in numbers if re.search("[.,]", each)]
    if table.types[column] != "VARCHAR" or not marked or any(map(clear_mark, marked)):
        return []
    mark = decimal_mark(table, column)
    return [
        f"In {table.label}, {marked[0]} under {table.header[column]} is read as having "
        f"{'decimals' if mark in marked[0] else 'thousands'}. If that is wrong, add --decimal "
        f"{'comma' if mark == '.' else 'point'}."
    ]


def _require_one_role_each(table: Table, found: _Found) -> None:
    roles: dict[int, str] = {}
    for role, column in found.items():
        if column is not None and roles.setdefault(column, role) != role:
            raise SubpairError(
                f"In {table.label}, {table.header[column]} cannot be both the "
                f"{ROLES[roles[column]]} and the {ROLES[role]}."
            )
    if found.get("time") is not None and found.get("weekday") is not None:
        raise SubpairError("A date gives the day of the week: choose a column for one of the two.")


def _best(
    table: Table, found: _Found, rules: str, fits: Callable[[int], object] = lambda _: True
) -> list[int]:
    """The free columns with fitting values and, among those, the surest names."""
    groups = (
        [column for column in tier if column not in found.values() and fits(column)]
        for tier in names.tiers(table.header, rules)
    )
    return next(filter(None, groups), [])


def _only(table: Table, role: str, candidates: list[int]) -> int | None:
    if len(candidates) > 1:
        raise _choice(table, role, candidates)
    return candidates[0] if candidates else None


def _preferring(table: Table, meaning: str, candidates: list[int]) -> list[int]:
    return [each for each in candidates if meaning in meanings(table.header[each])] or candidates


def _choice(table: Table, role: str, candidates: list[int]) -> NeedsChoice:
    return NeedsChoice(
        f"In {table.label} the {ROLES[role]} could be in: "
        f"{listed([table.header[each] for each in candidates])}.",
        f"--{role}-column NAME, or --{role}-column {NO_COLUMN}",
    )


def _coordinate_pairs(table: Table, found: _Found) -> list[tuple[list[int], list[int]]]:
    """Candidates for longitude and latitude, from the surest to the vaguest."""

    def ranked(role: str, made: int | None) -> list[list[int]]:
        ranks = [
            [
                column
                for column in rank
                if column not in found.values() and samples.may_be_coordinates(table.values(column))
            ]
            for rank in names.ranks(table.header, role)
        ]
        # Within a rank, prefer the file's own columns to those made from a geometry.
        ranks = [[each for each in rank if each != made] or rank for rank in ranks]
        if made is not None and "end" not in meanings(table.header[made]):
            ranks.insert(_PLAINLY_NAMED_RANKS, [made])
        if role in found:
            return [[] if (column := found[role]) is None else [column]] * len(ranks)
        return ranks

    lons, lats = map(ranked, ("lon", "lat"), table.coordinates or (None, None))
    pairs = [(lon, lat) for lon, lat in zip(lons, lats, strict=False) if lon and lat]
    if not pairs and any(lons[:_PLAINLY_NAMED_RANKS]) and any(lats[:_PLAINLY_NAMED_RANKS]):
        return [(next(filter(None, lons)), next(filter(None, lats)))]
    return pairs


def _is_in_degrees(table: Table, column: int, found: _Found) -> bool:
    has_length_unit = "lon" not in found and _LENGTHS.intersection(parts(table.header[column]))
    return not has_length_unit and not samples.are_projected(table.values(column))


def _projected(table: Table, x: int, y: int) -> SubpairError:
    return SubpairError(
        f"In {table.label}, {table.header[x]} and {table.header[y]} have values such as "
        f"{''.join(table.values(x)[:1])[:20]}, which are not degrees: they look projected, in "
        "feet, metres or km. Export longitude and latitude (WGS 84), or a GeoPackage or zipped "
        "shapefile, which names its projection."
    )


def _find_place(table: Table, found: _Found) -> None:
    def is_zone(column: int) -> bool:
        sample = table.values(column)
        is_size = "area" in meanings(table.header[column]) and samples.have_fractions(sample)
        return not is_size and not samples.are_geometries(sample)

    pairs = _coordinate_pairs(table, found)
    in_degrees = [
        (kept, lats)
        for lons, lats in pairs
        if (kept := [each for each in lons if _is_in_degrees(table, each, found)])
    ]
    found["lon"] = found["lat"] = None
    if "zone" not in found:
        zones = _best(table, found, "zone", is_zone)
        if not zones and not pairs:
            zones = _best(table, found, "quarter", is_zone)
        # Of an id and a name for the same zone, the id is the surer.
        zones = _preferring(table, "id", zones)
        found["zone"] = None if in_degrees and len(zones) > 1 else _only(table, "zone", zones)
    if in_degrees:
        lons, lats = in_degrees[0]
        if found["zone"] is None or len(lons) == len(lats) == 1:
            found["lon"], found["lat"] = _only(table, "lon", lons), _only(table, "lat", lats)
    elif found["zone"] is None:
        if pairs:
            raise _projected(table, pairs[0][0][0], pairs[0][1][0])
        raise NeedsChoice(
            f"{table.label} has no column that is recognised as the pick-up zone or as "
            f"coordinates. {unreadable_degrees(table)}The columns are: {listed(table.header)}.",
            "--zone-column, or --lon-column and --lat-column",
        )


def _find_times(table: Table, found: _Found) -> None:
    """Names such as `pickup_hour` are used for all kinds of time, so the values decide."""
    is_time_chosen = "time" in found
    kinds = {
        column: times.kind_of(table.values(column))
        for tier in names.tiers(table.header, "when")
        for column in tier
        if column not in found.values() and not _names_a_day(table, column)
    }

    def best(role: str, kind: str) -> int | None:
        fitting = _best(table, found, "when", lambda column: kinds.get(column) == kind)
        local = [each for each in fitting if not clocks.says_utc(table.header[each])]
        return _only(table, role, local or fitting)

    if found.get("weekday") is not None:
        found["time"] = None
    elif "time" not in found:
        stamp = best("time", "stamp")
        found["time"] = best("time", "date") if stamp is None else stamp
        if found["time"] is None:
            _find_date_in_parts(table, found)
        if found["time"] is None:
            _check_for_unnamed_times(table, kinds, found)
    elif found["time"] is None:
        found.setdefault("hour", None)
        found.setdefault("weekday", None)
    column = found["time"]
    kind = None if column is None or "year" in found else times.kind_of(table.values(column))
    if kind == "hour":
        found["time"], found["hour"] = None, column
    elif "hour" not in found and (kind != "stamp" or is_always_midnight(table, column)):
        found["hour"] = best("hour", "hour")
        if found["hour"] is None and not is_time_chosen:
            _find_untitled_clock(table, found)
    if found["time"] is None and "weekday" not in found:
        found["weekday"] = _find_weekday(table, found)


def times_of_day(table: Table, found: Mapping[str, int | None]) -> dict[int, str]:
    """The free columns that show a clock, each with the role that it could take."""
    kinds = {
        column: times.kind_of(sample)
        for column, title in enumerate(table.header)
        if column not in found.values()
        and len({*(sample := table.values(column))}) > 1
        and re.search(r"\d:\d\d", sample[0])
        and not moments.are_durations(title, sample)
        and not is_always_midnight(table, column)
    }
    roles = {"stamp": "time", "hour": "hour"}
    return {column: roles[kind] for column, kind in kinds.items() if kind in roles}


def _find_untitled_clock(table: Table, found: _Found) -> None:
    roles = times_of_day(table, found)
    starts = [each for each in roles if meanings(table.header[each]) & {"start", "pickup"}]
    if len(starts) == 1 and found["time"] is not None and "year" not in found:
        found[roles[starts[0]]] = starts[0]
        return
    start = moments.start_among(table, found, list(roles))
    # Beside a date, a lone timestamp may be that of the export.
    takes_stamp = len(roles) == 2 and "year" not in found
    if start is not None and (roles[start] == "hour" or takes_stamp):
        found[roles[start]] = start


def _find_half_of_day(table: Table, found: _Found) -> int | None:
    """A column of AM and PM, if the clock beside it has twelve hours and lacks them."""
    clock = found.get("time") if found.get("hour") is None else found["hour"]
    pattern = r"(.*[ T])?(0?[1-9]|1[0-2])([:.]\d\d){0,2}"
    if clock is None or not all(re.fullmatch(pattern, each) for each in table.values(clock)):
        return None
    halves = [
        column
        for column in range(len(table.header))
        if samples.are_halves_of_a_day(table.values(column))
    ]
    return min(halves, key=lambda column: (column < clock, abs(column - clock)), default=None)


def _names_a_day(table: Table, column: int) -> bool:
    """A day's number or name, as against a date or an hour."""
    found = meanings(table.header[column])
    return found & {"day", "hour", "time"} == {"day"} and times.kind_of(
        table.values(column)
    ) not in ("date", "stamp")


def _find_date_in_parts(table: Table, found: _Found) -> None:
    """With a year and a month in columns of their own, `time` is the day of the month."""

    def within(low: int, high: int) -> Callable[[int], bool]:
        return lambda column: samples.are_whole_within(table.values(column), low, high)

    parts = {
        "year": _best(table, found, "year", within(1980, 2200)),
        "month": _best(table, found, "month", within(1, 12)),
        "time": _best(
            table, found, "when", lambda each: _names_a_day(table, each) and within(1, 31)(each)
        ),
    }
    if all(len(each) == 1 for each in parts.values()):
        found.update({role: each[0] for role, each in parts.items()})


def _find_weekday(table: Table, found: _Found) -> int | None:
    """Days that are not read would silently add up to one."""
    fitting = _best(table, found, "weekday", lambda each: weekdays.fit(table.values(each)))
    if fitting:
        # A name leaves no doubt on where the week starts.
        spelt = [each for each in fitting if not samples.may_be_numbers(table.values(each))]
        return _only(table, "weekday", spelt or fitting)
    has_hours = found.get("hour") is not None
    for column in range(len(table.header)) if has_hours else ():
        if column not in found.values() and weekdays.are_named(table.values(column)):
            return column

    def holds_days(column: int) -> bool:
        sample = table.values(column)
        return len(set(sample)) > 1 and (has_hours or samples.are_whole_within(sample, 1, 366))

    for rules in ("weekday", "kind_of_day") if has_hours else ("weekday",):
        if others := _best(table, found, rules, holds_days):
            raise weekdays.not_weekdays(table.label, table.header[others[0]])
    return None


def is_always_midnight(table: Table, column: int | None) -> bool:
    sample = [] if column is None else table.values(column)
    return all(re.search(r"[ T]00:00(:00)?(\.0+)?$", value) for value in sample)


def _check_for_unnamed_times(table: Table, kinds: dict[int, str], found: _Found) -> None:
    """Ignoring the times would silently give a dataset without any."""
    dated = [
        column
        for column in range(len(table.header))
        if column not in found.values()
        and not _is_a_plain_number(table, column)
        and times.kind_of(table.values(column)) in ("stamp", "date")
    ]
    unreadable = [
        column
        for column, kind in kinds.items()
        if kind == "other"
        and not weekdays.are_named(table.values(column))
        # Data and tempo are dates and times in some languages only.
        and not re.search("data|t[ie]+mp[os]", names.plain(table.header[column]))
        and "other" not in meanings(table.header[column])
    ]
    if (start := moments.start_among(table, found, dated)) is not None:
        found["time"] = start
    elif dated or (unreadable and "hour" not in kinds.values()):
        if not dated and len(unreadable) == 1:
            found["time"] = unreadable[0]  # its rows will be reported as bad times
        else:
            raise _choice(table, "time", dated or unreadable)


def _is_a_plain_number(table: Table, column: int) -> bool:
    """An income or an id can be read as a time too. Only recent epoch seconds are likely one."""
    sample, found = table.values(column), meanings(table.header[column])
    if not samples.may_be_numbers(sample) or any(each.count(".") == 2 for each in sample):
        return False
    return "time" not in found and (
        bool(found & {"id", "row", "trips", "count", "weight", "area"})
        or not all(re.fullmatch(r"1\d{9}(\d{3}|\.\d+)?", each) for each in sample)
    )


def has_a_row_for_each_trip(table: Table, found: Mapping[str, int | None]) -> bool:
    time, hour = found.get("time"), found.get("hour")
    if hour is not None:
        # Times off the five-minute marks belong to single trips, not to counts.
        return any(
            times.minute_of_day(each) % 5 or re.search(r":\d\d:(?!00)", each)
            for each in table.values(hour)
            if ":" in each
        )
    return (
        time is not None
        and "year" not in found
        and (
            any(re.search(r"\d:(?!00)\d\d|^\d+\.?\d*$", each) for each in table.values(time))
            or bool(re.search("(pickup|start)(date)?time$", names.plain(table.header[time])))
        )
    )


def _find_count(table: Table, found: _Found) -> int | None:
    def is_amount(column: int) -> bool:
        sample = table.values(column)
        return bool(sample) and samples.may_be_numbers(sample) and not samples.are_serial(sample)

    def is_not_row_number(column: int) -> bool:
        return meanings(table.header[column]) != {"n"} or is_amount(column)

    candidates = _best(table, found, "count", is_not_row_number)
    if not candidates:
        candidates = _best(table, found, "perhaps_count", is_amount)
        if has_a_row_for_each_trip(table, found):
            # With a row for each trip this is likely an id or a fare, so ask if it may be a count.
            if doubtful := [each for each in candidates if _may_count_trips(table, each)]:
                raise _choice(table, "count", doubtful)
            return None
        if any(_may_name_things(table, each) for each in candidates):
            raise _choice(table, "count", candidates)
    return _only(table, "count", candidates)


def _may_name_things(table: Table, column: int) -> bool:
    """`pickup` beside `dropoff` may be a place, and a `trip` that never repeats its number."""
    found = meanings(table.header[column])
    if found == {"pickup"}:
        return any(meanings(name) == {"end"} for name in table.header)
    return found == {"trip"} and samples.are_distinct(table.values(column))


def _may_count_trips(table: Table, column: int) -> bool:
    sample = table.values(column)
    return "other" not in meanings(table.header[column]) and not (
        samples.are_distinct(sample) or samples.have_cents(sample)
    )


def _check_for_unnamed_counts(table: Table, columns: Columns) -> None:
    """Ignoring the counts of a counted table would silently make each row one trip."""
    if has_a_row_for_each_trip(table, columns) or names.is_tlc_layout(table.header):
        return
    no_amounts = {"id", "row", "lon", "lat", "x", "y", "year", "month", "weekday"}
    numeric = [
        column
        for column, name in enumerate(table.header)
        if name
        and column not in columns.values()
        and not meanings(name) & no_amounts
        and (sample := table.values(column))
        and samples.may_be_numbers(sample)
    ]
    if numeric:
        raise _choice(table, "count", numeric)
