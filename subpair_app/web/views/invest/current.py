"""The investment that the page is about: a first plan at once, and the searched one at rest."""

from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from time import thread_time

import streamlit as st

from subpair_app.text import invest as words
from subpair_app.web import background, state
from subpair_app.web.views.invest import money_control
from subpair_app.web.widgets import elements
from subpair_core import progress
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.investment.optimising import compared, edited, first_plan, optimise
from subpair_core.charging.investment.request import Request
from subpair_core.charging.investment.years import why_not_green_rides
from subpair_core.city.dataset import Dataset
from subpair_core.errors import SubpairError

# Longer work is a job, which shows its progress and stops when the visitor leaves.
_SECONDS_FOR_A_FIRST_PLAN = 3.0


class _TooSlow(Exception):
    pass


def request(dataset: Dataset) -> Request:
    """The visitor's, with the usual values for what they have not said."""
    asked = state.request()
    if not asked.money and asked.serve is None:
        asked = asked.but(money=money_control.usual(dataset, asked.scenario))
    if asked.years and not asked.electric_shares and why_not_green_rides(asked.years, dataset):
        first = asked.assumptions.electric_share
        asked = asked.but(electric_shares=(first, 1 if len(asked.years) > 1 else first))
    return asked


def investment(dataset: Dataset, sign: AbstractContextManager[object]) -> Investment | None:
    """None while even a first plan is under way. `sign` is the place for the search's progress."""
    asked = request(dataset)
    unedited = replace(asked, edits=())
    search = background.job(optimise, unedited, dataset)
    # A drag shows first plans only, or it would jump at each amount that was searched before.
    if not state.is_dragging() and (found := search.result()):
        return _with_comparison_under_way(_edited(found, asked), sign)
    with elements.busy("Choosing sites and ports…"):
        first = _first_plan(unedited, dataset)
    if first and first.is_final:  # it is taken as it is, or needs no change
        return _with_comparison_under_way(_edited(first, asked), sign)
    if first:
        lacks = [name for name, it in (("floor", asked.floor), ("changes", asked.edits)) if it]
        without = f", without your {' and '.join(lacks)}" if lacks else ""
        with sign:
            background.wait_for(search, f"A first plan{without}; looking further…")
    return first


def final(plan: Investment, asked: Request) -> Investment:
    """The plan that the link and the command give, if need be after a wait. For files."""
    return plan if plan.is_final else optimise(asked, plan.own_dataset)


def with_rivals(plan: Investment) -> Investment:
    """A plan that has a start gets them later, with the figure for starting afresh."""
    return (_lacks_rivals(plan) and background.job(compared, plan).result()) or plan


def _lacks_rivals(plan: Investment) -> bool:
    return plan.is_final and not plan.rivals


def _with_comparison_under_way(
    plan: Investment, sign: AbstractContextManager[object]
) -> Investment:
    st.session_state["money_shown"] = plan.request.money
    if _lacks_rivals(plan) and not (job := background.job(compared, plan)).is_done:
        with sign:
            background.wait_for(job, "Comparing with other ways…")
    return plan


def money_shown() -> tuple[float, ...]:
    """That of the latest final plan, also where the request names none."""
    amounts: tuple[float, ...] = st.session_state.get("money_shown", ())
    return amounts


def heading(title: str, plan: Investment, more: str = "", lead: str = "") -> None:
    """For a tab whose title does not name the money."""
    elements.heading(
        title, f"{words.amount(plan.money)} · {words.setting(plan)}{more}", level=1, lead=lead
    )


def _first_plan(asked: Request, dataset: Dataset) -> Investment | None:
    deadline = thread_time() + _SECONDS_FOR_A_FIRST_PLAN

    def give_up(_: float) -> None:
        if thread_time() > deadline:
            raise _TooSlow

    if st.session_state.get("slow_request") != asked:
        with suppress(_TooSlow), progress.heard_by(give_up):
            return first_plan(asked, dataset)
        st.session_state["slow_request"] = asked
    if not (first := (job := background.job(first_plan, asked, dataset)).result()):
        elements.heading(words.question(asked), level=1)
        background.wait_for(job, "Choosing sites and ports…")
    return first


def _edited(found: Investment, asked: Request) -> Investment:
    """Replacements may not fit a plan for other terms. Those before the first such one stay."""
    for done in range(len(asked.edits)):
        try:
            edited(found, replace(asked, edits=asked.edits[: done + 1]))
        except SubpairError as error:
            earlier = state.notices()
            state.ask(edits=asked.edits[:done])
            state.notify(
                " ".join([*earlier, f"{error} That replacement is left out, with any after it."])
            )
            st.rerun()
    return edited(found, asked)
