"""A `Picture` as deck.gl layers. What a slider does not change is fetched once, by address."""

import math
import zlib
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import orjson
import pydeck

from subpair_app.render import palette
from subpair_app.render.layers import Marker, Picture, Scale, extent
from subpair_app.render.place_names import place_names
from subpair_app.render.surface import Surface, surface_of
from subpair_app.text import formatting as fmt
from subpair_app.web.serving import Served
from subpair_core.arrays import Floats, Ints
from subpair_core.caching import remember
from subpair_core.city.dataset import GRID, Dataset, Places
from subpair_core.city.outlines import Outlines, outlines_of
from subpair_core.city.streets import CELL_METRES, cell_of
from subpair_core.printable import printable

_PROBE_CELLS = 4
_SHADES = 40
# As a share of the city's span: markers this near cover each other until one zooms in.
_COVERING_DISTANCE = 0.02
_NUMBER_PIXELS = 11
_HALF_A_DIGIT = (0.28, 0.36)
"""Its width and height, as shares of the font's size."""
_SPECK_PIXELS = 4
_BOX_PIXELS = 32
"""deck.gl hides a label while its box, which is given in metres, is narrower than this."""


def layers_of(
    picture: Picture, slot: str, size: float, *, streets: bool, has_tips: bool
) -> list[Any]:
    """From the bottom up. `slot` names the map within a visit, and `size` scales its marks."""
    surface = surface_of(picture)
    return [
        *_ring_layers(picture),
        *(
            _surface_layers(picture, surface, slot, streets)
            if surface
            else _zone_layers(picture, slot, size)
        ),
        _hover_layer(picture, slot, size, has_tips),
        *_site_layers(picture, slot, size),
        *(_sized_layers(picture) if picture.has_sized_markers else _marker_layers(picture, size)),
    ]


def _ring_layers(picture: Picture) -> list[Any]:
    centres = picture.dataset.sites.lon_lat[[each.site for each in picture.ringed]]
    rows = [{"at": at, "r": picture.ring_metres} for at in centres.round(5).tolist()]
    style = _CIRCLES | {"radius_units": "'meters'", "pickable": False}
    colours = {"get_fill_color": palette.RING_FILL, "get_line_color": palette.RING_LINE}
    return [_layer("ScatterplotLayer", "rings", rows, **style, **colours)] if rows else []


def _surface_layers(picture: Picture, surface: Surface, slot: str, streets: bool) -> list[Any]:
    image = _layer("BitmapLayer", "surface", [], bounds=surface.bounds, opacity=1 - 0.6 * streets)
    # Set afterwards, or pydeck would take the text for an expression.
    image.image = Served(surface.webp, "image/webp").held(f"{slot}/surface").address or surface.url
    if streets or not (outlines := outlines_of(picture.dataset)):
        return [image]
    return [_land_layer(outlines, slot, get_fill_color=palette.LAND), image]


def _land_layer(outlines: Outlines, slot: str, **style: Any) -> Any:
    rows = _land(outlines).as_rows(f"{slot}/land")
    return _layer("SolidPolygonLayer", "land", rows, get_polygon="rings", **style)


@remember(entries=4)
def _land(outlines: Outlines) -> Served:
    return Served.of_rows([{"i": at, "rings": each} for at, each in enumerate(outlines.polygons)])


def _zone_layers(picture: Picture, slot: str, size: float) -> list[Any]:
    dataset, outlines = picture.dataset, outlines_of(picture.dataset)
    zones = _in_usual_order(dataset, picture.dotted_zones)
    radii, which = np.unique(_dot_radii(picture, size)[zones], return_inverse=True)
    by_row = {"get_radius": _lookup(radii.tolist(), which)}
    if outlines:
        style = {"get_fill_color": palette.RIDES_DOT, "get_line_color": (255, 255, 255, 110)}
    else:  # without outlines to shade, the dots carry the colour
        by_row["get_fill_color"] = _shades(picture.scale, picture.shading[zones])
        style = {"get_line_color": palette.rgba(palette.MUTED, 170)}
    dots = _layer(
        "ScatterplotLayer",
        "zones",
        _dots(dataset, zones.tobytes()).as_rows(f"{slot}/zones"),
        # Around many small dots, the outline would hide the colour.
        get_line_width=0.6 if outlines or len(dataset.zones) < 500 else 0.15,
        **_CIRCLES | {"pickable": False} | style | _changing(**by_row),
    )
    if not outlines:
        return [dots]
    shades = _shades(picture.scale, outlines.shade(picture.shading))
    land = _land_layer(outlines, slot, **_changing(get_fill_color=shades))
    return [land, dots] if picture.has_dots else [land]


