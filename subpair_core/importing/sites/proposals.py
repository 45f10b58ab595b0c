"""Somebody's plan: a list of places with their ports, and their costs if it has them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from subpair_core import readers
from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.city.dataset import COST, MAX_PORTS, Dataset, Places
from subpair_core.city.siting import city_margin
from subpair_core.city.storage.bundled import taxi_zones
from subpair_core.errors import SubpairError
from subpair_core.importing.columns import names
from subpair_core.importing.columns.vocabulary import meanings
from subpair_core.importing.files.tables import open_table
from subpair_core.importing.left_out import LeftOut
from subpair_core.importing.options import NO_COLUMN, File, ImportOptions, NeedsChoice, Source
from subpair_core.importing.said_back import counted
from subpair_core.importing.sites import cost_columns, plan_rows, same_station
from subpair_core.importing.sites.place_lists import Area, by_coordinates, positions_by_id
from subpair_core.importing.sites.port_columns import (
    Columns,
    PortColumns,
    port_columns,
    ports_by_year,
)
from subpair_core.importing.sites.rows import Rows
from subpair_core.importing.sites.site_figures import Figures, examples, read_figures
from subpair_core.importing.trips.geography import ROW_NUMBER, boroughs_at
from subpair_core.importing.trips.locating import ById
from subpair_core.importing.values import samples
from subpair_core.money import DOLLARS, dollars

MAX_ROWS, MAX_PORTS_A_ROW = 3000, 100_000

_OUR_COLUMNS = {
    "id": "id",
    "name": "name",
    "lon": "longitude",
    "lat": "latitude",
    "ports": "ports",
    COST: "cost",
    MAX_PORTS: "room",
}
_SETTING, _EXISTING = "setting", "existing_ports"


@dataclass(frozen=True, eq=False)
class Proposal:
    """Row by row. It knows where its places lie, and so outlasts a change of the sites."""

    label: str
    places: Places
    given_ids: tuple[str, ...]
    """As the file has them: they may be blank, repeated, or those of no site."""
    ports: Ints
    costs: Floats
    """Of the site together with its ports; NaN where none is given."""
    room: Floats
    """NaN where none is given."""
    setting: str = ""
    """In a CSV of ours, the scenario and assumptions for which it was made, as in a URL."""
    roles: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    ports_by_year: Mapping[int, Ints] = field(default_factory=dict)
    """For a schedule, the ports that stand in each year."""
    summary: str = ""
    """What was read from its file, in one line."""

    def sites_among(self, sites: Places) -> Ints:
        """The site that each row's id names, wherever the row lies; negative for none."""
        return _sites_named(sites, self.given_ids)


def proposal_of(dataset: Dataset, ports_by_site: Mapping[object, object]) -> Proposal:
    ids = tuple(map(str, ports_by_site))
    read = readers.count(0, MAX_PORTS_A_ROW)
    ports = np.array([read(f"The ports of {at}", it) for at, it in ports_by_site.items()], np.intp)
    _require_sane_size("The plan", ports)
    places, unknown = dataset.sites.only(dataset.sites.find(ids, "plan")), np.full(len(ids), np.nan)
    return Proposal("the plan", places, ids, ports, unknown, unknown)


