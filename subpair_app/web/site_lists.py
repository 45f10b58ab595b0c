"""The lists of sites that one visitor can open: the server's, and their own in read-only mode."""

from itertools import count
from pathlib import PurePath

from subpair_app.web import datasets, memory
from subpair_core.city.dataset import GRID, ZONES, Dataset
from subpair_core.city.storage import site_lists as stored
from subpair_core.city.storage.site_lists import ListSummary
from subpair_core.errors import SubpairError
from subpair_core.importing.options import Source

MAX_PRIVATE_LISTS = 5


def available() -> dict[str, ListSummary]:
    own = map(ListSummary.of, datasets.private_lists().values())
    return {each.name: each for each in [*stored.listing()[0], *own]}


def removable() -> list[str]:
    if datasets.is_read_only():
        return list(datasets.private_lists())
    found, damaged = stored.listing()
    return [*(each.name for each in found), *damaged]


def add(source: Source, dataset: Dataset) -> ListSummary:
    """Read an upload as sites in this dataset's city, and name it after its file."""
    from subpair_core.importing.sites.place_lists import read_site_list

    own = datasets.private_lists()
    if len(own) >= MAX_PRIVATE_LISTS:
        raise SubpairError(
            f"A visit can hold {MAX_PRIVATE_LISTS} lists of sites. Remove one on the Data page."
        )
    listed = read_site_list(source, _free_name(source.label), [dataset.zones])
    if datasets.is_read_only():
        own[listed.name] = listed
        memory.make_room(own)
    else:
        stored.save_site_list(listed)
    return ListSummary.of(listed)


def remove(name: str) -> None:
    if listed := datasets.private_lists().pop(name, None):
        memory.release(listed)
    elif not datasets.is_read_only():
        stored.remove(name)


def _free_name(file_name: str) -> str:
    stem = PurePath(file_name.removesuffix(".gz")).stem
    stem = "".join(filter(str.isprintable, stem))[:70].strip() or "sites"
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(
        name
        for name in names
        if name.lower() not in (ZONES, GRID)
        and stored.checked_name(name) not in datasets.private_lists()
        and not stored.exists(name)
    )
