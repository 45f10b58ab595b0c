"""The taxi zones that have public DC fast chargers today."""

import json
from dataclasses import dataclass
from functools import cache

from subpair_core.city.dataset import Dataset
from subpair_core.city.storage.bundled import bundled_text, taxi_zones

CHARGERS = "chargers"
"""Stands for all of these zones in a list of sites to keep."""


@dataclass(frozen=True)
class Chargers:
    zones: tuple[str, ...]
    note: str


def has_chargers(dataset: Dataset) -> bool:
    return dataset.sites == taxi_zones()


@cache
def todays_chargers() -> Chargers:
    facts = json.loads(bundled_text("chargers.json"))
    ports = facts["ports_by_zone"]
    return Chargers(
        tuple(ports),
        f"Today's fast chargers: {len(ports)} zones with {sum(ports.values())} public DC fast "
        f"ports ({facts['source']}, {facts['as_of']}). Each zone counts as one station.",
    )
