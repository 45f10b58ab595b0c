"""The Invest page: a table of tabs, one module each. `current.investment` gives a tab its plan."""

from collections.abc import Callable

import streamlit as st

from subpair_app.web import presets, safety_net, state
from subpair_app.web.views import build
from subpair_app.web.views.invest import (
    another_plan,
    choosing,
    decision,
    drivers,
    each_site,
    futures,
    watch,
    years,
)
from subpair_app.web.widgets import elements
from subpair_app.web.widgets.navigation import BUILD, INVEST
from subpair_core.city.dataset import Dataset
from subpair_core.planning.scenario import Scenario

TABS: dict[str, Callable[[Dataset, Scenario], None]] = {
    "Sites and ports": decision.view,
    "Year by year": years.view,
    choosing.TITLE: each_site.view,
    "Does it hold?": futures.view,
    "Drivers": drivers.view,
    "Another plan": another_plan.view,
    "Watch a day": watch.view,
    BUILD: build.view,
}
"""Build is last, and has a page's address of its own: it takes the whole sidebar."""

_FIRST = next(iter(TABS))


def view(dataset: Dataset, scenario: Scenario) -> None:
    is_on_build = st.session_state["page"] == BUILD
    shown = BUILD if is_on_build else next(filter(state.is_open, TABS), _FIRST)
    if shown == BUILD and not is_on_build:  # a link named the tab
        _open(BUILD)
        st.rerun()
    with (
        st.container(key="invest_tabs"),
        elements.tab_strip(list(TABS), shown, _open),
        safety_net.section(),
    ):
        TABS[shown](dataset, scenario)


def _open(title: str) -> None:
    presets.head_for(BUILD if title == BUILD else INVEST, "" if title in (_FIRST, BUILD) else title)
