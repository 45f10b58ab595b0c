"""The Method page: the idea in pictures and in one chart, a stepper, and small examples."""

import streamlit as st

from subpair_app.text import formatting as fmt
from subpair_app.text.information import QUESTION
from subpair_app.web.views import examples, information, stepper
from subpair_app.web.widgets import elements, presenter
from subpair_core.city.dataset import Dataset
from subpair_core.planning.scenario import Scenario


def view(dataset: Dataset, scenario: Scenario) -> None:
    elements.heading(
        "Choosing well when you can only judge pairs", fmt.sized_setting(dataset, scenario), level=1
    )
    tabs = {
        QUESTION: _idea,
        "Pick by pick": stepper.show,
        "Small examples to play with": lambda *_: examples.playground(),
    }
    elements.lazy_tabs(tabs, dataset, scenario)


def _idea(dataset: Dataset, scenario: Scenario) -> None:
    if not presenter.is_on():  # the larger chart needs the room
        st.html(examples.three_estimates())
    information.show(dataset, scenario)
