"""Where within each taxi zone rides start: a model, on a 250 m grid."""

import json
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

from subpair_core.arrays import Floats, Ints
from subpair_core.city.dataset import Places, Spread
from subpair_core.city.projection import anchor, in_degrees
from subpair_core.city.storage.bundled import bundled_text, taxi_zones

CELL_METRES = 250


def cell_of(xy: Floats) -> Ints:
    """The column and row of each point's cell."""
    return np.floor(xy / CELL_METRES).astype(np.intp)


def centre_of(cells: Ints) -> Floats:
    return (cells + 0.5) * CELL_METRES


def cell_places(cells: Ints, zones: Places, named_after: Ints, prefix: str = "c") -> Places:
    """Each cell takes its name and group from a zone."""
    labels, xy = zones.only(named_after), centre_of(cells)
    ids = tuple(f"{prefix}{column}-{row}" for column, row in cells.tolist())
    return Places(ids, labels.names, labels.groups, in_degrees(xy, anchor(zones)), xy)


def spread_from(facts: dict[str, Any]) -> Spread:
    """From the figures that data/streets.py computes."""
    cells, shares = facts["cells"], facts["shares"]
    weights = sparse.csr_array(
        (np.array(shares["weight"], dtype=np.float64), (shares["zone"], shares["cell"])),
        shape=(len(taxi_zones()), len(cells["zone"])),
    )
    return Spread(
        centre_of(np.column_stack([cells["column"], cells["row"]])),
        np.array(cells["zone"], dtype=np.intp),
        sparse.csr_array(weights / weights.sum(axis=1)[:, None]),
        facts["source"],
    )


@cache
def new_york_spread() -> Spread:
    return spread_from(json.loads(bundled_text("streets.json")))


def streets_note(spread: Spread) -> str:
    """What to say wherever rides are spread."""
    return f"Where rides start within a zone is modelled from {spread.source}."
