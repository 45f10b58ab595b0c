"""A user's list of places: candidate sites, or stations that exist already."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.caching import ReadOnlyDict
from subpair_core.city.dataset import Places, SiteList
from subpair_core.city.projection import anchor
from subpair_core.city.siting import NEAR_METRES, city_margin, within
from subpair_core.city.storage import site_lists
from subpair_core.city.storage.bundled import taxi_zones
from subpair_core.errors import SubpairError
from subpair_core.importing.columns import figure_columns, names
from subpair_core.importing.columns.roles import (
    find_coordinates,
    label_columns,
    listed,
    name_columns,
    names_taxi_zones,
    unreadable_degrees,
)
from subpair_core.importing.columns.vocabulary import meanings
from subpair_core.importing.files.tables import Table, open_table
from subpair_core.importing.options import SiteOptions, Source
from subpair_core.importing.sites.site_figures import read_figures
from subpair_core.importing.trips.geography import (
    ROW_NUMBER,
    boroughs_at,
    places_at,
    whole_table,
)
from subpair_core.importing.trips.locating import ById, on_earth

_FUEL_COLUMN = re.compile(r"(alt|alternative)?fuels?(type)?(code|name)?")
_ELECTRIC = re.compile(r"\b(ele[ck]|ev\b|evse\b|bev\b)", re.IGNORECASE)
_OTHER_FUEL = re.compile(r"\b(cng|lng|lpg|e85|bd|rd|hy)\b|gas|diesel|petrol|hydrogen|propane", re.I)
_HOUSE_AS_FLOAT = re.compile(r"^(\d+)\.0(?= )")
"""A column of house numbers with gaps is often saved as 301.0."""
_REASONS = {
    "not_electric": "with another fuel than electricity",
    "no_coordinates": "without usable coordinates",
    "far": "over {km:,.0f} km from {near}",
    "unknown_id": "with an unknown id",
    "repeated": "that repeat an earlier row",
}


@dataclass(frozen=True, eq=False)
class PlaceList:
    places: Places
    columns: Mapping[str, tuple[str, ...]]
    """The list's own columns as text, with a cell for each of `places`."""
    rows_read: int
    rows_dropped: Mapping[str, int]
    """By reason. With `places`, they add up to `rows_read`."""
    notes: tuple[str, ...]
    """What was guessed or left out, as sentences."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """The note on the rows that were left out, if any were."""
        return self.notes[:1] if any(self.rows_dropped.values()) else ()


def read_sites(source: Source, zones: Places, encoding: str | None = None) -> PlaceList:
    """Candidate sites in the city of `zones`, from their coordinates or from the zones' ids."""
    read = _read_sites(open_table(source, encoding), [zones], takes_zones_groups=True)
    if all(figure_columns.cost_rank(title) is None for title in read.columns):
        return read
    unused = (
        f"The costs in {source.label} are not part of the dataset. For a budget, add the file as "
        "a list too: under Sites, or with `subpair sites`."
    )
    return replace(read, notes=(*read.notes, unused))


def read_site_list(
    source: Source,
    name: str,
    cities: Sequence[Places],
    encoding: str | None = None,
    options: SiteOptions | None = None,
) -> SiteList:
    """The sites near the zones of any of `cities`. A list of ids means zones of the first."""
    name = site_lists.checked_name(name)
    table = open_table(source, encoding)
    # Groups that come from zones are left to the dataset with which the list is used.
    read = _read_sites(table, list(dict.fromkeys(cities)), takes_zones_groups=False)
    figures = read_figures(table, read.columns, options or SiteOptions())
    provenance = {
        "source": source.label,
        "rows_read": read.rows_read,
        "rows_dropped": {reason: count for reason, count in read.rows_dropped.items() if count},
        **figures.facts,
        "warnings": [*read.warnings, *figures.warnings],
        "notes": [*figures.notes, *(note for note in read.notes if note not in read.warnings)],
        "imported": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}",
    }
    return SiteList(name, read.places, read.columns, provenance, figures.numbers)


def _read_sites(table: Table, cities: Sequence[Places], takes_zones_groups: bool) -> PlaceList:
    rows = _Rows(table)
    if not rows.has_coordinates:
        return rows.as_list(_by_id(rows, cities[0], cities[0] == taxi_zones()))
    areas = [_Area(zones, zones, city_margin(zones)) for zones in cities]
    sites, zones = _by_coordinates(rows, areas, "the rides")
    groups = _own_groups(rows, sites, zones)
    if groups is None and takes_zones_groups:
        groups = tuple(zones.groups[zone] for zone in zones.nearest(sites.xy)[0])
    return rows.as_list(replace(sites, groups=groups or sites.groups))


