"""The Compare page: the algorithms side by side."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from subpair_app.render import layers, palette
from subpair_app.render.markup import render
from subpair_app.text import formatting as fmt
from subpair_app.text import guarantees, plans, runtimes, studies, warnings
from subpair_app.web import safety_net, state
from subpair_app.web.views import experiments
from subpair_app.web.widgets import charts, elements, maps
from subpair_app.web.widgets.debounce import debounced
from subpair_app.web.widgets.live_proof import with_proof
from subpair_core.city.dataset import Dataset
from subpair_core.planning.plan import Plan, Selection
from subpair_core.planning.proof import Proof, corollaries
from subpair_core.planning.scenario import Scenario
from subpair_core.studies.curves import Curve, curves_around
from subpair_core.studies.timing import runtimes_of

_MAX_GROUPS = 12

Chart = Callable[[], None]


def view(dataset: Dataset, scenario: Scenario) -> None:
    if elements.says_no_rides(dataset, scenario):
        return
    plan = elements.solve(dataset, scenario)
    elements.heading(plans.winner(plan), fmt.sized_setting(dataset, scenario), level=1)
    tabs = {
        "This window": lambda *_: _this_window(plan),
        "The paper's experiments": experiments.show,
    }
    elements.lazy_tabs(tabs, dataset, scenario)


def _this_window(plan: Plan) -> None:
    score_side, chart_side = st.columns([6, 5], gap="medium")
    # Timed before the proof starts, which would compete for the processor.
    score_side.html(_scores(plan))
    _maps(plan)
    if notes := warnings.of_selections(plan):
        elements.note(" ".join(notes))
    ladder = st.container()
    # The figures and the maps do not wait for the curves, nor the first screen for the rest.
    _show_charts(plan, chart_side, *st.columns(2, gap="large"))
    with ladder:
        _ladder(plan)


def _show_charts(
    plan: Plan, top: DeltaGenerator, left: DeltaGenerator, right: DeltaGenerator
) -> None:
    with top, safety_net.section():
        scenario = elements.without_budget(plan.dataset, plan.scenario, "In the curves")
        with debounced(
            plan.dataset, "Drawing the curves…", lambda: _charts(plan, scenario)
        ) as drawn:
            for side, chart in zip((top, left, right), drawn, strict=False):
                with side:
                    chart()
        return
    if groups_chart := _groups_chart(plan):  # the curves were refused
        with left:
            groups_chart()


def _scores(plan: Plan) -> str:
    return render(
        "scores.html",
        plan=plan,
        costs=runtimes_of(plan),
        runtimes=runtimes,
        agreement=plans.agreement(plan),
    )


def _ladder(plan: Plan) -> None:
    # A corollary of another scenario would be a false guarantee, so none stands in.
    promised = None if state.is_dragging() else corollaries(plan)
    has_no_bounds = not plan.scenario.goal.fixes_count

    def table(proof: Proof | None) -> None:
        rows = guarantees.rows(plan, promised, proof)
        st.html(render("ladder.html", rows=rows, has_no_bounds=has_no_bounds))

    note = guarantees.note(plan, is_brief=True)
    elements.heading("How close to the best possible plan?", note, level=3)
    with_proof(plan, plan.best, table)


def _charts(plan: Plan, unlimited: Scenario) -> list[Chart]:
    """`unlimited` is the plan's scenario without its budget."""
    free = plan if plan.scenario.goal.fixes_count else elements.solve(plan.dataset, unlimited)
    curves = curves_around(plan.dataset, free.scenario.essentials())
    found = _rides_chart(free, curves), _bounds_chart(free, curves), _groups_chart(plan)
    return [chart for chart in found if chart]


def _maps(plan: Plan) -> None:
    shared = plans.shared_sites(plan)
    pictures = {
        name: (render("map_title.html", plan=plan, selection=each), _picture(plan, each, shared))
        for name, each in plan.algorithms.items()
    }
    maps.side_by_side(pictures, "compare")
    maps.legend(
        next(iter(pictures.values()))[1], "The maps move together" if len(pictures) > 1 else ""
    )


def _picture(plan: Plan, selection: Selection, shared: set[int]) -> layers.Picture:
    picture = layers.reach_picture(plan, selection)
    own = picture.keys.pop(layers.NEW_STATION)
    markers = [layers.in_white(each) if each.site in shared else each for each in picture.markers]
    keys = {
        "Chosen by every algorithm": layers.in_white(own),
        "Not by all (in the algorithm's colour)": own,
    }
    return replace(picture, markers=markers, keys=keys | picture.keys)


def _rides_chart(plan: Plan, curves: dict[str, Curve]) -> Chart:
    best = curves[plan.best.algorithm]
    swaps = studies.quick_note(curves, "At other counts")
    first, last = (fmt.percent(plan.share(best.rides[end])) for end in (0, -1))
    change = f"stays at {last}" if first == last else f"goes from {first} to {last}"
    return partial(
        charts.show,
        "rides_by_n",
        f"From {best.counts[0]} to {fmt.count(best.counts[-1], 'station')}, coverage {change}",
        f"Figures for {fmt.label_in_sentence(plan.best.algorithm)}. Dotted: your stations." + swaps,
        [charts.line(name, each.counts, each.rides) for name, each in curves.items()],
        charts.stations_axis(best.counts[-1]),
        charts.rides_axis(plan.dataset),
        height=200,
        showlegend=False,  # the table beside it has the colours
        shapes=charts.mark_x(plan.scenario.n),
    )


def _bounds_chart(plan: Plan, curves: dict[str, Curve]) -> Chart:
    bounds = {name: each.post_hoc_bound or 0.0 for name, each in plan.algorithms.items()}
    surest = max(bounds, key=bounds.__getitem__)
    whole = "the best possible gain" if len(plan.rules.kept) else "the best possible"
    return partial(
        charts.show,
        "bounds_by_n",
        f"The post-hoc bound is {fmt.at_least(bounds[surest])} of {whole} "
        f"for {fmt.label_in_sentence(surest)}",
        "A floor, not an estimate, and never above 63%. Pairs alone prove it. It is the paper's γ.",
        [charts.line(name, each.counts, each.bounds) for name, each in curves.items()],
        charts.stations_axis(curves[surest].counts[-1]),
        charts.share_axis("Share of the best possible"),
        shapes=charts.mark_x(plan.scenario.n),
    )


def _groups_chart(plan: Plan) -> Chart | None:
    best = plans.group_shares(plan, plan.best)
    if len(best) < 2:
        return None
    least = min(best, key=best.__getitem__)
    shown = list(dict.fromkeys([*list(best)[:_MAX_GROUPS], least]))
    traces = []
    for name, selection in plan.algorithms.items():
        shares = plan.share_by_group(selection)
        labels, values = [charts.text(group) for group in shown], [shares[group] for group in shown]
        traces.append(charts.bars(fmt.label(name), palette.colour(name), labels, values))
    kind = fmt.group_noun(plan.dataset)
    which = f"each {kind}" if len(shown) == len(best) else f"{len(shown)} of {len(best)} {kind}s"
    return partial(
        charts.show,
        "groups",
        f"With {fmt.label_in_sentence(plan.best.algorithm)}, no {kind} is served less than "
        f"{least}: {fmt.percent(best[least])} of its rides",
        f"Share of rides covered in {which}, busiest first.",
        traces,
        {"type": "category"},
        charts.share_axis("Rides covered", range=[0, 1.02]),
    )