def read_proposal(
    dataset: Dataset,
    file: File,
    options: ImportOptions | None = None,
    left_out: LeftOut | None = None,
) -> Proposal:
    source, options = Source.of(file), options or ImportOptions()
    # A CSV of ours ends with the columns of a list of sites, which may pass for its own.
    header = open_table(source, options.encoding, where=options.where).header
    if is_ours := {_SETTING, *_OUR_COLUMNS.values()} <= set(header):
        options = replace(options, columns={**_OUR_COLUMNS, "status": NO_COLUMN, **options.columns})
    rows = Rows(source, "plan", options, left_out)
    if not is_ours:
        plan_rows.require_one_plan(rows)
        plan_rows.leave_out_unbuilt(rows)
    if "status" not in rows.chosen:
        rows.roles.pop("status", None)
    counting = _port_columns(rows)
    places, given_ids = (_located if rows.has_coordinates else _named)(rows, dataset)
    columns = rows.columns()
    ports = _ports(rows, counting)
    if is_ours:
        existing = _ports(rows, PortColumns((_EXISTING,))) if _EXISTING in columns else 0
        years = [title for title in columns if re.fullmatch(r"ports_[12]\d{3}", title)]
        by_year = {int(it[-4:]): _ports(rows, PortColumns((it,))) - existing for it in years}
        ports = (ports - existing).clip(0)
        used = {*options.columns.values()}
        columns = {it: cells if it in used else ("",) * len(cells) for it, cells in columns.items()}
    else:
        by_year = ports_by_year(columns, ports)
    _require_sane_size(source.label, ports)
    if empty := int((ports == 0).sum()):
        rows.notes.append(f"Rows with 0 ports, which build nothing and cost nothing: {empty:,}.")
    costs, costed_by, figures = _costs(rows, columns, counting, ports, options)
    sites = _sites_named(dataset.sites, given_ids)
    is_near = (
        np.linalg.norm(dataset.sites.xy[sites] - places.xy, axis=1) <= same_station.SAME_LOT_METRES
    )
    first = same_station.first_rows(places, ((sites >= 0) & is_near) | is_ours)
    ports, costs = _as_stations(rows, first, ports, costs, counting.label)
    if figures.facts.get("currency") == DOLLARS and not is_ours:
        _check_costs(rows, first, ports, costs, costed_by)
    read = rows.as_list(places)
    return Proposal(
        source.label,
        replace(places, lon_lat=places.lon_lat[first], xy=places.xy[first]),
        given_ids,
        ports.astype(np.intp),
        costs,
        figures.numbers.get(MAX_PORTS, np.full(len(ports), np.nan)),
        next(filter(None, read.columns.get(_SETTING, ())), ""),
        {**read.roles, **{role: figures.facts[f"{role}_column"] for role in figures.numbers}},
        (*(each for each in read.notes if each not in read.warnings), *figures.notes),
        (*read.warnings, *figures.warnings),
        {year: np.clip(each, 0, ports).astype(np.intp) for year, each in by_year.items()},
        read.said_back(_in_brief(first, ports, costs, counting.label, costed_by)),
    )


def _in_brief(first: Ints, ports: Floats, costs: Floats, counted_by: str, costed_by: str) -> str:
    stations, unknown = len(np.unique(first[ports > 0])), np.isnan(costs[ports > 0])
    said = f"{counted(stations, 'station')} with {counted(ports.sum(), 'port')} (from {counted_by})"
    if unknown.all():
        return f"{said}, and no costs"
    gaps = f", with {counted(unknown.sum(), 'cost')} missing" * bool(unknown.any())
    return f"{said} for {dollars(float(np.nansum(costs[ports > 0])))} (from {costed_by}{gaps})"


