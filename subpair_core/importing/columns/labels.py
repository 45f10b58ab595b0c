"""The columns that give a place its id, name and group."""

import re
from collections.abc import Callable

from subpair_core.importing.columns import names
from subpair_core.importing.columns.vocabulary import meanings
from subpair_core.importing.files.tables import Table
from subpair_core.importing.values import samples


def label_columns(table: Table) -> dict[str, int]:
    def is_group(column: int) -> bool:
        return "side" not in meanings(table.header[column]) or not samples.are_sides_of_a_street(
            table.values(column)
        )

    found = {
        "id": names.first_named(table.header, "id"),
        "name": next(iter(name_columns(table)), None),
        "group": _first(table, "group", is_group),
    }
    if found["id"] is None:
        distinct = (at for at in unlisted_ids(table) if samples.are_distinct(table.values(at)))
        found["id"] = next(distinct, None)
    # Of a house number and a street, the street says more.
    if found["name"] is not None and found["name"] == _first(table, "house"):
        found["name"] = name_columns(table)[-1]
    return {role: column for role, column in found.items() if column is not None}


def unlisted_ids(table: Table) -> list[int]:
    """Columns such as `node_id` or `License Number`, which may identify the rows' places."""
    return [
        column
        for column, title in enumerate(table.header)
        if "id" in meanings(title)
        and not meanings(title) & {"trip", "end", "about", "house", "street", "request", "borough"}
        and not re.search("zip|post|phone", names.plain(title))
        and len(table.values(column)) == len(table.sample)
    ]


def name_columns(table: Table) -> list[int]:
    """The columns whose cells, joined by spaces, name a place; failing a name, its address."""

    def is_text(column: int) -> bool:
        sample = table.values(column)
        return not samples.may_be_numbers(sample) and not samples.are_geometries(sample)

    def is_name(column: int) -> bool:
        # The number of the tract around a place does not name it.
        return "quarter" not in meanings(table.header[column]) or is_text(column)

    if (name := _first(table, "name", is_name)) is not None:
        return [name]
    if (whole := _first(table, "address", is_text)) is not None:
        address = [whole]
    elif (street := _first(table, "street", is_text)) is not None:
        address = [street] if (house := _first(table, "house")) is None else [house, street]
    else:
        address = []
    if (name := _first(table, "perhaps_name", is_text)) is None:
        return address
    # A chain's branches differ by their address.
    return [name] if samples.are_distinct(table.values(name)) else [name, *address]


def _first(table: Table, role: str, fits: Callable[[int], bool] = lambda _: True) -> int | None:
    ranked = (column for tier in names.tiers(table.header, role) for column in tier)
    return next(filter(fits, ranked), None)
