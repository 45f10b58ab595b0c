"""A dataset's part in what a notebook shows: sites as points, and what is modelled."""

from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from subpair_core.city.dataset import Dataset
from subpair_core.city.driving import driving_note
from subpair_core.city.streets import streets_note


def sites_frame(dataset: Dataset, sites: Sequence[int], columns: Mapping[str, ArrayLike]) -> Any:
    """A GeoDataFrame in degrees, with each site's id, name and group, and then `columns`."""
    import geopandas

    places = dataset.sites
    facts = {
        "id": places.public_ids(sites),
        "name": [places.names[site] for site in sites],
        "group": [places.groups[site] for site in sites],
    }
    points = geopandas.points_from_xy(*places.lon_lat[list(sites)].T)
    return geopandas.GeoDataFrame({**facts, **columns}, geometry=points, crs="EPSG:4326")


def data_notes(dataset: Dataset, is_by_minutes: bool) -> list[str]:
    notes = list(dataset.about.warnings)
    if dataset.spread:
        notes.append(streets_note(dataset.spread))
    if is_by_minutes:
        notes.append(driving_note(dataset))
    return notes
