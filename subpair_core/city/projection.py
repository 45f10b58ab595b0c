"""Between degrees and the metres in which a city's distances are measured."""

from typing import Any

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.city.dataset import Places
from subpair_core.city.storage.bundled import taxi_zones

METRES_PER_SURVEY_FOOT = 1200 / 3937


def in_metres(lon_lat: Floats, around: Floats) -> Floats:
    """In the projection that suits the places `around`: New York's own, or one centred on them."""
    projected: Floats = np.column_stack(_projection(around)(*lon_lat.T.tolist()))
    return projected * METRES_PER_SURVEY_FOOT if _is_new_york(around) else projected.round(3)


def in_degrees(xy: Floats, around: Floats) -> Floats:
    """The reverse of `in_metres`."""
    projected = xy / METRES_PER_SURVEY_FOOT if _is_new_york(around) else xy
    return np.column_stack(_projection(around)(*projected.T.tolist(), inverse=True)).round(6)


def anchor(zones: Places) -> Floats:
    """The `around` that gives the metres of these zones."""
    return taxi_zones().lon_lat if zones == taxi_zones() else zones.lon_lat


def _is_new_york(around: Floats) -> bool:
    return around is taxi_zones().lon_lat


def _projection(around: Floats) -> Any:
    import pyproj

    if _is_new_york(around):
        return pyproj.Proj(2263)
    # A median that is one of the values stays beside the city even at the date line.
    lon, lat = np.quantile(around, 0.5, axis=0, method="lower")
    return pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")
