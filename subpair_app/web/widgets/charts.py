"""Plotly charts in one style. Traces are plain dictionaries, which are quick to build."""

import html
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st
from numpy.typing import ArrayLike

from subpair_app.render import palette
from subpair_app.streamlit_internals import PAGE_COLOUR_IN_CHARTS
from subpair_app.text import formatting as fmt
from subpair_app.web import inputs
from subpair_app.web.widgets import elements, presenter
from subpair_core.arrays import Floats
from subpair_core.city.dataset import Dataset
from subpair_core.printable import printable

Trace = dict[str, Any]
Layout = dict[str, Any]

_PRESENTED_PIXELS = 17
_TALLEST_PRESENTED = 540
_MIN_RELATIVE_SPAN = 1e-4
_TOP_OF_A_SHARE = 1.02
_HALO = ", ".join(
    f"{x}px {y}px 1px {PAGE_COLOUR_IN_CHARTS}" for x in (-2, 0, 2) for y in (-2, 0, 2)
)


def show(
    key: str,
    title: str,
    note: str,
    traces: Sequence[Trace],
    x: Layout,
    y: Layout,
    *,
    height: int = 300,
    on_click: inputs.OnChange | None = None,
    help: str = "",
    **layout: Any,
) -> None:
    """A chart under a title that says what it shows, and a note on how to read it.

    `on_click` gets the `customdata` of the point that was clicked.
    """
    elements.heading(title, note, level=3, help=help)
    if presenter.is_on():
        x, y = _enlarged(x), _enlarged(y)
        height = min(round(1.45 * height), _TALLEST_PRESENTED)
    style = {
        "xaxis": {"fixedrange": True, **x},
        "yaxis": {"fixedrange": True, **_flat_range(traces, y), **y},
        "margin": {"l": 0, "r": 8, "t": 8, "b": 0},
        "legend": {"orientation": "h", "yanchor": "bottom", "y": 1.0, "x": 0}
        | {"traceorder": "normal"}
        | _font(),
        "hovermode": "x unified",
        "dragmode": False,  # Plotly would go on listening after the chart is gone
        "height": height,
    }
    config: dict[str, Any] = {"displayModeBar": False}
    on_select: Any = "ignore"
    if on_click:
        key, on_select = _clickable(key, traces, on_click)
        config["doubleClickDelay"] = 0  # or a quick second click would only clear the first
    st.plotly_chart(
        go.Figure({"data": list(traces), "layout": style | layout}, _validate=False),
        key=key,
        height=height,
        config=config,
        on_select=on_select,
        selection_mode="points",
        alt=title,
    )


def _clickable(
    name: str, traces: Sequence[Trace], on_click: inputs.OnChange
) -> tuple[str, Callable[[], None]]:
    """A key and a callback. Each click renews the key, so that no point stays selected."""
    counter = f"{name}_clicks"
    key = f"{name}_{st.session_state.get(counter, 0)}"

    def clicked(sent: Any) -> Any:
        return next((point.get("customdata") for point in sent["selection"]["points"]), None)

    def is_offered(sent: Any) -> bool:
        return any(clicked(sent) in trace.get("customdata", ()) for trace in traces)

    def handle(sent: Any) -> None:
        st.session_state[counter] = st.session_state.get(counter, 0) + 1
        on_click(clicked(sent))

    return key, inputs.listener(key, handle, is_offered)


def _flat_range(traces: Sequence[Trace], y: Layout) -> Layout:
    """Left alone, Plotly zooms in on the rounding errors of equal values and labels those."""
    values = [v for each in traces if each["type"] == "scatter" for v in each["y"]]
    values = [value for value in values if isinstance(value, float)]
    if not values or y.get("rangemode") == "tozero" or "type" in y:
        return {}
    low, high = min(values), max(values)
    margin = _MIN_RELATIVE_SPAN * abs(high)
    return {"range": [low - margin, high + margin]} if high - low < margin else {}


