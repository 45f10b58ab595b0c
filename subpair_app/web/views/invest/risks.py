"""The tab "Risks": this plan in other futures, each beside a plan made for that future."""

import streamlit as st

from subpair_app.render import palette
from subpair_app.text import formatting as fmt
from subpair_app.text import futures as words
from subpair_app.web import background, state
from subpair_app.web.views.invest import current
from subpair_app.web.widgets import charts, elements
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.questions.futures import StressTest, futures

_PIXELS_A_ROW, _PIXELS_AROUND = 38, 90


def view(plan: Investment) -> None:
    job = background.job(futures, plan) if plan.is_final else None
    if job is None or (tried := job.result()) is None:
        current.heading(words.QUESTION, plan)
        with st.container(height=400, border=False, key="invest_awaited"):
            if job:
                background.wait_for(job, "Planning for other futures…")
        return
    for_the_money = words.money_risk(plan, tried, finance := state.finance())
    current.heading(words.main_risk(plan, tried), plan, lead=for_the_money)
    if tried:
        _chart(plan, tried)
        elements.table(words.HEADER, words.rows(plan, tried, finance), note=words.note(plan, tried))


def _chart(plan: Investment, tried: list[StressTest]) -> None:
    """The worst future first. What a plan made for it adds stands on the end of this plan's bar."""
    tried = sorted(tried, key=lambda each: each.served)
    labels = [words.label(each) for each in tried]
    ours = charts.bars(
        words.HEADER[1],
        palette.ACCENT,
        [each.served for each in tried],
        labels,
        orientation="h",
        text=[fmt.percent(each.served, 1) for each in tried],
        textposition="auto",
        insidetextanchor="start",
        insidetextfont={"color": "#fff"},
        hovertemplate="%{x:.1%}",
    )
    regrets = charts.bars(
        f"What {words.HEADER[-2].lower()} adds",
        palette.TURNED_AWAY,
        [each.regret for each in tried],
        labels,
        orientation="h",
        text=[f"+{words.regret(each)}" for each in tried],
        textposition="outside",
        cliponaxis=False,
        hovertemplate="%{text}",
    )
    assumed = f"{words.AS_ASSUMED}: {fmt.percent(plan.served, 1)}"
    charts.show(
        "futures",
        words.regret_sentence(tried),
        "",
        [ours, regrets],
        charts.share_axis("Charging served"),
        charts.axis("", type="category", autorange="reversed"),
        height=_PIXELS_AROUND + _PIXELS_A_ROW * len(tried),
        barmode="stack",
        bargap=0.35,
        hovermode="y unified",
        margin={"l": 0, "r": 60, "t": 8, "b": 0},
        legend={"orientation": "h", "yanchor": "bottom", "y": 1.06, "x": 0, "traceorder": "normal"},
        shapes=charts.mark_x(plan.served),
        annotations=[
            charts.label(assumed, palette.MUTED, plan.served, 1, yref="paper", yanchor="bottom")
        ],
    )
