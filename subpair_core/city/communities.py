"""How many of New York's rides start in a Disadvantaged Community: by zone, or by 250 m cell."""

import json
from functools import cache
from typing import Any

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.city.dataset import Dataset
from subpair_core.city.storage.bundled import bundled_text, taxi_zones

DISADVANTAGED = "Disadvantaged Communities"


def disadvantaged_shares(dataset: Dataset) -> Floats | None:
    """For each of its points; None in other cities."""
    if dataset.zones != taxi_zones():
        return None
    percent = _facts()["percent_by_cell" if dataset.spread else "percent_by_zone"]
    return np.array(percent, np.float64) / 100


def disadvantaged_source() -> str:
    return str(_facts()["source"])


@cache
def _facts() -> Any:
    return json.loads(bundled_text("communities.json"))
