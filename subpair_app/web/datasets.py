"""The datasets that one visitor can open, and what this server lets visitors do."""

import os

import streamlit as st

from subpair_app.web import memory, visits
from subpair_core.city.dataset import About, Dataset
from subpair_core.city.siting import with_sites
from subpair_core.city.storage import store
from subpair_core.city.storage.catalog import list_datasets, load_dataset
from subpair_core.errors import SubpairError
from subpair_core.planning.scenario import Scenario

MAX_PRIVATE_DATASETS = 5


def is_shared() -> bool:
    """Whether the owner has said that others visit, in so many words or by the address."""
    if os.environ.get("SUBPAIR_READ_ONLY", "").strip().lower() not in ("", "0", "false", "no"):
        return True
    return not visits.is_loopback(st.get_option("server.address") or "")


def is_uninvited() -> bool:
    """Whether this visit came from elsewhere to a server that is not shared."""
    return visits.is_foreign() and not is_shared()


def is_read_only() -> bool:
    """Whether this may be a stranger, who touches neither the server's disk nor its network."""
    return is_shared() or visits.is_foreign()


# In the store itself, so that it also holds where the core looks up a name or outlines.
store.hide_when(is_uninvited)


def lifetime(noun: str, is_published: bool) -> str:
    """What to say of an upload that was just stored. `is_published` is about its name."""
    if not is_read_only():
        return ""
    then = f", and the server's own {noun} of this name is back" if is_published else ""
    return f"It is private, and ends with this visit: after a reload it is gone{then}."


def open_dataset(name: str) -> Dataset:
    dataset = _private().get(name) or load_dataset(name)
    memory.note_use(dataset)
    return dataset


def open_for(scenario: Scenario) -> Dataset:
    """The scenario's dataset, with the scenario's candidate sites."""
    sites = private_lists().get(scenario.sites, scenario.sites)
    return with_sites(open_dataset(scenario.dataset), sites)


def private_lists() -> memory.ListUploads:
    lists: memory.ListUploads = st.session_state.setdefault("private_lists", memory.ListUploads())
    return lists


def available() -> dict[str, About]:
    return {
        about.name: about
        for about in [*list_datasets(), *(each.about for each in _private().values())]
    }


def removable() -> list[str]:
    if is_read_only():
        return list(_private())
    stored, damaged = store.listing()
    return [*(about.name for about in stored), *damaged]


def require_room(name: str, replace: bool) -> None:
    """Refuse before a long import what `add` would refuse after it."""
    name = store.checked_name(name)
    if not replace and (name in _private() or store.exists(name)):
        raise SubpairError(
            f"A dataset called {name!r} exists. Choose another name, or tick Replace."
        )
    if name not in _private() and len(_private()) >= MAX_PRIVATE_DATASETS:
        raise SubpairError(f"A visit can hold {MAX_PRIVATE_DATASETS} uploads. Remove one first.")


def add(dataset: Dataset, replace: bool) -> None:
    require_room(dataset.about.name, replace)
    if is_read_only():
        _drop_private(dataset.about.name)
        _private()[dataset.about.name] = dataset
    else:
        store.save_dataset(dataset, replace)
    memory.make_room(_private())


def remove(name: str) -> None:
    if not _drop_private(name) and not is_read_only():
        store.remove(name)


def _drop_private(name: str) -> bool:
    if dataset := _private().pop(name, None):
        memory.release(dataset)
    return dataset is not None


def _private() -> memory.Uploads:
    datasets: memory.Uploads = st.session_state.setdefault("private_datasets", memory.Uploads())
    return datasets
