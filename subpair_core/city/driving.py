"""Minutes of driving from a site to a zone: a user's own matrix, or a model of New York."""

import json
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import read_only
from subpair_core.city.dataset import Dataset, Spread, Travel
from subpair_core.city.reach import MAX_DENSE_CELLS, chance_at, distances
from subpair_core.city.storage.bundled import bundled_text, taxi_zones


def has_driving_times(dataset: Dataset) -> bool:
    if dataset.siting:  # a user's own times are for the dataset's own sites
        return dataset.is_street_level and dataset.base.travel is None
    return dataset.travel is not None or dataset.sites == dataset.zones == taxi_zones()


def driving_note(dataset: Dataset) -> str:
    """What to say wherever these driving times are used."""
    if dataset.travel is not None:
        return (
            "Driving times are from this dataset's own matrix; a pair that it lacks is out of "
            "reach."
        )
    model = _model()
    tested, shares = model["held_out"], model["measured"]["share_of_pairs"]
    weakest = min(shares, key=shares.get)
    return (
        f"Driving times are modelled from {model['source']}, as all-day means. On routes within "
        f"{tested['within_km']} km that were held out of the fit, the median error is "
        f"{tested['median_error']:.0%}. The model is weak in {weakest}, where "
        f"{shares[weakest]:.0%} of nearby pairs have data."
    )


def driving_matrix(
    travel: Travel | None, shape: tuple[int, int], minutes: float, kernel: str
) -> Any:
    """p[site, zone] for a reach of `minutes`; without `travel`, by the model."""
    if travel is None:
        return chance_at(modelled_minutes(), minutes, kernel)
    pairs = (chance_at(travel.minutes, minutes, kernel), (travel.sites, travel.zones))
    matrix = sparse.csr_array(pairs, shape=shape)
    matrix.eliminate_zeros()
    return matrix.toarray() if shape[0] * shape[1] <= MAX_DENSE_CELLS else matrix


@cache
def modelled_minutes() -> Floats:
    """From each taxi zone to each. Within a zone it is 0: station and rides share its centroid."""
    xy, zones = taxi_zones().xy, np.arange(len(taxi_zones()))
    is_apart = ~np.eye(len(zones), dtype=bool)
    km = np.where(is_apart, distances(xy, xy) / 1000, 1.0)
    minutes: Floats = read_only(_by_model(km, zones, zones) * is_apart)
    return minutes


def street_minutes(sites: Floats, spread: Spread) -> Floats:
    """From any spots to each cell, with the effects of the zones in which they lie."""
    km = distances(sites, spread.xy) / 1000
    starts = spread.zone[km.argmin(axis=1)]
    # The model was fitted between zones' centres, and says little about shorter drives.
    return _by_model(np.maximum(km, 1.0), starts, spread.zone) * np.minimum(km, 1.0)


def _by_model(km: Floats, starts: Ints, ends: Ints) -> Floats:
    model = _model()
    borough = np.array([model["boroughs"].index(name) for name in taxi_zones().groups])
    logs = np.polynomial.polynomial.polyval(np.log(km), model["distance"])
    logs += np.add.outer(np.take(model["start"], starts), np.take(model["end"], ends))
    logs += np.array(model["crossing"])[borough[starts]][:, borough[ends]]
    minutes: Floats = np.exp(logs)
    return minutes


@cache
def _model() -> Any:
    return json.loads(bundled_text("driving.json"))
