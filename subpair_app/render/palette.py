"""Colours. All of them work on a light and on a dark page."""

from subpair_core.optimize.algorithms.table import ALGORITHMS

Rgba = tuple[int, int, int, int]

# Told apart with any common colour blindness; handed out in the order of the algorithm table.
_SERIES = ("#0072B2", "#D55E00", "#009E73", "#7F8691", "#7B52AB", "#CC79A7", "#3A9FD8", "#A68A00")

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
BANNED = "#C0262D"
SEQUENTIAL = [[0, "#28324B"], [0.5, "#2B8C96"], [0.8, "#A8C66C"], [1, "#FBE08A"]]
DIVERGING = [[0, "#D55E00"], [0.5, "#EEF0F2"], [1, "#008796"]]


def colour(algorithm: str) -> str:
    return _SERIES[list(ALGORITHMS).index(algorithm) % len(_SERIES)]


def rgba(hex_colour: str, alpha: int = 255) -> Rgba:
    red, green, blue = bytes.fromhex(hex_colour[1:])
    return red, green, blue, alpha


def css(channels: Rgba) -> str:
    red, green, blue, alpha = channels
    return f"rgba({red},{green},{blue},{alpha / 255:.2f})"
