"""The pages, and links between them that carry the scenario along."""

from contextlib import suppress

import streamlit as st
from streamlit.errors import StreamlitPageNotFoundError

from subpair_app.web import state

PAGES = {
    "Plan": ("app.py", "ev_station"),
    "Compare": ("pages/Compare.py", "compare_arrows"),
    "Build": ("pages/Build.py", "construction"),
    "Tune": ("pages/Tune.py", "tune"),
    "Runtime": ("pages/Runtime.py", "timer"),
    "Method": ("pages/Method.py", "school"),
    "Data": ("pages/Data.py", "database"),
}


def bar() -> None:
    with st.container(horizontal=True, gap="xsmall", key="navigation"):
        for page in PAGES:
            link(page, page)


def link(page: str, label: str) -> None:
    script, icon = PAGES[page]
    # A page script that is run on its own has no other pages to link to.
    with suppress(StreamlitPageNotFoundError):
        st.page_link(script, label=label, icon=f":material/{icon}:", query_params=state.query())