def read_chargers(source: Source, zones: Places, sites: Places) -> PlaceList:
    """Stations that exist already, from their coordinates or from the ids of `sites`."""
    rows = _Rows(open_table(source))
    _drop_other_fuels(rows)
    if not rows.has_coordinates:
        return rows.as_list(_by_id(rows, sites, sites == taxi_zones()))
    return rows.as_list(_by_coordinates(rows, [_Area(zones, sites, NEAR_METRES)], "any site")[0])


class _Area(NamedTuple):
    """The surroundings of `near`, in the city of `zones`."""

    zones: Places
    near: Places
    metres: float


class _Rows:
    """The rows of a list that are still in use, and the account of the others."""

    def __init__(self, table: Table) -> None:
        coordinates = find_coordinates(table)
        self.table, self.has_coordinates = table, coordinates is not None
        self.cells, self.lon_lat = whole_table(table, coordinates)
        self.notes = list(table.notes)
        self._read, self._dropped = len(self.cells), dict.fromkeys(_REASONS, 0)
        self._left_out: list[str] = []

    def text(self, *columns: int | None) -> list[str]:
        """Each row's cells in these columns, joined."""
        cells = self.cells[[column for column in columns if column is not None]].to_numpy()
        return [" ".join(filter(None, row)) for row in cells]

    def drop(self, reason: str, is_dropped: Flags, **facts: object) -> None:
        if count := int(is_dropped.sum()):
            self._dropped[reason] += count
            self._left_out.append(f"{count:,} {_REASONS[reason].format(**facts)}")
            self.cells, self.lon_lat = self.cells[~is_dropped], self.lon_lat[~is_dropped]

    def as_list(self, places: Places) -> PlaceList:
        columns: dict[str, tuple[str, ...]] = {}
        # Leave out the longitude and latitude that were added for a geometry.
        own = self.table.header[: self.table.coordinates[0] if self.table.coordinates else None]
        for column, title in enumerate(own):
            while not title or title in columns:
                title = f"{title} ({column + 1})".strip()
            columns[title] = tuple(self.cells[column])
        account = (
            f"Of the {self._read:,} rows of {self.table.label}, {len(places):,} used, and left out "
            f"{', '.join(self._left_out)}."
        )
        notes = (account, *self.notes) if self._left_out else tuple(self.notes)
        return PlaceList(
            places, ReadOnlyDict(columns), self._read, ReadOnlyDict(self._dropped), notes
        )


def _drop_other_fuels(rows: _Rows) -> None:
    for column, title in enumerate(rows.table.header):
        if not _FUEL_COLUMN.fullmatch(names.plain(title)):
            continue
        fuels = [" ".join(map(names.plain, re.split(r"\W", each))) for each in rows.text(column)]
        is_other = np.array([bool(fuel) and not _ELECTRIC.search(fuel) for fuel in fuels])
        if not any(map(_OTHER_FUEL.search, fuels)):
            continue
        if is_other.all():
            raise SubpairError(
                f"By its column {title}, {rows.table.label} has no electric station."
            )
        rows.drop("not_electric", is_other)


def _by_coordinates(rows: _Rows, areas: Sequence[_Area], what: str) -> tuple[Places, Places]:
    """The rows that lie in any of the areas, and the zones of the area that holds the most."""

    def inside(lon_lat: Floats) -> Flags:
        flags = np.tile(on_earth(*lon_lat.T), (len(areas), 1))
        for row, area in zip(flags, areas, strict=True):
            if row.any():
                row[row] = within(lon_lat[row], area.metres, area.near, area.zones)
        return flags

    by_area = inside(rows.lon_lat)
    zones, _, metres = areas[int(by_area.sum(axis=1).argmax())]
    is_used, is_placed = by_area.sum(axis=0) > 0, on_earth(*rows.lon_lat.T)
    if not is_used.any():
        if inside(rows.lon_lat[:, ::-1]).any():
            cause = "Its longitude and latitude are swapped."
        elif np.isnan(rows.lon_lat).any(axis=1).all():
            cause = "No row has numbers for its coordinates."
        else:
            cause = (
                "It may be of another city, or its coordinates may be swapped, or projected and "
                "not in degrees."
            )
        raise SubpairError(
            f"No place in {rows.table.label} is within {metres / 1000:,.0f} km of {what}. {cause}"
        )
    rows.drop("no_coordinates", ~is_placed)
    rows.drop("far", ~is_used[is_placed], km=metres / 1000, near=what)
    labels = label_columns(rows.table)
    # An address names a site, but is too long to serve as its id.
    is_named = any(labels.get("name") in tier for tier in names.tiers(rows.table.header, "name"))
    places = places_at(
        rows.lon_lat,
        rows.text(labels.get("id")),
        rows.text(labels.get("name") if is_named else None),
        [""] * len(rows.cells),
        "Site",
        anchor(zones),
        numbers=(rows.cells.index + 1).tolist(),
    )
    titles = [_HOUSE_AS_FLOAT.sub(r"\1", each) for each in rows.text(*name_columns(rows.table))]
    best = tuple(new or old for new, old in zip(titles, places.names, strict=True))
    return replace(places, names=best), zones


