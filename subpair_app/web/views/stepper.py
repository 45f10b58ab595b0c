"""A walk through one algorithm's picks, on the map and in a chart."""

from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from subpair_app.render import layers, palette
from subpair_app.render.markup import render
from subpair_app.text import formatting as fmt
from subpair_app.web import inputs, state
from subpair_app.web.widgets import charts, elements, maps
from subpair_app.web.widgets.debounce import debounced
from subpair_core.city.dataset import Dataset
from subpair_core.planning.plan import Plan, Selection
from subpair_core.planning.problem import Problem, build_problem
from subpair_core.planning.scenario import Scenario
from subpair_core.studies.steps import Step, steps_along


def show(dataset: Dataset, scenario: Scenario) -> None:
    if elements.says_no_rides(dataset, scenario, level=3):
        return
    with debounced(
        dataset,
        "Retracing the picks…",
        lambda: (elements.solve(dataset, scenario), build_problem(dataset, scenario)),
    ) as (plan, problem):
        _walk(plan, problem)


def _walk(plan: Plan, problem: Problem) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        # Opens on the algorithm whose estimates go wrong most visibly.
        shown = state.preference("stepped", "optimistic", among=list(plan.algorithms))
        labels = {name: fmt.label(name) for name in plan.algorithms}
        elements.switch("Algorithm", labels, "stepped", shown)
        selection = plan.algorithms[shown]
        if not (steps := steps_along(problem, selection.order)):
            st.caption("It buys no station, as none would add a ride.")
            return
        number = _choose_step(steps)
    map_side, chart_side = st.columns(2, gap="medium")
    with chart_side:
        _chart(plan, problem, selection.algorithm, steps, number)
        st.html(render("sentences.html", sentences=_account(plan, problem, steps[number - 1])))
    with map_side:
        picture = _picture(plan, problem, selection, steps[:number])
        maps.show(picture, "stepper", height=480)
        maps.legend(picture)


def _choose_step(steps: list[Step]) -> int:
    """Opens on the first clear mistake, which is the step with most to teach."""
    mistakes = (i for i, step in enumerate(steps, 1) if step.gain < step.greedy_gain / 4)
    number = min(int(state.preference("step", next(mistakes, len(steps)))), len(steps))
    if len(steps) > 1:
        st.slider(
            "Pick",
            1,
            len(steps),
            format="Pick %d",
            label_visibility="collapsed",
            **inputs.control("step", number),
        )
        for label, by in (("Back", -1), ("Next", 1)):
            st.button(
                label,
                key=f"counted_{label.lower()}",
                disabled=not 1 <= number + by <= len(steps),
                on_click=inputs.action(partial(_step, by, number, len(steps))),
            )
    return number


def _step(by: int, shown: int, last: int) -> None:
    """From where the last click led, which may not be drawn yet."""
    start = min(state.preference("step", shown), last)
    state.set_preference("step", min(max(start + by, 1), last))


def _picture(
    plan: Plan, problem: Problem, selection: Selection, steps: list[Step]
) -> layers.Picture:
    *earlier, pick = layers.station_markers(plan, selection)[: len(steps)]
    pick = replace(pick, radius=14, line=palette.rgba(palette.INK))
    keys = {"This pick": pick} | ({"Earlier": replace(earlier[0], label="")} if earlier else {})
    markers = [pick, *(replace(each, label="", radius=6) for each in earlier)]
    if steps[-1].greedy_pick != steps[-1].pick:
        site = problem.rules.candidates[steps[-1].greedy_pick]
        meaning = "Full greedy would take" if plan.scenario.goal.fixes_count else "Would add most"
        keys[meaning] = layers.Marker(
            site, "?", palette.rgba(palette.colour("greedy")), meaning, 12
        )
        markers.append(keys[meaning])
    ruled, rule_keys = layers.rule_markers(plan)
    before = problem.reached([step.pick for step in steps[:-1]])
    scale = replace(layers.REACH_SCALE, title="Reached before this pick")
    return layers.Picture(
        plan.dataset, plan.point_demand, before, markers + ruled, keys | rule_keys, scale
    )


def _chart(plan: Plan, problem: Problem, algorithm: str, steps: list[Step], number: int) -> None:
    picks = np.arange(1, len(steps) + 1)
    lower, upper = [max(step.lower, 0) for step in steps], [step.upper for step in steps]
    step = steps[number - 1]
    charts.show(
        "steps",
        f"Pick {number}, {plan.dataset.sites.names[problem.rules.candidates[step.pick]]}, adds "
        f"{fmt.rides(plan.dataset, step.gain)}",
        "The band runs from the pessimist's guess (or 0) to the optimist's.",
        [
            charts.band(palette.colour(algorithm), picks, lower, upper),
            charts.line(algorithm, picks, [each.gain for each in steps]) | {"name": "True gain"},
            charts.line("greedy", picks, [each.greedy_gain for each in steps], dash="dash")
            | {"name": "Best gain on offer"},
        ],
        charts.stations_axis(len(steps), "Pick"),
        charts.rides_axis(plan.dataset),
        shapes=charts.mark_x(number),
        height=300,
        help="These guesses are the lower and the upper estimate of the marginal gain.",
    )


def _account(plan: Plan, problem: Problem, step: Step) -> list[str]:
    rival = fmt.site_name(plan.dataset, problem.rules.candidates[step.greedy_pick])
    twice = " (it subtracts some rides twice)" if step.lower < 0 else ""
    lines = [
        f"The optimist expects {fmt.amount(step.upper)}, the pessimist {fmt.amount(step.lower)}"
        f"{twice}; the true gain is {fmt.amount(step.gain)}."
    ]
    if not plan.scenario.goal.fixes_count:
        best = "this one" if step.greedy_pick == step.pick else rival
        lines.append(
            f"Of the sites that the money left can buy, {best} adds most: "
            f"{fmt.amount(step.greedy_gain)}. Under a budget, a pick also weighs its cost."
        )
    elif step.greedy_pick == step.pick:
        lines.append("Full greedy would take the same site.")
    else:
        lines.append(f"Full greedy would take {rival}, for {fmt.amount(step.greedy_gain)}.")
    if step.upper > 1.5 * step.gain + 1e-9 * plan.total_demand:
        lines.append(
            "Several earlier stations already share this site's rides. The optimist counts "
            "only one of them, so busy places keep looking good."
        )
    return lines
