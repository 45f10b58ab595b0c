"""Whether a plan holds through the week, and the stations that nearly every plan has."""

from dataclasses import replace

import numpy as np
import streamlit as st

from subpair_app.render import layers, palette
from subpair_app.render.markup import render
from subpair_app.text import formatting as fmt
from subpair_app.text import studies
from subpair_app.web import inputs, safety_net, state
from subpair_app.web.widgets import charts, elements, live_controls, maps
from subpair_app.web.widgets.debounce import debounced
from subpair_core.city.dataset import Dataset
from subpair_core.planning.plan import Plan
from subpair_core.planning.problem import build_problem
from subpair_core.planning.scenario import Scenario
from subpair_core.studies.all_day import Moment, Votes, moments, votes

_SECONDS_A_FRAME = 1.2
_MAX_LISTED = 15


def through_the_week(dataset: Dataset, scenario: Scenario) -> None:
    elements.choose_algorithm(scenario)
    plan = elements.solve(dataset, scenario)
    with debounced(
        dataset,
        "Planning for every window…",
        lambda: (plan, moments(dataset, scenario.essentials(), scenario.shown)),
    ) as drawn:
        chart_side, map_side = st.columns(2, gap="large")
        with chart_side:
            _chart(*drawn)
        with map_side:
            _player(*drawn)


def _chart(plan: Plan, found: list[Moment]) -> None:
    labels = [fmt.hours_label(moment.hours) for moment in found]
    traces = []
    for days, colour in zip(
        dict.fromkeys(each.days for each in found),
        (palette.colour(plan.shown.algorithm), palette.MUTED),
        strict=False,
    ):
        x, own = zip(
            *(pair for pair in zip(labels, found, strict=True) if pair[1].days == days), strict=True
        )
        name = fmt.days(days).capitalize()
        traces.append(
            charts.series(f"{name}: this plan", colour, x, [it.fixed_share for it in own])
        )
        if tailored := [it.tailored_share for it in own if it.tailored_share is not None]:
            traces.append(charts.series(f"{name}: replanned", colour, x, tailored, dash="dot"))
    charts.show(
        "week",
        studies.day_headline(found),
        studies.day_detail(plan.dataset, found, plan.shown.algorithm),
        traces,
        charts.axis("Hours", type="category", categoryorder="category ascending"),
        charts.share_axis("Rides covered", rangemode="normal"),
        height=440,
    )


def _player(plan: Plan, found: list[Moment]) -> None:
    @safety_net.fragment
    def frame() -> None:
        is_playing = state.preference("playing", False)
        position = state.preference("moment", 0) % len(found)
        moment = found[position]
        with st.container(horizontal=True, vertical_alignment="center", key="week_tools"):
            st.button(
                "Pause" if is_playing else "Play the week",
                key="play",
                icon=f":material/{'pause' if is_playing else 'play_arrow'}:",
                disabled=len(found) == 1,
                on_click=inputs.action(lambda: state.set_preference("playing", not is_playing)),
            )
            st.selectbox(
                "Window on the map",
                format_func=lambda at: studies.moment_name(plan.dataset, found[at]).capitalize(),
                label_visibility="collapsed",
                **inputs.menu("moment", position, range(len(found))),
            )
            st.html(
                render("note.html", text=f"{fmt.percent(moment.fixed_share)} covered"),
                width="content",
            )
        if is_playing:
            live_controls.rerun_every(
                _SECONDS_A_FRAME, "week", lambda: state.set_preference("moment", position + 1)
            )
        picture = _picture(plan, moment, max(each.demand.max() for each in found))
        maps.show(picture, "week", height=420)
        maps.legend(picture)

    frame()


def _picture(plan: Plan, moment: Moment, largest_demand: float) -> layers.Picture:
    selection = plan.shown
    own = [
        replace(each, label="", radius=6.5, note="In this plan")
        for each in layers.station_markers(plan, selection)
    ]
    wish = "A plan for this window would add"
    wishes = [
        layers.hollow_marker(site, wish)
        for site in np.setdiff1d(moment.tailored_sites, selection.sites)
    ]
    markers, keys = layers.rule_markers(plan)
    keys = {"This plan": own[0]} | ({wish: wishes[0]} if wishes else {}) | keys
    return layers.Picture(
        plan.dataset,
        moment.demand,
        selection.reached_points,
        own + wishes + markers,
        keys,
        largest_demand=largest_demand,
    )


def safe_stations(dataset: Dataset, scenario: Scenario) -> None:
    elements.choose_algorithm(scenario)
    plan = elements.solve(dataset, scenario)
    with debounced(
        dataset,
        "Planning for every window and reach…",
        lambda: (plan, votes(dataset, scenario.essentials(), scenario.shown)),
    ) as drawn:
        _safe_ones(*drawn)


def _safe_ones(plan: Plan, counted: Votes) -> None:
    dataset, scenario = plan.dataset, plan.scenario
    elements.heading(
        studies.safe_headline(counted), studies.safe_detail(scenario, counted), level=3
    )
    listed = counted.favourites[: max(_MAX_LISTED, len(counted.safe))]
    safe = layers.Marker(
        0,
        "",
        palette.rgba(palette.colour(scenario.shown)),
        "Safe: most plans have one here or near",
    )
    other = layers.in_white(replace(safe, note="Chosen by some plans"))
    markers = [
        replace(safe if each.is_safe else other, site=each.site, label=str(rank))
        for rank, each in enumerate(listed, 1)
    ]
    keys = {each.note: each for each in (safe, other)}
    ruled, rule_keys = layers.rule_markers(plan)
    reached = build_problem(dataset, scenario).whole.reached([*plan.rules.kept, *counted.safe])
    scale = replace(layers.REACH_SCALE, title="Reached by the safe ones")
    picture = layers.Picture(
        dataset, plan.point_demand, reached, markers + ruled, keys | rule_keys, scale
    )
    map_side, list_side = st.columns([5, 3], gap="medium")
    with map_side:
        maps.show(picture, "safe", height=480)
        maps.legend(picture)
    with list_side:
        elements.table(studies.SAFE_HEADER, studies.safe_rows(dataset, listed), text_columns=2)