def _own_groups(rows: _Rows, sites: Places, zones: Places) -> tuple[str, ...] | None:
    """The groups to which a minimum applies, if the list or New York's boroughs give them."""
    table, is_new_york = rows.table, zones == taxi_zones()
    column = label_columns(table).get("group")
    own = rows.text(column)
    # Boroughs are spelled in many ways, so in New York only a column titled "group" is used.
    if column is not None and (not is_new_york or names.plain(table.header[column]) == "group"):
        spellings = {group.casefold(): group for group in reversed(own)}
        if any(spellings):
            rows.notes.append(f"The sites' groups are those of the column {table.header[column]}.")
            return tuple(spellings[group.casefold()] for group in own)
    if not is_new_york:
        return None
    boroughs = boroughs_at(sites.lon_lat)
    outside = boroughs.count("")
    rows.notes.append(
        "Each site's borough is taken from its position."
        + (f" Just outside the city, and so in none: {outside:,}." if outside else "")
    )
    return boroughs


def _by_id(rows: _Rows, known: Places, is_taxi: bool) -> Places:
    table, lookup = rows.table, ById(known)
    if examples := unreadable_degrees(table).strip():
        raise SubpairError(
            f"{table.label} has no longitude and latitude that can be read as degrees. {examples}"
        )
    noun = "taxi zone" if is_taxi else "place"
    labels = label_columns(table)
    columns = dict.fromkeys(
        (names.first_named(table.header, "zone"), labels.get("id"), labels.get("name"), 0)
    )
    found = {each: lookup.positions(rows.cells[each]) for each in columns if each is not None}
    meant = [each for each in found if not _is_own_numbering(rows, each, found[each], known)]
    column = max(meant, key=lambda each: (found[each] >= 0).sum(), default=None)
    if column is None or 2 * (found[column] >= 0).sum() <= len(rows.cells):
        if own := [each for each in found if each not in meant]:
            title = table.header[own[0]]
            cause = f"its column {title} seems to hold its own numbers, not those of {noun}s"
        else:
            first = labels.get("id", column or 0)
            unknown = [each or "(empty)" for each in rows.cells[first][found[first] < 0][:10]]
            cause = f"these ids are unknown: {listed(unknown)}"
        raise SubpairError(
            f"{table.label} has no coordinates, and {cause}. Add columns of longitude and "
            f"latitude, or list the ids of {noun}s under the heading zone."
        )
    positions = found[column]
    rows.drop("unknown_id", positions < 0)
    positions = positions[positions >= 0]
    rows.drop("repeated", pd.Index(positions).duplicated())
    rows.notes.append(
        f"{table.label} has no coordinates, so its column {table.header[column]} is taken to name "
        f"{noun}s."
    )
    return known.only(pd.unique(positions))


def _is_own_numbering(rows: _Rows, column: int, positions: Ints, known: Places) -> bool:
    """Whether a column's numbers are the list's own, which match known ids only by chance."""
    table = rows.table
    ids = [each for each in map(names.canonical_id, rows.text(column)) if each]
    numbers = sorted({int(each) for each in ids if each.isdecimal() and len(each) < 19})
    if not numbers or "zone" in meanings(table.header[column]):
        return False
    naming = [each for each in name_columns(table) if each != column]
    agreeing = sum(
        at >= 0 and names.plain(title) == names.plain(known.names[at])
        for title, at in zip(rows.text(*naming), positions, strict=True)
    )
    if 2 * agreeing >= len(positions):
        return False
    if known == taxi_zones() and ROW_NUMBER.fullmatch(names.plain(table.header[column])):
        return True
    counts_up = numbers[0] <= 1 and numbers[-1] < 2 * len(numbers)
    if known != taxi_zones():
        return counts_up and bool(naming)
    has_address = any(meanings(title) & {"address", "street"} for title in table.header)
    # A LocationID is TLC's, unless it numbers places that have names of their own.
    if names_taxi_zones(table, column):
        return counts_up and bool(naming)
    return has_address or bool(naming) or (counts_up and len(table.header) > 1)
