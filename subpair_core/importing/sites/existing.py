"""A user's list of stations that exist already."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.city.dataset import Dataset
from subpair_core.importing.left_out import LeftOut
from subpair_core.importing.options import File, ImportOptions, NeedsChoice, Source
from subpair_core.importing.said_back import counted
from subpair_core.importing.sites import same_station, status
from subpair_core.importing.sites.place_lists import read_chargers
from subpair_core.importing.sites.port_columns import FLAG, port_columns
from subpair_core.importing.sites.proposals import MAX_PORTS_A_ROW
from subpair_core.importing.sites.rows import PlaceList
from subpair_core.importing.sites.site_figures import examples

_NONE_YET = "so they count as sites with no ports yet"


class Existing(NamedTuple):
    ids: tuple[str, ...]
    summary: str
    ports: tuple[tuple[str, int], ...]
    """By site id, where the list gives them."""
    doubt_about_ports: str
    """It matters to an investment alone."""
    roles: Mapping[str, str]
    notes: tuple[str, ...]
    read: PlaceList

    @property
    def note(self) -> str:
        return " ".join([self.summary, *self.notes])


def existing_stations(
    dataset: Dataset,
    file: File,
    options: ImportOptions | None = None,
    left_out: LeftOut | None = None,
) -> Existing:
    """The sites that a list of ids or coordinates stands for, and a note on the match."""
    source = Source.of(file)
    chargers = read_chargers(source, dataset.zones, dataset.sites, options, left_out)
    sites, metres = dataset.sites.nearest(chargers.places.xy)
    # Of several sites at one spot, a list of ids means the one that it names.
    for row, place_id in enumerate(chargers.places.ids):
        named = dataset.sites.index.get(place_id)
        if named is not None and (dataset.sites.xy[named] == chargers.places.xy[row]).all():
            sites[row] = named
    ids = tuple(dataset.sites.ids[site] for site in np.unique(sites))
    label, counts, doubt = _ports(source.label, chargers, options or ImportOptions())
    by_site = np.bincount(sites, counts).astype(np.intp)
    ports = tuple((dataset.sites.ids[site], int(by_site[site])) for site in np.flatnonzero(by_site))
    having = f", with {counted(by_site.sum(), 'port')} (from {label})" * bool(ports)
    summary = chargers.said_back(f"Sites kept from {source.label}: {len(ids):,}{having}")
    moved = [f"Each place went to its nearest site, at most {metres.max():,.0f} m away."]
    roles = {**chargers.roles, **({"ports": label} if label else {})}
    notes = *moved * bool(metres.max() >= 1), *chargers.notes
    return Existing(ids, summary, ports, doubt, roles, notes, chargers)


def _ports(label: str, chargers: PlaceList, options: ImportOptions) -> tuple[str, Floats, str]:
    """Where they are from, each row's fast ports, and what an investment should say of them."""
    chosen, none = chargers.roles.get("ports"), np.zeros(len(chargers.places))
    if "ports" in options.columns and not chosen:
        return "", none, f"The kept stations' ports are not read, {_NONE_YET}."
    named = {chargers.roles.get(role) for role in ("id", "name", "lon", "lat")} - {chosen}
    columns = {title: cells for title, cells in chargers.columns.items() if title not in named}
    try:
        found = port_columns(label, columns, chosen, is_existing=True)
    except NeedsChoice:
        cause = "are in no one column that was recognised"
        return "", none, f"The kept stations' ports {cause}, {_NONE_YET}. Name it with {FLAG}."
    counts, doubts = found.values(columns), list(found.doubts)
    if (is_bad := ~((counts >= 0) & (counts <= MAX_PORTS_A_ROW))).any():
        seen = examples(columns[found.added[0]], is_bad)
        doubts.append(
            f"{found.label} gives no number of ports for some kept stations ({seen}), {_NONE_YET}."
        )
    for title, cells in columns.items():
        is_bad |= status.are_slow(title, cells)
    first = same_station.first_rows(chargers.places, np.zeros(len(none), bool))
    merged = same_station.totals(first, np.where(is_bad, 0, counts), none, [""] * len(none))
    return found.label, merged.ports, " ".join(doubts)
