"""The money slider, with a usual amount and a track that suit the dataset."""

import math
from contextlib import suppress

from subpair_app.text.money import to_digits
from subpair_app.web import drags, state
from subpair_app.web.widgets import sidebar
from subpair_app.web.widgets.live_controls import Slider
from subpair_core.caching import remember
from subpair_core.charging.investment.problems import least_money
from subpair_core.charging.investment.request import Request
from subpair_core.charging.model.assumptions import DEFAULT_SITE_COST, Assumptions
from subpair_core.city.dataset import Dataset
from subpair_core.errors import SubpairError
from subpair_core.money import MAX_MONEY, SCALES
from subpair_core.planning.scenario import Scenario

# Peaks and sites about double the cost of the ports that the mean load would keep busy.
_TIMES_THE_MEAN_LOAD = 2
_FEWEST_SITES = 4
_TIMES_THE_USUAL_ON_THE_TRACK = 3
_FEWEST_STEPS_TO_THE_USUAL = 20


def usual(dataset: Dataset, scenario: Scenario) -> int:
    """By the default assumptions, so that the money stays put when the year changes."""
    given = Assumptions()
    for_load = _TIMES_THE_MEAN_LOAD * _rides_a_day(dataset) / 24 * given.load_a_ride
    cheapest = max(_least(dataset, scenario, given), DEFAULT_SITE_COST + given.port_cost)
    return round(to_digits(max(for_load * given.port_cost, _FEWEST_SITES * cheapest), 1))


def track_end(dataset: Dataset, scenario: Scenario) -> int:
    return _TIMES_THE_USUAL_ON_THE_TRACK * usual(dataset, scenario)


def show(dataset: Dataset, scenario: Scenario) -> None:
    start = usual(dataset, scenario)
    step = 10 ** math.floor(math.log10(start / _FEWEST_STEPS_TO_THE_USUAL))
    least = max(math.ceil(_least(dataset, scenario, state.assumptions())), 1)
    low = step * math.ceil(least / step)
    slider = Slider(
        "Money for sites and ports",
        drags.MONEY,
        low,
        max(track_end(dataset, scenario), low + _FEWEST_STEPS_TO_THE_USUAL * step),
        typed=(least, MAX_MONEY),
        spoken=("", ""),
        suffixes={"": 1, **SCALES},
        step=step,
        is_money=True,
        usual=start,
    )
    sidebar.live(scenario).sliders([slider], key="live_money")


@remember(entries=8)
def _rides_a_day(dataset: Dataset) -> float:
    return float(dataset.demand("0-24", "all").sum())


def _least(dataset: Dataset, scenario: Scenario, assumptions: Assumptions) -> float:
    with suppress(SubpairError):  # the answer gives the reason, and the slider stays
        return least_money(Request(assumptions=assumptions).but(scenario), dataset)
    return 0.0
