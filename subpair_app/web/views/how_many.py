"""Tune's "How many stations?": the answer at once, and a smaller plan and a proof after it."""

import streamlit as st

from subpair_app.text import formatting as fmt
from subpair_app.text import goals, studies, targets
from subpair_app.web import inputs, presets, proof_jobs, state
from subpair_app.web.widgets import charts, elements, live_proof, presenter
from subpair_app.web.widgets.debounce import debounced
from subpair_core.city.dataset import Dataset
from subpair_core.planning.scenario import Scenario
from subpair_core.planning.targets import DEFAULT_TARGET, Target
from subpair_core.studies.curves import Curve
from subpair_core.studies.fewest import Fewest, before_proof
from subpair_core.studies.target import target_and_curves

_OPEN = "open_plan"


def view(dataset: Dataset, scenario: Scenario) -> None:
    scenario = elements.without_budget(dataset, scenario, "In this search")
    wanted = max(round(100 * (scenario.target or DEFAULT_TARGET)), 1)
    if not presenter.is_on():
        st.slider(
            "Share of rides to cover",
            1,
            100,
            format="%d%%",
            width=420,
            **inputs.control("target", wanted, lambda new: state.change(target=new / 100)),
        )
    with debounced(
        dataset,
        "Adding stations until it is enough…",
        lambda: (scenario, *target_and_curves(dataset, scenario)),
    ) as (asked, target, curves):
        _verdict(dataset, asked, target)
        _comparison(dataset, asked, target, curves)


def _comparison(
    dataset: Dataset, scenario: Scenario, target: Target, curves: dict[str, Curve]
) -> None:
    fewest, total = target.stations, dataset.demand(scenario.hours, scenario.days).sum()
    chart_side, table_side = st.columns([5, 3], gap="large")
    with chart_side:
        charts.show(
            "target",
            targets.comparison(target),
            "The dotted lines mark the target and the stations found."
            + studies.quick_note(scenario.algorithms, "At other counts"),
            [charts.line(name, each.counts, each.rides / total) for name, each in curves.items()],
            charts.stations_axis(curves[target.best].counts[-1]),
            charts.share_axis("Rides covered", range=[0, 1.02]),
            shapes=charts.mark_x(fewest) + charts.mark_y(target.share),
            height=380,
        )
    with table_side:
        elements.heading("The algorithms that you compare", level=3)
        elements.table(targets.HEADER, targets.rows(target), note=" ".join(targets.notes(target)))


def _verdict(dataset: Dataset, scenario: Scenario, compared: Target) -> None:
    inquiry = proof_jobs.fewest_for(dataset, scenario)

    def headline(fewest: Fewest, note: str = "") -> None:
        verdict = targets.verdict(dataset, scenario, fewest)
        if presenter.is_on():
            elements.heading(verdict, fmt.setting(dataset, scenario), level=1)
        else:
            elements.heading(verdict, note)

    def draw(answer: Fewest | None) -> None:
        fewest = answer or before_proof(compared)
        headline(fewest)
        said = targets.grounds(dataset, scenario, fewest)
        if not fewest.is_final and proof_jobs.pursue(inquiry):
            doing = "Proving" if fewest.seconds else "Looking for a smaller plan"
            said += f" {doing}…"
        live_proof.status(inquiry, said, "ruling out more numbers of stations")
        if fewest.found:
            label = "Open this plan" + goals.words(state.current().goal).dropped
            st.button(label, type="primary", icon=":material/ev_station:", **inputs.wish(_OPEN))
            inputs.grant(_OPEN, lambda: _open_plan(scenario, fewest.target))

    if (known := before_proof(compared)).is_final:
        if known.found:
            inputs.grant(_OPEN, lambda: _open_plan(scenario, known.target))
        headline(known, targets.grounds(dataset, scenario, known))
    else:
        live_proof.follow(inquiry, draw)


def _open_plan(scenario: Scenario, target: Target) -> None:
    names = list(dict.fromkeys([*filter(target.can_plan, scenario.algorithms), target.best]))
    state.change(n=target.stations, algorithms=names, show=target.best, budget=None)
    presets.head_for("Plan")
