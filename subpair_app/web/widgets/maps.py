"""A `Picture` as a pydeck map that needs no network."""

import math
from collections.abc import Callable
from copy import copy
from typing import Any

import numpy as np
import orjson
import pydeck
import streamlit as st
from pydeck.bindings.json_tools import default_serialize

from subpair_app.render import palette
from subpair_app.render.layers import MOST_DOTS, Marker, Picture, extent
from subpair_app.render.markup import render
from subpair_app.render.surface import Surface, surface_of
from subpair_app.text import formatting as fmt
from subpair_app.web import state
from subpair_core.arrays import Floats, Ints
from subpair_core.caching import remember
from subpair_core.city.dataset import GRID, Dataset, Places
from subpair_core.city.outlines import outlines_of
from subpair_core.city.streets import CELL_METRES, cell_of

_FULL_HEIGHT = 520
_ASPECT = 1.1
_PROBE_CELLS = 4
_TOOLTIP = {"text": "{tip}", "style": {"whiteSpace": "pre-line", "fontSize": "13px"}}


class _CompactDeck(pydeck.Deck):  # type: ignore[misc]
    def to_json(self) -> str:
        # pydeck's own JSON is indented: four times the size, and most of a rerun's time.
        return orjson.dumps(self, default=default_serialize).decode()


def show(
    picture: Picture,
    key: str,
    height: int = _FULL_HEIGHT,
    on_click: Callable[[int], None] | None = None,
    aspect: float = _ASPECT,
) -> None:
    """`on_click` gets the position of the site that was clicked. `aspect` is width by height."""
    # Another city needs another camera; within one city it stays where the visitor put it.
    key = f"{key}_{picture.dataset.zones.fingerprint[:8]}"
    clicks = st.session_state.get("map_clicks", 0)

    def report() -> None:
        st.session_state["map_clicks"] = clicks + 1
        for layer, rows in st.session_state[key]["selection"]["objects"].items():
            if on_click and rows and "site" in rows[0] and layer.endswith(f"/{clicks}"):
                on_click(int(rows[0]["site"]))

    chart = deck(picture, height, state.preference("streets", False), bool(on_click), aspect)
    for layer in chart.layers:
        # Streamlit greys out all but the clicked object, until its layer gets a new name.
        layer.id += f"/{clicks}" * (layer.id not in ("land", "surface"))
    st.pydeck_chart(
        chart,
        height=height,
        key=key,
        on_select=report if on_click else "ignore",
        alt="Map of the stations and the rides that they reach",
    )


def legend(picture: Picture, hint: str = "") -> None:
    outlines = outlines_of(picture.dataset)
    st.html(
        render("legend.html", picture=picture, outlines=outlines, most_dots=MOST_DOTS, hint=hint)
    )


def deck(
    picture: Picture,
    height: int = _FULL_HEIGHT,
    streets: bool = False,
    is_probed: bool = False,
    aspect: float = _ASPECT,
) -> Any:
    """With `is_probed`, a surface answers to the pointer."""
    surface = surface_of(picture)
    size = min(1.0, 0.25 + 0.75 * height / _FULL_HEIGHT)
    chart = copy(_empty_deck(streets))
    chart.initial_view_state = _camera(picture.dataset, height, aspect)
    chart.layers = [
        *_ring_layers(picture),
        *(_surface_layers(picture, surface, streets) if surface else _zone_layers(picture, size)),
        *([_probe_layer(picture)] if surface and is_probed else []),
        *_site_layers(picture, size),
        *(_sized_layers(picture) if picture.has_sized_markers else _marker_layers(picture, size)),
    ]
    return chart


@remember(2)
def _empty_deck(streets: bool) -> Any:
    """Made once, as pydeck searches the disk for Jupyter each time."""
    # Given no style, the browser takes Carto's light or dark one, to match its theme.
    tiles = {"map_provider": "carto", "map_style": None} if streets else {"map_provider": None}
    chart = _CompactDeck(tooltip=_TOOLTIP, **tiles)
    # pydeck takes keys from the server's environment, and would send them to every visitor.
    for name in [name for name in vars(chart) if name.endswith("_key")]:
        setattr(chart, name, None)
    return chart


def _camera(dataset: Dataset, pixels: int, aspect: float) -> Any:
    (west, south), (east, north) = extent(dataset).tolist()
    latitude = (south + north) / 2
    degrees = max((north - south) / math.cos(math.radians(latitude)), (east - west) / aspect)
    return pydeck.ViewState(
        longitude=(west + east) / 2, latitude=latitude, zoom=math.log2(pixels * 360 / 512 / degrees)
    )


def _ring_layers(picture: Picture) -> list[Any]:
    centres = picture.dataset.sites.lon_lat[[each.site for each in picture.ringed]]
    rows = [{"at": at, "r": picture.ring_metres} for at in centres.round(5).tolist()]
    style = _CIRCLES | {"radius_units": "'meters'", "pickable": False}
    colours = {"get_fill_color": palette.RING_FILL, "get_line_color": palette.RING_LINE}
    return [_layer("ScatterplotLayer", "rings", rows, **style, **colours)] if rows else []


def _surface_layers(picture: Picture, surface: Surface, streets: bool) -> list[Any]:
    image = _layer("BitmapLayer", "surface", [], bounds=surface.bounds, opacity=1 - 0.6 * streets)
    # Set afterwards, or pydeck would take the text for an expression.
    image.image = surface.url
    if streets or not (outlines := outlines_of(picture.dataset)):
        return [image]
    rows = [{"rings": rings} for rings in outlines.polygons]
    style = {"get_polygon": "rings", "get_fill_color": palette.LAND}
    return [_layer("SolidPolygonLayer", "land", rows, **style), image]


