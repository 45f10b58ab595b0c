"""What the explorer's script needs to redraw the report's map for any of its plans."""

import base64
from dataclasses import replace
from typing import Any

import numpy as np

from subpair_app.render import layers, palette, report
from subpair_app.render.surface import surface_of
from subpair_app.text import formatting as fmt
from subpair_core.arrays import Ints
from subpair_core.city.outlines import outlines_of
from subpair_core.city.reach import chance_at
from subpair_core.planning.problem import chances_of
from subpair_core.printable import printable
from subpair_core.studies.exploration import Exploration

_MAX_CHANCES = 900_000
"""Beyond it, the reach is drawn as a glow around each station, and not zone by zone."""
_GLOW_RADII, _GLOW_STOPS = 2.4, 25


def map_data(found: Exploration, picture: layers.Picture, kept: Ints) -> dict[str, Any]:
    dataset, canvas = found.dataset, report.canvas_for(found.dataset)
    used = {reach: set(kept.tolist()) for reach in found.reaches}
    for (_, reach), setting in found.settings.items():
        used[reach].update(*(run.sites.tolist() for run in setting.runs.values()))
    sites = sorted(set().union(*used.values()))
    places = zip(sites, canvas.place(dataset.sites.lon_lat[sites]), strict=True)
    by_window = [
        replace(picture, demand=dataset.demand(hours, found.scenario.days))
        for hours in found.windows
    ]
    chances = sum(map(len, used.values())) * len(dataset.points)
    is_by_zone = not dataset.is_street_level and chances <= _MAX_CHANCES
    return {
        "places": {it: [*at, printable(fmt.site_name(dataset, it))] for it, at in places},
        "kept": kept.tolist(),
        "shades": [palette.css(it) for it in layers.REACH_SCALE.paint(np.linspace(0, 1, 33))],
        "radii": [canvas.length(it) for it in found.reaches],
        "zones": _by_zone(found, picture, used) if is_by_zone else None,
        "glow": None if is_by_zone or found.scenario.minutes else _glow(found.scenario.kernel),
        "rides": [
            _surfaces(each)
            if dataset.is_street_level
            else each.dot_radii(report.LARGEST_DOT)[picture.dotted_zones].round(1).tolist()
            for each in by_window
        ],
    }


def _by_zone(
    found: Exploration, picture: layers.Picture, used: dict[float, set[int]]
) -> dict[str, Any]:
    """Each site's chance of reaching each zone, in a byte; and the zones of each shape."""
    chances = []
    for reach, sites in used.items():
        matrix = chances_of(found.dataset, found.scenario.with_reach(reach))
        rows = (255 * matrix.dense_rows(np.array(sorted(sites)))).round().astype(np.uint8)
        chances.append(dict(zip(sorted(sites), map(_spelled, rows), strict=True)))
    if outlines := outlines_of(found.dataset):
        shapes: list[list[int]] = [[] for _ in outlines.polygons]
        for polygon, zone in zip(outlines.polygon_of, outlines.zone_of.tolist(), strict=True):
            shapes[polygon].append(zone)
    else:
        shapes = picture.dotted_zones[:, None].tolist()
    return {"count": len(found.dataset.zones), "chances": chances, "shapes": shapes}


def _spelled(row: Any) -> str:
    return base64.b64encode(row.tobytes().rstrip(b"\0")).decode()


def _glow(kernel: str) -> dict[str, Any]:
    """The chance of being reached, from a station out to `size` reaches."""
    size = 1 if kernel == "disc" else _GLOW_RADII
    chances = chance_at(np.linspace(0, size, _GLOW_STOPS), 1, kernel)
    return {"size": size, "chances": chances.round(3).tolist()}


def _surfaces(picture: layers.Picture) -> dict[str, Any]:
    """The rides as they look out of reach and within it, and the ends of their legend."""
    images = (
        surface_of(replace(picture, shading=np.full(len(picture.shading), it))) for it in (0.0, 1.0)
    )
    faintest, strongest = map(fmt.amount, picture.density_range)
    return {"images": [it.url for it in images if it], "ends": [faintest, strongest]}
