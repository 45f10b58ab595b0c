"""The Invest page's first tab: what the money buys, where, and what that serves."""

from functools import partial

import streamlit as st

from subpair_app.render import network
from subpair_app.render.invest import network_csv
from subpair_app.text import build as build_words
from subpair_app.text import invest as words
from subpair_app.web import safety_net
from subpair_app.web.views.invest import choosing, current, decision_charts, money_control, paper
from subpair_app.web.views.invest.current import Current
from subpair_app.web.widgets import (
    assumption_controls,
    downloads,
    elements,
    maps,
    notices,
    presenter,
    rule_controls,
)
from subpair_core.city.dataset import Dataset
from subpair_core.planning.scenario import Scenario


def view(dataset: Dataset, scenario: Scenario) -> None:
    if elements.says_no_rides(dataset, scenario.but(hours="0-24")):
        return
    now = None
    # A refusal takes the headline's place, and the controls that can mend it stay where they are.
    with st.container(), safety_net.section():
        now = current.investment(dataset, scenario)
        elements.heading(words.headline(now.plan), words.setting(now.plan), level=1)
    with st.container(horizontal=True, vertical_alignment="bottom", key="invest_controls"):
        money_control.show(dataset, scenario)
        assumption_controls.choose_share(dataset)
        rule_controls.chargers_switch(dataset, scenario, "Today's chargers")
    with st.container(), safety_net.section():
        if now:
            _answer(now)
    assumption_controls.folded_form()
    if now and not presenter.is_on():  # a slide is one screen
        decision_charts.show(now)


def _answer(now: Current) -> None:
    plan = now.plan
    map_side, table_side = st.columns([3, 2], gap="medium")
    with map_side, st.container(key="invest_map"):
        picture = network.picture(plan)
        maps.show(picture, "invest", on_click=partial(choosing.open_card, plan))
        maps.legend(picture)
    with table_side:
        with st.container(key="invest_stations"):
            st.html(network.table_html(plan))
        with st.container(horizontal=True, vertical_alignment="center", key="invest_tools"):
            with st.container():
                now.show_sign()
                if not now.search:
                    paper.deliver(plan)
                if not now.search and not paper.is_wanted():
                    elements.note(f"{words.rival_sentence(plan)} {words.money_left(plan)}")
            name = f"subpair-invest-{plan.money:.0f}-stations.csv"
            downloads.button("CSV", name, lambda: network_csv(now.final()))
            paper.button()
    elements.note(f"{words.summary(plan)} {build_words.changes(plan.dataset, plan.assumptions)}")
    notices.show_caveats(words.warnings(plan))
    choosing.listen_to_rows(plan, "invest_stations")
