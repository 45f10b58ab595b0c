"""Small pieces that several pages show."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import streamlit as st

from subpair_app import state, words
from subpair_app.markup import plain, render
from subpair_core import plan as planning
from subpair_core.city.dataset import Dataset
from subpair_core.city.importing.options import Progress
from subpair_core.errors import SubpairError
from subpair_core.plan import Plan, Selection
from subpair_core.scenario import Scenario


def heading(title: str, note: str = "", level: int = 2) -> None:
    st.html(render("heading.html", level=level, title=title, note=note))


def solve(dataset: Dataset, scenario: Scenario) -> Plan:
    with busy("Choosing stations…"):
        return planning.solve(scenario, dataset)


@contextmanager
def busy(text: str) -> Iterator[None]:
    """A spinner that shows only if the work takes a while, and shifts nothing on the page."""
    with st.container(key=f"busy_{text}"), st.spinner(text, show_time=True):
        yield


@contextmanager
def progress() -> Iterator[Progress]:
    bar = st.progress(0.0, "Starting…")
    try:
        yield lambda done, doing: bar.progress(done, plain(doing))
    finally:
        bar.empty()


@contextmanager
def errors_shown() -> Iterator[None]:
    try:
        yield
    except SubpairError as error:
        st.error(plain(str(error)), icon=":material/error:")


def tabs(*labels: str) -> Sequence[Any]:
    """Tabs of which only the open one need be computed."""
    return st.tabs(labels, key="tab", on_change="rerun")


def table(header: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int = 1) -> None:
    st.html(render("table.html", header=header, rows=rows, text_columns=text_columns))


def choose_algorithm(plan: Plan, page: str = "plan", default: str = "") -> Selection:
    """A switch between the plan's algorithms."""
    shown = state.preference(f"algorithm_{page}", default)
    if shown not in plan.algorithms:
        shown = next(iter(plan.algorithms))
    st.segmented_control(
        "Algorithm on the map",
        list(plan.algorithms),
        format_func=words.label,
        required=True,
        label_visibility="collapsed",
        **state.prefer(f"algorithm_{page}", shown),
    )
    return plan.algorithms[shown]
