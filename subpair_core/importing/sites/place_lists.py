"""A user's list of places: candidate sites, or stations that exist already."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.city.dataset import COST, MAX_KW, MAX_PORTS, Places, SiteList
from subpair_core.city.projection import anchor
from subpair_core.city.siting import NEAR_METRES, city_margin, within
from subpair_core.city.storage import site_lists
from subpair_core.city.storage.bundled import taxi_zones
from subpair_core.errors import SubpairError
from subpair_core.importing.columns import contents, figure_columns, names
from subpair_core.importing.columns.roles import (
    listed,
    name_columns,
    names_taxi_zones,
    unreadable_degrees,
)
from subpair_core.importing.columns.vocabulary import meanings
from subpair_core.importing.left_out import LeftOut, lines_in_words
from subpair_core.importing.options import (
    LIST_ROLES,
    NO_COLUMN,
    ImportOptions,
    NeedsChoice,
    Source,
)
from subpair_core.importing.said_back import counted
from subpair_core.importing.sites import status
from subpair_core.importing.sites.port_columns import port_columns
from subpair_core.importing.sites.rows import ALL_ROWS, PlaceList, Rows
from subpair_core.importing.sites.site_figures import read_figures
from subpair_core.importing.trips.geography import (
    ROW_NUMBER,
    boroughs_at,
    places_at,
)
from subpair_core.importing.trips.locating import ById, on_earth, typable

_FUEL_COLUMN = re.compile(r"(alt|alternative)?fuels?(type)?(code|name)?")
_ELECTRIC = re.compile(r"\b(ele[ck]|ev\b|evse\b|bev\b)", re.IGNORECASE)
_OTHER_FUEL = re.compile(r"\b(cng|lng|lpg|e85|bd|rd|hy)\b|gas|diesel|petrol|hydrogen|propane", re.I)
_HOUSE_AS_FLOAT = re.compile(r"^(\d+)\.0(?= )")
"""A column of house numbers with gaps is often saved as 301.0."""


def read_sites(
    source: Source,
    zones: Places,
    options: ImportOptions | None = None,
    left_out: LeftOut | None = None,
) -> PlaceList:
    """Candidate sites in the city of `zones`, from their coordinates or from the zones' ids."""
    options = options or ImportOptions()
    # The other roles are those of the trips that are imported with the list.
    own = {LIST_ROLES[role]: at for role, at in options.columns.items() if role in LIST_ROLES}
    try:
        rows = Rows(source, "sites", replace(options, columns=own), left_out)
        read = _read_sites(rows, [zones], takes_zones_groups=True)
    except NeedsChoice as doubt:
        raise NeedsChoice(
            doubt.question, re.sub("--(lon|lat)", r"--site-\1", doubt.flags)
        ) from None
    if all(figure_columns.cost_rank(title) is None for title in read.columns):
        return read
    unused = (
        f"The costs in {source.label} are not part of the dataset. For a budget, add the file as "
        "a list of sites too. In a terminal, `subpair sites` does that."
    )
    return replace(read, notes=(*read.notes, unused))


def read_site_list(
    source: Source,
    name: str,
    cities: Sequence[Places],
    options: ImportOptions | None = None,
    left_out: LeftOut | None = None,
) -> SiteList:
    """The sites near the zones of any of `cities`. A list of ids means zones of the first."""
    name = site_lists.checked_name(name)
    options = options or ImportOptions()
    rows = Rows(source, "sites", options, left_out)
    # Groups that come from zones are left to the dataset with which the list is used.
    read = _read_sites(rows, list(dict.fromkeys(cities)), takes_zones_groups=False)
    figures = read_figures(
        rows.table,
        read.columns,
        rows.cells.index.to_numpy(),
        rows.remarks,
        options,
        rows.left_out,
        with_power=True,
    )
    figure_roles = {role: figures.facts[f"{role}_column"] for role in figures.numbers}
    nouns = {COST: "costs", MAX_PORTS: "port limits", MAX_KW: "power limits"}
    has = [f"{nouns[role]} (from {title})" for role, title in figure_roles.items()]
    sites = counted(len(read.places), "site") + f" with {' and '.join(has)}" * bool(has)
    provenance = {
        "summary": read.said_back(sites),
        "source": source.label,
        "rows_read": read.rows_read,
        "rows_dropped": {reason: count for reason, count in read.rows_dropped.items() if count},
        **figures.facts,
        "roles": {**read.roles, **figure_roles},
        "warnings": [*read.warnings, *figures.warnings],
        "notes": [*figures.notes, *(note for note in read.notes if note not in read.warnings)],
        "imported": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}",
    }
    return SiteList(name, read.places, read.columns, provenance, figures.numbers)


