"""The paper's two maps: who is served, and the stations by their numbers in its table."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from subpair_app.render import layers
from subpair_app.render.layers import Marker, Picture
from subpair_app.render.report import Canvas
from subpair_core.arrays import Floats

MAX_PINS = 60
"""More would be pushed too far from their places to be found."""

_WIDTH, _HEIGHT, _HEIGHT_FOR_MANY, _MANY = 690.0, 365.0, 620.0, 32
_RADIUS, _GAP, _MARGIN = 8.5, 1.5, 26.0
_OVERVIEW_RADIUS = 7.0
_LEAST_SHARE_OF_THE_CITY = 0.35


class Pin(NamedTuple):
    marker: Marker
    place: list[float]
    shown_at: list[float]


@dataclass(frozen=True)
class KeyMap:
    canvas: Canvas
    size: list[float]
    pins: list[Pin]
    """Our stations in the table's order, and then the sites that were refused or closed."""
    dots: list[Pin]
    """Those beyond `MAX_PINS`."""
    keys: dict[str, Marker]


def overview(picture: Picture) -> Picture:
    """Without labels, as it is printed small, and ports could be taken for the table's numbers."""
    ours = [each for each in picture.markers if each.is_on_top]
    radius = _OVERVIEW_RADIUS if len(ours) <= MAX_PINS else _OVERVIEW_RADIUS / 2
    dot = Marker(0, "", (11, 63, 78, 255), "Our station", radius, is_on_top=True)
    theirs = {note: each for note, each in picture.keys.items() if _is_public(each)}
    return replace(
        picture,
        markers=[
            *filter(_is_public, picture.markers),
            *(replace(dot, site=it.site) for it in ours),
        ],
        keys={dot.note: dot} | theirs if ours else theirs,
    )


def key_map(picture: Picture) -> KeyMap:
    ours = [each for each in picture.markers if each.is_on_top]
    markers = [replace(each, label=str(number)) for number, each in enumerate(ours, 1)]
    markers += [each for each in picture.markers if not (each.is_on_top or _is_public(each))]
    lon_lat = picture.dataset.sites.lon_lat[[each.site for each in markers]]
    size = np.array([_WIDTH, _HEIGHT_FOR_MANY if len(ours) > _MANY else _HEIGHT])
    canvas = _canvas(lon_lat, layers.extent(picture.dataset), size)
    places = canvas.place(lon_lat)
    shown = [*_apart(np.array(places[:MAX_PINS]).reshape(-1, 2), size).tolist(), *places[MAX_PINS:]]
    pins = [
        Pin(replace(it, radius=_RADIUS), *at)
        for it, *at in zip(markers, places, shown, strict=True)
    ]
    keys = {
        note.removesuffix(", with its ports"): each
        for note, each in picture.keys.items()
        if not _is_public(each)
    }
    return KeyMap(canvas, size.tolist(), pins[:MAX_PINS], pins[MAX_PINS:], keys)


def _apart(places: Floats, size: Floats) -> Floats:
    """A marker that would touch another takes the nearest spot that hides no marker or place."""
    step, shown = 2 * _RADIUS + _GAP, places.copy()
    is_settled = (np.linalg.norm(places[:, None] - places, axis=2) < step).sum(axis=1) == 1
    axes = (np.arange(step / 2, length - step / 2, 3) for length in size)
    spots = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2).round(1)
    for place, is_alone in zip(places, is_settled, strict=True):
        spots = spots[np.linalg.norm(spots - place, axis=1) >= (step if is_alone else _RADIUS + 5)]
    for at in np.flatnonzero(~is_settled):
        shown[at] = spots[np.linalg.norm(spots - places[at], axis=1).argmin()]
        spots = spots[np.linalg.norm(spots - shown[at], axis=1) >= step]
    return shown


def _is_public(marker: Marker) -> bool:
    """Ours are on top, and a refused or closed site has a cross."""
    return not marker.is_on_top and not marker.label and marker.radius < Marker.radius / 2


def _canvas(lon_lat: Floats, city: Floats, size: Floats) -> Canvas:
    """As near as shows every marker, and enough of the city to tell where they are."""
    places = lon_lat if len(lon_lat) else city
    low, high = places.min(axis=0), places.max(axis=0)
    half = np.maximum(high - low, _LEAST_SHARE_OF_THE_CITY * (city[1] - city[0])) / 2
    return Canvas.showing((low + high) / 2 + np.array([-half, half]), size, _MARGIN)
