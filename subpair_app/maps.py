"""A `Picture` as a pydeck map that needs no network."""

import math
from typing import Any

import orjson
import pydeck
import streamlit as st
from pydeck.bindings.json_tools import default_serialize

from subpair_app import palette, state
from subpair_app.layers import MOST_DOTS, Picture, place_name
from subpair_app.markup import render
from subpair_core.city.dataset import Dataset
from subpair_core.city.outlines import outlines_of

_FULL_HEIGHT = 520
_TOOLTIP = {"text": "{tip}", "style": {"whiteSpace": "pre-line", "fontSize": "13px"}}


class _CompactDeck(pydeck.Deck):  # type: ignore[misc]
    def to_json(self) -> str:
        # pydeck's own JSON is indented: four times the size, and most of a rerun's time.
        return orjson.dumps(self, default=default_serialize).decode()


def show(picture: Picture, key: str, height: int = _FULL_HEIGHT, **selection: Any) -> None:
    st.pydeck_chart(
        deck(picture, height, state.preference("streets", False)),
        height=height,
        # Another city needs another camera; within one city it stays where the visitor put it.
        key=f"{key}_{picture.dataset.zones.fingerprint[:8]}",
        alt="Map of the stations and the rides that they reach",
        **selection,
    )


def legend(picture: Picture) -> None:
    outlines = outlines_of(picture.dataset)
    st.html(render("legend.html", picture=picture, outlines=outlines, most_dots=MOST_DOTS))


def deck(picture: Picture, height: int = _FULL_HEIGHT, streets: bool = False) -> Any:
    size = min(1.0, 0.25 + 0.75 * height / _FULL_HEIGHT)
    return _CompactDeck(
        layers=[*_zone_layers(picture, size), *_marker_layers(picture, size)],
        initial_view_state=_camera(picture.dataset, height),
        map_provider="carto" if streets else None,
        tooltip=_TOOLTIP,
    )


def _camera(dataset: Dataset, pixels: int) -> Any:
    places = [dataset.zones.lon_lat, dataset.sites.lon_lat]
    west, south = map(min, zip(*(each.min(axis=0) for each in places), strict=True))
    east, north = map(max, zip(*(each.max(axis=0) for each in places), strict=True))
    latitude = (south + north) / 2
    degrees = max((north - south) / math.cos(math.radians(latitude)), (east - west) / 1.15, 0.005)
    return pydeck.ViewState(
        longitude=float(west + east) / 2,
        latitude=float(latitude),
        zoom=math.log2(pixels * 360 / 512 / (1.16 * degrees)),
    )


def _zone_layers(picture: Picture, size: float) -> list[Any]:
    outlines = outlines_of(picture.dataset)
    positions = picture.dataset.zones.lon_lat.round(5).tolist()
    radii = picture.dot_radii(largest=7.5 * size).round(1).tolist()
    # Without outlines to shade, the dots carry the colour.
    fills = None if outlines else picture.scale.paint(picture.shading)
    dots = _layer(
        "ScatterplotLayer",
        "zones",
        [
            {"at": positions[zone], "r": radii[zone], "tip": _tip(picture.zone_tip(zone))}
            | ({"fill": fills[zone]} if fills else {})
            for zone in picture.dotted_zones.tolist()
        ],
        get_fill_color="fill" if fills else palette.RIDES_DOT,
        get_line_color=palette.rgba(palette.MUTED, 170) if fills else (255, 255, 255, 110),
        get_line_width=0.6,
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


def _marker_layers(picture: Picture, size: float) -> list[Any]:
    sites = picture.dataset.sites
    crowded = len(picture.markers) > 100
    scale = size * (0.55 if crowded else 1.0)
    rows = [
        {
            "at": sites.lon_lat[marker.site].round(5).tolist(),
            "r": marker.radius * scale,
            "fill": marker.fill,
            "line": marker.line,
            "text": marker.text,
            "label": marker.label,
            "tip": _tip(f"{place_name(sites, marker.site)}\n{marker.note}"),
        }
        for marker in reversed(picture.markers)
    ]
    circles = _layer(
        "ScatterplotLayer",
        "stations",
        rows,
        get_fill_color="fill",
        get_line_color="line",
        get_line_width=1.5 * scale,
        **_CIRCLES,
    )
    labels = _layer(
        "TextLayer",
        "labels",
        [] if crowded else [{name: row[name] for name in ("at", "label", "text")} for row in rows],
        get_position="at",
        get_text="label",
        get_color="text",
        get_size=11.5 * scale,
        font_family="'Arial, sans-serif'",
        font_weight=700,
        character_set="'0123456789×?'",
    )
    return [circles, labels]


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
