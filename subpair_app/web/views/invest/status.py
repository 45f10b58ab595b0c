"""The line above a plan that is held: which saved plan it is, or what its revision changed."""

import streamlit as st

from subpair_app.text import invest, revision
from subpair_app.text import saved_plans as saved_words
from subpair_app.web import link_terms, saved_plans, state
from subpair_app.web.views.invest import current, editing, keeping
from subpair_app.web.widgets import elements
from subpair_core.charging.investment.appraisal import Investment

_TOO_LONG = "It is too long for the page's address: save it, or a reload forgets it."


def show(plan: Investment | None) -> None:
    asked = state.request()
    if not (asked.start or asked.edits or state.steps()):
        return
    kept = saved_plans.behind(plan, asked) if plan else None
    if plan and kept:
        said = saved_words.on_the_screen(
            kept, plan.served, saved_plans.lasts_for_the_visit(kept.name)
        )
    else:
        said = _sentence(plan) if plan else ""
        said += f" {_TOO_LONG}" * bool(asked.start and not link_terms.fits(asked.start))
    with st.container(
        key="invest_status", horizontal=True, vertical_alignment="center", gap="xsmall"
    ):
        elements.note(said)
        if kept:
            keeping.download_button(kept, "Plan file")
        editing.buttons()


def _sentence(plan: Investment) -> str:
    if not plan.is_final:
        return "Revising…" if plan.placement else "Planning afresh…"
    read = invest.as_read(plan)
    if plan.changes:
        return f"{read} {revision.sentence(current.with_rivals(plan))} {revision.ALIKE}".strip()
    if plan.placement:
        this = f"{read} It stands" if read else f"This is “{plan.placement.proposal.label}”,"
        return f"{this} as it is. Any change revises it."
    return "This plan is edited by hand." if plan.unedited else "This plan is made from scratch."