def _font() -> Layout:
    return {"font": {"size": _PRESENTED_PIXELS}} if presenter.is_on() else {}


def _enlarged(along: Layout) -> Layout:
    return along | {"tickfont": _font()["font"], "title": along.get("title", {}) | _font()}


def axis(title: str, **style: Any) -> Layout:
    return {"title": {"text": title}, **style}


def share_axis(title: str, **style: Any) -> Layout:
    """Plotly pads the range by pixels, which on a small chart would take it far beyond 100%."""
    usual = {"tickformat": ".0%", "hoverformat": ".1%", "rangemode": "tozero"}
    return axis(title, **usual | {"autorangeoptions": {"clipmax": _TOP_OF_A_SHARE}} | style)


def rides_axis(dataset: Dataset) -> Layout:
    return axis(fmt.rides_unit(dataset).capitalize(), rangemode="tozero", hoverformat=",.0f")


def stations_axis(most: int, title: str = "Stations") -> Layout:
    return axis(title, **({"dtick": 1} if most < 10 else {}))


def line(algorithm: str, x: ArrayLike, y: ArrayLike, **style: Any) -> Trace:
    return series(fmt.label(algorithm), palette.colour(algorithm), x, y, **style)


def series(
    name: str, colour: str, x: ArrayLike, y: ArrayLike, dash: str = "solid", **style: Any
) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines" if np.size(x) > 12 else "lines+markers",
        "name": name,
        "x": np.asarray(x).tolist(),
        "y": np.asarray(y).tolist(),
        "line": {"color": colour, "width": 2.5 if dash == "solid" else 1.8, "dash": dash},
        **style,
    }


def band(colour: str, x: ArrayLike, low: ArrayLike, high: ArrayLike) -> Trace:
    """The range around a line."""
    across = np.asarray(x).tolist()
    return {
        "type": "scatter",
        "mode": "none",
        "x": across + across[::-1],
        "y": np.asarray(high).tolist() + np.asarray(low).tolist()[::-1],
        "fill": "toself",
        "fillcolor": palette.css(palette.rgba(colour, 45)),
        "hoverinfo": "skip",
        "showlegend": False,
    }


def line_with_range(algorithm: str, x: ArrayLike, trials: Floats, middle: Floats) -> list[Trace]:
    """`trials` has a row for each trial."""
    spread = band(palette.colour(algorithm), x, trials.min(axis=0), trials.max(axis=0))
    return [spread, line(algorithm, x, middle)]


def bars(name: str, colour: str | list[str], x: ArrayLike, y: ArrayLike, **style: Any) -> Trace:
    return {
        "type": "bar",
        "name": name,
        "x": np.asarray(x).tolist(),
        "y": np.asarray(y).tolist(),
        "marker": {"color": colour},
        **style,
    }


def label(words: str, colour: str, x: float, y: float, **style: Any) -> Layout:
    """Text on the chart itself, for a layout's `annotations`. A line passes behind it."""
    font = {"color": colour, "size": _PRESENTED_PIXELS if presenter.is_on() else 13}
    look = {"showarrow": False, "font": font | {"shadow": _HALO}}
    return {"text": words, "x": x, "y": y, **look, **style}


def mark_x(value: float) -> list[Layout]:
    """A dotted line at the scenario's own value, for a layout's `shapes`."""
    stroke = {"color": palette.MUTED, "width": 1, "dash": "dot"}
    place = {"x0": value, "x1": value, "y0": 0, "y1": 1, "yref": "paper"}
    return [{"type": "line", "line": stroke, **place}]


def mark_y(value: float) -> list[Layout]:
    return [mark_x(0)[0] | {"x1": 1, "xref": "paper", "y0": value, "y1": value, "yref": "y"}]


def text(users_text: str) -> str:
    """Plotly reads tags in labels."""
    return html.escape(printable(users_text), quote=False)
