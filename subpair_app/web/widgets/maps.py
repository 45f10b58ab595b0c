"""A `Picture` as a pydeck map that needs no network."""

import math
from collections.abc import Callable, Mapping
from copy import copy
from functools import cache
from typing import Any

import orjson
import pydeck
import streamlit as st
from pydeck.bindings.json_tools import default_serialize

from subpair_app.render.layers import MAX_DOTS, Picture, extent
from subpair_app.render.markup import TEMPLATES, render
from subpair_app.web import inputs, state
from subpair_app.web.widgets.map_layers import layers_of
from subpair_core.caching import remember
from subpair_core.city.dataset import Dataset
from subpair_core.city.outlines import outlines_of

_FULL_HEIGHT = 520
_ASPECT = 1.1
_HEIGHT_IN_A_ROW = 340
_TOOLTIP = {
    "text": "{tip}",
    "style": {"whiteSpace": "pre-line", "fontSize": "13px", "color": "#fff", "borderRadius": "6px"},
}
_ALT = "Map of the stations and the rides that they reach"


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
    """`on_click` gets the position of the site that was clicked.

    `aspect`, width by height, is a guess that serves until the browser has measured the frame.
    """
    _mount_script(key)
    _chart(picture, key, height, on_click, aspect)


def side_by_side(pictures: Mapping[str, tuple[str, Picture]], key: str) -> None:
    """Maps that move together. Each picture comes after its title, which is HTML."""
    _mount_script(key)
    in_a_row = 2 if len(pictures) in (1, 2, 4) else 3
    with st.container(key=f"linked_maps_{key}"):
        for position, (name, (title, picture)) in enumerate(pictures.items()):
            if position % in_a_row == 0:
                columns = st.columns(in_a_row)
            with columns[position % in_a_row]:
                st.html(title)
                _chart(picture, f"{key}_{name}", _HEIGHT_IN_A_ROW, None, _ASPECT)


def _mount_script(key: str) -> None:
    # Declared in each run, as the registry belongs to the runtime and not to this module.
    script = st.components.v2.component("maps", js=_script(), isolate_styles=False)
    script(key=f"map_script_{key}")


@cache
def _script() -> str:
    return (TEMPLATES / "maps.js").read_text(encoding="utf-8")


def _chart(
    picture: Picture, slot: str, height: int, on_click: Callable[[int], None] | None, aspect: float
) -> None:
    # Another city needs another camera; within one city it stays where the visitor put it.
    key = f"{slot}_{picture.dataset.zones.fingerprint[:8]}"
    clicks = st.session_state.get("map_clicks", 0)

    # A click on an earlier drawing of other sites would mean another place.
    drawing = f"/{picture.dataset.fingerprint[:8]}/{clicks}"

    def report(sent: Any) -> None:
        # Streamlit also reports that it let go of a click. New names then could lose the next one.
        if not (clicked := sent["selection"]["objects"]):
            return
        st.session_state["map_clicks"] = clicks + 1
        for layer, rows in clicked.items():
            if on_click and rows and "site" in rows[0] and layer.endswith(drawing):
                on_click(int(rows[0]["site"]))

    has_few_points = len(picture.dataset.points) <= MAX_DOTS and not picture.dataset.is_street_level
    has_tips = not state.is_dragging() and bool(on_click or has_few_points)
    chart = deck(picture, height, state.preference("streets", False), has_tips, aspect, slot)
    for layer in chart.layers:
        # Streamlit greys out all but the clicked object, until its layer gets a new name.
        if layer.id not in ("land", "surface", "zones"):
            layer.id += drawing
    on_select = inputs.listener(key, report, bool)
    st.pydeck_chart(
        chart, height=height, key=key, on_select=on_select if on_click else "ignore", alt=_ALT
    )


def legend(picture: Picture, hint: str = "") -> None:
    outlines = outlines_of(picture.dataset)
    st.html(
        render("legend.html", picture=picture, outlines=outlines, most_dots=MAX_DOTS, hint=hint)
    )


def deck(
    picture: Picture,
    height: int = _FULL_HEIGHT,
    streets: bool = False,
    has_tips: bool = True,
    aspect: float = _ASPECT,
    slot: str = "map",
) -> Any:
    """With `has_tips`, the rides answer to the pointer. `slot` names the map within a visit."""
    size = min(1.0, 0.25 + 0.75 * height / _FULL_HEIGHT)
    chart = copy(_empty_deck(streets))
    chart.initial_view_state = _camera(picture.dataset, height, aspect)
    chart.layers = layers_of(picture, slot, size, streets=streets, has_tips=has_tips)
    return chart


@remember(entries=2)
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
