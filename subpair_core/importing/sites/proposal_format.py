"""A plan that was read from a file, as JSON and as one word in a link."""

import base64
import json
import zlib
from collections import Counter
from typing import Any

import numpy as np

from subpair_core.caching import MEGABYTE, remember
from subpair_core.city.dataset import Places
from subpair_core.errors import SubpairError
from subpair_core.importing.sites.proposals import MAX_PORTS_A_ROW, Proposal
from subpair_core.money import MAX_MONEY

FORMAT_VERSION = 1


def to_record(plan: Proposal) -> dict[str, Any]:
    places = plan.places
    figures = np.column_stack([places.lon_lat, plan.ports, plan.costs, plan.room]).tolist()
    texts = zip(plan.given_ids, places.names, places.groups, strict=True)
    return {
        "label": plan.label,
        "rows": [
            [*text, *(None if np.isnan(it) else it for it in row)]
            for text, row in zip(texts, figures, strict=True)
        ],
        "ports_by_year": {str(year): it.tolist() for year, it in plan.ports_by_year.items()},
        "setting": plan.setting,
        "roles": dict(plan.roles),
        "notes": plan.notes,
        "warnings": plan.warnings,
        "summary": plan.summary,
    }


def from_record(record: dict[str, Any]) -> Proposal:
    """A damaged one raises a ValueError, a TypeError or a LookupError."""
    rows = record["rows"]
    ids, names, groups = (tuple(str(row[at]) for row in rows) for at in range(3))
    lon, lat, ports, costs, room = (
        np.array([row[3:] for row in rows], np.float64).reshape(len(rows), 5).T
    )
    is_placed = (np.abs(lon) <= 180) & (np.abs(lat) <= 90)
    is_sane = (ports >= 0) & (ports <= MAX_PORTS_A_ROW) & ~((costs < 0) | (costs > MAX_MONEY))
    if not (is_placed & is_sane & ~((room < 0) | (room > MAX_MONEY))).all():
        raise ValueError("a figure is out of range")
    lon_lat = np.column_stack([lon, lat])
    counts = Counter(ids)
    own_ids = tuple(it if it and counts[it] == 1 else f"row-{at + 1}" for at, it in enumerate(ids))
    by_year = {
        int(year): np.array(each, np.intp).reshape(len(rows)).clip(0)
        for year, each in dict(record.get("ports_by_year", {})).items()
    }
    return Proposal(
        str(record["label"]),
        Places(own_ids, names, groups, lon_lat, np.zeros_like(lon_lat)),
        ids,
        ports.astype(np.intp),
        costs,
        room,
        str(record["setting"]),
        {str(role): str(title) for role, title in dict(record["roles"]).items()},
        tuple(map(str, record["notes"])),
        tuple(map(str, record["warnings"])),
        by_year,
        str(record.get("summary", "")),
    )


def packed(plan: Proposal) -> str:
    text = json.dumps(to_record(plan), separators=(",", ":"))
    return f"{FORMAT_VERSION}.{base64.urlsafe_b64encode(zlib.compress(text.encode())).decode()}"


@remember(entries=16)
def unpacked(word: str) -> Proposal:
    """The same word gives the same object, so that it can be the key of a cache."""
    try:
        compressed = base64.urlsafe_b64decode(word.removeprefix(f"{FORMAT_VERSION}."))
        return from_record(json.loads(zlib.decompressobj().decompress(compressed, 64 * MEGABYTE)))
    except (
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        OverflowError,
        RecursionError,
        zlib.error,
    ):
        raise SubpairError("The plan in this link is cut short or damaged.") from None
