"""Which column of a table holds what."""

import re
from collections.abc import Mapping

from subpair_core.city.importing import names, times
from subpair_core.city.importing.options import NO_COLUMN, ROLES, NeedsChoice
from subpair_core.city.importing.tables import Table
from subpair_core.errors import SubpairError

Columns = dict[str, int]
"""A position for each role that the table fills."""
Layout = tuple[Table, Columns]

_NUMBER = re.compile(r"[-+]?[\d.,\s]*\d([eE][-+]?\d+)?")


def find_columns(table: Table, chosen: Mapping[str, str]) -> Columns:
    """The columns that the user chose, and the others by name. A doubt is an error."""
    found: dict[str, int | None] = {
        role: named(table.header, name, table.label) for role, name in chosen.items()
    }
    for role in ("zone", "lon", "lat", "count"):
        if role not in found:
            found[role] = _only(table, role, next(iter(names.tiers(table.header, role)), []))
    _find_times(table, found)
    columns = {role: column for role, column in found.items() if column is not None}
    if not {"lon", "lat"} <= columns.keys():
        columns.pop("lon", None)
        columns.pop("lat", None)
        if "zone" not in columns:
            raise NeedsChoice(
                f"{table.label} has no column that is recognised as the pick-up zone or as "
                f"coordinates. The columns are: {listed(table.header)}.",
                "--zone-column, or --lon-column and --lat-column",
            )
    columns = label_columns(table) | columns
    if "count" not in columns and "count" not in chosen:
        _check_for_unnamed_counts(table, columns)
    return columns


def find_coordinates(table: Table) -> tuple[int, int] | None:
    """The columns of longitude and latitude in a list of places, if it has them."""
    lon, lat = (names.first_named(table.header, role) for role in ("lon", "lat"))
    return table.coordinates if lon is None or lat is None else (lon, lat)


def guesses_about(table: Table, columns: Columns, chosen: Mapping[str, str]) -> list[str]:
    """Each guess about a column that changes a number, as a sentence for the account."""
    if "count" in columns and "count" not in chosen:
        return [f"In {table.label}, {table.header[columns['count']]} is summed as the trips."]
    return []


def label_columns(table: Table) -> Columns:
    found = {role: names.first_named(table.header, role) for role in ("id", "name", "group")}
    return {role: column for role, column in found.items() if column is not None}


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
        if _NUMBER.fullmatch(value) and re.search("[.,]", value)
    ]
    others = (cell for row in table.sample[:200] for cell in row if _NUMBER.fullmatch(cell))
    if clear := next(filter(None, map(_clear_mark, [*marked, *others])), None):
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


def _clear_mark(number: str) -> str | None:
    marks = re.findall("[.,]", number)
    if not marks or re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", number):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        is_thousands = re.fullmatch(r"[-+]?\d{1,3}([.,]\d{3})+", number)
        return {".": ",", ",": "."}[marks[0]] if is_thousands else None
    return str(marks[-1])


def _only(table: Table, role: str, candidates: list[int]) -> int | None:
    if role == "zone" and len(candidates) > 1:
        # Of an id and a name for the same zone, the id is the surer.
        ids = [each for each in candidates if names.plain(table.header[each]).endswith("id")]
        candidates = ids or candidates
    if len(candidates) > 1:
        raise _choice(table, role, candidates)
    return candidates[0] if candidates else None


def _choice(table: Table, role: str, candidates: list[int]) -> NeedsChoice:
    return NeedsChoice(
        f"In {table.label} the {ROLES[role]} could be in: "
        f"{listed([table.header[each] for each in candidates])}.",
        f"--{role}-column NAME, or --{role}-column {NO_COLUMN}",
    )


def _find_times(table: Table, found: dict[str, int | None]) -> None:
    """Names such as `pickup_hour` are used for all kinds of time, so the values decide."""
    tiers = names.tiers(table.header, "when")
    kinds = {column: times.kind_of(table.values(column)) for tier in tiers for column in tier}

    def best(role: str, kind: str) -> int | None:
        fitting = ([column for column in tier if kinds[column] == kind] for tier in tiers)
        return _only(table, role, next(filter(None, fitting), []))

    if "time" not in found:
        stamp = best("time", "stamp")
        found["time"] = best("time", "date") if stamp is None else stamp
        if found["time"] is None:
            _check_for_unnamed_times(table, kinds, found)
    elif found["time"] is None:
        found.setdefault("hour", None)
    column = found["time"]
    kind = None if column is None else times.kind_of(table.values(column))
    if kind == "hour":
        found["time"], found["hour"] = None, column
    elif "hour" not in found and (kind != "stamp" or is_always_midnight(table, column)):
        found["hour"] = best("hour", "hour")


def is_always_midnight(table: Table, column: int | None) -> bool:
    values = [] if column is None else table.values(column)
    return all(re.search(r"[ T]00:00(:00)?(\.0+)?$", value) for value in values)


def _check_for_unnamed_times(
    table: Table, kinds: dict[int, str], found: dict[str, int | None]
) -> None:
    """Ignoring the times would silently give a dataset without any."""
    dated = [
        column
        for column in range(len(table.header))
        if column not in found.values()
        and not all(re.fullmatch(r"[\d.,]{0,9}|[\d.,]{11,}", each) for each in table.values(column))
        and times.kind_of(table.values(column)) in ("stamp", "date")
    ]
    unreadable = [column for column, kind in kinds.items() if kind == "other"]
    if dated or (unreadable and "hour" not in kinds.values()):
        if not dated and len(unreadable) == 1 and names.plain(table.header[unreadable[0]]) != "day":
            found["time"] = unreadable[0]  # its rows will be reported as bad times
        else:
            raise _choice(table, "time", dated or unreadable)


def _check_for_unnamed_counts(table: Table, columns: Columns) -> None:
    """Ignoring the counts of a counted table would silently make each row one trip."""
    if "time" in columns and "hour" not in columns:
        is_to_the_minute = any(
            re.search(r"\d:(?!00)\d\d|^\d+\.?\d*$", each) for each in table.values(columns["time"])
        )
        if is_to_the_minute or re.search(
            "(pickup|start)(date)?time$", names.plain(table.header[columns["time"]])
        ):
            return
    numeric = [
        column
        for column, name in enumerate(table.header)
        if name
        and column not in columns.values()
        and (values := table.values(column))
        and 2 * sum(bool(_NUMBER.fullmatch(value)) for value in values) > len(values)
    ]
    if numeric and not names.is_tlc_layout(table.header):
        raise _choice(table, "count", numeric)
