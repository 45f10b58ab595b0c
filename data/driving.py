"""Fit the model of driving times between taxi zones. `subpair_core.city.driving` applies it."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from subpair_core.arrays import Floats, Ints
from subpair_core.city.dataset import Places
from subpair_core.city.reach import distances

_MIN_TRIPS = 10
_POSSIBLE_KM_AN_HOUR = (2, 80)
_HELD_OUT_SHARE = 0.2
_NEAR_KM, _VERY_NEAR_KM = 8, 5
# Pulls the effects of zones and crossings with few trips towards 0.
_RIDGE = 2.0


def fit_driving(source: Path, zones: Places) -> dict[str, Any]:
    """ln(minutes) = a + b·ln(km) + c·ln(km)² + start zone + end zone + pair of boroughs."""
    table = pd.read_csv(source / "travel" / "yellow_2023_od_mean_seconds.csv")
    table = table[(table["PULocationID"] <= len(zones)) & (table["DOLocationID"] <= len(zones))]
    start, end = table["PULocationID"].to_numpy() - 1, table["DOLocationID"].to_numpy() - 1
    all_km = distances(zones.xy, zones.xy) / 1000
    km, minutes = all_km[start, end], table["mean_seconds"].to_numpy() / 60
    slowest, fastest = _POSSIBLE_KM_AN_HOUR
    usable = (table["trips"].to_numpy() >= _MIN_TRIPS) & (start != end)
    usable &= (60 * km >= slowest * minutes) & (60 * km <= fastest * minutes)
    start, end, km, target = start[usable], end[usable], km[usable], np.log(minutes[usable])
    boroughs, borough_of = np.unique(zones.groups, return_inverse=True)
    crossing = borough_of[start] * len(boroughs) + borough_of[end]
    design = np.hstack(
        [
            np.log(km)[:, None] ** [0, 1, 2],
            _one_hot(start, len(zones)),
            _one_hot(end, len(zones)),
            _one_hot(crossing, len(boroughs) ** 2),
        ]
    )

    # Both directions of a pair are held out together, or one would give the other away.
    lots = np.random.default_rng(0).random(all_km.shape)
    held_out = lots[np.minimum(start, end), np.maximum(start, end)] < _HELD_OUT_SHARE
    tested = held_out & (km <= _NEAR_KM)
    errors = np.expm1(
        design[tested] @ _ridge(design[~held_out], target[~held_out]) - target[tested]
    )

    is_measured = np.zeros(all_km.shape, dtype=bool)
    is_measured[start, end] = True
    is_near = (all_km > 0) & (all_km <= _VERY_NEAR_KM)
    distance, starts, ends, crossings = np.split(
        _ridge(design, target).round(4) + 0.0, np.cumsum([3, len(zones), len(zones)])
    )
    return {
        "format_version": 1,
        "source": "TLC yellow-cab trips of 2023",
        "held_out": {
            "pairs": int(tested.sum()),
            "within_km": _NEAR_KM,
            "median_error": round(float(np.median(np.abs(errors))), 3),
        },
        "measured": {
            "within_km": _VERY_NEAR_KM,
            "share_of_pairs": {
                str(name): round(float(is_measured[pairs].mean()), 3)
                for borough, name in enumerate(boroughs)
                if (pairs := is_near & (borough_of == borough)[:, None]).any()
            },
        },
        "boroughs": boroughs.tolist(),
        "distance": distance.tolist(),
        "start": starts.tolist(),
        "end": ends.tolist(),
        "crossing": crossings.reshape(len(boroughs), -1).tolist(),
    }


def _one_hot(codes: Ints, count: int) -> Floats:
    return np.eye(count)[codes]


def _ridge(design: Floats, target: Floats) -> Floats:
    penalty = np.diag(np.where(np.arange(design.shape[1]) < 3, 0.0, _RIDGE))
    return np.linalg.solve(design.T @ design + penalty, design.T @ target).astype(np.float64)
