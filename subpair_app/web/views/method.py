"""The Method page: the idea in pictures and in one chart, a stepper, and small examples."""

from subpair_app.text.information import QUESTION
from subpair_app.web.views import examples, information, stepper
from subpair_app.web.widgets import elements
from subpair_core.city.dataset import Dataset
from subpair_core.scenario import Scenario


def view(dataset: Dataset, scenario: Scenario) -> None:
    elements.heading(
        "Choosing well when you can only judge pairs",
        "A greedy algorithm adds one station at a time, where it expects the most new rides. The "
        "catch is overlap, and a planner can often measure that only for two stations at a time.",
        level=1,
    )
    examples.three_estimates()
    tabs = {
        QUESTION: information.show,
        "Pick by pick": stepper.show,
        "Small examples to play with": lambda *_: examples.playground(),
    }
    elements.lazy_tabs(tabs, dataset, scenario)
