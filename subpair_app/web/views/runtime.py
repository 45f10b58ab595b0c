"""The Runtime page: live timings, in the paper's setting and in ours."""

from datetime import datetime

import numpy as np
import streamlit as st

from subpair_app.render import palette
from subpair_app.text import formatting as fmt
from subpair_app.text import runtimes
from subpair_app.text import timings as words
from subpair_app.web.widgets import charts, debounce, elements
from subpair_core.arrays import Floats
from subpair_core.city.dataset import Dataset
from subpair_core.optimize.algorithms.calls import black_box_cost
from subpair_core.planning.problem import build_problem
from subpair_core.planning.scenario import Scenario
from subpair_core.studies.curves import PAPER_MAX_STATIONS
from subpair_core.studies.timing import (
    MAX_IN_BLACK_BOX,
    REPEATS,
    Runtime,
    Timings,
    can_measure,
    greedy_to_pairwise,
    measure,
    runtimes_of,
)

_MAX_STATIONS = 80


def view(dataset: Dataset, scenario: Scenario) -> None:
    scenario = elements.without_budget(dataset, scenario, "On this page")
    costs = runtimes_of(elements.solve(dataset, scenario))
    if missing := [name for name in Scenario.algorithms if name not in costs]:
        costs = runtimes_of(elements.solve(dataset, scenario.but(algorithms=missing))) | costs
    elements.heading(words.headline(costs), fmt.sized_setting(dataset, scenario), level=1)
    elements.table(
        runtimes.HEADER, runtimes.rows(costs), note=words.note(costs), help=runtimes.BLACK_BOX
    )
    with debounce.debounced(
        dataset, "Measuring now…", lambda: (scenario.n, costs, *_measure(dataset, scenario, costs))
    ) as (n, counted, timings, method):
        left, right = st.columns(2, gap="large")
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Measure again", icon=":material/refresh:")
            elements.note(method)
        with left:
            setting = "From scratch, on a sample" if timings.is_sample else "From scratch"
            _times(setting, words.FROM_SCRATCH, timings.counts, timings.black_box)
        # On a sample the app's code takes other paths, so its times would contradict the table.
        if not timings.is_sample:
            with right:
                _times("This app's code", words.TUNED, timings.counts, timings.tuned)
            left, right = st.columns(2, gap="large")
            with left:
                _ratios(timings)
        with right:
            _calls(n, counted)


def _measure(
    dataset: Dataset, scenario: Scenario, costs: dict[str, Runtime]
) -> tuple[Timings, str]:
    """The timings, and how they were made."""
    problem = build_problem(dataset, scenario)
    most = min(max(PAPER_MAX_STATIONS, scenario.n), _MAX_STATIONS)
    algorithms = [name for name in costs if can_measure(problem, name, most)]
    timings = measure(problem, algorithms, most, lambda _: debounce.give_way())
    notes = [
        f"Measured on the server at {datetime.now().astimezone():%H:%M:%S %Z}. Lines are medians "
        f"of {REPEATS} runs, and bands their range."
    ]
    if timings.is_sample:
        notes.append(
            f"The sample keeps at most the {MAX_IN_BLACK_BOX} best sites and the "
            f"{MAX_IN_BLACK_BOX} busiest points. The table is about the whole problem."
        )
    if scenario.minimum:
        notes.append("Timed without the minimum for each group.")
    if slow := [fmt.label_in_sentence(name) for name in costs if name not in algorithms]:
        notes.append(f"Left out, as measuring from scratch may take too long: {fmt.listing(slow)}.")
    return timings, " ".join(notes)


def _times(setting: str, note: str, counts: list[int], seconds: dict[str, Floats]) -> None:
    medians = {name: np.median(times, axis=0) for name, times in seconds.items()}
    charts.show(
        f"times_{setting}",
        f"{setting}: full greedy takes {runtimes.duration(medians['greedy'][-1])}, "
        f"pessimistic {runtimes.duration(medians['pessimistic'][-1])}",
        f"For {fmt.count(counts[-1], 'station')}. {note}",
        [
            trace
            for name, times in seconds.items()
            for trace in charts.line_with_range(name, counts, 1000 * times, 1000 * medians[name])
        ],
        charts.stations_axis(counts[-1]),
        charts.axis("Milliseconds", rangemode="tozero", hoverformat=".2f"),
        height=270,
    )


def _ratios(timings: Timings) -> None:
    counts = timings.counts
    black_box, tuned = greedy_to_pairwise(timings.black_box), greedy_to_pairwise(timings.tuned)
    counted = black_box_cost(timings.calls["greedy"]) / black_box_cost(timings.calls["pessimistic"])
    charts.show(
        "ratios",
        f"Full greedy takes {black_box[-1]:.1f}× as long from scratch, {tuned[-1]:.1f}× here",
        f"Against the two that see only pairs, for {fmt.count(counts[-1], 'station')}. "
        f"Its black-box work is {counted:.1f}× theirs.",
        [
            charts.series("From scratch", palette.ACCENT, counts, black_box),
            charts.series("This app's code", palette.MUTED, counts, tuned),
        ],
        charts.stations_axis(counts[-1]),
        charts.axis("Times as long", rangemode="tozero", hoverformat=".1f"),
        height=270,
    )


def _calls(n: int, costs: dict[str, Runtime]) -> None:
    counted = {name: each.calls for name, each in costs.items() if each.calls}
    tallest = max(max(calls.values()) for calls in counted.values())
    charts.show(
        "evaluations",
        "Full greedy asks about sets of up to "
        f"{max(counted['greedy'])}, pessimistic up to {max(counted['pessimistic'])}",
        f"The black-box calls for {fmt.count(n, 'station')}, by the size of their set.",
        [
            charts.bars(fmt.label(name), palette.colour(name), list(calls), list(calls.values()))
            for name, calls in counted.items()
        ],
        charts.stations_axis(n, "Stations in the set"),
        charts.axis("Calls (log scale)", type="log", dtick=1, range=[-0.3, np.log10(2 * tallest)]),
        height=270,
        bargap=0.1,
    )