def _read_sites(rows: Rows, cities: Sequence[Places], takes_zones_groups: bool) -> PlaceList:
    # A closed garage may be a fine site, so only a status that the user named leaves rows out.
    if "status" in rows.chosen:
        _heed_status(rows, ("closed",))
    else:
        _heed_status(rows, ())
        rows.roles.pop("status", None)
    if not rows.has_coordinates:
        return rows.as_list(_by_id(rows, cities[0], cities[0] == taxi_zones()))
    areas = [Area(zones, zones, city_margin(zones)) for zones in cities]
    sites, zones = by_coordinates(rows, areas, "the rides")
    _check_ids(rows, sites)
    groups = _own_groups(rows, sites, zones)
    if groups is None and takes_zones_groups:
        groups = tuple(zones.groups[zone] for zone in zones.nearest(sites.xy)[0])
    return rows.as_list(replace(sites, groups=groups or sites.groups))


def read_chargers(
    source: Source,
    zones: Places,
    sites: Places,
    options: ImportOptions | None = None,
    left_out: LeftOut | None = None,
) -> PlaceList:
    """Stations that exist already, from their coordinates or from the ids of `sites`."""
    rows = Rows(source, "keep", options or ImportOptions(), left_out)
    _drop_other_fuels(rows)
    _heed_status(rows, ("planned", "closed"))
    if rows.chosen.get("status", 0) is not None:
        _heed_speed_and_access(rows)
    if not rows.has_coordinates:
        return rows.as_list(_by_id(rows, sites, sites == taxi_zones()))
    return rows.as_list(by_coordinates(rows, [Area(zones, sites, NEAR_METRES)], "any site")[0])


class Area(NamedTuple):
    """The surroundings of `near`, in the city of `zones`."""

    zones: Places
    near: Places
    metres: float


def _heed_status(rows: Rows, unwanted: Sequence[str]) -> None:
    if (column := rows.roles.get("status")) is None:
        return
    if column in rows.table.where:
        return
    title, cells = rows.table.header[column], rows.text(column)
    states = dict(zip(cells, status.states(cells), strict=True))
    for state in unwanted:
        is_so = np.array([states[cell] == state for cell in rows.text(column)])
        rows.drop("not_in_use", is_so, column=title, state=state)
    is_keeping = "planned" in unwanted
    fine = {"open", "planned", *unwanted}
    doubtful = [cell for cell, state in states.items() if cell and state not in fine]
    # One word for all candidates tells none apart.
    if doubtful and (is_keeping or len(states) > 1 or "closed" in states.values()):
        rows.doubts.append(
            f"Rows of {rows.table.label} whose status under {title} is {listed(doubtful[:6])} are "
            f"used like the others. Delete any that are {'planned or ' if is_keeping else ''}"
            f"closed. Choose rows with --where '{title}!=VALUE', or change it with "
            f"--status-column NAME or {ALL_ROWS}."
        )


def _heed_speed_and_access(rows: Rows) -> None:
    """A register counts fast ports, and lists others' private stations. A fleet lists its own."""
    header, is_register = rows.table.header, False
    with suppress(NeedsChoice):
        found = port_columns(rows.table.label, rows.columns(), None, is_existing=True)
        if is_register := all(contents.speed_of(it) == contents.FAST for it in found.added):
            rows.drop("slow", found.values(rows.columns()) == 0, column=found.label)
    for column in rows.describing_columns():
        title = header[column]
        is_private = status.are_private(title, rows.cells[column])
        if is_register and not is_private.all():
            rows.drop("private", is_private, column=title)
        elif count := int((is_private | status.are_slow(title, rows.text(column))).sum()):
            rows.doubts.append(
                f"Kept although {title} shows them as slow or private: {count:,}. Delete the rows "
                "of stations that the fleet cannot use. Or choose rows with "
                f"--where '{title}=VALUE'."
            )


def _check_ids(rows: Rows, sites: Places) -> None:
    """Row numbers change when the list is updated, and saved plans with them."""
    column = rows.roles.get("id")
    if column is None or list(sites.ids) == (ids := [typable(each) for each in rows.text(column)]):
        return
    is_faulty = pd.Index(ids).duplicated() | (np.array(ids) == "")
    where = lines_in_words(rows.table.lines_of(rows.cells.index[is_faulty]))
    title = rows.table.header[column]
    fault = f"In {rows.table.label}, {title} has blank or repeated ids ({where})"
    if "id" in rows.chosen:
        raise NeedsChoice(f"{fault}.", f"--id-column NAME or --id-column {NO_COLUMN}")
    del rows.roles["id"]
    rows.notes.append(f"{fault}, so names or row numbers serve as ids.")


def _drop_other_fuels(rows: Rows) -> None:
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


