"""Where an import's rows went."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from subpair_core.arrays import Floats
from subpair_core.errors import SubpairError
from subpair_core.importing.columns.roles import Columns, Layout
from subpair_core.importing.files.tables import Table
from subpair_core.importing.left_out import LeftOut
from subpair_core.importing.options import LIST_ROLES, dropped_in_words
from subpair_core.importing.sites.rows import PlaceList
from subpair_core.importing.trips import choosing
from subpair_core.importing.trips.locating import FAR_METRES, AsPoints, Locator, on_earth
from subpair_core.importing.trips.tally import COUNTED_ROLES, HARMLESS, REASONS, Reading, Tally

_LARGE_DROPPED_SHARE = 0.05
_SOUTH_OF_ALL_CITIES = -60


def require_rows(layouts: list[Layout], tallies: list[Tally]) -> None:
    rows_dropped = sum((each.rows_dropped for each in tallies), Counter[str]())
    files = [table.label for table, _ in layouts]
    if not any(each.rows_used for each in tallies):
        if rows_dropped["not_chosen"] and not any(_lost(rows_dropped).values()):
            raise choosing.no_row_chosen([table for table, _ in layouts])
        lacks = (
            "a zone"
            if rows_dropped["no_zone"] + rows_dropped["unknown_zone"]
            > sum(_lost(rows_dropped).values()) / 2
            else "a usable time and count"
        )
        raise SubpairError(
            f"No row of {', '.join(files)} has {lacks}. Of {rows_dropped.total():,} rows: "
            f"{dropped_in_words(rows_dropped)}. {' '.join(doubts_about_axes(layouts))}".strip()
        )


def sample_points(table: Table, columns: Columns) -> Floats:
    """Longitude and latitude in the first rows, with NaN for what is no number."""
    at = columns["lon"], columns["lat"]
    cells = [row[each] for row in table.sample if len(row) > max(at) for each in at]
    text = pd.Series(cells, dtype=str).str.replace(",", ".").str.replace("−", "-")
    points = pd.to_numeric(text, errors="coerce").to_numpy(np.float64).reshape(-1, 2)
    return np.where([each in table.negated for each in at], -points, points)


def doubts_about_axes(layouts: list[Layout]) -> list[str]:
    """A sentence for each file whose places could be a city's only with the axes swapped."""

    def are_inhabited(lon: Floats, lat: Floats) -> int:
        return int((on_earth(lon, lat) & (lat > _SOUTH_OF_ALL_CITIES)).sum())

    doubts = []
    for table, columns in layouts:
        if "lon" in columns:
            lon, lat = sample_points(table, columns).T
            if are_inhabited(lat, lon) > 2 * are_inhabited(lon, lat):
                doubts.append(
                    f"In {table.label}, longitude and latitude look swapped. If so, add "
                    f'--lon-column "{table.header[columns["lat"]]}" '
                    f'--lat-column "{table.header[columns["lon"]]}".'
                )
    return doubts


def account_for(
    layouts: list[Layout], locators: list[Locator], tallies: list[Tally]
) -> dict[str, Any]:
    rows_dropped = sum((each.rows_dropped for each in tallies), Counter[str]())
    rows_used = sum(each.rows_used for each in tallies)
    files = [table.label for table, _ in layouts]
    (table, columns), roles = layouts[0], (*locators[0].roles, *COUNTED_ROLES)
    if isinstance(locators[0], AsPoints):
        roles += ("id", "name", "group")
    reasons = [it for it in REASONS if it not in ("far", *HARMLESS) or rows_dropped[it]]
    return {
        "files": files,
        "columns": {role: table.header[columns[role]] for role in roles if role in columns},
        "rows_read": rows_used + rows_dropped.total(),
        "rows_used": rows_used,
        "rows_dropped": {reason: rows_dropped[reason] for reason in reasons},
        "trips_used": _whole(sum(each.trips_used for each in tallies)),
        "trips_dropped": {
            reason: _whole(sum(each.trips_dropped[reason] for each in tallies))
            for reason in reasons
        },
        "days": len(set().union(*(each.days for each in tallies))),
    }


