"""The lists of sites that one visitor can open: the server's, and their own in read-only mode."""

import dataclasses
from itertools import count
from pathlib import PurePath

from subpair_app.web import datasets, memory, state
from subpair_core.city.dataset import GRID, ZONES, SiteList
from subpair_core.city.siting import with_sites
from subpair_core.city.storage import site_lists as stored
from subpair_core.city.storage.site_lists import ListSummary
from subpair_core.errors import SubpairError
from subpair_core.importing.options import Source
from subpair_core.planning.remapping import remapped
from subpair_core.planning.rules import rules_of

MAX_PRIVATE_LISTS = 5


def available() -> dict[str, ListSummary]:
    own = map(ListSummary.of, datasets.private_lists().values())
    return {each.name: each for each in [*stored.listing()[0], *own]}


def removable() -> list[str]:
    if datasets.is_read_only():
        return list(datasets.private_lists())
    found, damaged = stored.listing()
    return [*(each.name for each in found), *damaged]


def adopt(listed: SiteList, name: str, replace: bool) -> ListSummary:
    """Store a list, and plan on it."""
    listed = dataclasses.replace(listed, name=stored.checked_name(name))
    if _exists(listed.name) and not replace:
        raise SubpairError(
            f"A list called {listed.name!r} exists. Choose another name, or tick Replace."
        )
    scenario = state.current()
    # Before it is stored, so that a list that does not suit the dataset replaces nothing.
    old = datasets.open_for(scenario)
    new = with_sites(old.base, listed)
    if scenario.sites != listed.name:
        _save(listed, replace)
        state.switch_sites(listed.name)
    else:
        # The ids that are kept or banned are those of the list that is about to go.
        moved, notes = remapped(scenario, old, new)
        rules_of(new, moved)
        _save(listed, replace)
        state.change(**dataclasses.asdict(moved))
        if notes := state.without_site_terms(notes):
            state.notify(" ".join(notes))
    return ListSummary.of(listed)


def _save(listed: SiteList, replace: bool) -> None:
    if not datasets.is_read_only():
        stored.save_site_list(listed, replace)
        return
    own = datasets.private_lists()
    if listed.name in own:
        remove(listed.name)
    if len(own) >= MAX_PRIVATE_LISTS:
        raise SubpairError(
            f"A visit can hold {MAX_PRIVATE_LISTS} lists of sites. Remove one on the Data page."
        )
    own[listed.name] = listed
    memory.make_room(own)


def remove(name: str) -> None:
    if listed := datasets.private_lists().pop(name, None):
        memory.release(listed)
    elif not datasets.is_read_only():
        stored.remove(name)


def name_of(source: Source) -> str:
    stem = PurePath(source.label.removesuffix(".gz")).stem
    return "".join(filter(str.isprintable, stem))[:70].strip() or "sites"


def free_name(source: Source) -> str:
    stem = name_of(source)
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(name for name in names if name.lower() not in (ZONES, GRID) and not _exists(name))


def _exists(name: str) -> bool:
    return stored.checked_name(name) in datasets.private_lists() or stored.exists(name)
