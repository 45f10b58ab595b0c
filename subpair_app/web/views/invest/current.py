"""The investment that the page is about: a first plan at once, and the searched one at rest."""

from dataclasses import dataclass

import streamlit as st

from subpair_app.web import background, state
from subpair_app.web.background import Job
from subpair_app.web.views.invest import money_control
from subpair_app.web.widgets import elements
from subpair_core.charging.investing import Investment, first_plan, invest
from subpair_core.charging.investment.edits import replaced
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.model.market import question_of
from subpair_core.city.dataset import Dataset
from subpair_core.errors import SubpairError
from subpair_core.planning.scenario import Scenario


@dataclass(frozen=True)
class Current:
    plan: Investment
    search: Job[Investment] | None
    """While the plan is a first one."""

    def show_sign(self) -> None:
        """Every tab calls this once: the search runs only while its sign is shown."""
        if self.search:
            background.wait_for(self.search, "A first plan; looking for a better one…")

    def final(self) -> Investment:
        """The plan that the link and the command give, if need be after a wait. For files."""
        plan = self.plan
        if not self.search:
            return plan
        found = invest(plan.scenario, plan.money, plan.assumptions, plan.dataset)
        return replaced(found, state.replacements())


def investment(dataset: Dataset, scenario: Scenario) -> Current:
    asked = question_of(scenario), money_control.amount(dataset, scenario), state.assumptions()
    search = background.job(_search, *asked, dataset)
    # A drag shows first plans only, or it would jump at each amount that was searched before.
    if not state.is_dragging() and (found := search.result()):
        return Current(_edited(found), None)
    with elements.busy("Choosing sites and ports…"):
        return Current(first_plan(*asked, dataset), search)


def _edited(found: Investment) -> Investment:
    """A link may name replacements that do not fit. Those before the first such one stay."""
    edits = state.replacements()
    for done, edit in enumerate(edits):
        try:
            found = replaced(found, [edit])
        except SubpairError as error:
            state.set_replacements(edits[:done])
            state.notify(f"{error} That replacement is left out, with any after it.")
            st.rerun()
    return found


def _search(
    scenario: Scenario, money: float, assumptions: Assumptions, dataset: Dataset
) -> Investment:
    return invest(scenario, money, assumptions, dataset)
