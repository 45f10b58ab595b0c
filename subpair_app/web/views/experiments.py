"""The paper's three experiments, for the visitor's dataset and reach."""

import numpy as np
import streamlit as st

from subpair_app.render import palette
from subpair_app.text import formatting as fmt
from subpair_app.text import studies
from subpair_app.web.widgets import charts, elements
from subpair_app.web.widgets.debounce import debounced
from subpair_core.city.dataset import Dataset
from subpair_core.planning.scenario import Scenario
from subpair_core.studies.experiments import Experiments, experiments


def show(dataset: Dataset, scenario: Scenario) -> None:
    scenario = elements.without_budget(dataset, scenario, "In these experiments")
    with debounced(
        dataset, "Planning for every window…", lambda: (experiments(dataset, scenario), scenario.n)
    ) as (found, n):
        _charts(dataset, found, n)


def _charts(dataset: Dataset, found: Experiments, n: int) -> None:
    windows = fmt.count(len(found.windows), "two-hour window")
    spread = (
        f"Lines are means over {windows}, and bands their range."
        if dataset.has_hours
        else "This dataset has no times, so there is one window."
    )
    left, right = st.columns(2, gap="large")
    with left:
        _shares(found, n, spread)
    with right:
        _bounds(found, n)
    if dataset.has_hours:
        _by_time_of_day(found, dataset, n)


def _shares(found: Experiments, n: int, spread: str) -> None:
    traces = []
    for name, rides in found.rides.items():
        shares = rides / found.totals[:, None]
        traces += charts.line_with_range(name, found.counts, shares, shares.mean(axis=0))
    title = "Share of rides covered"
    if {"greedy", "pessimistic"} <= found.rides.keys():
        worst = fmt.at_least(found.worst_ratio("pessimistic"))
        title = f"Pessimistic never falls below {worst} of full greedy in these plans"
    charts.show(
        "day_shares",
        title,
        spread + studies.quick_note(found.rides, "Here"),
        traces,
        charts.stations_axis(found.counts[-1]),
        charts.share_axis("Rides covered"),
        shapes=charts.mark_x(n),
        height=360,
    )


def _bounds(found: Experiments, n: int) -> None:
    means = {name: bounds.mean(axis=0) for name, bounds in found.bounds.items()}
    traces = [
        trace
        for name, bounds in found.bounds.items()
        for trace in charts.line_with_range(name, found.counts, bounds, means[name])
    ]
    traces += [
        charts.line(name, found.counts, bounds.mean(axis=0), dash="dash")
        | {"name": f"{fmt.label(name)} corollary", "showlegend": False}
        for name, bounds in found.corollaries.items()
    ]
    surest = max(means, key=lambda name: means[name][found.column(n)])
    dashed = " Dashed: what was promised in advance." if found.corollaries else ""
    charts.show(
        "day_bounds",
        f"At {fmt.count(n, 'station')}, the post-hoc bound is "
        f"{fmt.at_least(means[surest][found.column(n)])} of the best for "
        f"{fmt.label_in_sentence(surest)}, on average",
        f"Solid: the post-hoc bound of these very picks.{dashed}",
        traces,
        charts.stations_axis(found.counts[-1]),
        charts.share_axis("Share of the best possible"),
        help="Solid lines are the post-hoc bounds γ; dashed ones are the corollaries' bounds.",
        shapes=charts.mark_x(n),
        height=360,
    )


def _by_time_of_day(found: Experiments, dataset: Dataset, n: int) -> None:
    labels = [fmt.hours_label(window) for window in found.windows]
    busiest = int(np.argmax(found.totals))
    covered = {name: rides[busiest, found.column(n)] for name, rides in found.rides.items()}
    leader = max(covered, key=covered.__getitem__)
    charts.show(
        "day_rides",
        f"The busiest window is {fmt.clock(found.windows[busiest])}; "
        f"{fmt.label_in_sentence(leader)} covers "
        f"{fmt.percent(covered[leader] / found.totals[busiest])} of it with "
        f"{fmt.count(n, 'station')}",
        "Each window has a plan of its own." + studies.quick_note(found.rides, "Here"),
        [
            charts.series("All rides", palette.MUTED, labels, found.totals, dash="dot"),
            *(
                charts.line(name, labels, rides[:, found.column(n)])
                for name, rides in found.rides.items()
            ),
        ],
        charts.axis("Hours", type="category"),
        charts.rides_axis(dataset),
    )
