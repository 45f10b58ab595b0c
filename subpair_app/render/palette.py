"""Colours. All of them work on a light and on a dark page."""

from collections.abc import Sequence

from subpair_core.optimize.algorithms.table import ALGORITHMS

Rgba = tuple[int, int, int, int]
Blend = tuple[tuple[Rgba, ...], ...]
"""A row for each hue of a scale, which runs from few rides to many."""

INK = "#39424E"
ACCENT = "#1F8BA4"
MUTED = "#8A939F"
UNREACHED: Rgba = (135, 145, 160, 75)
REACHED: Rgba = (248, 196, 62, 200)
RING_FILL: Rgba = (245, 190, 60, 22)
RING_LINE: Rgba = (138, 147, 159, 130)
RIDES_DOT: Rgba = (70, 78, 92, 150)
LOST: Rgba = (213, 94, 0, 220)
WON: Rgba = (0, 135, 150, 220)
LAND: Rgba = (135, 145, 160, 48)
SITE_FILL: Rgba = (255, 255, 255, 215)
SITE_LINE: Rgba = (57, 66, 78, 170)
REACH_BLEND: Blend = (
    ((120, 130, 190, 0), (112, 116, 214, 105), (104, 84, 226, 250)),
    ((240, 170, 110, 45), (232, 146, 124, 165), (222, 96, 128, 250)),
    ((255, 216, 90, 120), (255, 204, 56, 220), (255, 158, 16, 255)),
)
CHANGE_BLEND: Blend = (
    ((230, 120, 30, 110), (226, 104, 10, 205), (213, 80, 0, 255)),
    ((135, 145, 160, 0), (135, 145, 160, 60), (135, 145, 160, 170)),
    ((20, 165, 175, 110), (0, 155, 168, 205), (0, 135, 150, 255)),
)
SERVED, TURNED_AWAY, OUT_OF_REACH = "#45B5A6", "#EE7420", "#8F93A8"
SERVICE_BLEND: Blend = (
    ((238, 116, 32, 70), (238, 116, 32, 190), (232, 96, 16, 255)),
    ((246, 200, 110, 60), (246, 192, 96, 170), (244, 180, 70, 245)),
    ((110, 205, 190, 50), (84, 194, 178, 150), (52, 178, 162, 235)),
    ((126, 176, 180, 35), (116, 170, 176, 140), (92, 152, 160, 235)),
    ((143, 147, 168, 20), (143, 147, 168, 130), (122, 126, 152, 235)),
)
BANNED = "#C0262D"
SEQUENTIAL = [[0, "#28324B"], [0.5, "#2B8C96"], [0.8, "#A8C66C"], [1, "#FBE08A"]]
DIVERGING = [[0, "#D55E00"], [0.5, "#EEF0F2"], [1, "#008796"]]


def colour(algorithm: str) -> str:
    return ALGORITHMS[algorithm].colour


def rgba(hex_colour: str, alpha: int = 255) -> Rgba:
    red, green, blue = bytes.fromhex(hex_colour[1:])
    return red, green, blue, alpha


def css(channels: Sequence[int]) -> str:
    red, green, blue, alpha = channels
    return f"rgba({red},{green},{blue},{alpha / 255:.2f})"