def by_coordinates(rows: Rows, areas: Sequence[Area], what: str) -> tuple[Places, Places]:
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
    labels, is_chosen = rows.roles, "name" in rows.chosen
    # An address names a site, but is too long to serve as its id.
    is_named = any(labels.get("name") in tier for tier in names.tiers(rows.table.header, "name"))
    may_be_id = (is_named or is_chosen) and "id" not in rows.chosen
    places = places_at(
        rows.lon_lat,
        rows.text(labels.get("id")),
        rows.text(labels.get("name") if may_be_id else None),
        [""] * len(rows.cells),
        "Site",
        anchor(zones),
        numbers=(rows.cells.index + 1).tolist(),
    )
    naming = [labels.get("name")] if is_chosen else name_columns(rows.table)
    titles = [_HOUSE_AS_FLOAT.sub(r"\1", each) for each in rows.text(*naming)]
    best = tuple(new or old for new, old in zip(titles, places.names, strict=True))
    return replace(places, names=best), zones


def _own_groups(rows: Rows, sites: Places, zones: Places) -> tuple[str, ...] | None:
    """The groups to which a minimum applies, if the list or New York's boroughs give them."""
    table, is_new_york = rows.table, zones == taxi_zones()
    column, is_chosen = rows.roles.get("group"), "group" in rows.chosen
    own = rows.text(column)
    # Boroughs are spelled in many ways, so in New York only a column titled "group" is used.
    if column is not None and (
        is_chosen or not is_new_york or names.plain(table.header[column]) == "group"
    ):
        spellings = {group.casefold(): group for group in reversed(own)}
        if any(spellings):
            rows.notes.append(f"The sites' groups are those of the column {table.header[column]}.")
            return tuple(spellings[group.casefold()] for group in own)
    rows.roles.pop("group", None)
    if not is_new_york:
        return None
    boroughs = boroughs_at(sites.lon_lat)
    outside = boroughs.count("")
    rows.notes.append(
        "Each site's borough is taken from its position."
        + (f" Just outside the city, and so in none: {outside:,}." if outside else "")
    )
    return boroughs


def _by_id(rows: Rows, known: Places, is_taxi: bool) -> Places:
    positions = positions_by_id(rows, known, is_taxi)
    rows.drop("repeated", pd.Index(positions).duplicated())
    return known.only(pd.unique(positions))


def positions_by_id(rows: Rows, known: Places, is_taxi: bool) -> Ints:
    """The place of each row of a list without coordinates. Unknown ids are dropped."""
    table, lookup = rows.table, ById(known)
    if not rows.chosen.keys() & {"id", "lon", "lat"} and (
        examples := unreadable_degrees(table).strip()
    ):
        raise SubpairError(
            f"{table.label} has no longitude and latitude that can be read as degrees. {examples}"
        )
    noun = "taxi zone" if is_taxi else "place"
    labels, chosen = rows.roles, rows.chosen.get("id")
    likely = (names.first_named(table.header, "zone"), labels.get("id"), labels.get("name"), 0)
    columns = dict.fromkeys(likely if chosen is None else [chosen])
    found = {each: lookup.positions(rows.cells[each]) for each in columns if each is not None}
    meant = [
        each
        for each in found
        if each == chosen or not _is_own_numbering(rows, each, found[each], known)
    ]
    column = max(meant, key=lambda each: (found[each] >= 0).sum(), default=None)
    if column is None or 2 * (found[column] >= 0).sum() <= len(rows.cells):
        if own := [each for each in found if each not in meant]:
            title = table.header[own[0]]
            cause = f"its column {title} seems to hold its own numbers, not those of {noun}s"
        else:
            first = labels.get("id", column or 0)
            unknown = [each or "(empty)" for each in rows.cells[first][found[first] < 0][:10]]
            cause = f"these ids are unknown: {listed(unknown)}"
        raise NeedsChoice(
            f"{table.label} has no coordinates, and {cause}. It needs columns of longitude and "
            f"latitude, or the ids of {noun}s under the heading zone.",
            "--lon-column and --lat-column, or --id-column",
        )
    positions, rows.roles["id"] = found[column], column
    rows.drop("unknown_id", positions < 0)
    rows.notes.append(
        f"{table.label} has no coordinates, so its column {table.header[column]} is taken to name "
        f"{noun}s."
    )
    return positions[positions >= 0]


def _is_own_numbering(rows: Rows, column: int, positions: Ints, known: Places) -> bool:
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
    if _has_other_groups(rows, positions, known):
        return True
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


def _has_other_groups(rows: Rows, positions: Ints, known: Places) -> bool:
    """Whether a column names known groups, but mostly not those of these places."""
    groups = {names.plain(each) for each in known.groups} - {""}
    for column in rows.describing_columns():
        pairs = [
            (name, names.plain(known.groups[at]))
            for cell, at in zip(rows.text(column), positions, strict=True)
            if at >= 0 and (name := names.plain(cell).removeprefix("the")) in groups
        ]
        if 2 * sum(own != theirs for own, theirs in pairs) > len(positions):
            return True
    return False
