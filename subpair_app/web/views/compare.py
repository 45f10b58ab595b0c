"""The Compare page: the algorithms side by side."""

from dataclasses import replace

import streamlit as st

from subpair_app.render import layers, palette
from subpair_app.render.markup import render
from subpair_app.text import formatting as fmt
from subpair_app.text import guarantees, plans, runtimes
from subpair_app.web.views import experiments
from subpair_app.web.widgets import charts, elements, maps
from subpair_app.web.widgets.live_proof import with_proof
from subpair_core.city.dataset import Dataset
from subpair_core.plan import Plan, Selection
from subpair_core.proof import corollaries
from subpair_core.scenario import Scenario
from subpair_core.studies.curves import Curve, curves_around
from subpair_core.studies.timing import Runtime, runtimes_of

_MOST_GROUPS = 12


def view(dataset: Dataset, scenario: Scenario) -> None:
    if elements.says_no_rides(dataset, scenario):
        return
    plan = elements.solve(dataset, scenario)
    elements.heading(
        plans.winner(plan),
        fmt.sized_setting(dataset, scenario),
        level=1,
    )
    st.html(render("sentences.html", sentences=plans.sentences(plan)))
    tabs = {"This window": _this_window, "The paper's experiments": experiments.show}
    elements.lazy_tabs(tabs, dataset, scenario)


def _this_window(dataset: Dataset, scenario: Scenario) -> None:
    plan = elements.solve(dataset, scenario)
    costs = runtimes_of(plan)  # before the proof starts, which would compete for the processor
    _maps(plan)
    _ladder(plan)
    with elements.errors_shown():
        _curves(plan)
    _runtimes(costs)
    _groups_chart(plan)


def _ladder(plan: Plan) -> None:
    promised = corollaries(plan)
    elements.heading("How close to the best possible plan?", guarantees.note(plan), level=3)
    with_proof(
        plan,
        plan.best,
        lambda proof: elements.table(guarantees.HEADER, guarantees.rows(plan, promised, proof)),
    )


def _curves(plan: Plan) -> None:
    if plan.scenario.budget is not None:
        unlimited = elements.without_budget(plan.dataset, plan.scenario, "In the next two charts")
        plan = elements.solve(plan.dataset, unlimited)
    with elements.busy("Drawing the curves…"):
        curves = curves_around(plan.dataset, plan.scenario.essentials())
    left, right = st.columns(2, gap="large")
    with left:
        _rides_chart(plan, curves)
    with right:
        _bounds_chart(plan, curves)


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
    swaps = " Refined's curve skips its longer search." * ("refined" in curves)
    charts.show(
        "rides_by_n",
        f"From {best.counts[0]} to {fmt.count(best.counts[-1], 'station')}, coverage goes from "
        f"{fmt.percent(plan.share(best.rides[0]))} to "
        f"{fmt.percent(plan.share(best.rides[-1]))}",
        f"Figures for {fmt.label_in_sentence(plan.best.algorithm)}. Dotted: your stations." + swaps,
        [charts.line(name, each.counts, each.rides) for name, each in curves.items()],
        charts.stations_axis(best.counts[-1]),
        charts.rides_axis(plan.dataset),
        shapes=charts.mark_x(plan.scenario.n),
    )


def _bounds_chart(plan: Plan, curves: dict[str, Curve]) -> None:
    bounds = {name: each.post_hoc_bound or 0.0 for name, each in plan.algorithms.items()}
    surest = max(bounds, key=bounds.__getitem__)
    whole = "the best possible gain" if len(plan.rules.kept) else "the best possible"
    charts.show(
        "bounds_by_n",
        f"{fmt.label(surest)} is sure of {fmt.at_least(bounds[surest])} of "
        f"{whole}, from pairs alone",
        "The paper's post-hoc bound γ: a floor, never above 1 − 1/e (63%), and not an estimate.",
        [charts.line(name, each.counts, each.bounds) for name, each in curves.items()],
        charts.stations_axis(curves[surest].counts[-1]),
        charts.share_axis("Guaranteed share of the best"),
        shapes=charts.mark_x(plan.scenario.n),
    )


def _runtimes(costs: dict[str, Runtime]) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        _bars(
            runtimes.time_span(costs),
            runtimes.how_timed(costs),
            "Milliseconds",
            {
                name: (1000 * each.seconds, runtimes.duration(each.seconds))
                for name, each in costs.items()
            },
        )
    if not any(each.cost for each in costs.values()):
        return
    with right:
        _bars(
            runtimes.cost_span(costs),
            runtimes.how_counted(costs),
            "Black-box cost",
            {name: (each.cost, runtimes.calls(each)) for name, each in costs.items() if each.cost},
        )


def _bars(title: str, note: str, unit: str, bars: dict[str, tuple[float, str]]) -> None:
    """`bars` holds each algorithm's length and label."""
    trace = charts.bars(
        unit,
        [palette.colour(name) for name in bars],
        [length for length, _ in bars.values()],
        [fmt.label(name) for name in bars],
        orientation="h",
        text=[label for _, label in bars.values()],
        hoverinfo="skip",
    )
    charts.show(
        unit,
        title,
        note,
        [trace],
        charts.axis(unit),
        {"autorange": "reversed"},
        height=80 + 44 * len(bars),
        bargap=0.35,
    )


def _groups_chart(plan: Plan) -> None:
    best = plan.share_by_group(plan.best)
    if len(best) < 2:
        return
    least = min(best, key=best.__getitem__)
    shown = list(dict.fromkeys([*list(best)[:_MOST_GROUPS], least]))
    traces = []
    for name, selection in plan.algorithms.items():
        shares = plan.share_by_group(selection)
        labels, values = [charts.text(group) for group in shown], [shares[group] for group in shown]
        traces.append(charts.bars(fmt.label(name), palette.colour(name), labels, values))
    kind = fmt.group_noun(plan.dataset)
    which = f"each {kind}" if len(shown) == len(best) else f"{len(shown)} of {len(best)} {kind}s"
    charts.show(
        "groups",
        f"With {fmt.label_in_sentence(plan.best.algorithm)}, no {kind} is served less than "
        f"{least}: {fmt.percent(best[least])} of its rides",
        f"Share of rides covered in {which}, busiest first.",
        traces,
        {"type": "category"},
        charts.share_axis("Rides covered", range=[0, 1.02]),
    )
