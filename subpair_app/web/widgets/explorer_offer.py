"""After a talk: the offer of a file to leave with the audience."""

import streamlit as st

from subpair_app.web import inputs
from subpair_app.web.widgets import elements, plan_downloads, presenter
from subpair_core.city.dataset import Dataset
from subpair_core.planning.scenario import Scenario

_OFFER = "Leave your audience a file with live sliders. It opens in any browser."


def show(dataset: Dataset, scenario: Scenario) -> None:
    # Always there, so that its going does not shift the map, which would reset its camera.
    with st.container(
        key="explorer_offer", horizontal=True, vertical_alignment="center", gap="xsmall"
    ):
        if presenter.has_just_ended():
            elements.note(_OFFER)
            # Plan has a button for it too, and the labels on one page must differ.
            plan_downloads.explorer_button(dataset, scenario, label="Save the explorer")
            st.button("Not now", type="tertiary", on_click=inputs.action(presenter.forget))
