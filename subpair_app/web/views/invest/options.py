"""The tab "Options": what other amounts, other ways and other people's plans would serve."""

import numpy as np
import streamlit as st

from subpair_app.render import palette
from subpair_app.text import floor as floor_words
from subpair_app.text import invest as words
from subpair_app.text import invest_charts as titles
from subpair_app.web import background, safety_net
from subpair_app.web.views.invest import another_plan, current, money_control
from subpair_app.web.widgets import charts, elements
from subpair_core.arrays import Floats
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.questions.money_curves import money_curves

Curves = dict[str, Floats]

# Shares of the slider's track, closer together where the curves bend.
_STOPS = np.array([0, 1, 2, 3, 4.5, 6, 7.5, 9, 12, 18, 24]) / 24
_STROKES = {
    "ours": (palette.ACCENT, "solid"),
    "busiest": ("#B07AA1", "dash"),
    "coverage": (palette.MUTED, "dot"),
}
_HEIGHT = 300


def view(plan: Investment) -> None:
    current.heading(words.rival_sentence(plan) or titles.MONEY_QUESTION, plan)
    table_side, money_side = st.columns(2, gap="large")
    with table_side:
        note = floor_words.rivals_short(plan)
        elements.table(words.RIVALS_HEADER, words.rival_rows(plan), note=note)
    with money_side, safety_net.section():
        amounts = money_control.track_end(plan.dataset, plan.scenario) * _STOPS
        asked = plan.request.but(money=None, floor=None, edits=None)
        job = background.job(money_curves, asked, plan.dataset, tuple(amounts.tolist()))
        if curves := job.result():
            _against_money(plan, amounts, curves)
        else:
            with st.container(height=_HEIGHT, border=False, key="invest_awaited"):
                if plan.is_final:  # the plan itself comes first
                    background.wait_for(job, "Planning for other amounts…")
    another_plan.view(plan)


def with_plan(plan: Investment, amounts: Floats, curves: Curves) -> tuple[Floats, Curves]:
    """With a searched plan's own figures among them. Ours may take any plan that costs no more."""
    if plan.rivals and not plan.floor:
        here = {"ours": plan.served} | {name: each.share for name, each in plan.rivals.items()}
        others = amounts != plan.money
        at = int(np.searchsorted(amounts[others], plan.money))
        amounts = np.insert(amounts[others], at, plan.money)
        curves = {name: np.insert(each[others], at, here[name]) for name, each in curves.items()}
    ours = np.maximum.accumulate(np.max(list(curves.values()), axis=0))
    return amounts, curves | {"ours": ours}


def _against_money(plan: Investment, amounts: Floats, curves: Curves) -> None:
    amounts, curves = with_plan(plan.unedited or plan, amounts, curves)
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
        titles.money_note(plan),
        [*lines, dot],
        charts.axis("Money", tickprefix="$", hoverformat=",.0f"),
        charts.share_axis("Charging served", rangemode="normal"),
        height=_HEIGHT,
        shapes=charts.mark_x(plan.money),
    )
