"""New York's public DC fast chargers today: by taxi zone, or at street level by 250 m cell."""

import json
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from subpair_core.city.dataset import Dataset, Places
from subpair_core.city.storage.bundled import bundled_text, taxi_zones
from subpair_core.city.streets import cell_places

CHARGERS = "chargers"
"""Stands for all of them in a list of sites to keep, or in a baseline."""


@dataclass(frozen=True)
class Chargers:
    ids: tuple[str, ...]
    ports: tuple[int, ...]
    note: str


def has_chargers(dataset: Dataset) -> bool:
    return dataset.is_street_level or dataset.sites == taxi_zones()


def counts_chargers(dataset: Dataset, keep: tuple[str, ...]) -> bool:
    """A zone that is kept by its id alone is ours, also if others have chargers in it."""
    return has_chargers(dataset) and (CHARGERS in keep or dataset.is_street_level)


def todays_chargers(dataset: Dataset) -> Chargers:
    """As sites of a dataset that `has_chargers`."""
    facts = _facts()
    if dataset.is_street_level:
        ids, ports = dataset.sites.ids[dataset.buildable :], facts["by_cell"]["ports"]
        noun, each = "places", "250 m cell"
    else:
        ids, ports = tuple(facts["ports_by_zone"]), facts["ports_by_zone"].values()
        noun, each = "zones", "zone"
    return Chargers(
        ids,
        tuple(ports),
        f"Today's fast chargers: {len(ids)} {noun} with {sum(ports)} public DC fast ports "
        f"({facts['source']}, {facts['as_of']}). Each {each} counts as one station. "
        + chargers_caveat(),
    )


def chargers_caveat() -> str:
    facts = _facts()
    return (
        f"Of the city's {sum(facts['ports_by_zone'].values())} fast ports, "
        f"{facts['tesla_only_ports']} list only Tesla's connector, and the source puts "
        f"{facts['misplaced_ports']} at a wrong place; both kinds are counted like the others."
    )


def with_chargers(dataset: Dataset, ids: tuple[str, ...]) -> tuple[str, ...]:
    """`ids` with `CHARGERS` spelled out."""
    if CHARGERS not in ids or not has_chargers(dataset):
        return ids
    named = (each for each in ids if each != CHARGERS)
    return tuple(dict.fromkeys([*todays_chargers(dataset).ids, *named]))


@cache
def charger_places() -> Places:
    facts = _facts()["by_cell"]
    cells = np.column_stack([facts["column"], facts["row"]])
    places = cell_places(cells, taxi_zones(), np.array(facts["zone"]), prefix="charger-")
    return replace(places, names=tuple(f"Fast charger in {name}" for name in places.names))


def charger_zones() -> tuple[str, ...]:
    """The id of the taxi zone of each of `charger_places`."""
    return tuple(taxi_zones().ids[zone] for zone in _facts()["by_cell"]["zone"])


@cache
def _facts() -> Any:
    return json.loads(bundled_text("chargers.json"))