def account_for_sites(label: str, sites: PlaceList) -> dict[str, Any]:
    return {
        "file": label,
        "rows_read": sites.rows_read,
        "rows_used": len(sites.places),
        "rows_dropped": dict(sites.rows_dropped),
        "columns": {
            role: sites.roles[own] for role, own in LIST_ROLES.items() if own in sites.roles
        },
    }


def notes_on_coordinates(locators: list[Locator], tallies: list[Tally]) -> list[str]:
    rows = sum(
        tally.rows_dropped["no_zone"]
        for locator, tally in zip(locators, tallies, strict=True)
        if "lon" in locator.roles
    )
    return [f"Rows left out as they have no usable coordinates: {rows:,}."] if rows else []


def doubts_about_far_points(tallies: list[Tally]) -> list[str]:
    rows = sum(tally.rows_dropped["far"] for tally in tallies)
    doubt = f"Rows left out as they lie over {FAR_METRES // 1000} km beyond all others: {rows:,}."
    return [doubt] if rows else []


def check_totals(layouts: list[Layout], tallies: list[Tally]) -> tuple[list[str], list[str]]:
    """Notes on the totals that agree with their rows, and warnings about the others."""
    notes, warnings = [], []
    for (table, _), tally in zip(layouts, tallies, strict=True):
        if stated := tally.stated_trips:
            found = tally.trips_used + sum(tally.trips_dropped.values())
            # Subtotals and a grand total each count the trips once.
            levels = np.arange(1, min(tally.rows_dropped["totals"], 3) + 1)
            if np.isclose(np.outer(levels, [found, tally.trips_used]), stated, rtol=0.001).any():
                notes.append(f"The totals in {table.label} agree with its rows.")
            else:
                warnings.append(
                    f"The totals in {table.label} come to {_whole(stated):,} trips, but its rows "
                    f"to {_whole(found):,}. A row may be missing or misread."
                )
    return notes, warnings


def name_rows_left_out(
    readings: list[Reading], tallies: list[Tally], left_out: LeftOut | None
) -> list[str]:
    """A note with the first few lines. All are looked for only if there is a `left_out` to fill."""
    named = LeftOut()
    for reading, tally in zip(readings, tallies, strict=True):
        if left_out is not None or not len(named):
            named.extend(reading.left_out(tally, wants_all=left_out is not None))
    if left_out is not None:
        left_out.extend(named)
    is_complete = len(named) >= sum(sum(_lost(it.rows_dropped).values()) for it in tallies)
    start = "Rows were left out." if is_complete else "Rows were left out; these are the first."
    return [f"{start} {named.summary()}"] if len(named) else []


def notes_on_dates(layouts: list[Layout], tallies: list[Tally]) -> list[str]:
    return [
        f"In {table.label}, dates such as 01/02 are read with the "
        f"{'day' if tally.day_first else 'month'} first. If that is wrong, add "
        f"--{'month' if tally.day_first else 'day'}-first."
        for (table, _), tally in zip(layouts, tallies, strict=True)
        if tally.day_first is not None
    ]


def warnings_about(account: dict[str, Any]) -> tuple[str, ...]:
    for unit in ("trips", "rows"):
        lost = _lost(account[f"{unit}_dropped"])
        share = sum(lost.values()) / (sum(lost.values()) + account[f"{unit}_used"] or 1)
        if share >= _LARGE_DROPPED_SHARE:
            return (
                f"{share:.0%} of the {unit} in this dataset's files were left out: "
                f"{dropped_in_words(lost)}.",
            )
    return ()


def _lost(dropped: Mapping[str, float]) -> dict[str, float]:
    return {reason: count for reason, count in dropped.items() if reason not in HARMLESS}


def _whole(number: float) -> float:
    return int(number) if float(number).is_integer() else round(float(number), 6)
