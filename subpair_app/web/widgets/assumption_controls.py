"""The controls for what ports and costs rest on: the electric share, and the form for all."""

from functools import partial

import streamlit as st

from subpair_app.render.markup import plain
from subpair_app.text import build as words
from subpair_app.web import inputs, state
from subpair_core.charging.model.assumptions import (
    DEFAULT_SITE_COST,
    FACTS,
    GREEN_RIDES,
    SESSION_SPEEDS,
    Assumptions,
)
from subpair_core.city.dataset import Dataset
from subpair_core.money import dollars

_FORM = "Assumptions"
_FIELDS_IN_A_ROW = 3
_SPEEDS = {"assumed": "Assumed", "typical": "Typical", "new_york": "New York"}
_WHEN_EMPTY = {"site_cost": f"{dollars(DEFAULT_SITE_COST)}; Build counts none"}


def folded_form() -> None:
    if (form := st.expander(_FORM, key=_FORM, on_change="rerun", icon=":material/edit:")).open:
        with form:
            _form(state.assumptions())


def choose_share(dataset: Dataset) -> None:
    share = state.assumptions().electric_share
    if not dataset.about.new_york:
        st.slider(
            "Electric rides",
            0,
            100,
            format="%d%%",
            width=360,
            **inputs.control(
                "electric", round(100 * share), lambda new: _assume("electric_share", new / 100)
            ),
        )
        return
    year = next((year for year, part in GREEN_RIDES.items() if part == share), None)
    st.segmented_control(
        "Electric rides, by year",
        format_func=words.year_label,
        required=True,
        help=(
            "TLC's Green Rides rule for Uber and Lyft. Wheelchair-accessible trips count too, so "
            f"these are upper ends. Any other share can be set under {_FORM}."
        ),
        **inputs.picker(
            "year",
            year,
            list(GREEN_RIDES),
            lambda new: _assume("electric_share", GREEN_RIDES.get(new, share)),
        ),
    )


def choose_speed() -> None:
    def choose(speed: str) -> None:
        kwh, minutes = SESSION_SPEEDS[speed]
        state.ask(assumptions=state.assumptions().but(kwh_per_session=kwh, session_minutes=minutes))

    given = state.assumptions().kwh_per_session, state.assumptions().session_minutes
    speed = next((name for name, each in SESSION_SPEEDS.items() if each == given), None)
    each = (
        f"{_SPEEDS[name]}: {kwh} kWh in {long} min." for name, (kwh, long) in SESSION_SPEEDS.items()
    )
    st.segmented_control(
        "Speed of charging",
        format_func=_SPEEDS.__getitem__,
        required=True,
        width="stretch",
        help=f"{' '.join(each)} The last two were measured in France and by NYC DOT.",
        **inputs.picker("speed", speed, list(_SPEEDS), choose),
    )


def _form(assumptions: Assumptions) -> None:
    for at, (name, value) in enumerate(words.values(assumptions).items()):
        if at % _FIELDS_IN_A_ROW == 0:
            columns = st.columns(_FIELDS_IN_A_ROW, gap="medium")
        with columns[at % _FIELDS_IN_A_ROW]:
            fact = FACTS[name]
            st.text_input(
                f"{fact.label} ({fact.unit})",
                placeholder=_WHEN_EMPTY.get(name),
                **inputs.control(name, value, partial(_assume, name), beside=name),
            )
            inputs.show_refusal(name)
            st.caption(plain(fact.source))
    st.button(
        "Back to the defaults",
        disabled=assumptions == Assumptions(),
        on_click=inputs.action(lambda: state.ask(assumptions=Assumptions())),
    )


def _assume(name: str, value: str | float) -> None:
    FACTS[name].read(FACTS[name].label, value)  # so that a refusal names the field's label
    state.ask(assumptions=state.assumptions().but(**{name: value}))
