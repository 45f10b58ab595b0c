"""A dataset as a few plain files. docs/data.md describes the format."""

import csv
import io
import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.city.dataset import About, Dataset, Places, Travel
from subpair_core.city.window import DAY_CODES
from subpair_core.errors import SubpairError

FORMAT_VERSION = 1

_KINDS_OF_FACT: dict[str, Any] = {
    **{name: [str] for name in ("warnings", "notes", "travel_notes")},
    **dict.fromkeys(("rows_read", "rows_used", "trips_used", "sites_without_cost"), int | float),
    "rows_dropped": {str: int | float},
    "columns": {str: str},
    "summary": str,
    "source": str,
    "currency": str,
}


def dataset_to_files(dataset: Dataset) -> dict[str, str]:
    manifest = {
        "format_version": FORMAT_VERSION,
        **asdict(dataset.about),
        "days": dataset.days.tolist(),
    }
    days = DAY_CODES if dataset.has_days else ("any",)
    hours = [f"{hour:02}" for hour in range(24)] if dataset.has_hours else ["any"]
    counts = dataset.counts.reshape(len(dataset.zones), -1)
    is_whole = (counts % 1 == 0).all() and counts.max() < 2**53
    files = {
        "manifest.json": json.dumps(manifest, indent=2) + "\n",
        "zones.csv": places_to_csv(dataset.zones),
        "demand.csv": _to_csv(
            [f"{day}_{hour}" for day in days for hour in hours],
            (counts.astype(np.int64) if is_whole else counts).tolist(),
        ),
    }
    if dataset.sites != dataset.zones:
        files["sites.csv"] = places_to_csv(dataset.sites)
    if dataset.outlines:
        files["outlines.geojson"] = dataset.outlines
    if travel := dataset.travel:
        columns = (travel.sites.tolist(), travel.zones.tolist(), travel.minutes.tolist())
        files["travel.csv"] = _to_csv(["site", "zone", "minutes"], zip(*columns, strict=True))
    return files


def about_from_manifest(text: str) -> About:
    manifest = read_manifest(text)
    return About(
        name=str(manifest["name"]),
        title=str(manifest["title"]),
        source=str(manifest["source"]),
        new_york=bool(manifest["new_york"]),
        warnings=tuple(manifest["warnings"]),
        provenance=dict(manifest["provenance"]),
    )


def read_manifest(text: str, newest: int = FORMAT_VERSION) -> Any:
    """Raises `ValueError` for what would fail only later, when it is shown."""
    manifest = json.loads(text)
    if (version := manifest["format_version"]) > newest:
        raise SubpairError(
            f"it has the newer format version {version}, and this Subpair reads up to "
            f"{newest}; upgrade Subpair to open it"
        )
    json.dumps(manifest, allow_nan=False)
    for name, fact in [*manifest.items(), *dict(manifest.get("provenance", {})).items()]:
        if not _is_of_kind(fact, _KINDS_OF_FACT.get(name, object)):
            raise ValueError(f"{name} is of the wrong kind")
    return manifest


def _is_of_kind(fact: Any, kind: Any) -> bool:
    if isinstance(kind, dict):
        return isinstance(fact, dict) and _is_of_kind(list(fact.values()), [kind[str]])
    if isinstance(kind, list):
        return isinstance(fact, list) and all(isinstance(each, kind[0]) for each in fact)
    return isinstance(fact, kind)


def dataset_from_files(files: Mapping[str, str]) -> Dataset:
    about = about_from_manifest(files["manifest.json"])
    days = np.array(json.loads(files["manifest.json"])["days"], dtype=np.float64)
    zones = places_from_csv(files["zones.csv"])
    counts = _numbers_from_csv(files["demand.csv"])
    if len(counts) != len(zones) or counts.shape[1] not in (len(days), 24 * len(days)):
        raise ValueError("demand.csv does not fit the zones and days")
    return Dataset(
        about=about,
        zones=zones,
        sites=places_from_csv(files["sites.csv"]) if "sites.csv" in files else zones,
        counts=counts.reshape(len(zones), len(days), -1),
        days=days,
        outlines=files.get("outlines.geojson", ""),
        travel=_travel_from_csv(files["travel.csv"]) if "travel.csv" in files else None,
    )


def places_from_csv(text: str) -> Places:
    ids, names, groups, *numbers = zip(*list(csv.reader(io.StringIO(text)))[1:], strict=True)
    lon, lat, x, y = np.array(numbers, dtype=np.float64)
    return Places(ids, names, groups, np.column_stack([lon, lat]), np.column_stack([x, y]))


def _travel_from_csv(text: str) -> Travel:
    sites, zones, minutes = _numbers_from_csv(text).T
    return Travel(sites.astype(np.intp), zones.astype(np.intp), minutes)


def _numbers_from_csv(text: str) -> Floats:
    return np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1, ndmin=2)


def places_to_csv(places: Places) -> str:
    numbers = np.hstack([places.lon_lat, places.xy]).T.tolist()
    return _to_csv(
        ["id", "name", "group", "lon", "lat", "x", "y"],
        zip(places.ids, places.names, places.groups, *numbers, strict=True),
    )


def _to_csv(header: list[str], rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)
    return text.getvalue()
