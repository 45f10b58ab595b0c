"""Small pieces that several pages show."""

import streamlit as st

from subpair_app import state, words
from subpair_app.markup import render
from subpair_core.plan import Plan, Selection


def heading(title: str, note: str = "", level: int = 2) -> None:
    st.html(render("heading.html", level=level, title=title, note=note))


def choose_algorithm(plan: Plan) -> Selection:
    """A switch between the plan's algorithms; the choice lasts across pages."""
    shown = state.preference("algorithm", None)
    if shown not in plan.algorithms:
        shown = next(iter(plan.algorithms))
    st.segmented_control(
        "Algorithm on the map",
        list(plan.algorithms),
        format_func=words.label,
        required=True,
        label_visibility="collapsed",
        **state.prefer("algorithm", shown),
    )
    return plan.algorithms[shown]
