"""From trip files, counted tables or weighted points to a dataset."""

from collections.abc import Sequence
from datetime import UTC, datetime
from functools import partial
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from subpair_core.arrays import Floats
from subpair_core.city.dataset import About, Dataset
from subpair_core.city.importing import names, times
from subpair_core.city.importing.accounting import account_for, warnings_about
from subpair_core.city.importing.columns import Columns, Layout, find_columns
from subpair_core.city.importing.decoding import doubts_about_encoding
from subpair_core.city.importing.geography import (
    Zones,
    in_new_york,
    places_at,
    read_sites,
    read_zones,
)
from subpair_core.city.importing.locating import AsPoints, ById, ByOutline, Locator, on_earth
from subpair_core.city.importing.options import (
    MOST_PLACES,
    MOST_PLACES_WITH_TIMES,
    ROLES,
    File,
    ImportOptions,
    Progress,
    Source,
    require_few_places,
)
from subpair_core.city.importing.tables import Table, open_table
from subpair_core.city.importing.tally import (
    Tally,
    count_rows,
    order_matters,
    settle,
    shows_day_first,
)
from subpair_core.city.outlines import shapes_from_geojson, shapes_to_geojson
from subpair_core.city.storage import store
from subpair_core.city.storage.bundled import taxi_zones
from subpair_core.errors import SubpairError

_THURSDAY = 3
"""The weekday of 1 January 1970."""