def _dot_radii(picture: Picture, size: float) -> Floats:
    crowding = min(1.0, (400 / len(picture.dataset.zones)) ** 0.3)
    return picture.dot_radii(largest=7.5 * size * crowding).round(1)


def _in_usual_order(dataset: Dataset, zones: Ints) -> Ints:
    """Small dots last and so on top, in an order that is the same for every window."""
    return zones[np.argsort(_usual_ranks(dataset)[zones])]


@remember(entries=4)
def _usual_ranks(dataset: Dataset) -> Ints:
    return np.argsort(np.argsort(-dataset.demand(), kind="stable"))


@remember(entries=4)
def _dots(dataset: Dataset, zones: bytes) -> Served:
    places = dataset.zones.lon_lat[np.frombuffer(zones, np.intp)].round(5).tolist()
    return Served.of_rows([{"i": row, "at": at} for row, at in enumerate(places)])


def _shades(scale: Scale, values: Floats) -> str:
    steps = np.rint(np.interp(values, (scale.low, scale.high), (0, _SHADES))).astype(np.intp)
    return _lookup(scale.paint(np.linspace(scale.low, scale.high, _SHADES + 1)), steps)


def _lookup(table: list[Any], positions: Ints) -> str:
    """A deck.gl expression that gives `table[positions[i]]` for the row numbered `i`.

    The positions go in one text for each decimal place: a list would be built anew for each row.
    """
    places = range(len(str(len(table) - 1)))
    digits = ((positions // 10**place % 10 + ord("0")).astype(np.uint8) for place in places)
    position = "+".join(
        f"(('{each.tobytes().decode()}')[i]||0)*{10**place}" for place, each in enumerate(digits)
    )
    return f"({orjson.dumps(table).decode()})[{position}]"


def _changing(**expressions: str) -> dict[str, Any]:
    """deck.gl looks at a new expression for old rows only if its trigger is new too."""
    triggers = {
        "get" + name.title().replace("_", "").removeprefix("Get"): zlib.crc32(text.encode())
        for name, text in expressions.items()
    }
    return expressions | {"update_triggers": triggers}


def _hover_layer(picture: Picture, slot: str, size: float, has_tips: bool) -> Any:
    """Unseen circles that answer to the pointer: on the dots, or on some cells of a surface."""
    dataset = picture.dataset
    style = _CIRCLES | {"stroked": False, "get_fill_color": (0, 0, 0, 0)}
    if dataset.is_street_level:
        style |= {"radius_units": "'meters'", "get_radius": 0.65 * _PROBE_CELLS * CELL_METRES}
    rows = Served.of_rows(_hover_rows(picture, size)).as_rows(f"{slot}/hover") if has_tips else []
    names = [asdict(each) | {"text": _tip(each.text)} for each in place_names(dataset)]
    return _layer(
        "ScatterplotLayer",
        "hover",
        rows,
        auto_highlight=True,
        highlight_color=palette.rgba(palette.MUTED, 110),
        # deck.gl ignores this; maps.js reads it.
        city={"corners": extent(dataset).round(5).tolist(), "names": names},
        **style,
    )


def _hover_rows(picture: Picture, size: float) -> list[dict[str, Any]]:
    dataset = picture.dataset
    points = _probed_cells(dataset.points) if dataset.is_street_level else picture.dotted_zones
    columns: dict[str, list[Any]] = {
        "at": dataset.points.lon_lat[points].round(5).tolist(),
        "tip": [_tip(tip) for tip in picture.point_tips(points)],
    }
    if not dataset.is_street_level:
        columns["r"] = (_dot_radii(picture, size)[points] + 1).round().tolist()
    if dataset.sites == dataset.zones or (dataset.is_street_level and not dataset.site_list):
        columns["site"] = points.tolist()
    elif dataset.sites_name == GRID:
        columns["site"] = _cells_at_zones(dataset)[points].tolist()
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


@remember(entries=2)
def _cells_at_zones(dataset: Dataset) -> Ints:
    return dataset.sites.nearest(dataset.zones.xy)[0]


@remember(entries=2)
def _probed_cells(cells: Places) -> Ints:
    """The most central cell of each square."""
    squares, within = np.divmod(cell_of(cells.xy), _PROBE_CELLS)
    central_first = np.argsort(np.hypot(*(within - _PROBE_CELLS // 2).T), kind="stable")
    return central_first[np.unique(squares[central_first], axis=0, return_index=True)[1]]


def _site_layers(picture: Picture, slot: str, size: float) -> list[Any]:
    """Rings for the candidate sites. Where there are many they are specks, until one zooms in."""
    if not len(picture.free_sites):
        return []
    rows = _candidates(picture.dataset).as_rows(f"{slot}/sites")
    pixels = picture.site_radius * size
    style = _CIRCLES | {
        "get_radius": 45,
        "radius_units": "'meters'",
        "radius_min_pixels": pixels,
        "radius_max_pixels": 4.5,
        "get_line_width": 18,
        "line_width_units": "'meters'",
        "line_width_min_pixels": pixels / 3,
        "line_width_max_pixels": 1.2,
        "get_fill_color": palette.SITE_FILL,
        "get_line_color": palette.SITE_LINE,
    }
    return [_layer("ScatterplotLayer", "sites", rows, **style)]


@remember(entries=4)
def _candidates(dataset: Dataset) -> Served:
    """With those that have a station, whose marker hides them."""
    places, sites = dataset.sites, Picture(dataset, np.zeros(0), np.zeros(0), []).dotted_sites
    rows = [
        {"at": at, "site": site, "tip": _tip(f"{fmt.place_name(places, site)}\nCandidate site")}
        for site, at in zip(sites.tolist(), places.lon_lat[sites].round(5).tolist(), strict=True)
    ]
    return Served.of_rows(rows)


def _marker_layers(picture: Picture, size: float) -> list[Any]:
    """Markers that crowd each other are drawn smaller, and grow as the visitor zooms in."""
    sites, layers = picture.dataset.sites, []
    aside = _steps_aside(picture, size)
    in_place = [_speck(each) if each in aside else each for each in picture.markers]
    for radius in dict.fromkeys(
        each.radius for each in sorted(in_place, key=lambda each: (each.is_on_top, each.radius))
    ):
        markers = [marker for marker in in_place if marker.radius == radius]
        rows = [
            _marker_row(picture, marker, metres)
            for marker, metres in zip(markers, _room_for(markers, sites.xy), strict=True)
        ][::-1]
        pixels = radius * size
        circles = _CIRCLES | {"radius_units": "'meters'", "radius_max_pixels": pixels}
        circles |= {"radius_min_pixels": pixels * (0.5 if radius == Marker.radius else 1)}
        layers.append(
            _layer(
                "ScatterplotLayer",
                f"markers-{radius}",
                rows,
                get_fill_color="fill",
                get_line_color="line",
                get_line_width=1.3 * size,
                **circles,
            )
        )
        if labels := [
            {name: row[name] for name in ("at", "r", "label", "text")}
            for row in rows
            if row["label"]
        ]:
            limits = {
                "size_max_pixels": 1.2 * pixels,
                "size_min_pixels": 0 if radius == Marker.radius else 1.2 * pixels,
            }
            layers.append(_layer("TextLayer", f"labels-{radius}", labels, **limits, **_LABELS))
    return [*layers, _badge_layer(picture, aside, size)] if aside else layers


def _steps_aside(picture: Picture, size: float) -> dict[Marker, list[int]]:
    """For each marker that would cover a new station, a step away from that, in pixels."""
    on_top = [each for each in picture.markers if each.is_on_top]
    stations = [each.site for each in picture.markers if each.radius == Marker.radius]
    if not (on_top and stations):
        return {}
    xy, steps = picture.dataset.sites.xy, {}
    near = _COVERING_DISTANCE * np.ptp(picture.dataset.zones.xy, axis=0).max()
    for marker in on_top:
        away = xy[marker.site] - xy[stations]
        east, north = away[np.hypot(*away.T).argmin()].tolist()
        if math.hypot(east, north) < near:
            angle, pixels = math.atan2(-north, east), (Marker.radius + marker.radius) * size
            steps[marker] = [round(pixels * math.cos(angle)), round(pixels * math.sin(angle))]
    return steps


def _speck(marker: Marker) -> Marker:
    """Marks the true place of a marker that has stepped aside, for those who zoom in."""
    return replace(marker, label="", fill=marker.line, radius=3, is_on_top=False)


def _badge_layer(picture: Picture, steps: dict[Marker, list[int]], size: float) -> Any:
    """Circles cannot be shifted by pixels, but text on a round background can."""
    rows = [
        _marker_row(picture, marker, 1.5 * marker.radius * size) | {"step": step}
        for marker, step in steps.items()
    ]
    style = _LABELS | {
        "size_units": "'pixels'",
        "get_pixel_offset": "step",
        "background": True,
        "background_padding": [3 * size, size],
        "background_border_radius": 6,
        "get_background_color": "fill",
        "get_border_color": "line",
        "get_border_width": 1.3 * size,
        "pickable": True,
    }
    return _layer("TextLayer", "markers-aside", rows, **style)


def _sized_layers(picture: Picture) -> list[Any]:
    largest_first = sorted(picture.markers, key=lambda each: (each.is_on_top, -each.radius))
    rows = [_marker_row(picture, marker, marker.radius) for marker in largest_first]
    colours = {"get_fill_color": "fill", "get_line_color": "line", "get_line_width": 1.2}
    xy = picture.dataset.sites.xy[[each.site for each in largest_first]]
    radii = np.array([each.radius for each in largest_first])
    can_cover = np.array([bool(it.label) or it.radius > _SPECK_PIXELS for it in largest_first])
    labels = []
    for at, marker in enumerate(largest_first):
        if marker.label:
            above = at + 1 + np.flatnonzero(can_cover[at + 1 :])
            labels.append(rows[at] | _clear_of(marker.label, xy[above] - xy[at], radii[above]))
    style = {
        "size_max_pixels": _NUMBER_PIXELS,
        "get_content_box": "box",
        "content_cutoff_pixels": [_BOX_PIXELS, 0],
    }
    return [
        _layer("ScatterplotLayer", "markers", rows, **colours, **_CIRCLES),
        _layer("TextLayer", "labels", labels, **style, **_LABELS),
    ]


def _clear_of(label: str, offsets: Floats, radii: Floats) -> dict[str, Any]:
    """A label shrinks as the discs above it come near, and is hidden while one would touch it.

    All labels are drawn over all discs, so it would otherwise be read as the upper disc's.
    `offsets` are in metres, and `radii` in pixels.
    """
    metres = np.hypot(*offsets.T).clip(min=0.01)
    room = round(0.55 * metres.min(initial=1e5))
    # How far it reaches towards each disc, as a share of its size.
    reach = np.abs(offsets) @ (np.array(_HALF_A_DIGIT) * (len(label), 1)) / metres
    at_full_size = metres / (radii + reach * _NUMBER_PIXELS)
    when_shrunk = (metres - reach * room * _LABELS["size_scale"]) / radii
    metres_a_pixel = np.maximum(at_full_size, when_shrunk).min(initial=1e4)
    width = int(_BOX_PIXELS * metres_a_pixel)
    return {"r": room, "box": [-width / 2, 0, width, -1]}


def _marker_row(picture: Picture, marker: Marker, radius: float) -> dict[str, Any]:
    return {
        "at": picture.dataset.sites.lon_lat[marker.site].round(5).tolist(),
        "r": radius,
        "site": int(marker.site),
        "fill": marker.fill,
        "line": marker.line,
        "tip": _tip(picture.site_tip(marker.site, marker.note)),
        "label": marker.label,
        "text": marker.text,
    }


def _room_for(markers: list[Marker], xy: Floats) -> list[int]:
    """For each marker, a radius in metres at which it barely touches the nearest earlier one."""
    places = xy[[marker.site for marker in markers]]
    nearest = (
        np.hypot(*(places[:at] - place).T).min(initial=1e5) for at, place in enumerate(places)
    )
    return [round(0.55 * metres) for metres in nearest]


_LABELS: dict[str, Any] = {
    "get_position": "at",
    "get_text": "label",
    "get_color": "text",
    "get_size": "r",
    "size_scale": 1.2,
    "size_units": "'meters'",
    "font_family": "'Arial, sans-serif'",
    "font_weight": 700,
    "character_set": "'0123456789×?!'",
}
_CIRCLES: dict[str, Any] = {
    "get_position": "at",
    "get_radius": "r",
    "radius_units": "'pixels'",
    "line_width_units": "'pixels'",
    "stroked": True,
    "pickable": True,
}


def _layer(kind: str, name: str, rows: Any, **style: Any) -> Any:
    return pydeck.Layer(kind, rows, id=name, **style)


def _tip(text: str) -> str:
    # deck.gl reads text that starts with @@ as code, and Streamlit expands $& and the like.
    return "\u200b" + printable(text).replace("$", "$\u200b").replace("{", "{\u200b")
