"""The controls that set the scenario."""

from collections.abc import Callable
from functools import partial
from math import ceil

import streamlit as st

from subpair_app.render.markup import plain, render
from subpair_app.text import algorithms
from subpair_app.web import datasets, drags, inputs, state
from subpair_app.web.presets import STORIES, tell
from subpair_app.web.widgets import (
    assumption_controls,
    budget_control,
    rule_controls,
    sites_control,
)
from subpair_app.web.widgets.live_controls import Live, Slider
from subpair_core.city.dataset import Dataset
from subpair_core.city.driving import driving_note, has_driving_times
from subpair_core.city.window import DAY_CODES, DAY_SETS, days_in
from subpair_core.optimize.algorithms.table import ALGORITHMS, option_names
from subpair_core.planning.rules import rules_of
from subpair_core.planning.scenario import DEFAULT_MINUTES, RADIUS_RANGE, Scenario

_USUAL_STATIONS, _MAX_STATIONS_ON_SLIDER = 60, 300
_DAY_CHOICES = {"all": "All", "weekdays": "Mon–Fri", "weekends": "Sat–Sun", "pick": "Pick"}


def show(dataset: Dataset, scenario: Scenario, *, is_investing: bool) -> None:
    """An investment serves the whole day, and its money decides how many stations there are."""
    st.html(render("brand.html"))
    titles = {name: about.title for name, about in datasets.available().items()}
    titles.setdefault(scenario.dataset, dataset.about.title)
    st.selectbox(
        "Dataset",
        format_func=titles.__getitem__,
        **inputs.menu("dataset", scenario.dataset, list(titles), state.switch_dataset),
    )
    sites_control.show(dataset, scenario)
    if dataset.has_hours and not is_investing:
        live(scenario).window(dataset.day_curve(scenario.days).tolist())
    if dataset.has_days:
        _days(scenario)
    sliders = [_driving_reach(scenario) if scenario.minutes else _reach(scenario)]
    folded: dict[str, Callable[[Dataset, Scenario], None]]
    if is_investing:
        folded = {"How reach works": _how_reach_works, "Keep and ban": rule_controls.keep_and_ban}
    else:
        budget_control.show(dataset, scenario)
        stations = _stations(dataset, scenario)
        if scenario.goal.fixes_count and stations.high > 1:
            sliders.insert(0, stations)
        folded = {
            "Algorithms": _algorithms,
            "How reach works": _how_reach_works,
            "Keep, ban and minimums": rule_controls.show,
            "Example stories": _stories,
        }
    live(scenario).sliders(sliders)
    if is_investing:
        assumption_controls.choose_speed()
    # Filled only when open: every control on the page slows each move of a slider.
    for label, fill in folded.items():
        if (section := st.expander(label, key=label, on_change="rerun")).open:
            with section:
                fill(dataset, scenario)


def live(scenario: Scenario) -> Live:
    values = {name: getattr(scenario, name) for name in drags.FIELDS}
    return Live(values | {drags.MONEY: state.money()}, state.move)


def _days(scenario: Scenario) -> None:
    def choose(choice: str) -> None:
        st.session_state["picks_days"] = choice == "pick"
        if choice != "pick":
            state.change(days=choice)

    picking = scenario.days not in DAY_SETS or st.session_state.get("picks_days", False)
    st.segmented_control(
        "Days",
        format_func=_DAY_CHOICES.__getitem__,
        required=True,
        width="stretch",
        **inputs.picker("days", "pick" if picking else scenario.days, list(_DAY_CHOICES), choose),
    )
    if picking:
        st.pills(
            "Days of the week",
            format_func=str.title,
            selection_mode="multi",
            label_visibility="collapsed",
            **inputs.picker(
                "weekdays",
                [DAY_CODES[day] for day in days_in(scenario.days)],
                DAY_CODES,
                _pick_days,
            ),
        )
        inputs.show_refusal("days")


def _pick_days(codes: list[str]) -> None:
    if codes:
        state.change(days=",".join(codes))
    else:
        state.refuse("At least one day stays on.", "days")


def _stations(dataset: Dataset, scenario: Scenario) -> Slider:
    free = max(len(rules_of(dataset, scenario).candidates), scenario.n)
    return Slider(
        "Stations",
        "n",
        1,
        max(min(free, _MAX_STATIONS_ON_SLIDER), scenario.n),
        typed=(1, free),
        spoken=("station", "stations"),
        roomy=_USUAL_STATIONS,
        help="How many new stations to place. The paper calls this n.",
    )


def _reach(scenario: Scenario) -> Slider:
    return Slider(
        "Reach",
        "radius",
        100,
        max(10_000, 100 * ceil(scenario.radius / 100)),
        typed=RADIUS_RANGE,
        spoken=("metre", "metres"),
        suffixes={"": 1, "m": 1, "km": 1000},
        unit="m",
        step=100,
        help=(
            "A station serves every ride next to it, and fewer the farther they start: 37% at this "
            "distance and 2% at twice as far. The paper calls it the kernel radius r, in "
            "p = exp(−d²/r²)."
            if scenario.kernel == "gaussian"
            else "A station serves every ride that starts within this distance, and no other."
        ),
    )


def _algorithms(_: Dataset, scenario: Scenario) -> None:
    def choose(name: str, is_wanted: bool) -> None:
        wanted = {*state.current().algorithms} - {name} | ({name} if is_wanted else set())
        state.change(algorithms=[each for each in ALGORITHMS if each in wanted])

    for sees, names in algorithms.by_what_they_see().items():
        st.caption(f"**{sees}**")
        for name in names:
            st.checkbox(
                algorithms.choice(name),
                disabled=scenario.algorithms == (name,),
                **inputs.control(
                    f"uses_{name}", name in scenario.algorithms, partial(choose, name)
                ),
            )
        if any("k" in option_names(name) for name in names if name in scenario.algorithms):
            _group_size(scenario)


def _group_size(scenario: Scenario) -> None:
    most = 4 if any(ALGORITHMS[name].is_exponential_in_k for name in scenario.algorithms) else 10
    st.slider(
        "Group size k",
        min(2, scenario.k),
        max(most, scenario.k),
        help="With k = 2, k-wise is optimistic and k-pessimistic is pessimistic. As k grows, both "
        "near full greedy.",
        **inputs.control("k", scenario.k),
    )


def _how_reach_works(dataset: Dataset, scenario: Scenario) -> None:
    names = {"gaussian": "Fades with distance", "disc": "All or nothing"}
    st.radio(
        "A station's reach",
        format_func=names.__getitem__,
        help="The Gaussian kernel of the paper, or a disc that covers every ride within reach.",
        **inputs.menu("kernel", scenario.kernel, list(names)),
    )
    if has_driving_times(dataset):
        _way(dataset, scenario)


def _driving_reach(scenario: Scenario) -> Slider:
    return Slider(
        "Reach",
        "minutes",
        1,
        max(45, ceil(scenario.minutes)),
        typed=(1, 240),
        spoken=("minute", "minutes"),
        suffixes={"": 1, "min": 1, "minutes": 1},
        unit="min",
        help="In minutes of driving.",
    )


def _way(dataset: Dataset, scenario: Scenario) -> None:
    st.toggle(
        "Driving time, not a straight line",
        help=plain(driving_note(dataset)),
        **inputs.control(
            "driving",
            bool(scenario.minutes),
            lambda on: state.change(minutes=DEFAULT_MINUTES if on else 0),
        ),
    )


def _stories(*_: object) -> None:
    for title, story in STORIES.items():
        st.button(
            title,
            help=story.question,
            type="tertiary",
            on_click=inputs.action(partial(tell, story)),
        )
