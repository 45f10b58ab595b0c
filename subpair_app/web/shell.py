"""What all pages share: navigation, sidebar, notices and the handling of bad input."""

from collections.abc import Callable

import streamlit as st
from threadpoolctl import threadpool_limits

from subpair_app.offline import forbid_address_lookup
from subpair_app.render.markup import plain, render
from subpair_app.text import studies
from subpair_app.web import datasets, proof_jobs, state
from subpair_app.web.widgets import elements, navigation, sidebar
from subpair_core.city.dataset import Dataset
from subpair_core.scenario import Scenario

# The matrices are small: more threads would only spin, and get in other visitors' way.
threadpool_limits(1, "blas")
forbid_address_lookup()

_NOT_SHARED = (
    "You reached this server under another name or through a proxy, so its stored datasets are "
    "hidden. Its owner can share them by starting it with SUBPAIR_READ_ONLY=1."
)


def show(page: str, view: Callable[[Dataset, Scenario], None]) -> None:
    st.set_page_config(f"{page} · Subpair", "⚡", layout="wide", initial_sidebar_state="auto")
    st.html(f"<style>{render('parts.css')}{render('dashboard.css')}</style>")
    dataset, scenario = state.begin(page)
    if st.session_state.get("shown") != (page, scenario.question()):
        proof_jobs.cancel()
    st.session_state["shown"] = page, scenario.question()
    navigation.bar()
    with st.sidebar:
        sidebar.show(dataset, scenario)
    # Always there, so that a notice does not shift the map, which would reset its camera.
    with st.container(key="notices", gap="xsmall"):
        for notice in state.notices():
            st.warning(plain(notice), icon=":material/warning:")
        if page == "Data" and datasets.is_uninvited():
            st.info(plain(_NOT_SHARED), icon=":material/lock:")
        for warning in studies.caveats(dataset, scenario):
            st.info(plain(warning), icon=":material/info:")
    with elements.errors_shown():
        view(dataset, scenario)
