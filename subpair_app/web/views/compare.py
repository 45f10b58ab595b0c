"""The Compare page: the algorithms side by side."""

from dataclasses import replace

import streamlit as st

from subpair_app.render import layers, palette
from subpair_app.render.markup import render
from subpair_app.text import formatting as fmt
from subpair_app.text import guarantees, plans
from subpair_app.web.views import experiments
from subpair_app.web.widgets import charts, elements, maps
from subpair_app.web.widgets.live_proof import with_proof
from subpair_core.city.dataset import Dataset
from subpair_core.plan import Plan, Selection
from subpair_core.proof import corollaries
from subpair_core.scenario import Scenario
from subpair_core.studies.curves import Curve, curves_around

_MOST_GROUPS = 12


def view(dataset: Dataset, scenario: Scenario) -> None:
    if elements.says_no_rides(dataset, scenario):
        return
    plan = elements.solve(dataset, scenario)
    elements.heading(
        plans.winner(plan),
        f"{fmt.count(scenario.n, 'station')} · {fmt.setting(dataset, scenario)}",
        level=1,
    )
    st.html(render("sentences.html", sentences=plans.sentences(plan)))
    tabs = {"This window": _this_window, "The paper's experiments": experiments.show}
    elements.lazy_tabs(tabs, dataset, scenario)


def _this_window(dataset: Dataset, scenario: Scenario) -> None:
    plan = elements.solve(dataset, scenario)
    _maps(plan)
    _ladder(plan)
    _charts(plan)


def _ladder(plan: Plan) -> None:
    promised = corollaries(plan)
    elements.heading("How close to the best possible plan?", guarantees.note(plan), level=3)
    with_proof(
        plan,
        plan.best,
        lambda proof: elements.table(guarantees.HEADER, guarantees.rows(plan, promised, proof)),
    )


def _charts(plan: Plan) -> None:
    with elements.busy("Drawing the curves…"):
        curves = curves_around(plan.dataset, plan.scenario.essentials())
    left, right = st.columns(2, gap="large")
    with left:
        _rides_chart(plan, curves)
    with right:
        _bounds_chart(plan, curves)
    left, right = st.columns(2, gap="large")
    with left:
        _runtime_chart(plan)
    with right:
        _groups_chart(plan)


def _maps(plan: Plan) -> None:
    in_a_row = 2 if len(plan.algorithms) in (1, 2, 4) else 3
    shared = plans.shared_sites(plan)
    pictures = {name: _picture(plan, each, shared) for name, each in plan.algorithms.items()}
    for position, (name, picture) in enumerate(pictures.items()):
        if position % in_a_row == 0:
            columns = st.columns(in_a_row)
        with columns[position % in_a_row]:
            st.html(render("map_title.html", plan=plan, selection=plan.algorithms[name]))
            maps.show(picture, f"compare_{name}", height=340)
    maps.legend(next(iter(pictures.values())))


def _picture(plan: Plan, selection: Selection, shared: set[int]) -> layers.Picture:
    picture = layers.reach_picture(plan, selection)
    own = picture.keys.pop(layers.NEW_STATION)
    markers = [layers.in_white(each) if each.site in shared else each for each in picture.markers]
    keys = {
        "Chosen by every algorithm": layers.in_white(own),
        "Not by all (algorithm's colour)": own,
    }
    return replace(picture, markers=markers, keys=keys | picture.keys)


def _rides_chart(plan: Plan, curves: dict[str, Curve]) -> None:
    best = curves[plan.best.algorithm]
    charts.show(
        "rides_by_n",
        f"From {best.counts[0]} to {fmt.count(best.counts[-1], 'station')}, coverage goes from "
        f"{fmt.percent(plan.share(best.rides[0]))} to "
        f"{fmt.percent(plan.share(best.rides[-1]))}",
        f"Figures for {fmt.label_in_sentence(plan.best.algorithm)}. Dotted: your plan.",
        [charts.line(name, each.counts, each.rides) for name, each in curves.items()],
        charts.stations_axis(best.counts[-1]),
        charts.rides_axis(plan.dataset),
        shapes=charts.mark_x(plan.scenario.n),
    )


def _bounds_chart(plan: Plan, curves: dict[str, Curve]) -> None:
    surest = max(plan.algorithms.values(), key=lambda each: each.post_hoc_bound)
    charts.show(
        "bounds_by_n",
        f"{fmt.label(surest.algorithm)} is sure of {fmt.at_least(surest.post_hoc_bound)} of "
        "the best possible, from pairs alone",
        "The paper's post-hoc bound γ: a floor, never above 63%, and not an estimate.",
        [charts.line(name, each.counts, each.bounds) for name, each in curves.items()],
        charts.stations_axis(curves[surest.algorithm].counts[-1]),
        charts.share_axis("Guaranteed share of the best"),
        shapes=charts.mark_x(plan.scenario.n),
    )


def _runtime_chart(plan: Plan) -> None:
    seconds = [each.seconds for each in plan.algorithms.values()]
    trace = charts.bars(
        "Runtime",
        [palette.colour(name) for name in plan.algorithms],
        [each * 1000 for each in seconds],
        [fmt.label(name) for name in plan.algorithms],
        orientation="h",
        text=[fmt.duration(each) for each in seconds],
        hoverinfo="skip",
    )
    charts.show(
        "runtimes",
        f"The slowest took {fmt.duration(max(seconds))}",
        "One run each, timed when this plan was first computed.",
        [trace],
        charts.axis("Milliseconds"),
        {"autorange": "reversed"},
        bargap=0.45,
    )


def _groups_chart(plan: Plan) -> None:
    best = dict(list(plan.share_by_group(plan.best).items())[:_MOST_GROUPS])
    if len(best) < 2:
        return
    traces = []
    for name, selection in plan.algorithms.items():
        shares = plan.share_by_group(selection)
        labels, values = [charts.text(group) for group in best], [shares[group] for group in best]
        traces.append(charts.bars(fmt.label(name), palette.colour(name), labels, values))
    least = min(best, key=best.__getitem__)
    kind = fmt.group_noun(plan.dataset)
    charts.show(
        "groups",
        f"{least} is served least: {fmt.percent(best[least])} of its rides",
        f"Share of rides covered in each {kind}, busiest first.",
        traces,
        {"type": "category"},
        charts.share_axis("Rides covered", range=[0, 1.02]),
    )
