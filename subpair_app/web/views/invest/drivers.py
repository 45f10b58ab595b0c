"""The Invest page's tab on what drivers get, and on the price of a floor for every borough."""

import streamlit as st

from subpair_app.render import network
from subpair_app.render.invest import network_csv
from subpair_app.text import drivers as words
from subpair_app.text import floor as floor_words
from subpair_app.text import formatting as fmt
from subpair_app.text import invest as invest_words
from subpair_app.web import background, inputs, safety_net, state
from subpair_app.web.views.invest import current
from subpair_app.web.widgets import downloads, elements, maps, notices
from subpair_core import progress
from subpair_core.charging.investing import Investment, floored, invest
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.questions.drivers import outcomes
from subpair_core.city.dataset import Dataset
from subpair_core.planning.scenario import Scenario

_MAP_HEIGHT = 470


def view(dataset: Dataset, scenario: Scenario) -> None:
    if elements.says_no_rides(dataset, scenario.but(hours="0-24")):
        return
    now = current.investment(dataset, scenario)
    plan = shown = now.plan
    setting = f"{invest_words.amount(plan.money)} · {invest_words.setting(plan)}"
    elements.heading(words.headline(outcomes(plan)), setting, level=1)
    table_side, map_side = st.columns([6, 5], gap="medium")
    with table_side:
        elements.table(words.header(plan), words.rows(plan))
        with st.container():
            now.show_sign()
        if len(plan.served_by_group) > 1:
            with safety_net.section():
                shown = _floor(now)
    with map_side:
        elements.heading(floor_words.label(shown), level=3)
        picture = network.picture(shown)
        maps.show(picture, "drivers", _MAP_HEIGHT)
        maps.legend(picture)
        if shown.floor:
            name = f"subpair-invest-{plan.money:.0f}-floor-{100 * shown.floor.share:.0f}.csv"
            downloads.button("CSV", name, lambda: network_csv(shown))
    elements.note(f"{words.note(plan.dataset)} {invest_words.summary(plan)}")
    notices.show_caveats(invest_words.warnings(plan))


def _floor(now: current.Current) -> Investment:
    """Gives the plan for the map."""
    plan = now.plan
    if (share := state.floor()) is None:
        share = _usual_percent(plan) / 100
    label = f"Floor: the least share served in every {fmt.group_noun(plan.dataset)}"
    wiring = inputs.control("floor", round(100 * share), lambda new: state.set_floor(new / 100))
    st.slider(label, 0, 100, format="%d%%", **wiring)
    if now.search:  # the price is against the final plan
        return plan
    asked = plan.scenario, plan.money, plan.assumptions, plan.dataset
    job = background.job(_search, share, *asked)
    if (found := job.result()) is None:
        background.wait_for(job, "Looking for a plan that meets the floor…")
        return plan
    elements.heading(floor_words.verdict(found), floor_words.price(found), level=3)
    if found.floor and found.service is found.floor.without:
        return plan
    elements.table(floor_words.header(found), floor_words.rows(found))
    return found


def _usual_percent(plan: Investment) -> int:
    """Half-way from the least served group to the whole city, so that the tab opens on a price."""
    return 5 * round(10 * (min(plan.served_by_group.values()) + plan.served))


def _search(
    floor: float,
    scenario: Scenario,
    money: float,
    assumptions: Assumptions,
    dataset: Dataset,
) -> Investment:
    return floored(invest(scenario, money, assumptions, dataset), floor, report=progress.report)
