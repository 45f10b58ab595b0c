"""The "Board paper" button. Its file takes seconds, so a click starts work in the background."""

from collections.abc import Sequence

import streamlit as st

from subpair_app.render.board_paper import Case, case_for, paper_html
from subpair_app.web import background, inputs, state
from subpair_app.web.widgets import downloads, plan_downloads
from subpair_core import progress
from subpair_core.charging.investing import Investment

_LABEL = "Board paper"
_WANTED = "board_paper_wanted_on"


def button() -> None:
    place = _place()
    st.button(
        _LABEL,
        key="board_paper",
        icon=":material/description:",
        disabled=is_wanted(),
        on_click=inputs.action(lambda: st.session_state.update({_WANTED: place})),
    )


def is_wanted() -> bool:
    return bool(st.session_state.get(_WANTED) == _place())


def deliver(investment: Investment, amounts: Sequence[float] = ()) -> None:
    """Goes before `button`, once the plan is final. Shows progress, and then saves the file."""
    if not is_wanted() or state.is_dragging():
        return
    job = background.job(_case, investment)
    if not job.is_done:
        background.wait_for(job, "Writing the board paper…")
        return
    address = plan_downloads.page_address()
    is_private = plan_downloads.rests_on_private_data(investment.scenario)

    def html() -> str:
        case = job.result() or case_for(investment)
        return paper_html(case, amounts, address, is_private=is_private)

    downloads.send(_LABEL, f"subpair-invest-{investment.money:.0f}-board-paper.html", html)
    st.session_state[_WANTED] = None


def _place() -> tuple[int, str]:
    return state.page_number(), st.session_state["open_tab"]


def _case(investment: Investment) -> Case:
    return case_for(investment, progress.report)
