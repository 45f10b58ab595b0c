"""Where an import's rows went."""

from collections import Counter
from typing import Any

from subpair_core.city.importing.columns import Layout
from subpair_core.city.importing.locating import Locator
from subpair_core.city.importing.options import dropped_in_words
from subpair_core.city.importing.place_lists import PlaceList
from subpair_core.city.importing.tally import COUNTED_ROLES, REASONS, Tally
from subpair_core.errors import SubpairError

_LARGE_DROPPED_SHARE = 0.05


def require_rows(layouts: list[Layout], tallies: list[Tally]) -> None:
    rows_dropped = sum((each.rows_dropped for each in tallies), Counter[str]())
    files = [table.label for table, _ in layouts]
    if not any(each.rows_used for each in tallies):
        lacks = (
            "a zone"
            if rows_dropped["no_zone"] + rows_dropped["unknown_zone"] > rows_dropped.total() / 2
            else "a usable time and count"
        )
        raise SubpairError(
            f"No row of {', '.join(files)} has {lacks}. Of {rows_dropped.total():,} rows: "
            f"{dropped_in_words(rows_dropped)}."
        )


def account_for(
    layouts: list[Layout], locators: list[Locator], tallies: list[Tally]
) -> dict[str, Any]:
    rows_dropped = sum((each.rows_dropped for each in tallies), Counter[str]())
    rows_used = sum(each.rows_used for each in tallies)
    files = [table.label for table, _ in layouts]
    (table, columns), roles = layouts[0], (*locators[0].roles, *COUNTED_ROLES)
    return {
        "files": files,
        "columns": {role: table.header[columns[role]] for role in roles if role in columns},
        "rows_read": rows_used + rows_dropped.total(),
        "rows_used": rows_used,
        "rows_dropped": {reason: rows_dropped[reason] for reason in REASONS},
        "trips_used": _whole(sum(each.trips_used for each in tallies)),
        "trips_dropped": {
            reason: _whole(sum(each.trips_dropped[reason] for each in tallies))
            for reason in REASONS
        },
        "days": len(set().union(*(each.days for each in tallies))),
    }


def account_for_sites(label: str, sites: PlaceList) -> dict[str, Any]:
    return {
        "file": label,
        "rows_read": sites.rows_read,
        "rows_used": len(sites.places),
        "rows_dropped": dict(sites.rows_dropped),
    }


def notes_on_coordinates(locators: list[Locator], tallies: list[Tally]) -> list[str]:
    rows = sum(
        tally.rows_dropped["no_zone"]
        for locator, tally in zip(locators, tallies, strict=True)
        if "lon" in locator.roles
    )
    return [f"Rows left out as they have no usable coordinates: {rows:,}."] if rows else []


def warnings_about(account: dict[str, Any]) -> tuple[str, ...]:
    trips = sum(account["trips_dropped"].values())
    shares = {
        "trips": trips / (trips + account["trips_used"] or 1),
        "rows": 1 - account["rows_used"] / account["rows_read"],
    }
    for unit, share in shares.items():
        if share >= _LARGE_DROPPED_SHARE:
            return (
                f"{share:.0%} of the {unit} in this dataset's files were left out: "
                f"{dropped_in_words(account[f'{unit}_dropped'])}.",
            )
    return ()


def _whole(number: float) -> float:
    return int(number) if float(number).is_integer() else round(float(number), 6)