def _probe_layer(picture: Picture) -> Any:
    """An image cannot tell where it was clicked, so unseen circles lie over some of its cells."""
    cells = _probed_cells(picture.dataset.points)
    is_grid = not picture.dataset.site_list
    places = picture.dataset.points.lon_lat[cells].round(4).tolist()
    rows = [
        {"at": at, "tip": _tip(tip)} | ({"site": cell} if is_grid else {})
        for cell, at, tip in zip(cells.tolist(), places, picture.point_tips(cells), strict=True)
    ]
    return _layer(
        "ScatterplotLayer",
        "cells",
        rows,
        get_position="at",
        get_radius=0.65 * _PROBE_CELLS * CELL_METRES,
        get_fill_color=(0, 0, 0, 0),
        pickable=True,
        auto_highlight=True,
        highlight_color=palette.rgba(palette.MUTED, 110),
    )


@remember(2)
def _probed_cells(cells: Places) -> Ints:
    """The most central cell of each square."""
    squares, within = np.divmod(cell_of(cells.xy), _PROBE_CELLS)
    central_first = np.argsort(np.hypot(*(within - _PROBE_CELLS // 2).T), kind="stable")
    return central_first[np.unique(squares[central_first], axis=0, return_index=True)[1]]


def _zone_layers(picture: Picture, size: float) -> list[Any]:
    outlines = outlines_of(picture.dataset)
    positions = picture.dataset.zones.lon_lat.round(5).tolist()
    radii = (
        picture.dot_radii(largest=7.5 * size * min(1.0, (400 / len(positions)) ** 0.3))
        .round(1)
        .tolist()
    )
    # Without outlines to shade, the dots carry the colour.
    fills = None if outlines else picture.scale.paint(picture.shading)
    site_of = _sites_at_zones(picture.dataset)
    dotted = picture.dotted_zones
    dots = _layer(
        "ScatterplotLayer",
        "zones",
        [
            {"at": positions[zone], "r": radii[zone], "tip": _tip(tip)}
            | ({"fill": fills[zone]} if fills else {})
            | ({"site": site_of[zone]} if site_of else {})
            for zone, tip in zip(dotted.tolist(), picture.point_tips(dotted), strict=True)
        ],
        get_fill_color="fill" if fills else palette.RIDES_DOT,
        get_line_color=palette.rgba(palette.MUTED, 170) if fills else (255, 255, 255, 110),
        # Around many small dots, the outline would hide the colour.
        get_line_width=0.6 if outlines or len(positions) < 500 else 0.15,
        **_CIRCLES,
    )
    if not outlines:
        return [dots]
    shades = picture.scale.paint(outlines.shade(picture.shading))
    land = _layer(
        "SolidPolygonLayer",
        "land",
        [
            {"rings": rings, "fill": fill}
            for rings, fill in zip(outlines.polygons, shades, strict=True)
        ],
        get_polygon="rings",
        get_fill_color="fill",
    )
    return [land, dots]


def _sites_at_zones(dataset: Dataset) -> list[int]:
    """The site that a click on each zone's dot stands for, if there are such."""
    if dataset.sites_name == GRID:
        return [int(site) for site in dataset.sites.nearest(dataset.zones.xy)[0]]
    return list(range(len(dataset.zones))) if dataset.sites == dataset.zones else []


def _site_layers(picture: Picture, size: float) -> list[Any]:
    """Rings for the unused sites. Where there are many they are specks, until one zooms in."""
    if not len(sites := picture.dotted_sites):
        return []
    places = picture.dataset.sites
    rows = [
        {"at": at, "site": site, "tip": _tip(f"{fmt.place_name(places, site)}\nCandidate site")}
        for site, at in zip(sites.tolist(), places.lon_lat[sites].round(5).tolist(), strict=True)
    ]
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


def _marker_layers(picture: Picture, size: float) -> list[Any]:
    """Markers that crowd each other are drawn smaller, and grow as the visitor zooms in."""
    sites, layers = picture.dataset.sites, []
    for radius in dict.fromkeys(
        each.radius
        for each in sorted(picture.markers, key=lambda each: (each.is_on_top, each.radius))
    ):
        markers = [marker for marker in picture.markers if marker.radius == radius]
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
    return layers


def _sized_layers(picture: Picture) -> list[Any]:
    largest_first = sorted(picture.markers, key=lambda each: -each.radius)
    rows = [_marker_row(picture, marker, marker.radius) for marker in largest_first]
    colours = {"get_fill_color": "fill", "get_line_color": "line", "get_line_width": 1.2}
    # Labels that crowd each other are drawn smaller, and grow as the visitor zooms in.
    room = _room_for(largest_first, picture.dataset.sites.xy)
    labels = [row | {"r": metres} for row, metres in zip(rows, room, strict=True) if row["label"]]
    return [
        _layer("ScatterplotLayer", "markers", rows, **colours, **_CIRCLES),
        _layer("TextLayer", "labels", labels, size_max_pixels=11, **_LABELS),
    ]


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


def _layer(kind: str, name: str, rows: list[dict[str, Any]], **style: Any) -> Any:
    return pydeck.Layer(kind, rows, id=name, **style)


def _tip(text: str) -> str:
    # deck.gl reads text that starts with @@ as code, and Streamlit expands $& and the like.
    return "\u200b" + text.replace("$", "$\u200b").replace("{", "{\u200b")
