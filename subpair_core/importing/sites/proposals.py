"""Somebody's plan: a list of places with their ports, and their costs if it has them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from subpair_core import readers
from subpair_core.arrays import Floats, Ints
from subpair_core.city.dataset import COST, MAX_PORTS, Dataset, Places
from subpair_core.city.siting import city_margin
from subpair_core.city.storage.bundled import taxi_zones
from subpair_core.errors import SubpairError
from subpair_core.importing.columns import figure_columns, names
from subpair_core.importing.columns.roles import listed
from subpair_core.importing.columns.vocabulary import meanings
from subpair_core.importing.files.tables import open_table
from subpair_core.importing.left_out import LeftOut, lines_in_words
from subpair_core.importing.options import File, ImportOptions, NeedsChoice, Source
from subpair_core.importing.sites.place_lists import Area, Rows, by_coordinates, positions_by_id
from subpair_core.importing.sites.site_figures import examples, ports_in, read_figures
from subpair_core.importing.trips.geography import ROW_NUMBER, boroughs_at
from subpair_core.importing.trips.locating import ById
from subpair_core.importing.values import samples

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
    """For a schedule of ours, the ports that stand in each year."""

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
    is_ours = {_SETTING, *_OUR_COLUMNS.values()} <= set(open_table(source, options.encoding).header)
    if is_ours:
        options = replace(options, columns={**_OUR_COLUMNS, **options.columns})
    rows = Rows(source, "plan", options, left_out)
    rows.roles["ports"] = _ports_column(rows)
    places, given_ids = (_located if rows.has_coordinates else _named)(rows, dataset)
    ports, read = _ports(rows, rows.roles["ports"]), rows.as_list(places)
    own = {title: at for at, title in enumerate(rows.table.header) if is_ours}
    existing = _ports(rows, own[_EXISTING]) if _EXISTING in own else 0
    by_year = {
        int(title[-4:]): np.maximum(_ports(rows, at) - existing, 0)
        for title, at in own.items()
        if re.fullmatch(r"ports_[12]\d{3}", title)
    }
    ports = np.maximum(ports - existing, 0)
    _require_sane_size(source.label, ports)
    columns = {
        title: cells if not is_ours or title in options.columns.values() else ("",) * len(cells)
        for title, cells in read.columns.items()
    }
    figures = read_figures(
        rows.table,
        columns,
        rows.cells.index.to_numpy(),
        rows.remarks,
        replace(options, columns={**options.columns, "ports": read.roles["ports"]}),
        rows.left_out,
        without_cost="They are costed by the assumptions.",
    )
    notes = [*(each for each in read.notes if each not in read.warnings), *figures.notes]
    if empty := int((ports == 0).sum()):
        notes.append(f"Rows with 0 ports, which build nothing and cost nothing: {empty:,}.")
    unknown = np.full(len(ports), np.nan)
    return Proposal(
        source.label,
        places,
        given_ids,
        ports,
        figures.numbers.get(COST, unknown),
        figures.numbers.get(MAX_PORTS, unknown),
        next(filter(None, read.columns.get(_SETTING, ())), ""),
        {**read.roles, **{role: figures.facts[f"{role}_column"] for role in figures.numbers}},
        tuple(notes),
        (*read.warnings, *figures.warnings),
        by_year,
    )


def _sites_named(sites: Places, ids: Sequence[str]) -> Ints:
    # Our CSV puts an apostrophe before an id that a spreadsheet would run.
    bare = [each if each in sites.index else each.removeprefix("'") for each in ids]
    return ById(sites).positions(pd.Series(bare, dtype=object))


def _ports_column(rows: Rows) -> int:
    table = rows.table
    if "ports" in rows.chosen:
        best = [] if (column := rows.chosen["ports"]) is None else [column]
    else:
        ranks = {
            column: rank
            for column, title in enumerate(table.header)
            if (rank := figure_columns.ports_rank(title)) is not None
            and column not in rows.chosen.values()
        }
        best = [column for column in ranks if ranks[column] == min(ranks.values())]
    if len(best) == 1:
        return best[0]
    question = (
        f"In {table.label} the ports could be in: {listed([table.header[at] for at in best])}."
        if best
        else f"{table.label} needs a column with each station's ports. The columns are: "
        f"{listed(table.header)}."
    )
    raise NeedsChoice(question, "--ports-column NAME")


def _ports(rows: Rows, column: int) -> Ints:
    """A plan that lacked a station would be judged unfairly, so a fault ends the reading."""
    table, cells = rows.table, rows.text(column)
    ports = np.array([ports_in(cell) for cell in cells], np.float64)
    if (is_bad := ~(ports <= MAX_PORTS_A_ROW)).any():
        where = lines_in_words(table.lines_of(rows.cells.index.to_numpy()[is_bad]))
        raise SubpairError(
            f"In {table.label}, {table.header[column]} has {examples(cells, is_bad)} ({where}). "
            f"Give each station's ports as a whole number up to {MAX_PORTS_A_ROW:,}, or 0 to "
            "leave it out."
        )
    return ports.astype(np.intp)


def _require_sane_size(label: str, ports: Ints) -> None:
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
