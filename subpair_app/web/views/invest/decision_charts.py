"""Charging served against money, and through the day."""

import numpy as np
import streamlit as st

from subpair_app.render import palette
from subpair_app.text import invest as words
from subpair_app.text import invest_charts as titles
from subpair_app.web import background, safety_net, state
from subpair_app.web.background import Job
from subpair_app.web.views.invest import money_control
from subpair_app.web.views.invest.current import Current
from subpair_app.web.widgets import charts, elements
from subpair_app.web.widgets.debounce import debounced
from subpair_core import progress
from subpair_core.arrays import Floats
from subpair_core.charging.investing import Investment, money_curves
from subpair_core.charging.investment.edits import unedited
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.city.dataset import Dataset
from subpair_core.planning.scenario import Scenario

Curves = dict[str, Floats]

# Shares of the slider's track, closer together where the curves bend.
_STOPS = np.array([0, 1, 2, 3, 4.5, 6, 7.5, 9, 12, 18, 24]) / 24
_STROKES = {
    "ours": (palette.ACCENT, "solid"),
    "busiest": ("#B07AA1", "dash"),
    "coverage": (palette.MUTED, "dot"),
}
_HEIGHT = 340


def show(now: Current) -> None:
    def study() -> tuple[Current, Floats, Job[Curves]]:
        plan = now.plan
        end = money_control.track_end(plan.dataset, plan.scenario)
        job = background.job(_curves, plan.scenario, end, plan.assumptions, plan.dataset)
        return now, end * _STOPS, job

    with debounced(now.plan.dataset, "Drawing…", study) as (drawn, amounts, job):
        money_side, day_side = st.columns(2, gap="large")
        with money_side, safety_net.section():
            if curves := job.result():
                _against_money(drawn.plan, amounts, curves)
            else:
                elements.heading(titles.MONEY_QUESTION, level=3)
                with st.container(height=_HEIGHT, border=False, key="invest_awaited"):
                    if not now.search and not state.is_dragging():  # the plan itself comes first
                        background.wait_for(job, "Planning for other amounts…")
        with day_side, safety_net.section():
            _through_the_day(drawn.plan)


def with_plan(plan: Investment, amounts: Floats, curves: Curves) -> tuple[Floats, Curves]:
    """With a searched plan's own figures among them. Ours may take any plan that costs no more."""
    if plan.rivals:
        here = {"ours": plan.served} | {name: each.share for name, each in plan.rivals.items()}
        others = amounts != plan.money
        at = int(np.searchsorted(amounts[others], plan.money))
        amounts = np.insert(amounts[others], at, plan.money)
        curves = {name: np.insert(each[others], at, here[name]) for name, each in curves.items()}
    ours = np.maximum.accumulate(np.max(list(curves.values()), axis=0))
    return amounts, curves | {"ours": ours}


def _curves(scenario: Scenario, end: int, assumptions: Assumptions, dataset: Dataset) -> Curves:
    parts = []
    for done, amount in enumerate((end * _STOPS).tolist()):
        progress.report(done / len(_STOPS))
        parts.append(money_curves(scenario, [amount], assumptions, dataset))
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _against_money(plan: Investment, amounts: Floats, curves: Curves) -> None:
    amounts, curves = with_plan(unedited(plan), amounts, curves)
    lines = [
        charts.series(titles.CURVE_LABELS[name], colour, amounts, curves[name], dash, mode="lines")
        for name, (colour, dash) in _STROKES.items()
    ]
    dot = charts.series(
        words.PLAN_LABELS["ours"],
        palette.ACCENT,
        [plan.money],
        [plan.served],
        mode="markers",
        marker={"size": 13},
        hoverinfo="skip",
        showlegend=False,
    )
    charts.show(
        "money_curves",
        titles.money_title(amounts, curves["ours"]),
        titles.MONEY_NOTE,
        [*lines, dot],
        charts.axis("Money", tickprefix="$", hoverformat=",.0f"),
        charts.share_axis("Charging served", rangemode="normal"),
        height=_HEIGHT,
        shapes=charts.mark_x(plan.money),
    )


def _through_the_day(plan: Investment) -> None:
    parts = plan.service.by_period()
    sessions = 60 / plan.assumptions.session_minutes
    colours = palette.SERVED, palette.TURNED_AWAY, palette.OUT_OF_REACH
    hours = [f"{hour:02}:00" for hour in range(24)]
    charts.show(
        "served_by_hour",
        titles.day_title(plan),
        titles.day_note(plan),
        [
            charts.bars(name, colour, hours, sessions * load)
            for name, colour, load in zip(titles.OUTCOMES, colours, parts, strict=True)
        ],
        charts.axis("Hour of the day", type="category", dtick=6),
        charts.axis("Charging sessions an hour", hoverformat=",.3r"),
        height=_HEIGHT,
        barmode="stack",
        bargap=0.15,
    )
