"""A user's list of stations that exist already."""

import numpy as np

from subpair_core.city.dataset import Dataset
from subpair_core.city.importing.geography import read_sites
from subpair_core.city.importing.options import File, Source
from subpair_core.errors import SubpairError

_FARTHEST_METRES = 5000


def existing_stations(dataset: Dataset, file: File) -> tuple[tuple[str, ...], str]:
    """The sites that a list of ids or coordinates stands for, and a note on the match."""
    source = Source.of(file)
    listed = read_sites(source, dataset.zones, ids_of=dataset.sites)
    sites, metres = dataset.sites.nearest(listed.xy)
    is_near = metres <= _FARTHEST_METRES
    if not is_near.any():
        raise SubpairError(
            f"No place in {source.label} is within {_FARTHEST_METRES // 1000} km of a site. Are "
            "longitude and latitude swapped?"
        )
    ids = tuple(dataset.sites.ids[site] for site in np.unique(sites[is_near]))
    note = f"Sites kept from {source.label}: {len(ids):,}."
    if metres[is_near].max() >= 1:
        note += (
            f" Each place went to its nearest site, at most {metres[is_near].max():,.0f} m away."
        )
    if not is_near.all():
        note += (
            f" Left out as over {_FARTHEST_METRES // 1000} km from any site: {(~is_near).sum():,}."
        )
    return ids, note
