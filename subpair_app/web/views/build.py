"""The Build page: the ports, power and cost of the plan, and what they rest on."""

from functools import partial

import streamlit as st

from subpair_app.render import build as drawn
from subpair_app.render.markup import plain
from subpair_app.text import build as words
from subpair_app.text.warnings import of_selections
from subpair_app.web import inputs, safety_net, state
from subpair_app.web.views import build_charts
from subpair_app.web.widgets import downloads, elements, maps, plan_downloads, presenter
from subpair_core.charging.assumptions import FACTS, GREEN_RIDES, Assumptions
from subpair_core.charging.sizing import Build, build_of
from subpair_core.city.dataset import Dataset
from subpair_core.planning.plan import Plan
from subpair_core.planning.scenario import Scenario

_FORM = "Assumptions"
_FIELDS_IN_A_ROW = 3


def view(dataset: Dataset, scenario: Scenario) -> None:
    if elements.says_no_rides(dataset, scenario):
        return
    plan = elements.solve(dataset, scenario)
    build = build_of(plan, plan.shown, state.assumptions())
    # Each part fails on its own, so that the form is there to mend an assumption.
    with st.container(), safety_net.section():
        _answer(plan, build)
    if (form := st.expander(_FORM, key=_FORM, on_change="rerun", icon=":material/edit:")).open:
        with form:
            _form(build.assumptions)
    if not presenter.is_on():  # a slide is one screen
        build_charts.show(plan, build)


def _answer(plan: Plan, build: Build) -> None:
    note = " ".join([f"{words.setting(plan)}.", *words.summary(plan, build)])
    elements.heading(words.headline(build), note, level=1)
    # One container, so that a new warning does not shift the map, which would reset its camera.
    with st.container(gap="xsmall", key="doubts"):
        if presenter.is_on():  # a slide has no form
            st.html(drawn.assumed_html(build))
        elif changes := words.changes(plan.dataset, build.assumptions):
            st.info(plain(changes), icon=":material/edit:")
        for note in of_selections(plan):
            st.info(plain(note), icon=":material/info:")
        for warning in words.warnings(plan, build):
            st.warning(plain(warning), icon=":material/warning:")
    with st.container(
        horizontal=True, horizontal_alignment="distribute", vertical_alignment="bottom"
    ):
        _choose_share(plan.dataset, build.assumptions.electric_share)
        elements.choose_algorithm(plan.scenario)
        with st.container(horizontal=True, width="content", gap="xsmall"):
            plan_downloads.report_button(plan)
            name = plan_downloads.file_name(plan, "ports.csv")
            downloads.button("CSV", name, lambda: drawn.build_csv(plan, build))
    map_side, table_side = st.columns([5, 6], gap="medium")
    with map_side:
        picture = drawn.picture(plan, build)
        maps.show(picture, "build", aspect=0.85)
        maps.legend(picture)
    with table_side:
        st.html(drawn.table_html(plan, build) + drawn.account_html(plan, build))


def _choose_share(dataset: Dataset, share: float) -> None:
    if not dataset.about.new_york:
        st.slider(
            "Electric rides",
            0,
            100,
            format="%d%%",
            width=360,
            **inputs.control(
                "electric", round(100 * share), lambda new: _assume("electric_share", new / 100)
            ),
        )
        return
    year = next((year for year, part in GREEN_RIDES.items() if part == share), None)
    st.segmented_control(
        "Electric rides, by year",
        format_func=words.year_label,
        required=True,
        help=(
            "TLC's Green Rides rule for Uber and Lyft. Wheelchair-accessible trips count too, so "
            f"these are upper ends. Any other share can be set under {_FORM}."
        ),
        **inputs.picker(
            "year",
            year,
            list(GREEN_RIDES),
            lambda new: _assume("electric_share", GREEN_RIDES.get(new, share)),
        ),
    )


def _form(assumptions: Assumptions) -> None:
    for at, (name, value) in enumerate(words.values(assumptions).items()):
        if at % _FIELDS_IN_A_ROW == 0:
            columns = st.columns(_FIELDS_IN_A_ROW, gap="medium")
        with columns[at % _FIELDS_IN_A_ROW]:
            fact = FACTS[name]
            st.text_input(
                f"{fact.label} ({fact.unit})",
                **inputs.control(name, value, partial(_assume, name), beside=name),
            )
            inputs.show_refusal(name)
            st.caption(plain(fact.source))
    st.button(
        "Back to the defaults",
        disabled=assumptions == Assumptions(),
        on_click=inputs.action(lambda: state.assume(Assumptions())),
    )


def _assume(name: str, value: str | float) -> None:
    FACTS[name].read(FACTS[name].label, value)  # so that a refusal names the field's label
    state.assume(state.assumptions().but(**{name: value}))