def _costs(
    rows: Rows, columns: Columns, counting: PortColumns, ports: Floats, options: ImportOptions
) -> tuple[Floats, str, Figures]:
    """Each row's whole cost, where that is from, and the account of its reading and of the room."""
    chargers = replace(counting, times="").values(columns) if counting.times else ports
    taken = {
        *counting.added,
        *(rows.titles[it] for it in rows.roles.values() if it < len(rows.titles)),
    }
    parts, doubts = cost_columns.cost_parts(
        rows.table.label, columns, options.columns.get(COST), (ports, chargers), taken
    )

    def read(title: str, **others: str) -> Figures:
        chosen = {**options.columns, "ports": counting.label, COST: title, **others}
        is_asked = COST in options.columns
        given = rows.remarks, replace(options, columns=chosen), rows.left_out
        lines = rows.cells.index.to_numpy()
        without = "They are costed by the assumptions."
        return read_figures(rows.table, columns, lines, *given, without, needs_costs=is_asked)

    figures = read(parts[0].title if parts else NO_COLUMN)
    each = [figures, *(read(it.title, max_ports=NO_COLUMN) for it in parts[1:])]
    amounts = np.array(
        [
            it.numbers[COST] * part.times(ports, chargers)
            for it, part in zip(each, parts, strict=False)
            if COST in it.numbers
        ]
    ).reshape(-1, len(ports))
    for other in each[1:]:
        figures.notes += other.notes
        figures.warnings += other.warnings
    if len(parts) > 1:  # a blank part is nothing, and the station has its other parts
        figures.warnings = [it for it in figures.warnings if not it.startswith("No cost for")]
    figures.warnings += doubts * bool(len(amounts) or not parts)
    costs = np.where(np.isnan(amounts).all(axis=0), np.nan, np.nansum(amounts, axis=0))
    return costs, cost_columns.label_of(parts), figures


def _as_stations(
    rows: Rows, first: Ints, ports: Floats, costs: Floats, label: str
) -> tuple[Floats, Floats]:
    """With a total that each row of a station repeats counted once."""
    in_turn = [
        at for at, title in enumerate(rows.titles) if re.search("(?i)phase|stage|year|date", title)
    ]
    found = same_station.totals(first, ports, costs, rows.text(*in_turn))
    if found.is_repeated.any():
        rows.notes.append(
            f"{label} repeats a station's total on each of its rows "
            f"({rows.lines(found.is_repeated)}), so it counts once."
        )
    if found.may_be_repeated.any():
        rows.doubts.append(
            f"Rows of one station have the same number under {label}, or the same cost "
            f"({rows.lines(found.may_be_repeated)}). They are added up: if that is the station's "
            "total, give it on one row."
        )
    is_moved = np.asarray((rows.lon_lat != rows.lon_lat[first]).any(axis=1))
    if rows.has_coordinates and is_moved.any():
        where = rows.lines(is_moved)
        rows.notes.append(f"Rows at the same lot as an earlier one join its station ({where}).")
    return found.ports, found.costs


def _check_costs(rows: Rows, first: Ints, ports: Floats, costs: Floats, label: str) -> None:
    """By station, as one of its rows may have all of its cost."""
    costs, ports = (
        np.bincount(first, np.nan_to_num(it) * (ports > 0), len(first)).astype(np.float64)
        for it in (costs, ports)
    )
    doubt, is_odd = cost_columns.doubts_about(costs, ports, label)
    if doubt:
        rows.doubts.append(f"{doubt} ({rows.lines(is_odd)}). Change it with {cost_columns.FLAG}.")


def _sites_named(sites: Places, ids: Sequence[str]) -> Ints:
    # Our CSV puts an apostrophe before an id that a spreadsheet would run.
    bare = [each if each in sites.index else each.removeprefix("'") for each in ids]
    return ById(sites).positions(pd.Series(bare, dtype=object))


def _port_columns(rows: Rows) -> PortColumns:
    label, titles, chosen = rows.table.label, rows.titles, rows.chosen.get("ports")
    if "ports" in rows.chosen and (chosen is None or chosen >= len(titles)):
        raise NeedsChoice(
            f"{label} needs a column with each station's ports.", "--ports-column NAME"
        )
    taken = {at for role, at in rows.chosen.items() if role != "ports"}
    columns = {
        title: cells
        for at, (title, cells) in enumerate(rows.columns().items())
        if at not in taken or at == chosen
    }
    found = port_columns(label, columns, None if chosen is None else titles[chosen], False)
    rows.roles["ports"] = titles.index(found.added[0])
    rows.doubts += found.doubts
    return found


