"""A user's list of stations that exist already."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.city.dataset import Dataset
from subpair_core.importing.columns import figure_columns
from subpair_core.importing.columns.roles import listed
from subpair_core.importing.left_out import LeftOut
from subpair_core.importing.options import File, ImportOptions, Source
from subpair_core.importing.sites.place_lists import PlaceList, read_chargers
from subpair_core.importing.sites.proposals import MAX_PORTS_A_ROW
from subpair_core.importing.sites.site_figures import examples, ports_in


class Existing(NamedTuple):
    ids: tuple[str, ...]
    note: str
    ports: tuple[tuple[str, int], ...]
    """By site id, where the list gives them."""
    doubt_about_ports: str
    """It matters to an investment alone."""
    roles: Mapping[str, str]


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
    notes = [f"Sites kept from {source.label}: {len(ids):,}."]
    if metres.max() >= 1:
        notes.append(f"Each place went to its nearest site, at most {metres.max():,.0f} m away.")
    title, counts, doubt = _ports(chargers, options or ImportOptions())
    by_site = np.bincount(sites, counts).astype(np.intp)
    ports = tuple((dataset.sites.ids[site], int(by_site[site])) for site in np.flatnonzero(by_site))
    notes += [f"They have {by_site.sum():,} ports (from {title})."] if ports else []
    roles = {**chargers.roles, **({"ports": title} if title else {})}
    return Existing(ids, " ".join([*notes, *chargers.notes]), ports, doubt, roles)


def _ports(chargers: PlaceList, options: ImportOptions) -> tuple[str, Floats, str]:
    """The column's title, each row's ports, and what an investment should say of the unknown."""
    titles = [chargers.roles["ports"]] if "ports" in chargers.roles else []
    if "ports" not in options.columns:
        ranks = {
            title: rank
            for title, cells in chargers.columns.items()
            if (rank := figure_columns.existing_ports_rank(title)) is not None
            and title not in chargers.roles.values()
            and any(ports_in(cell) > 0 for cell in cells)
        }
        titles = [title for title, rank in ranks.items() if rank == min(ranks.values())]
    counted = "so they count as sites with no ports yet"
    if len(titles) != 1:
        cause = (
            f"could be in {listed(titles)}" if titles else "are in no column that was recognised"
        )
        advice = "Name the column with --ports-column NAME."
        return (
            "",
            np.zeros(len(chargers.places)),
            f"The kept stations' ports {cause}, {counted}. {advice}",
        )
    counts = np.array([ports_in(cell) for cell in chargers.columns[titles[0]]], np.float64)
    doubt = ""
    if (is_bad := ~((counts >= 0) & (counts <= MAX_PORTS_A_ROW))).any():
        found = examples(chargers.columns[titles[0]], is_bad)
        doubt = f"{titles[0]} gives no number of ports for some kept stations ({found}), {counted}."
    return titles[0], np.where(is_bad, 0, counts), doubt
