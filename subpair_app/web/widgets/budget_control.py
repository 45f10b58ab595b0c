"""The control that puts a budget in the place of the number of stations."""

import streamlit as st

from subpair_app.web import inputs, state
from subpair_app.web.datasets import open_for
from subpair_core.city.dataset import COST, Dataset
from subpair_core.money import dollars
from subpair_core.planning.rules import budget_lifted, first_budget
from subpair_core.planning.scenario import Scenario


def show(dataset: Dataset, scenario: Scenario) -> None:
    if dataset.site_numbers(COST) is None:
        return
    st.toggle(
        "Plan within a budget",
        help="The list's costs then decide how many stations there are.",
        **inputs.control("has_budget", scenario.budget is not None, _switch, beside="budget"),
    )
    if scenario.budget is not None:
        st.text_input(
            "Budget for sites, without ports",
            help=(
                "Such as 20M or 1,250,000. It limits the sum of the new sites' own costs. Ports "
                "come on top: the Invest page counts both. Kept stations cost nothing."
            ),
            **inputs.control("budget", dollars(scenario.budget), _enter, beside="budget"),
        )
    inputs.show_refusal("budget")


def _enter(amount: str) -> None:
    if amount.strip():
        state.change(budget=amount)
    else:
        _switch(False)


def _switch(on: bool) -> None:
    scenario = state.current()
    dataset = open_for(scenario)
    if on:
        state.change(budget=first_budget(dataset, scenario))
    else:
        state.change(budget=None, n=budget_lifted(dataset, scenario).n)
