"""What a visitor should know before reading a page: refused values, and what is modelled."""

import streamlit as st

from subpair_app.render.markup import plain
from subpair_app.text import warnings
from subpair_app.web import datasets, state
from subpair_app.web.widgets.navigation import INVEST
from subpair_core.city.dataset import Dataset
from subpair_core.importing.options import without_flags
from subpair_core.planning.scenario import Scenario

_NOT_SHARED = (
    "You reached this server under another name or through a proxy, so its stored datasets are "
    "hidden. Its owner can share them by starting it with SUBPAIR_READ_ONLY=1."
)


def show(page: str, dataset: Dataset, scenario: Scenario) -> None:
    # Always there, so that a notice does not shift the map, which would reset its camera.
    with st.container(key="notices", gap="xsmall"):
        for notice in state.notices():
            st.warning(plain(notice), icon=":material/warning:")
        state.note_notices_drawn()
        if page == "Data" and datasets.is_uninvited():
            st.info(plain(_NOT_SHARED), icon=":material/lock:")
        if page != INVEST:  # which has them below its answer
            show_caveats(warnings.of_scenario(dataset, scenario))


def show_caveats(caveats: list[str]) -> None:
    if caveats:
        st.info("  \n".join(plain(without_flags(it)) for it in caveats), icon=":material/info:")