def import_dataset(
    files: Sequence[File],
    name: str,
    zones: File | None = None,
    sites: File | None = None,
    options: ImportOptions | None = None,
    progress: Progress = lambda *_: None,
) -> Dataset:
    """Count the trips of `files`. Nothing is stored; `about.provenance` accounts for every row."""
    options, name = options or ImportOptions(), store.checked_name(name)
    layouts = _open(files, options)
    has_days, has_hours = _kind_of_times(layouts)
    most = MOST_PLACES_WITH_TIMES if has_days or has_hours else MOST_PLACES
    city = (
        read_zones(Source.of(zones), options, _sample_ids(layouts))
        if zones
        else _implied_zones(layouts)
    )
    require_few_places(len(city.places) if city else 0, "zones", most)
    points = AsPoints(most)
    locators = [_locator(layout, city) if city else points for layout in layouts]
    tallies = _count(layouts, locators, options, _time_zone(layouts[0], city, options), progress)
    account = account_for(layouts, locators, tallies)
    city = city or _points_as_zones(points)
    counts, days = _by_hour_of_week(tallies, len(city.places), has_days, has_hours)
    with_names = [
        file for file in (zones or (None if city.is_new_york else files[0]), sites) if file
    ]
    doubts = (
        []
        if options.encoding
        else [each for file in with_names for each in doubts_about_encoding(Source.of(file))]
    )
    about = About(
        name=name,
        title=name,
        source=", ".join(account["files"][:3]) + (" and more" if len(files) > 3 else ""),
        new_york=city.is_new_york,
        warnings=(*warnings_about(account), *doubts),
        provenance=account | {"imported": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"},
    )
    candidates = (
        read_sites(Source.of(sites), city.places, options.encoding) if sites else city.places
    )
    outlines = "" if city.shapes is None else shapes_to_geojson(city.shapes)
    return Dataset(about, city.places, candidates, counts, days, outlines)


def _open(files: Sequence[File], options: ImportOptions) -> list[Layout]:
    sources = [Source.of(file) for file in files]
    if not sources:
        raise SubpairError("There is no file to import.")
    if unknown := options.columns.keys() - ROLES.keys():
        raise SubpairError(
            f"No column can be chosen as {unknown.pop()!r}, only as {', '.join(ROLES)}."
        )
    tables = [open_table(source, options.encoding) for source in sources]
    if len({source.path.resolve() for source in sources}) < len(sources):
        raise SubpairError("A file is given twice, which would count its trips twice.")
    return [(table, find_columns(table, options.columns)) for table in tables]


def _kind_of_times(layouts: list[Layout]) -> tuple[bool, bool]:
    kinds = {
        (
            "time" in columns,
            "hour" in columns
            or ("time" in columns and times.kind_of(table.values(columns["time"])) != "date"),
        ): table.label
        for table, columns in layouts
    }
    if len(kinds) > 1:
        raise SubpairError(
            f"{' and '.join(kinds.values())} do not fit together: they must all have dates and "
            "hours, or all lack the same."
        )
    return next(iter(kinds))


def _sample_ids(layouts: list[Layout]) -> "pd.Series[str] | None":
    for table, columns in layouts:
        if "zone" in columns:
            return pd.Series(
                table.values(columns["zone"]), name=table.header[columns["zone"]], dtype=str
            )
    return None


def _sample_is_in_new_york(table: Table, columns: Columns) -> bool | None:
    """None if the sample has no coordinates to tell by."""
    if "lon" not in columns:
        return None
    at = columns["lon"], columns["lat"]
    pairs = [(row[at[0]], row[at[1]]) for row in table.sample if len(row) > max(at)]
    text = pd.DataFrame(pairs, columns=["lon", "lat"], dtype=str)
    lon, lat = (
        pd.to_numeric(values.str.replace(",", ".").str.replace("−", "-"), errors="coerce").to_numpy(
            np.float64
        )
        for _, values in text.items()
    )
    valid = np.column_stack([lon, lat])[on_earth(lon, lat)]
    return in_new_york(valid) if len(valid) else None


def _implied_zones(layouts: list[Layout]) -> Zones | None:
    """Without a zone file: the taxi zones where the files speak of them, else plain points."""
    is_taxi = []
    for table, columns in layouts:
        title = {role: names.plain(table.header[column]) for role, column in columns.items()}
        if "lon" in columns:
            is_tlc = (
                names.is_tlc_layout(table.header)
                or title["lon"] in ("pickuplongitude", "startlon")
                or title.get("zone") == "pulocationid"
            )
            is_taxi.append(
                is_tlc and "time" in columns and _sample_is_in_new_york(table, columns) is not False
            )
        else:
            is_taxi.append(True)
            if any(
                word in title["zone"]
                for word in ("community", "tract", "district", "region", "cell")
            ):
                raise SubpairError(
                    f"{table.label} names its zones by {table.header[columns['zone']]}: add a zone "
                    "file with --zones."
                )
    return Zones(taxi_zones()) if any(is_taxi) else None


def _locator(layout: Layout, city: Zones) -> Locator:
    table, columns = layout
    if "zone" in columns:
        return ById(city.places)
    if city.shapes is not None:
        return ByOutline(city.shapes)
    if city.is_new_york and (stored := store.taxi_outlines()):
        return ByOutline(shapes_from_geojson(stored))
    raise SubpairError(
        f"{table.label} has coordinates and no zone ids, so placing its trips needs zone outlines. "
        + (
            "Run `subpair fetch zones` once, or add TLC's taxi_zones.zip with --zones."
            if city.is_new_york
            else "The zone file has only points."
        )
    )


def _time_zone(layout: Layout, city: Zones | None, options: ImportOptions) -> ZoneInfo | None:
    if options.timezone:
        return times.time_zone(options.timezone)
    is_new_york = in_new_york(city.places.lon_lat) if city else _sample_is_in_new_york(*layout)
    return ZoneInfo("America/New_York") if is_new_york else None


def _count(
    layouts: list[Layout],
    locators: list[Locator],
    options: ImportOptions,
    zone: ZoneInfo | None,
    progress: Progress,
) -> list[Tally]:
    def report(position: int, share: float) -> None:
        progress((position + share) / len(layouts), f"Reading {layouts[position][0].label}")

    tallies, in_doubt, orders = [], [], set()
    for position, (layout, locator) in enumerate(zip(layouts, locators, strict=True)):
        counted = count_rows(*layout, locator, options, zone, partial(report, position))
        orders.add(
            order := shows_day_first(counted) if options.day_first is None else options.day_first
        )
        if order is None and order_matters(counted):
            in_doubt.append((*layout, counted))
        else:
            tallies.append(settle(*layout, counted, order))
    # A file whose dates show no order follows the others, if those agree.
    agreed = orders - {None}
    common = agreed.pop() if len(agreed) == 1 else None
    return tallies + [settle(*each, common) for each in in_doubt]


def _points_as_zones(locator: AsPoints) -> Zones:
    points = locator.points()
    ids, titles, groups = (points[f"place_{role}"].tolist() for role in ("id", "name", "group"))
    return Zones(
        places_at(points[["lon", "lat"]].to_numpy(np.float64), ids, titles, groups, "Point")
    )


def _by_hour_of_week(
    tallies: list[Tally], zones: int, has_days: bool, has_hours: bool
) -> tuple[Floats, Floats]:
    counts = np.zeros((zones, 7 if has_days else 1, 24 if has_hours else 1))
    for tally in tallies:
        hour = tally.used["hour"].to_numpy()
        cells = (
            tally.used["zone"].to_numpy(),
            (hour // 24 + _THURSDAY) % counts.shape[1],
            hour % counts.shape[2],
        )
        np.add.at(counts, cells, tally.used["trips"].to_numpy())
    dates = np.array(sorted(set().union(*(each.days for each in tallies))), dtype=np.intp)
    days = np.bincount((dates + _THURSDAY) % 7, minlength=7) if has_days else np.ones(1)
    return counts, days.astype(np.float64)
