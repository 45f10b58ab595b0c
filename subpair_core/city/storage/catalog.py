"""Datasets by name: the bundled ones and the stored ones."""

from contextlib import suppress

from subpair_core.city.dataset import About, Dataset, Places
from subpair_core.city.storage import store
from subpair_core.city.storage.bundled import (
    BUNDLED_NAMES,
    DEFAULT_DATASET,
    bundled_about,
    bundled_dataset,
    taxi_zones,
)
from subpair_core.errors import SubpairError


def list_datasets() -> list[About]:
    return [*map(bundled_about, BUNDLED_NAMES), *store.listing()[0]]


def known_cities() -> list[Places]:
    """The zones of every dataset that opens, New York's first."""
    cities = [taxi_zones()]
    for about in store.listing()[0]:
        if not about.new_york:
            with suppress(SubpairError):
                cities.append(store.load(about.name).zones)
    return cities


def load_dataset(name: str = DEFAULT_DATASET) -> Dataset:
    """The bundled or stored dataset of this name.

    Parameters
    ----------
    name : str
        A name from `subpair list`.

    Returns
    -------
    Dataset
        Shared and read-only. It has `zones`, `sites`, `counts` and `demand(hours, days)`.

    Raises
    ------
    SubpairError
        If the name is unknown, or the stored file does not open.

    Examples
    --------
    >>> load_dataset("yellow-2025-01").counts.shape
    (263, 7, 24)
    """
    if name in BUNDLED_NAMES:
        return bundled_dataset(name)
    if isinstance(name, str) and store.exists(name):
        return store.load(name)
    known = ", ".join(about.name for about in list_datasets())
    message = f"Unknown dataset {name!r}. Choose from {known}. {store.folder_fault()}"
    raise SubpairError(message.strip())
