"""The tab "Options": what other amounts, other ways and other people's plans would serve."""

import numpy as np
import streamlit as st

from subpair_app.render import comparison, palette
from subpair_app.text import floor as floor_words
from subpair_app.text import invest as words
from subpair_app.text import invest_charts as titles
from subpair_app.text import options as option_words
from subpair_app.web import background, inputs, safety_net, state
from subpair_app.web.views.invest import another_plan, current, money_control, offers
from subpair_app.web.widgets import charts, elements, maps
from subpair_core.arrays import Floats
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.keeping.continuing import on_own_sites
from subpair_core.charging.questions.money_curves import money_curves

Curves = dict[str, Floats]

# Shares of the slider's track, closer together where the curves bend.
_STOPS = np.array([0, 1, 2, 3, 4.5, 6, 7.5, 9, 12, 18, 24]) / 24
_STROKES = {
    "ours": (palette.ACCENT, "solid"),
    "busiest": ("#B07AA1", "dash"),
    "coverage": (palette.MUTED, "dot"),
}
_HEIGHT, _MAP_HEIGHT = 300, 420


def view(plan: Investment) -> None:
    wanted = offers.everything(plan)
    with st.container():
        options, is_whole = _judged(plan, wanted)
    moves = any(each.is_moved_to_streets > plan.is_moved_to_streets for each in options.values())
    title = option_words.headline(options) or titles.MONEY_QUESTION
    current.heading(title, plan, " · the options are judged at street level" * moves)
    table_side, money_side = st.columns([4, 3], gap="medium")
    with table_side:
        _table(plan, options, wanted, is_whole)
    with money_side, safety_net.section():
        _money_chart(with_rivals := current.with_rivals(plan))
        if with_rivals.rivals:
            note = f"{words.rival_sentence(with_rivals)} {floor_words.rivals_short(with_rivals)}"
            elements.table(words.RIVALS_HEADER, words.rival_rows(with_rivals), note=note)
    with st.container(), safety_net.section():
        if len(options) > 1:
            _compare_two(options)
    another_plan.view(plan)


def _judged(
    plan: Investment, wanted: tuple[offers.Option, ...]
) -> tuple[dict[str, Investment], bool]:
    """Those that need no search come first. Also whether the others are there."""
    if not plan.is_final:
        return {}, False
    quick = background.job(offers.judged, plan, tuple(each for each in wanted if each.start))
    whole = background.job(offers.judged, plan, wanted)
    if options := whole.result():
        return options, True
    options = quick.result()
    background.wait_for(whole if options else quick, "Judging the options…")
    return options or {}, False


def _table(
    plan: Investment,
    options: dict[str, Investment],
    wanted: tuple[offers.Option, ...],
    is_whole: bool,
) -> None:
    if not options:
        st.container(height=_HEIGHT, border=False, key="invest_awaited_options")
        return
    too_little = [it.name for it in wanted if is_whole and it.name not in options]
    note = (
        f"{option_words.note(options)} {option_words.left_out(offers.given(plan)[1], too_little)}"
    )
    elements.table(option_words.HEADER, option_words.rows(options, state.finance()), note=note)
    elements.heading("Tick those for the board paper", level=3)
    with st.container(horizontal=True, key="invest_ticks"):
        offers.tick_boxes([each for each in wanted if each.name not in too_little])


def _compare_two(options: dict[str, Investment]) -> None:
    names = list(options)
    first = state.preference("first_option", names[0], names)
    others = [each for each in names if each != first]
    second = state.preference("second_option", others[0], others)
    pair = options[first], options[second]
    elements.heading(option_words.comparison((first, second), *pair))
    map_side, table_side = st.columns(2, gap="large")
    with map_side:
        maps.show(picture := comparison.picture(*pair), "options", _MAP_HEIGHT)
        maps.legend(picture)
    with table_side:
        with st.container(horizontal=True):
            st.selectbox("First plan", **inputs.menu("first_option", first, names))
            st.selectbox("Second plan", **inputs.menu("second_option", second, others))
        with st.container(key="invest_differences"):
            if rows := option_words.difference_rows(*pair):
                elements.table(option_words.DIFFERENCES_HEADER, rows)
            else:
                elements.note("They have the same sites and ports.")


def _money_chart(plan: Investment) -> None:
    dataset = plan.own_dataset
    amounts = money_control.track_end(dataset, plan.scenario) * _STOPS
    asked = on_own_sites(plan.request, dataset).but(money=None, serve=None, floor=None, commit=None)
    job = background.job(money_curves, asked, dataset, tuple(amounts.tolist()))
    if curves := job.result():
        _against_money(plan, amounts, curves)
    else:
        with st.container(height=_HEIGHT, border=False, key="invest_awaited"):
            if plan.is_final:  # the plan itself comes first
                background.wait_for(job, "Planning for other amounts…")


def with_plan(plan: Investment, amounts: Floats, curves: Curves) -> tuple[Floats, Curves]:
    """With a searched plan's own figures among them. Ours may take any plan that costs no more."""
    if plan.rivals and not (plan.floor or plan.request.commit or plan.placement):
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