def _ports(rows: Rows, counting: PortColumns) -> Floats:
    """A plan that lacked a station would be judged unfairly, so a fault ends the reading."""
    ports = counting.values(columns := rows.columns())
    is_bad: Flags = ~((ports >= 0) & (ports <= MAX_PORTS_A_ROW))
    if is_bad.any():
        cells = [" ".join(row) for row in zip(*(columns[it] for it in counting.added), strict=True)]
        raise SubpairError(
            f"In {rows.table.label}, {counting.label} has {examples(cells, is_bad)} "
            f"({rows.lines(is_bad)}). Give each station's ports as a whole number up to "
            f"{MAX_PORTS_A_ROW:,}, or 0 to leave it out."
        )
    return ports


def _require_sane_size(label: str, ports: Ints | Floats) -> None:
    if not ports.any():
        raise SubpairError(f"{label} builds no port, so there is nothing to judge.")
    if np.count_nonzero(ports) > MAX_ROWS:
        raise SubpairError(f"{label} has more than {MAX_ROWS:,} stations, which is the limit.")


def _located(rows: Rows, dataset: Dataset) -> tuple[Places, tuple[str, ...]]:
    """A row without coordinates may still name a site."""
    zones, column = dataset.zones, rows.roles.get("id")
    if column is not None and not _numbers_the_rows(rows, column):
        sites = _sites_named(dataset.sites, rows.text(column))
        by_id = (sites >= 0) & np.isnan(rows.lon_lat).all(axis=1)
        rows.lon_lat = np.where(by_id[:, None], dataset.sites.lon_lat[sites.clip(0)], rows.lon_lat)
    places, _ = by_coordinates(rows, [Area(zones, zones, city_margin(zones))], "the rides")
    if zones == taxi_zones():
        groups = boroughs_at(places.lon_lat)
    else:
        groups = tuple(zones.groups[zone] for zone in zones.nearest(places.xy)[0])
    return replace(places, groups=groups), tuple(rows.text(column))


def _named(rows: Rows, dataset: Dataset) -> tuple[Places, tuple[str, ...]]:
    table = rows.table
    positions = positions_by_id(rows, dataset.sites, dataset.sites == taxi_zones())
    column, places = rows.roles["id"], dataset.sites.only(positions)
    title = table.header[column]
    if column == rows.roles["ports"]:
        cause = "no column that names its sites"
    elif dataset.siting and "id" not in rows.chosen and "zone" in meanings(title):
        cause = f"its column {title} seems to name zones, while the sites are other places"
    elif _numbers_the_rows(rows, column) and rows.text(rows.roles.get("name")) != [*places.names]:
        cause = f"its column {title} seems to number its rows, not to name sites"
    else:
        is_vague = (
            not re.search("zone|locationid|^id$", names.plain(title)) and "id" not in rows.chosen
        )
        if (
            is_vague
            and dataset.sites == taxi_zones()
            and all(map(str.isdecimal, rows.text(column)))
            and "name" not in rows.roles
        ):
            rows.doubts.append(
                f"The numbers under {title} are taken for taxi zones, such as {places.names[0]}. "
                "If they are the plan's own numbers, give it coordinates."
            )
        return places, places.ids
    raise NeedsChoice(
        f"{table.label} has no coordinates, and {cause}.",
        "--lon-column and --lat-column, or --id-column",
    )


def _numbers_the_rows(rows: Rows, column: int) -> bool:
    """Whether the ids count upwards from the first row, perhaps with a few rows deleted."""
    title = rows.table.header[column]
    if rows.chosen.get("id") == column or "zone" in meanings(title):
        return False
    cells = rows.text(column)
    numbers = [number for number in map(samples.whole, cells) if number is not None]
    if 2 * len(numbers) <= len(cells):
        return False
    counts_up = numbers == sorted(set(numbers)) and numbers[0] <= 1 < len(numbers)
    is_titled = bool(ROW_NUMBER.fullmatch(names.plain(title)))
    return is_titled or (counts_up and numbers[-1] < 1.5 * len(numbers))
