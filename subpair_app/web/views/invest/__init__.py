"""The Invest page: one request above the tabs, and in each tab one side of its one plan."""

from collections.abc import Callable

import streamlit as st

from subpair_app.text import build as build_words
from subpair_app.text import invest as words
from subpair_app.web import presets, safety_net, state
from subpair_app.web.views.invest import (
    controls,
    current,
    drivers,
    files,
    keeping,
    money,
    options,
    risks,
    sites,
    status,
)
from subpair_app.web.widgets import assumption_controls, elements, notices
from subpair_app.web.widgets.navigation import BUILD
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.city.dataset import Dataset
from subpair_core.planning.scenario import Scenario

TABS: dict[str, Callable[[Investment], None]] = {
    "Sites and ports": sites.view,
    "Drivers": drivers.view,
    "Money": money.view,
    "Risks": risks.view,
    "Options": options.view,
}
_FIRST = next(iter(TABS))
_PART_OF = {drivers.WATCH: "Drivers", "Does it hold?": "Risks", "Another plan": "Options"}
"""Released links name these as tabs."""


def view(dataset: Dataset, scenario: Scenario) -> None:
    if state.is_open(BUILD):  # as a released link does
        presets.head_for(BUILD)
        st.rerun()
    keeping.follow_link()
    if elements.says_no_rides(dataset, scenario.but(hours="0-24")):
        return
    controls.show(dataset, scenario)
    asked = next(filter(state.is_open, [*TABS, *_PART_OF]), _FIRST)
    shown = _PART_OF.get(asked, asked)
    with st.container(key="invest_tabs", gap="xsmall"):
        beside_tabs = st.container(
            key="invest_files", horizontal=True, vertical_alignment="center", gap="xsmall"
        )
        sign, plan = st.container(key="invest_sign", gap=None), None
        with elements.tab_strip(list(TABS), shown, _open):
            above = st.container()
            with st.container(), safety_net.section():
                if plan := current.investment(dataset, sign):
                    keeping.save_if_wanted(plan)
                    TABS[shown](plan)
                    changed = build_words.changes(dataset, plan.assumptions)
                    elements.note(f"{words.summary(plan)} {changed}")
                    notices.show_caveats(words.warnings(plan))
            with above, safety_net.section():
                status.show(plan)
        with beside_tabs, safety_net.section():
            keeping.menus(can_save=plan is not None)
            if plan:
                files.show(plan, sign)
    assumption_controls.folded_form()


def _open(title: str) -> None:
    state.open_tab("" if title == _FIRST else title)
