"""Stored datasets, one zip file each, and the official outlines."""

import json
import zipfile
from contextlib import suppress
from pathlib import Path

from subpair_core.caching import MEGABYTE, remember
from subpair_core.city.dataset import About, Dataset
from subpair_core.city.storage import file_format
from subpair_core.city.storage.bundled import BUNDLED_NAMES
from subpair_core.city.storage.shelf import (
    Shelf,
    Version,
    opening,
    read_archive,
    require_shown,
    version_of,
    write_archive,
)
from subpair_core.city.storage.shelf import hide_when as hide_when
from subpair_core.city.storage.shelf import home as home
from subpair_core.city.storage.shelf import is_hidden as is_hidden
from subpair_core.errors import SubpairError


@remember(entries=256)
def _about(path: Path, _: Version) -> About:
    with zipfile.ZipFile(path) as archive:
        return file_format.about_from_manifest(archive.read("manifest.json").decode())


def _refuse_bundled(name: str) -> None:
    if name in BUNDLED_NAMES:
        raise SubpairError(f"{name!r} is a bundled dataset, which cannot be changed.")


_SHELF = Shelf("datasets", "dataset", _about, _refuse_bundled)
checked_name, exists, require_free = _SHELF.checked_name, _SHELF.exists, _SHELF.require_free
listing, folder_fault, remove = _SHELF.listing, _SHELF.folder_fault, _SHELF.remove


def save_dataset(dataset: Dataset, replace: bool = False) -> None:
    """Store it under its own name. If that fails, whatever was stored is left as it was."""
    _SHELF.save(dataset.about.name, file_format.dataset_to_files(dataset), replace)
    if dataset.about.new_york and dataset.outlines and not taxi_outlines():
        with suppress(SubpairError):  # the dataset is stored, and has its own copy
            save_taxi_outlines(dataset.outlines, dataset.about.source)


def load(name: str) -> Dataset:
    require_shown()
    with opening(f"The dataset {name!r}"):
        return _load(_SHELF.path(name), version_of(_SHELF.path(name)))


def save_taxi_outlines(geojson: str, source: str) -> None:
    manifest = json.dumps({"format_version": file_format.FORMAT_VERSION, "source": source})
    files = {"manifest.json": manifest, "outlines.geojson": geojson}
    write_archive(home() / "taxi-zones.zip", files, replace=True)


def taxi_outlines() -> str:
    """As GeoJSON; empty if none are stored or they do not open, so that they are fetched anew."""
    path = home() / "taxi-zones.zip"
    try:
        require_shown()
        with opening("The outlines"):
            return _outlines(path, version_of(path))
    except SubpairError:
        return ""


@remember(nbytes=lambda dataset: dataset.counts.nbytes + len(dataset.outlines) + 8 * MEGABYTE)
def _load(path: Path, _: Version) -> Dataset:
    return file_format.dataset_from_files(read_archive(path))


@remember(entries=1)
def _outlines(path: Path, _: Version) -> str:
    files = read_archive(path)
    file_format.read_manifest(files["manifest.json"])
    return files["outlines.geojson"]
