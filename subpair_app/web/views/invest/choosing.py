"""The station whose card is open, and the clicks on a map or a row that open one."""

from pathlib import Path

import streamlit as st

from subpair_app.web import inputs, presets, state
from subpair_app.web.widgets.navigation import INVEST
from subpair_core.charging.investment.appraisal import Appraisal, Station

TITLE = "Each site"

_SCRIPT = (Path(__file__).parents[2] / "widgets/scripts/rows.js").read_text(encoding="utf-8")


def chosen(plan: Appraisal) -> Station:
    """The largest, until another of the plan's stations is chosen."""
    stations = {plan.dataset.sites.ids[each.site]: each for each in plan.stations}
    return stations[state.preference("site_card", None, list(stations))]


def open_card(plan: Appraisal, site: int) -> None:
    """Other places on the map have no card."""
    if site in plan.network.ours.sites:
        choose(plan.dataset.sites.ids[site])
        if not state.is_open(TITLE):
            presets.head_for(INVEST, TITLE)


def choose(site_id: str) -> None:
    state.set_preference("site_card", site_id)


def listen_to_rows(plan: Appraisal, container_key: str) -> None:
    offered = [str(site) for site in plan.network.ours.sites]
    # A row of other sites would mean another place.
    key = f"unseen_rows_{container_key}_{plan.dataset.fingerprint[:8]}"
    on_click = inputs.trigger(
        key, "site", lambda site: open_card(plan, int(site)), offered.__contains__
    )
    # Declared in each run, as the registry belongs to the runtime and not to this module.
    script = st.components.v2.component("subpair_rows", js=_SCRIPT, isolate_styles=False)
    script(key=key, data={"within": f".st-key-{container_key}"}, on_site_change=on_click)
