"""The Build tab's charts: ports as the fleet turns electric, and what money buys."""

import streamlit as st

from subpair_app.render import palette
from subpair_app.text import build as words
from subpair_app.text import formatting as fmt
from subpair_app.text import money
from subpair_app.web import safety_net, state
from subpair_app.web.widgets import charts
from subpair_app.web.widgets.debounce import debounced
from subpair_core.charging.model.sizing import Build
from subpair_core.city.dataset import Dataset
from subpair_core.errors import SubpairError
from subpair_core.planning.plan import Plan, without_budget
from subpair_core.studies.build import CostCurve, cost_curve


def show(plan: Plan, build: Build) -> None:
    def study() -> tuple[Plan, Build, CostCurve | SubpairError]:
        scenario = without_budget(plan.dataset, plan.scenario)
        try:
            return plan, build, cost_curve(plan.dataset, scenario, build.assumptions)
        except SubpairError as refusal:  # the other chart still stands
            return plan, build, refusal.with_traceback(None)

    with debounced(plan.dataset, "Pricing smaller and larger plans…", study) as (
        drawn,
        built,
        curve,
    ):
        steps_side, curve_side = st.columns([2, 3], gap="large")
        with steps_side, safety_net.section():
            _ports_by_step(drawn.dataset, built)
        with curve_side, safety_net.section():
            if isinstance(curve, SubpairError):
                raise curve
            _cost_against_rides(drawn, built, curve)


def _ports_by_step(dataset: Dataset, build: Build) -> None:
    steps = words.steps(dataset, build)
    faint = palette.css(palette.rgba(palette.ACCENT, 120))
    ports = charts.bars(
        "Ports",
        [palette.ACCENT if it.assumptions == build.assumptions else faint for it in steps.values()],
        [label.replace(" · ", "<br>") for label in steps],
        [each.total_ports for each in steps.values()],
        text=[words.rough(each.total_ports) for each in steps.values()],
        textposition="outside",
        cliponaxis=False,
        hovertext=[
            f"{words.rough(each.megawatts)} MW, {money.rough(each.cost)}" for each in steps.values()
        ],
        hoverinfo="text",
    )
    charts.show(
        "ports_by_step",
        words.steps_title(dataset, steps),
        "The same stations and rides, as more of them are electric. Both charts show the low end.",
        [ports],
        charts.axis("Electric rides", type="category"),
        charts.axis("Ports", rangemode="tozero"),
        height=340,
        hovermode="closest",
        showlegend=False,
    )


def _cost_against_rides(plan: Plan, build: Build, curve: CostCurve) -> None:
    dataset, scenario = plan.dataset, plan.scenario
    plans = charts.line(
        scenario.shown,
        [each.cost for each in curve.builds],
        curve.shares,
        mode="lines+markers",
        customdata=[int(n) for n in curve.counts],
        text=words.curve_tips(curve),
        hoverinfo="text",
        showlegend=False,
    )
    present = charts.series(
        "This plan",
        palette.MUTED,
        [build.cost],
        [plan.share(plan.shown.rides_covered)],
        mode="markers",
        marker={"symbol": "circle-open", "size": 15, "line": {"width": 3}},
        hoverinfo="skip",
    )
    window = f", {fmt.clock(scenario.hours)}" if dataset.has_hours else ""
    charts.show(
        "cost_curve",
        words.curve_title(plan, build, curve),
        words.curve_note(plan, curve),
        [plans, present],
        charts.axis("Total cost", tickprefix="$", rangemode="tozero"),
        charts.share_axis(f"Rides covered{window}"),
        height=340,
        on_click=lambda n: state.change(n=n, budget=None),
        hovermode="closest",
        hoverdistance=60,
        showlegend=False,
    )
