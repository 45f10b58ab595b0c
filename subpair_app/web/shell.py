"""What all pages share: navigation, sidebar, notices and the handling of bad input."""

from collections.abc import Callable
from functools import cache

import streamlit as st
from threadpoolctl import threadpool_limits

from subpair_app.render.markup import render
from subpair_app.streamlit_internals import drop_fragment_runs_of_past_pages, forbid_address_lookup
from subpair_app.web import background, drags, inputs, safety_net, state
from subpair_app.web.widgets import (
    explorer_offer,
    live_controls,
    navigation,
    notices,
    page_script,
    sidebar,
)
from subpair_core.city.dataset import Dataset
from subpair_core.planning.scenario import Scenario

# The matrices are small: more threads would only spin, and get in other visitors' way.
threadpool_limits(1, "blas")
forbid_address_lookup()
drop_fragment_runs_of_past_pages()


View = Callable[[Dataset, Scenario], None]


def show(page: str, view: View) -> None:
    st.set_page_config(f"{page} · Subpair", "⚡", layout="wide", initial_sidebar_state="auto")
    st.html(_style())
    with safety_net.section():
        _page(page, view, [state.begin(page)])


def _page(page: str, view: View, begun: list[tuple[Dataset, Scenario]]) -> None:
    navigation.bar()
    page_script.mount()
    with st.sidebar, safety_net.section():
        sidebar.show(*begun[0], is_investing=page == navigation.INVEST)

    def content() -> None:
        if not (opened := begun.pop() if begun else state.resume()):
            st.rerun()  # the scenario has changed, which the sidebar and the links show too
        _content(page, view, *opened)

    # A move reruns only the fragment; the rest catches up in one run when the hand rests.
    # The Data page changes what the sidebar offers, so it always runs whole.
    (content if page == "Data" else safety_net.fragment(content))()


@cache
def _style() -> str:
    sheets = "".join(map(render, ("parts.css", "dashboard.css", "pages.css")))
    return f"<style>{sheets}{live_controls.UNSEEN_CSS}</style>"


def _content(page: str, view: View, dataset: Dataset, scenario: Scenario) -> None:
    with safety_net.section():
        notices.show(page, dataset, scenario)
    setting = page, st.session_state.get("open_tab"), dataset.fingerprint, scenario.algorithms
    with background.page_run(), drags.timed(setting), safety_net.section():
        explorer_offer.show(dataset, scenario)
        view(dataset, scenario)
    inputs.drop_wish()
    sidebar.live(scenario).receipt()
