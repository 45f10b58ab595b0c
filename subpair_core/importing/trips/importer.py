"""From trip files, counted tables or weighted points to a dataset."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from subpair_core.arrays import Flags, Floats
from subpair_core.city.dataset import About, Dataset
from subpair_core.city.outlines import shapes_from_geojson, shapes_to_geojson
from subpair_core.city.storage import store
from subpair_core.city.storage.bundled import taxi_zones
from subpair_core.errors import SubpairError
from subpair_core.importing.columns import names
from subpair_core.importing.columns.passed_over import doubts_about_columns
from subpair_core.importing.columns.roles import (
    Columns,
    Layout,
    find_columns,
    guesses_about,
    has_a_row_for_each_trip,
    names_taxi_zones,
    zone_is_sure,
)
from subpair_core.importing.files.decoding import doubts_about_encoding
from subpair_core.importing.files.tables import Table, open_table
from subpair_core.importing.left_out import LeftOut
from subpair_core.importing.options import (
    MAX_PLACES,
    MAX_PLACES_WITH_TIMES,
    ROLES,
    ROLES_OF,
    File,
    ImportOptions,
    Progress,
    Source,
    require_few_places,
    roles_of_trips,
)
from subpair_core.importing.sites.place_lists import read_sites
from subpair_core.importing.trips import choosing, summary
from subpair_core.importing.trips.accounting import (
    account_for,
    account_for_sites,
    check_totals,
    doubts_about_axes,
    doubts_about_far_points,
    name_rows_left_out,
    notes_on_coordinates,
    notes_on_dates,
    require_rows,
    sample_points,
    warnings_about,
)
from subpair_core.importing.trips.gathering import (
    GRID_METRES,
    MAX_UNGATHERED,
    OnGrid,
    plannable_sites,
)
from subpair_core.importing.trips.geography import (
    Zones,
    in_new_york,
    places_at,
    read_zones,
)
from subpair_core.importing.trips.locating import (
    AsPoints,
    ById,
    ByOutline,
    Locator,
    TooManyPoints,
    on_earth,
)
from subpair_core.importing.trips.tally import THURSDAY, Reading, Tally, settle
from subpair_core.importing.values import clocks, times

_COARSEST_GRID_METRES = 4000


@dataclass(frozen=True, eq=False)
class _Demand:
    city: Zones
    counts: Floats
    locators: list[Locator]
    tallies: list[Tally]


def import_dataset(
    files: Sequence[File],
    name: str,
    zones: File | None = None,
    sites: File | None = None,
    options: ImportOptions | None = None,
    progress: Progress = lambda *_: None,
    left_out: LeftOut | None = None,
) -> Dataset:
    """Count the trips of `files`. Nothing is stored; `about.provenance` accounts for every row."""
    options, name = options or ImportOptions(), store.checked_name(name)
    layouts = _open(files, _without_list_roles(options, has_list=bool(sites)))
    city = (
        read_zones(Source.of(zones), options, _sample_ids(layouts))
        if zones
        else _implied_zones(layouts, options)
    )
    clock = _time_zone(layouts[0], city, options)
    demand = _demand(layouts, city, options, clock, progress)
    account = account_for(layouts, demand.locators, demand.tallies)
    city = demand.city
    notes = [
        note
        for table, columns in layouts
        for note in (*table.notes, *guesses_about(table, columns, options.columns, options, clock))
    ]
    notes += [*city.notes, *notes_on_coordinates(demand.locators, demand.tallies)]
    readings = [
        Reading(*layout, locator, options, clock)
        for layout, locator in zip(layouts, demand.locators, strict=True)
    ]
    notes += name_rows_left_out(readings, demand.tallies, left_out)
    if options.day_first is None:
        notes += notes_on_dates(layouts, demand.tallies)
    lasting = [] if city.is_new_york or zones else doubts_about_axes(layouts)
    lasting += [
        each for layout in layouts for each in clocks.unasked_shifts(*layout, options, clock)
    ]
    agreed, disagreed = check_totals(layouts, demand.tallies)
    notes += agreed
    lasting += disagreed
    for table, _ in layouts:
        notes += choosing.notes_on_choice(table)
        lasting += choosing.doubts_about_hidden_rows(table, options.where)
    lasting += doubts_about_far_points(demand.tallies)
    lasting += [each for at in layouts for each in doubts_about_columns(*at, options.columns)]
    grid = next((each for each in demand.locators if isinstance(each, OnGrid)), None)
    if grid:
        lasting.append(grid.note())
    candidates = city.places
    if sites:
        listed = read_sites(Source.of(sites), city.places, replace(options, where=()), left_out)
        account["site_list"] = account_for_sites(Source.of(sites).label, listed)
        candidates = listed.places
        notes += listed.notes
    elif grid:
        candidates, thinned = plannable_sites(candidates, demand.counts.sum((1, 2)), grid.metres)
        lasting += thinned
    if not options.encoding:
        with_names = filter(None, (zones or (None if city.is_new_york else files[0]), sites))
        lasting += [each for file in with_names for each in doubts_about_encoding(Source.of(file))]
    account["notes"] = list(dict.fromkeys([*lasting, *notes]))
    has_days = demand.counts.shape[1] > 1
    said = summary.of_trips(account, city.places, candidates, city.is_new_york, has_days)
    account = {"summary": said} | account
    about = About(
        name=name,
        title=name,
        source=", ".join(account["files"][:3]) + (" and more" if len(files) > 3 else ""),
        new_york=city.is_new_york,
        warnings=(*warnings_about(account), *lasting),
        provenance=account | {"imported": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"},
    )
    outlines = "" if city.shapes is None else shapes_to_geojson(city.shapes)
    return Dataset(about, city.places, candidates, demand.counts, _days(demand), outlines)


def _without_list_roles(options: ImportOptions, has_list: bool) -> ImportOptions:
    if unknown := options.columns.keys() - set(ROLES_OF["trips"]):
        raise SubpairError(
            f"No column can be chosen as {unknown.pop()!r}, only as {', '.join(ROLES_OF['trips'])}."
        )
    own = {role: at for role, at in options.columns.items() if role in roles_of_trips(has_list)}
    if not has_list and (unused := options.columns.keys() - own.keys()):
        raise SubpairError(
            f"A column was chosen for the {ROLES[min(unused)]}, but there is no list of sites. "
            "Give one with --sites."
        )
    return replace(options, columns=own)


def _open(files: Sequence[File], options: ImportOptions) -> list[Layout]:
    def opened(source: Source, has_routes: bool = False) -> Table:
        table = open_table(source, options.encoding, has_routes=has_routes, where=options.where)
        choosing.narrow_sample(table)
        return table

    sources = [Source.of(file) for file in files]
    if not sources:
        raise SubpairError("There is no file to import.")
    tables = [opened(source) for source in sources]
    if len({source.path.resolve() for source in sources}) < len(sources):
        raise SubpairError("A file is given twice, which would count its trips twice.")
    layouts = []
    for source, table in zip(sources, tables, strict=True):
        columns = find_columns(table, options.columns)
        if table.has_lines and table.coordinates and columns.get("lon") == table.coordinates[0]:
            are_routes = "count" not in columns or has_a_row_for_each_trip(table, columns)
            table = opened(source, has_routes=True) if are_routes else table
            end = "start" if are_routes else "centre"
            table.notes += (f"In {table.label}, each line counts as its {end}.",)
        layouts.append((table, columns))
    return layouts


def _kind_of_times(layouts: list[Layout]) -> tuple[bool, bool]:
    kinds = {clocks.has_days_and_hours(table, columns): table.label for table, columns in layouts}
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
    points = sample_points(table, columns)
    valid = points[on_earth(*points.T)]
    return in_new_york(valid) if len(valid) else None


def _implied_zones(layouts: list[Layout], options: ImportOptions) -> Zones | None:
    """Without a zone file: the taxi zones where the files speak of them, else plain points."""
    is_taxi = []
    for table, columns in layouts:
        title = {role: names.plain(table.header[column]) for role, column in columns.items()}
        if "lon" in columns:
            is_tlc = (
                names.is_tlc_layout(table.header)
                or title.get("zone") == "pulocationid"
                or (title["lon"] in ("pickuplongitude", "startlon") and bool(store.taxi_outlines()))
            )
            is_taxi.append(
                is_tlc and "time" in columns and _sample_is_in_new_york(table, columns) is not False
            )
        else:
            is_taxi.append(True)
            may_be_taxi = (
                "zone" in options.columns
                or "area" in title["zone"]
                or names_taxi_zones(table, columns["zone"])
            )
            if not may_be_taxi or re.search("community|tract|district|region|cell", title["zone"]):
                raise SubpairError(
                    f"{table.label} names its zones by {table.header[columns['zone']]}: add a zone "
                    "file. Choose with --zones."
                )
    return Zones(taxi_zones()) if any(is_taxi) else None


def _locator(layout: Layout, city: Zones, options: ImportOptions) -> Locator:
    table, columns = layout
    if "zone" in columns and (
        "lon" not in columns
        or not city.is_new_york
        or zone_is_sure(table, columns, options.columns)
    ):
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


def _demand(
    layouts: list[Layout],
    city: Zones | None,
    options: ImportOptions,
    clock: ZoneInfo | None,
    progress: Progress,
) -> _Demand:
    """In the city's zones; or else at the files' own points, or on the finest grid that fits."""
    has_days, has_hours = _kind_of_times(layouts)
    most = MAX_PLACES_WITH_TIMES if has_days or has_hours else MAX_PLACES
    count = partial(_count, layouts, options, clock, progress)
    if city:
        require_few_places(len(city.places), "zones", most)
        return count(city)
    if any("count" in columns for _, columns in layouts):
        return count(AsPoints(most))
    is_list = not (has_days or has_hours) and all("name" in columns for _, columns in layouts)
    with suppress(TooManyPoints):
        return count(AsPoints(most if is_list else min(most, MAX_UNGATHERED)))
    metres = GRID_METRES
    while metres < _COARSEST_GRID_METRES:
        with suppress(TooManyPoints):
            return count(OnGrid(most, metres))
        metres *= 2
    return count(OnGrid(most, metres))


def _count(
    layouts: list[Layout],
    options: ImportOptions,
    clock: ZoneInfo | None,
    progress: Progress,
    where: Zones | AsPoints,
) -> _Demand:
    def report(position: int, share: float) -> None:
        progress((position + share) / len(layouts), f"Reading {layouts[position][0].label}")

    locators = [
        _locator(layout, where, options) if isinstance(where, Zones) else where
        for layout in layouts
    ]
    has_days, has_hours = _kind_of_times(layouts)
    try:
        with TemporaryDirectory(prefix="subpair-") as scratch:
            counted = [
                Reading(*layout, locators[at], options, clock).count(
                    partial(report, at), Path(scratch, str(at))
                )
                for at, layout in enumerate(layouts)
            ]
            places = len(where.places) if isinstance(where, Zones) else where.count
            counts = np.zeros((places, 7 if has_days else 1, 24 if has_hours else 1))
            is_far = np.zeros(places, bool) if isinstance(where, Zones) else where.far_points()
            orders = _day_first([each.shows_day_first() for each in counted], options)
            tallies = [
                settle(*layout, each, order, counts, np.flatnonzero(is_far))
                for layout, each, order in zip(layouts, counted, orders, strict=True)
            ]
    except OSError as error:
        raise SubpairError(
            f"Cannot keep the counts in the folder for temporary files: {error.strerror or error}."
        ) from None
    require_rows(layouts, tallies)
    city = where if isinstance(where, Zones) else _points_as_zones(where, is_far)
    return _Demand(city, counts[~is_far] if is_far.any() else counts, locators, tallies)


def _day_first(shown: list[bool | None], options: ImportOptions) -> list[bool | None]:
    """For each file. One whose dates show no order follows the others, if those agree."""
    if options.day_first is not None:
        return [options.day_first] * len(shown)
    agreed = set(shown) - {None}
    common = agreed.pop() if len(agreed) == 1 else None
    return [common if order is None else order for order in shown]


def _points_as_zones(locator: AsPoints, is_far: Flags) -> Zones:
    points = locator.points()[~is_far]
    ids, titles, groups = (points[f"place_{role}"].tolist() for role in ("id", "name", "group"))
    places = places_at(points[["lon", "lat"]].to_numpy(np.float64), ids, titles, groups, "Point")
    if any(ids) and len(set(ids)) < len(ids) and not isinstance(locator, OnGrid):
        return Zones(places, notes=("The points' ids repeat or have gaps, so they are not used.",))
    return Zones(places)


def _days(demand: _Demand) -> Floats:
    """How many days stand behind each weekday of the counts."""
    if demand.counts.shape[1] == 1:
        return np.ones(1)
    dates = np.array(sorted(set().union(*(each.days for each in demand.tallies))), dtype=np.intp)
    return np.bincount((dates + THURSDAY) % 7, minlength=7).astype(np.float64)
