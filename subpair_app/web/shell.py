"""What all pages share: navigation, sidebar, notices and the handling of bad input."""

from collections.abc import Callable

import streamlit as st
from threadpoolctl import threadpool_limits

from subpair_app.offline import forbid_address_lookup
from subpair_app.render.markup import render
from subpair_app.web import proof_jobs, state
from subpair_app.web.widgets import elements, navigation, notices, sidebar
from subpair_core.city.dataset import Dataset
from subpair_core.scenario import Scenario

# The matrices are small: more threads would only spin, and get in other visitors' way.
threadpool_limits(1, "blas")
forbid_address_lookup()


def show(page: str, view: Callable[[Dataset, Scenario], None]) -> None:
    st.set_page_config(f"{page} · Subpair", "⚡", layout="wide", initial_sidebar_state="auto")
    st.html(f"<style>{render('parts.css')}{render('dashboard.css')}{render('pages.css')}</style>")
    dataset, scenario = state.begin(page)
    if st.session_state.get("shown") != (page, scenario.question()):
        proof_jobs.cancel()
    st.session_state["shown"] = page, scenario.question()
    navigation.bar()
    with st.sidebar:
        sidebar.show(dataset, scenario)
    notices.show(page, dataset, scenario)
    with elements.errors_shown():
        view(dataset, scenario)
