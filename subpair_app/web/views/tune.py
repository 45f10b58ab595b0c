"""The Tune page: a heat map over n and reach, and the questions that follow from it."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from subpair_app.render import palette
from subpair_app.text import formatting as fmt
from subpair_app.text import guarantees, plans, studies
from subpair_app.web import state
from subpair_app.web.presets import HOW_MANY
from subpair_app.web.views import all_day, how_many
from subpair_app.web.widgets import charts, elements, presenter
from subpair_app.web.widgets.debounce import debounced
from subpair_core.arrays import Floats
from subpair_core.city.dataset import Dataset
from subpair_core.planning.scenario import Scenario
from subpair_core.studies.sweep import Grid, grid

_MEASURES = {"shares": "Rides covered", "gap": "Gap between two", "bounds": guarantees.POST_HOC}
_SPELLINGS: dict[str, Callable[[float], str]] = {
    "shares": lambda share: fmt.percent(share, 1),
    "gap": lambda gap: f"{gap * 100:+.1f} points",
    "bounds": lambda bound: fmt.at_least(bound, 1),
}
_POST_HOC_LIMIT = 1 - 1 / np.e


def view(dataset: Dataset, scenario: Scenario) -> None:
    if elements.says_no_rides(dataset, scenario):
        return
    plan = elements.solve(dataset, scenario)
    if not (presenter.is_on() and state.is_open(HOW_MANY)):  # its answer is the headline
        elements.heading(plans.headline(plan, plan.shown), fmt.setting(dataset, scenario), level=1)
    tabs = {"Stations and reach": _heat_map, HOW_MANY: how_many.view}
    if dataset.has_hours or dataset.has_days:
        tabs["Does it hold all day?"] = all_day.through_the_week
    tabs["Safe first stations"] = all_day.safe_stations
    elements.lazy_tabs(tabs, dataset, scenario)


def _heat_map(dataset: Dataset, scenario: Scenario) -> None:
    scenario = elements.without_budget(
        dataset, scenario, "In this chart", "A click on a cell switches the budget off."
    )
    rivals = [name for name in scenario.algorithms if name != scenario.shown]
    measures = [each for each in _MEASURES if each != "gap" or rivals]
    measure = state.preference("measure", "shares", among=measures)
    rival = state.preference("rival", rivals[-1] if rivals else None, among=rivals)
    with st.container(horizontal=True, vertical_alignment="center"):
        elements.switch(
            "Colour by",
            {each: _MEASURES[each] for each in measures},
            "measure",
            measure,
        )
        elements.choose_algorithm(scenario)
        if measure == "gap":
            elements.switch(
                "Against",
                {name: f"minus {fmt.label_in_sentence(name)}" for name in rivals},
                "rival",
                rival,
            )
    with debounced(
        dataset, "Planning for every cell…", lambda: _chart_of(dataset, scenario, measure, rival)
    ) as draw:
        draw()


def _chart_of(dataset: Dataset, scenario: Scenario, measure: str, rival: str) -> Callable[[], None]:
    cells = grid(dataset, scenario, scenario.shown)
    values = cells.bounds if measure == "bounds" else cells.shares
    if measure == "gap":
        values = values - grid(dataset, scenario, rival).shares
    here = cells.reaches.index(scenario.reach), int(np.searchsorted(cells.counts, scenario.n))
    who, value = fmt.label(scenario.shown), values[here]
    title = {
        "shares": (
            f"{who} covers {fmt.percent(value)} of the rides here, and "
            f"{fmt.span(values.min(), values.max())} across this chart"
        ),
        "bounds": (
            f"The post-hoc bound is {fmt.at_least(value)} of the best possible here "
            f"for {fmt.label_in_sentence(scenario.shown)}"
        ),
        "gap": (
            f"{who} is {_lead(value)} here, and the widest gap is {np.abs(values).max() * 100:.1f}"
        ),
    }[measure]
    note = "Click a cell to make it your scenario. The framed cell is the present one."
    note += studies.quick_note(
        [scenario.shown, rival] if measure == "gap" else [scenario.shown], "In the others"
    )
    scale, spell = _colours(dataset, scenario, measure, values), _SPELLINGS[measure]
    help = guarantees.POST_HOC_HELP if measure == "bounds" else ""
    return partial(_draw_cells, scenario, cells, values, here, scale, title, note, help, spell)


def _lead(gap: float) -> str:
    if abs(gap) < 1e-9:
        return "level"
    points = f"{abs(gap) * 100:.1f}" if abs(gap) >= 0.001 else "under 0.1"
    return f"{points} points {'ahead' if gap > 0 else 'behind'}"


def _colours(dataset: Dataset, scenario: Scenario, measure: str, values: Floats) -> charts.Trace:
    if measure == "gap":
        widest = max(float(np.abs(values).max()), 0.01)
        return {"zmin": -widest, "zmax": widest, "colorscale": palette.DIVERGING}
    top = _POST_HOC_LIMIT
    if measure == "shares":
        # From the first algorithm, so that the scale stays put when another one is shown.
        most = grid(dataset, scenario, scenario.algorithms[0]).shares.max()
        top = min(math.ceil(12 * most) / 10, 1)
    return {"zmin": 0, "zmax": top, "colorscale": palette.SEQUENTIAL}


def _draw_cells(
    scenario: Scenario,
    cells: Grid,
    values: Floats,
    here: tuple[int, int],
    scale: charts.Trace,
    title: str,
    note: str,
    help: str,
    spell: Callable[[float], str],
) -> None:
    rows, columns = np.indices(values.shape).reshape(2, -1).tolist()
    reaches = [fmt.reach_of(scenario, reach) for reach in cells.reaches]
    colours = {
        "type": "heatmap",
        "z": values.round(4).tolist(),
        **scale,
        "colorbar": {"tickformat": ".0%", "thickness": 12, "outlinewidth": 0},
        "xgap": int(len(cells.counts) <= 80),
        "ygap": 1,
        "hoverinfo": "skip",
    }
    # Streamlit reports clicks on points only, so each cell has an invisible one.
    targets = {
        "type": "scatter",
        "mode": "markers",
        "x": columns,
        "y": rows,
        "customdata": [[n, reach] for reach in cells.reaches for n in cells.counts.tolist()],
        "marker": {"opacity": 0, "size": 8},
        "text": [
            f"{fmt.count(cells.counts[x], 'station')}, reach {reaches[y]}: {spell(values[y, x])}"
            for y, x in zip(rows, columns, strict=True)
        ],
        "hoverinfo": "text",
    }

    def adopt(cell: list[float]) -> None:
        n, reach = cell
        chosen = scenario.with_reach(reach)
        state.change(n=int(n), radius=chosen.radius, minutes=chosen.minutes, budget=None)

    charts.show(
        "heat_map",
        title,
        note,
        [colours, targets],
        _cell_axis("Stations", cells.counts.tolist()),
        _cell_axis("Reach", reaches),
        height=520,
        help=help,
        on_click=adopt,
        hovermode="closest",
        hoverdistance=-1,
        showlegend=False,
        shapes=[_frame(*here, "#fff", 5), _frame(*here, "#000", 2)],
    )


def _cell_axis(title: str, labels: list[Any]) -> charts.Layout:
    step = 5 * math.ceil(len(labels) / 60) if len(labels) > 20 else 1
    shown = list(range(step - 1, len(labels), step))
    return charts.axis(
        title,
        tickvals=shown,
        ticktext=[str(labels[at]) for at in shown],
        range=[-0.5, len(labels) - 0.5],
        showgrid=False,
        zeroline=False,
    )


def _frame(row: int, column: int, colour: str, width: int) -> charts.Layout:
    return {
        "type": "rect",
        "x0": column - 0.5,
        "x1": column + 0.5,
        "y0": row - 0.5,
        "y1": row + 0.5,
        "line": {"color": colour, "width": width},
    }
