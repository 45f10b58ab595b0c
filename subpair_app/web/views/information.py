"""The paper in one chart: rides covered against the largest group that an algorithm sees."""

import time
from itertools import pairwise

import streamlit as st
from numpy.typing import ArrayLike

from subpair_app.render import palette
from subpair_app.text import formatting as fmt
from subpair_app.text import information as words
from subpair_app.web import state
from subpair_app.web.widgets import charts, elements
from subpair_app.web.widgets.debounce import debounced
from subpair_app.web.widgets.live_proof import with_proof
from subpair_core.city.dataset import Dataset
from subpair_core.planning.plan import Plan
from subpair_core.planning.proof import Proof
from subpair_core.planning.scenario import Scenario
from subpair_core.studies.information import (
    PATIENT_SECONDS,
    QUICK_SECONDS,
    Trial,
    Worth,
    plans_made,
    trials_within,
    worth,
)

# A visitor who is still moving a slider should not share the processor with the slow plans.
_PAUSE_SECONDS = 0.3
_HABITS = {"optimistic": "tends to crowd", "pessimistic": "tends to spread out"}


def show(dataset: Dataset, scenario: Scenario) -> None:
    if elements.says_no_rides(dataset, scenario, level=3):
        return
    study = debounced(dataset, "Planning for every group size…", lambda: _study(dataset, scenario))
    with study as (plan, found, wanted):
        if found is None:
            st.caption("The budget buys no station, as none would add a ride.")
            return
        with_proof(plan, plan.best, lambda proof: _chart(found, dataset, proof))
    status = st.empty()
    if wanted and not state.is_dragging():
        status.caption("Making the slower plans…")
        time.sleep(_PAUSE_SECONDS)
        # Streamlit can stop an outdated run only when it draws, so draw again after the pause.
        status.caption("Making the slower plans…")
        for done, _ in enumerate(plans_made(plan, wanted), 1):
            status.caption(f"Making the slower plans… {done} of {len(wanted)}")
        st.session_state["information_is_ready_for"] = dataset.fingerprint, scenario.question()
        st.rerun()
    status.caption(words.gaps(found))


def _study(dataset: Dataset, scenario: Scenario) -> tuple[Plan, Worth | None, list[Trial]]:
    """Full greedy's plan, the quick findings, and all trials if slower ones are still to come."""
    plan = elements.solve(dataset, scenario.but(algorithms="greedy"))
    if not plan.best.order:
        return plan, None, []
    question = dataset.fingerprint, scenario.question()
    trials = wanted = trials_within(plan, PATIENT_SECONDS)
    if st.session_state.get("information_is_ready_for") != question:
        trials = [each for each in trials_within(plan, QUICK_SECONDS) if each in wanted]
    return plan, worth(plan, trials), wanted if set(wanted) - set(trials) else []


def _chart(found: Worth, dataset: Dataset, proof: Proof | None) -> None:
    last = len(found.sizes) - 1
    traces = [trace for family in found.families for trace in _family(found, family)]
    traces.append(_dots("greedy", [last], [found.greedy]))
    labels = [_label("greedy", "<br>sees everything", last, found.greedy, "right", 14, -28)]
    labels += _family_labels(found)
    if last:
        singles = found.families["optimistic"][1]
        traces.append(_dots("uninformed", [0], [singles]))
        labels.append(_label("uninformed", " is blind to overlap", 0, singles, "left", 10, -12))
    if found.pair_swaps is not None:
        traces.append(_dots("pair-swaps", [1], [found.pair_swaps], "star", 17))
        labels.append(_swaps_label(found, found.pair_swaps, proof))
    if proof:
        across = [-0.5, last + 0.5]
        line = charts.series("Ceiling", palette.MUTED, across, [proof.ceiling] * 2, dash="dash")
        traces.insert(0, line | {"mode": "lines", "hoverinfo": "skip"})
        text = f"Proven ceiling: {fmt.at_most(proof.ceiling)}"
        corner = {"xanchor": "right", "yanchor": "bottom"}
        labels.append(charts.label(text, palette.MUTED, across[1], proof.ceiling, **corner))
    names = {2: "2<br>pairs", found.sizes[-1]: f"all {found.sizes[-1]}"}
    charts.show(
        "information",
        words.title(found, dataset),
        words.HOW_TO_READ,
        traces,
        charts.axis(
            "Largest group of stations seen (not to scale)",
            tickvals=list(range(last + 1)),
            ticktext=[names.get(size, str(size)) for size in found.sizes],
            range=[-0.5, last + 0.5],
            tickangle=0,
            zeroline=False,
        ),
        charts.rides_axis(dataset) | {"rangemode": "normal"},
        height=360,
        help=words.IN_THE_PAPER,
        annotations=labels,
        showlegend=False,
        hovermode="closest",
    )


def _family(found: Worth, family: str) -> list[charts.Trace]:
    """Dots for the plans that were made, and a line that is dotted where it skips a size."""
    dots = [(found.sizes.index(size), rides) for size, rides in found.families[family].items()]
    links = [
        charts.line(family, [x, next_x], [y, next_y], dash="solid" if next_x == x + 1 else "dot")
        | {"mode": "lines", "hoverinfo": "skip"}
        for (x, y), (next_x, next_y) in pairwise(dots)
    ]
    across, rides = zip(*dots, strict=True)
    return [*links, _dots(family, across, rides, size=9)]


def _family_labels(found: Worth) -> list[charts.Layout]:
    """Under each family's dot for pairs; the lower label gives way where they would collide."""
    if len(found.sizes) < 3:
        return []
    (low, lower), (high, higher) = sorted((each[2], name) for name, each in found.families.items())
    is_close = high - low <= 0.15 * _span(found)
    lower_at, lower_up = (high, -62) if is_close else (low, -24)
    return [
        _label(higher, f"<br>{_HABITS[higher]}", 1, high, "left", 6, -24),
        _label(lower, f"<br>{_HABITS[lower]}", 1, lower_at, "left", 6, lower_up),
    ]


def _swaps_label(found: Worth, rides: float, proof: Proof | None) -> charts.Layout:
    """Over the star, and over the ceiling too where that would cross it out."""
    if proof and proof.ceiling - rides <= 0.12 * _span(found):
        rides = proof.ceiling
    return _label("pair-swaps", " (ours)", 1, rides, "left", -40, 16)


def _span(found: Worth) -> float:
    every = [rides for family in found.families.values() for rides in family.values()]
    return max(every) - min(every)


def _dots(
    algorithm: str, x: ArrayLike, rides: ArrayLike, symbol: str = "circle", size: int = 12
) -> charts.Trace:
    return charts.line(algorithm, x, rides) | {
        "mode": "markers",
        "marker": {"color": palette.colour(algorithm), "symbol": symbol, "size": size},
        "hovertemplate": f"{fmt.label(algorithm)}: %{{y:,.5~r}}<extra></extra>",
    }


def _label(
    algorithm: str, more: str, x: int, rides: float, anchor: str, right: int, up: int
) -> charts.Layout:
    text, colour = f"<b>{fmt.label(algorithm)}</b>{more}", palette.colour(algorithm)
    place = {"xanchor": anchor, "align": anchor, "xshift": right, "yshift": up}
    return charts.label(text, colour, x, rides, **place)
