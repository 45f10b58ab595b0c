"""The published maximal-covering instances."""

import numpy as np
import pandas as pd

from benchmarks.measuring import REAL_DATA
from subpair_core import Coverage, reach_matrix

FOLDER = REAL_DATA / "covering"
EARTH_METRES = 6_378_100
# (name, radius in metres, n, optimum): Máximo, Cordeau and Nascimento; the last from PySAL's spopt.
PUBLISHED = [
    ("manhattan", 400, 50, 1_153_640),
    ("manhattan", 400, 80, 1_481_434),
    ("bronx", 600, 50, 1_205_051),
    ("san-francisco", 5000, 4, 875_247),
]


def instance(name, radius):
    if name == "san-francisco":
        roads = pd.read_csv(next(FOLDER.glob("SF_network_distance*")))
        metres = roads.pivot(index="name", columns="DestinationName", values="distance")
        demand = roads.groupby("DestinationName")["demand"].first()
        return Coverage(metres.to_numpy() <= radius, demand[metres.columns])
    points = pd.read_csv(FOLDER / f"{name}.csv")
    lat, lon = np.radians(points[["lat", "lon"]].to_numpy()).T
    in_space = EARTH_METRES * np.column_stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    )
    chord = 2 * EARTH_METRES * np.sin(radius / EARTH_METRES / 2)
    return Coverage(reach_matrix(in_space, in_space, chord, "disc"), points["demand"])
