"""Edits by hand. Each revises the plan on the screen, and can be undone."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from subpair_app.web import datasets, inputs, state
from subpair_app.web.views.invest import current
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.investment.problems import dataset_for, require_enough_money
from subpair_core.charging.investment.request import Request
from subpair_core.charging.keeping.continuing import continued, on_own_sites

_MAX_STEPS = 100


def revise(plan: Investment, change: Callable[[Request], Request]) -> None:
    """Raises, and changes nothing, if the terms could then not be met together."""
    dataset = datasets.open_for(state.current())
    if dataset != plan.own_dataset:  # the click was on an earlier drawing
        return
    asked = change(continued(plan, current.request(dataset)))
    dataset_for(asked, dataset)
    if asked.serve is None:
        require_enough_money(asked, dataset)
    step_to(asked)


def step_to(asked: Request) -> None:
    if asked != (before := state.request()):
        state.take(asked)
        state.steps()[:] = [*state.steps()[-_MAX_STEPS:], (before, asked)]


def buttons() -> None:
    """Drawn also without a plan, as they may be the way out of terms that cannot be met."""
    asked, steps = state.request(), state.steps()
    if steps or asked.edits:
        st.button(
            "Undo",
            key=f"undo_{len(steps)}_{len(asked.edits)}",
            icon=":material/undo:",
            on_click=inputs.action(partial(_undo, len(steps))),
        )
    if asked.start or asked.edits:
        st.button(
            "Plan afresh",
            icon=":material/restart_alt:",
            help="Search from scratch. Signed and refused sites still count.",
            on_click=inputs.action(_start_afresh),
        )


def _start_afresh() -> None:
    asked = state.request()
    step_to(fresh := on_own_sites(asked, datasets.open_for(state.current())))
    if fresh.commit != asked.commit:
        state.notify("What was signed or refused at that plan's own places is left out with it.")


def _undo(count: int) -> None:
    now, steps = state.request(), state.steps()
    if count != len(steps):
        return
    earlier = _undone(*steps.pop(), now) if steps else now.but(edits=now.edits[:-1])
    if now.edits[len(earlier.edits) :] and state.detail(state.SITE):
        state.set_detail(state.SITE, now.edits[-1].old)
    state.take(earlier)


def _undone(before: Request, after: Request, now: Request) -> Request:
    """What was set with the controls since the edit stays."""
    if now == after or before.scenario.but(ban=()) != after.scenario.but(ban=()):
        return before
    added = {*after.scenario.ban} - {*before.scenario.ban}
    lifted = [each for each in before.scenario.ban if each not in after.scenario.ban]
    ban = [each for each in (*now.scenario.ban, *lifted) if each not in added]
    by_hand = {"start": before.start, "commit": before.commit, "edits": before.edits}
    return replace(now, as_is=False).but(now.scenario.but(ban=ban), **by_hand)
