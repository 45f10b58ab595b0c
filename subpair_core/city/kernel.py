"""The chance that a station reaches a zone, from the distance between them."""

import numpy as np

from subpair_core.arrays import Floats

# Chances below this change no sum, and their products would be slow subnormal numbers.
_NEGLIGIBLE = 1e-30


def reach_matrix(sites: Floats, points: Floats, radius: float) -> Floats:
    """p[site, point] = exp(−d² / r²), from coordinates and a radius in metres."""
    squared = (sites[:, :1] - points[:, 0]) ** 2 + (sites[:, 1:] - points[:, 1]) ** 2
    chances: Floats = np.exp(-squared / radius**2)
    chances[chances < _NEGLIGIBLE] = 0.0
    return chances
