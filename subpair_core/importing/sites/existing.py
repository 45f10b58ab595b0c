"""A user's list of stations that exist already."""

import numpy as np

from subpair_core.city.dataset import Dataset
from subpair_core.importing.left_out import LeftOut
from subpair_core.importing.options import File, ImportOptions, Source
from subpair_core.importing.sites.place_lists import read_chargers


def existing_stations(
    dataset: Dataset,
    file: File,
    options: ImportOptions | None = None,
    left_out: LeftOut | None = None,
) -> tuple[tuple[str, ...], str]:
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
    return ids, " ".join([*notes, *chargers.notes])
