"""Stored lists of candidate sites, one zip file each. docs/data.md describes the format."""

import json
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from subpair_core.caching import MEGABYTE, read_only, remember
from subpair_core.city.dataset import GRID, MAX_KW, ZONES, KnownSite, SiteList
from subpair_core.city.storage.file_format import places_from_csv, places_to_csv, read_manifest
from subpair_core.city.storage.lasting_ids import in_place_of
from subpair_core.city.storage.shelf import Shelf, Version, opening, read_archive, version_of
from subpair_core.errors import SubpairError

FORMAT_VERSION = 2
"""Version 2 adds each site's kW. A reader of version 1 would ignore that limit without a word."""


@dataclass(frozen=True)
class ListSummary:
    """What is known of a list without reading its sites."""

    name: str
    sites: int
    provenance: dict[str, Any]

    @classmethod
    def of(cls, listed: SiteList) -> "ListSummary":
        return cls(listed.name, len(listed.places), listed.provenance)


@remember(entries=256)
def _summary(path: Path, _: Version) -> ListSummary:
    with zipfile.ZipFile(path) as archive:
        return _from_manifest(archive.read("manifest.json").decode())


def _refuse_built_in(name: str) -> None:
    if name.lower() in (ZONES, GRID):
        raise SubpairError(f"{name!r} is a built-in choice of sites, and cannot name a list.")


_SHELF = Shelf("sites", "site list", _summary, _refuse_built_in)
checked_name, exists, require_free = _SHELF.checked_name, _SHELF.exists, _SHELF.require_free
listing, remove = _SHELF.listing, _SHELF.remove


def save_site_list(listed: SiteList, replace: bool = False) -> None:
    _SHELF.save(listed.name, _to_files(listed), replace)


def with_lasting_ids(listed: SiteList) -> SiteList:
    """As it is to be saved in place of the stored list of its name, if one opens."""
    with suppress(SubpairError):
        return in_place_of(load_site_list(listed.name), listed)
    return listed


def load_site_list(name: str) -> SiteList:
    if not exists(name):
        known = ", ".join([ZONES, GRID, *(each.name for each in listing()[0])])
        raise SubpairError(
            f"Unknown list of sites {name!r}. Choose from {known}. {_SHELF.folder_fault()}".strip()
        )
    with opening(f"The site list {name!r}"):
        return _load(_SHELF.path(name), version_of(_SHELF.path(name)))


@remember(nbytes=lambda listed: listed.nbytes + 8 * MEGABYTE)
def _load(path: Path, _: Version) -> SiteList:
    listed = _from_files(read_archive(path))
    if path != (own := _SHELF.path(listed.name)):
        raise SubpairError(f"its file must be called {own.name}")
    return listed


def _to_files(listed: SiteList) -> dict[str, str]:
    manifest = {
        "format_version": FORMAT_VERSION if MAX_KW in listed.numbers else 1,
        "name": listed.name,
        "sites": len(listed.places),
        "provenance": listed.provenance,
    }
    files = {
        "manifest.json": json.dumps(manifest, indent=2) + "\n",
        "sites.csv": places_to_csv(listed.places),
        "columns.json": json.dumps(listed.columns),
    }
    if listed.numbers:
        files["numbers.json"] = json.dumps(
            {
                name: [each if np.isfinite(each) else None for each in values.tolist()]
                for name, values in listed.numbers.items()
            }
        )
    if listed.former:
        files["former.json"] = json.dumps(listed.former)
    return files


def _from_manifest(text: str) -> ListSummary:
    manifest = read_manifest(text, FORMAT_VERSION)
    provenance = read_only(dict(manifest["provenance"]))
    return ListSummary(str(manifest["name"]), int(manifest["sites"]), provenance)


def _from_files(files: Mapping[str, str]) -> SiteList:
    summary, places = _from_manifest(files["manifest.json"]), places_from_csv(files["sites.csv"])
    columns = {
        title: tuple(map(str, cells))
        for title, cells in dict(json.loads(files["columns.json"])).items()
    }
    numbers = {
        name: np.array(values, dtype=np.float64)
        for name, values in dict(json.loads(files.get("numbers.json", "{}"))).items()
    }
    lengths = {summary.sites, len(places), *map(len, columns.values()), *map(len, numbers.values())}
    if len(lengths) > 1:
        raise ValueError("the columns do not fit the sites")
    if any((np.isinf(values) | (values < 0)).any() for values in numbers.values()):
        raise ValueError("a cost or a limit is negative or infinite")
    former = tuple(
        KnownSite(str(site), str(own_id), str(name), float(lon), float(lat))
        for site, own_id, name, lon, lat in json.loads(files.get("former.json", "[]"))
    )
    return SiteList(summary.name, places, columns, summary.provenance, numbers, former)
