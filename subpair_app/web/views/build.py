"""The Build page: the ports, power and cost of the plan, and what they rest on."""

import streamlit as st

from subpair_app.render import build as drawn
from subpair_app.render.markup import plain
from subpair_app.text import build as words
from subpair_app.text.warnings import of_selections
from subpair_app.web import safety_net, state
from subpair_app.web.views import build_charts
from subpair_app.web.widgets import (
    assumption_controls,
    downloads,
    elements,
    maps,
    plan_downloads,
    presenter,
)
from subpair_core.charging.model.sizing import Build, build_of
from subpair_core.city.dataset import Dataset
from subpair_core.planning.plan import Plan
from subpair_core.planning.scenario import Scenario


def view(dataset: Dataset, scenario: Scenario) -> None:
    if elements.says_no_rides(dataset, scenario):
        return
    plan = elements.solve(dataset, scenario)
    build = build_of(plan, plan.shown, state.assumptions())
    # Each part fails on its own, so that the form is there to mend an assumption.
    with st.container(), safety_net.section():
        _answer(plan, build)
    assumption_controls.folded_form()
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
        assumption_controls.choose_share(plan.dataset)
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
