"""The lists of sites that one visitor can open: the server's, and their own in read-only mode."""

import dataclasses
import re
from itertools import count
from pathlib import PurePath

from subpair_app.web import datasets, memory, state
from subpair_core.city.dataset import GRID, ZONES, SiteList
from subpair_core.city.siting import with_sites
from subpair_core.city.storage import site_lists as stored
from subpair_core.city.storage.lasting_ids import in_place_of
from subpair_core.city.storage.site_lists import ListSummary
from subpair_core.errors import SubpairError
from subpair_core.importing.options import Source
from subpair_core.planning.remapping import remapped
from subpair_core.planning.rules import rules_of

MAX_PRIVATE_LISTS = 5
_VERSION_MARK = re.compile(
    r"\(\d+\)|(?<![a-z0-9])((19|20)\d\d([-_. ]?\d\d){0,2}|v\d+|new|final|copy|updated?)(?![a-z0-9])"
)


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
    listed = as_stored(listed, name)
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
        moved, notes = remapped(scenario, old, new)
        rules_of(new, moved)
        _save(listed, replace)
        state.change(**dataclasses.asdict(moved))
        state.tell_of_rules(notes + state.fit_site_terms())
    return ListSummary.of(listed)


def as_stored(listed: SiteList, name: str) -> SiteList:
    """Under this name, and with the ids of the list that has it now."""
    listed = dataclasses.replace(listed, name=stored.checked_name(name))
    own = datasets.private_lists().get(listed.name)
    return in_place_of(own, listed) if own else stored.with_lasting_ids(listed)


def lifetime(name: str) -> str:
    return datasets.lifetime("list", stored.exists(name))


def replaced_by(source: Source) -> str | None:
    """The list of which this seems a newer file. Of several, the closest in name."""
    ranks = {}
    for name, summary in available().items():
        earlier = _stem(str(summary.provenance.get("source", name)))
        is_same = name_of(source) in (name, earlier)
        if is_same or _unversioned(name_of(source)) == _unversioned(earlier):
            ranks[name] = is_same, name == state.current().sites, name == name_of(source)
    return max(ranks, key=ranks.__getitem__, default=None)


def _unversioned(stem: str) -> list[str]:
    return re.findall(r"[^\W_]+", _VERSION_MARK.sub(" ", stem.lower())) or [stem]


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
    return _stem(source.label)


def _stem(label: str) -> str:
    stem = PurePath(label.removesuffix(".gz")).stem
    return "".join(filter(str.isprintable, stem))[:70].strip() or "sites"


def free_name(source: Source) -> str:
    stem = name_of(source)
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(name for name in names if name.lower() not in (ZONES, GRID) and not _exists(name))


def _exists(name: str) -> bool:
    return stored.checked_name(name) in datasets.private_lists() or stored.exists(name)
