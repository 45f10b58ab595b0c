"""The pages, and links between them that carry the scenario along."""

from contextlib import suppress

import streamlit as st
from streamlit.errors import StreamlitPageNotFoundError

from subpair_app.web import state
from subpair_app.web.widgets import presenter

INVEST, BUILD = "Invest", "Build"
PAGES = {
    "Plan": ("app.py", "ev_station"),
    "Compare": ("pages/Compare.py", "compare_arrows"),
    INVEST: ("pages/Invest.py", "payments"),
    BUILD: ("pages/Build.py", "construction"),
    "Tune": ("pages/Tune.py", "tune"),
    "Runtime": ("pages/Runtime.py", "timer"),
    "Method": ("pages/Method.py", "school"),
    "Data": ("pages/Data.py", "database"),
}
LINKED = [page for page in PAGES if page != BUILD]
"""Build is reached by a link on the Plan page."""


def bar() -> None:
    presenter.keep_to_its_page()
    # Kept until the page is reached: a newer message can end this run on the way there.
    if (wanted := st.session_state.get("heading_for")) not in (None, st.session_state["page"]):
        st.switch_page(PAGES[wanted][0], query_params=state.query())
    st.session_state.pop("heading_for", None)
    if presenter.is_on():
        presenter.bar()
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="navigation"):
        for page in LINKED:
            link(page, page)
        presenter.switch()


def link(page: str, label: str, help: str | None = None) -> None:
    script, icon = PAGES[page]
    # A page script that is run on its own has no other pages to link to.
    with suppress(StreamlitPageNotFoundError):
        st.page_link(
            script, label=label, icon=f":material/{icon}:", help=help, query_params=state.query()
        )
