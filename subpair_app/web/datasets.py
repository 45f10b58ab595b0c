"""The datasets that one visitor can open, and what this server lets visitors do."""

import ipaddress
import os

import streamlit as st

from subpair_core.city.dataset import About, Dataset
from subpair_core.city.storage import store
from subpair_core.city.storage.catalog import list_datasets, load_dataset
from subpair_core.errors import SubpairError

MOST_PRIVATE_DATASETS = 5


def is_read_only() -> bool:
    """Whether visitors may be strangers: then they touch neither the server's disk nor network."""
    if os.environ.get("SUBPAIR_READ_ONLY", "").strip().lower() not in ("", "0", "false", "no"):
        return True
    address = st.get_option("server.address") or ""
    try:
        return not ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address != "localhost"


def open_dataset(name: str) -> Dataset:
    return _private().get(name) or load_dataset(name)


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
    if name not in _private() and len(_private()) >= MOST_PRIVATE_DATASETS:
        raise SubpairError(f"A visit can hold {MOST_PRIVATE_DATASETS} uploads. Remove one first.")


def add(dataset: Dataset, replace: bool) -> None:
    require_room(dataset.about.name, replace)
    if is_read_only():
        _private()[dataset.about.name] = dataset
    else:
        store.save_dataset(dataset, replace)


def remove(name: str) -> None:
    if _private().pop(name, None) is None and not is_read_only():
        store.remove(name)


def _private() -> dict[str, Dataset]:
    datasets: dict[str, Dataset] = st.session_state.setdefault("private_datasets", {})
    return datasets
