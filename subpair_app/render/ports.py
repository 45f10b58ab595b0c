"""Stations with their ports, on a map and in a table: the same for Build and for an investment."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from subpair_app.render import palette
from subpair_app.render.layers import Marker
from subpair_app.render.markup import render
from subpair_core.arrays import Floats, Ints
from subpair_core.city.dataset import Dataset

NEW = Marker(0, "", palette.rgba(palette.ACCENT), "Station, sized by its ports")
KEPT = Marker(0, "", palette.rgba(palette.INK), "Kept")

_MAX_PIXELS, _SMALLEST_PIXELS, _PIXELS_FOR_A_LABEL = 21.0, 3.5, 6.5
_CROWDED_PIXELS = 9.5
_MAP_PIXELS = 520
_MAX_ALL_LABELLED = 40


class Row(NamedTuple):
    site: int
    cells: Sequence[str]
    remark: str = ""
    is_over: bool = False
    """Whether it has more ports than fit."""


def sized_markers(
    dataset: Dataset,
    sites: Ints,
    ports: Ints,
    kinds: Sequence[Marker],
    notes: Sequence[str],
    most_ports: int,
) -> list[Marker]:
    """`most_ports` would get the largest marker, so that the scale stays put between plans."""
    radii, markers = _radii(dataset, sites, ports, most_ports).tolist(), []
    for site, count, kind, note, radius in zip(sites, ports, kinds, notes, radii, strict=True):
        number_fits = radius >= _PIXELS_FOR_A_LABEL and count < 1000
        label = f"{count}{kind.label}" if number_fits else kind.label
        markers.append(Marker(int(site), label, kind.fill, note, round(radius, 1)))
    return markers


def table_html(
    title: str,
    header: Sequence[str],
    help: Mapping[str, str],
    total: Sequence[str],
    rows: Sequence[Row],
) -> str:
    return render("ports_table.html", title=title, header=header, help=help, total=total, rows=rows)


def _radii(dataset: Dataset, sites: Ints, ports: Ints, most_ports: int) -> Floats:
    """Area is proportional to ports. All shrink together where markers would touch."""
    if not (roots := np.sqrt(ports)).any():
        return np.full(len(roots), _SMALLEST_PIXELS)
    largest = _MAX_PIXELS * min(1.0, (25 / len(roots)) ** 0.25)
    scale = largest / math.sqrt(most_ports)
    if len(roots) > 1:
        from scipy.spatial import KDTree

        xy = dataset.sites.xy[sites]
        metres, nearest = (np.asarray(each)[:, 1] for each in KDTree(xy).query(xy, k=2))
        across = np.ptp(np.vstack([dataset.zones.xy, xy]), axis=0).max() or 1.0
        touching = metres * _MAP_PIXELS / across / np.maximum(roots + roots[nearest], 1)
        scale = min(scale, max(touching.min(), _CROWDED_PIXELS / roots.max()))
    smallest = _PIXELS_FOR_A_LABEL if len(roots) <= _MAX_ALL_LABELLED else _SMALLEST_PIXELS
    radii: Floats = np.maximum(scale * roots, smallest)
    return radii
