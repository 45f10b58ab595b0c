"""The Runtime page: live timings, in the paper's setting and in ours."""

from datetime import datetime

import numpy as np
import streamlit as st

from subpair_app.render import palette
from subpair_app.text import formatting as fmt
from subpair_app.web.widgets import charts, elements
from subpair_core.arrays import Floats
from subpair_core.city.dataset import Dataset
from subpair_core.optimize.algorithms.table import ALGORITHMS
from subpair_core.problem import build_problem
from subpair_core.scenario import Scenario
from subpair_core.studies.curves import PAPER_MOST_STATIONS
from subpair_core.studies.timing import REPEATS, Timings, greedy_to_pairwise, measure

_MOST_STATIONS = 80
_BLACK_BOX = (
    "The paper's setting: every set is worked out from scratch, so larger sets cost more. "
    "Full greedy grows as n², the pairwise algorithms as n."
)
_TUNED = (
    "What this app runs: it remembers the rides still uncovered, so seeing everything costs "
    "no more than seeing pairs."
)


def view(dataset: Dataset, scenario: Scenario) -> None:
    top, status = st.empty(), st.empty()
    with top:
        elements.heading(
            "How fast are the algorithms?",
            f"{fmt.count(scenario.n, 'station')} · {fmt.setting(dataset, scenario)}",
            level=1,
        )
    problem = build_problem(dataset, scenario)
    most = min(max(PAPER_MOST_STATIONS, scenario.n), _MOST_STATIONS)
    chosen = dict.fromkeys([*Scenario.algorithms, *scenario.algorithms])
    algorithms = [name for name in chosen if ALGORITHMS[name].grows_by_one]
    timings = measure(
        problem, algorithms, most, lambda done: status.progress(done, "Measuring now…")
    )
    ratios = greedy_to_pairwise(timings.black_box), greedy_to_pairwise(timings.tuned)
    with top:
        elements.heading(
            f"Full greedy takes {ratios[0][-1]:.1f}× as long as the pairwise algorithms on a "
            f"black box, and {ratios[1][-1]:.1f}× when tuned",
            f"At {fmt.count(timings.counts[-1], 'station')} · {fmt.setting(dataset, scenario)}",
            level=1,
        )
    with status.container(horizontal=True, vertical_alignment="center"):
        st.button("Measure again", icon=":material/refresh:")
        st.caption(_method(timings, problem.f.chances.shape))
        if scenario.minimum:
            st.caption("Timed without the minimum for each group.")
        for name in chosen.keys() - algorithms:
            st.caption(f"{fmt.label(name)} is left out: it searches for as long as it may.")
    left, right = st.columns(2, gap="large")
    with left:
        _times("Black box", _BLACK_BOX, timings.counts, timings.black_box)
    with right:
        _times("Tuned code", _TUNED, timings.counts, timings.tuned)
    left, right = st.columns(2, gap="large")
    with left:
        _ratios(timings.counts, *ratios)
    with right:
        _evaluations(timings)


def _method(timings: Timings, whole: tuple[int, int]) -> str:
    sites, points = timings.shape
    part = f" Timed on the {sites} best sites and {points} busiest points." * (
        timings.shape != whole
    )
    return (
        f"Measured on the server at {datetime.now().astimezone():%H:%M:%S %Z}. Lines are medians "
        f"of {REPEATS} runs, and bands their range.{part}"
    )


def _times(setting: str, note: str, counts: list[int], seconds: dict[str, Floats]) -> None:
    medians = {name: np.median(times, axis=0) for name, times in seconds.items()}
    charts.show(
        f"times_{setting}",
        f"{setting}: full greedy {fmt.duration(medians['greedy'][-1])}, "
        f"pessimistic {fmt.duration(medians['pessimistic'][-1])}",
        note,
        [
            trace
            for name, times in seconds.items()
            for trace in charts.line_with_range(name, counts, 1000 * times, 1000 * medians[name])
        ],
        charts.stations_axis(counts[-1]),
        charts.axis("Milliseconds", rangemode="tozero", hoverformat=".2f"),
        height=270,
    )


def _ratios(counts: list[int], black_box: Floats, tuned: Floats) -> None:
    charts.show(
        "ratios",
        f"On a black box the ratio goes from {black_box[0]:.1f} to {black_box[-1]:.1f}",
        "Full greedy's time divided by that of the two pairwise algorithms.",
        [
            charts.series("Black box", palette.ACCENT, counts, black_box),
            charts.series("Tuned code", palette.MUTED, counts, tuned),
        ],
        charts.stations_axis(counts[-1]),
        charts.axis("Times as long", rangemode="tozero", hoverformat=".1f"),
        height=270,
    )


def _evaluations(timings: Timings) -> None:
    greedy, pairwise = timings.calls["greedy"], timings.calls["pessimistic"]
    charts.show(
        "evaluations",
        f"Full greedy asks about sets of up to {max(greedy)}, pessimistic up to {max(pairwise)}",
        f"Black-box evaluations in one run: {greedy.total():,} and {pairwise.total():,}.",
        [
            charts.bars(fmt.label(name), palette.colour(name), list(calls), list(calls.values()))
            for name, calls in timings.calls.items()
        ],
        charts.axis("Stations in the set"),
        charts.axis(
            "Evaluations (log scale)",
            type="log",
            dtick=1,
            range=[-0.3, np.log10(2 * pairwise.total())],
        ),
        height=270,
        bargap=0.1,
    )
