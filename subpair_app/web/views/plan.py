"""The Plan page: headline figures, the map and the ranked stations."""

from functools import partial

import streamlit as st

from subpair_app.render import exports, layers
from subpair_app.render.markup import render
from subpair_app.text import formatting as fmt
from subpair_app.text import plans, runtimes, studies, warnings
from subpair_app.web import inputs, state
from subpair_app.web.widgets import (
    downloads,
    elements,
    maps,
    navigation,
    plan_downloads,
    rule_controls,
)
from subpair_app.web.widgets.live_proof import with_proof
from subpair_core.city.chargers import with_chargers
from subpair_core.city.dataset import GRID, Dataset
from subpair_core.planning.plan import Plan
from subpair_core.planning.proof import Proof
from subpair_core.planning.rules import kept_ids
from subpair_core.planning.scenario import Scenario
from subpair_core.studies.timing import Runtime, runtimes_of
from subpair_core.studies.today import share_of_chargers

_BUILD = "The ports, power and cost that these stations need."
_MAX_GROUPS = 8
# Enough to fill the table on a large screen; the browser checks each row anew at each move.
_ROWS_IN_A_DRAG = 25


def view(dataset: Dataset, scenario: Scenario) -> None:
    if elements.says_no_rides(dataset, scenario):
        return
    plan = elements.solve(dataset, scenario)
    selection = plan.shown
    elements.heading(plans.headline(plan, selection), fmt.setting(dataset, scenario), level=1)
    today = plans.chargers_alone(share_of_chargers(dataset, scenario), scenario)
    # Timed before the proof starts, which would compete for the processor.
    with_proof(plan, selection, partial(_cards, plan, runtimes_of(plan)), today)
    on_streets, is_a_warning = warnings.at_street_level(plan)
    with st.container(key="effects"):
        if is_a_warning:
            _offer_street_level(on_streets)
        others = [each for each in warnings.of_selections(plan) if each != on_streets]
        if effects := studies.effects(plan, selection) + others:
            st.html(render("sentences.html", sentences=effects))
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="plan_tools"):
        elements.choose_algorithm(scenario)
        _pin(plan)
        _map_options()
        _downloads(plan)
        navigation.link(navigation.BUILD, "Build", help=_BUILD)
    map_side, list_side = st.columns([5, 3], gap="medium")
    with map_side:
        picture = layers.plan_picture(plan, selection)
        maps.show(
            picture,
            "plan_map",
            on_click=lambda site: rule_controls.click_site(dataset, site, site in selection.sites),
        )
        click = state.preference("click", "either")
        maps.legend(picture, "" if click == "nothing" else f"A click {rule_controls.CLICKS[click]}")
    rows = exports.station_rows(plan, selection)
    list_side.html(
        render(
            "ranking.html",
            plan=plan,
            selection=selection,
            stations=rows[:_ROWS_IN_A_DRAG] if state.is_dragging() else rows,
            shares=list(plans.group_shares(plan, selection).items())[:_MAX_GROUPS],
            footnote="" if is_a_warning else on_streets,
        )
    )


def _offer_street_level(sentence: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="street_level"):
        st.html(render("note.html", text=sentence))
        st.button(
            "Plan at street level",
            type="primary",
            icon=":material/grid_on:",
            on_click=inputs.action(lambda: state.switch_sites(GRID)),
        )


def _cards(plan: Plan, costs: dict[str, Runtime], proof: Proof | None) -> None:
    st.html(
        render(
            "cards.html",
            plan=plan,
            shown=plan.shown.algorithm,
            proof=proof,
            costs=costs,
            runtimes=runtimes,
        )
    )


def _pin(plan: Plan) -> None:
    ids, scenario = plan.dataset.sites.ids, plan.scenario
    # `chargers` stays a word, so that it means the same on other sites.
    is_word_exact = kept_ids(plan.dataset, scenario) == with_chargers(plan.dataset, scenario.keep)
    kept = scenario.keep if is_word_exact else kept_ids(plan.dataset, scenario)
    stations = [*kept, *(ids[site] for site in plan.shown.sites)]
    st.button(
        "Unpin" if plan.scenario.baseline else "Pin",
        icon=":material/push_pin:",
        help="Pin this plan as a baseline, then change something to see who wins and who loses.",
        **inputs.wish("pin"),
    )
    inputs.grant("pin", lambda: state.change(baseline=() if scenario.baseline else stations))


def _map_options() -> None:
    if not (menu := st.popover("Map", key="map_options", on_change="rerun")).open:
        return
    with menu:
        st.radio(
            "A click on the map",
            format_func=rule_controls.CLICKS.__getitem__,
            help="A second click undoes the first.",
            **inputs.menu("click", state.preference("click", "either"), list(rule_controls.CLICKS)),
        )
        st.toggle(
            "Street map",
            help="Loads map tiles from Carto. While it is off, this page makes no outside request.",
            **inputs.control("streets", state.preference("streets", False)),
        )


def _downloads(plan: Plan) -> None:
    plan_downloads.explorer_button(plan.dataset, plan.scenario)
    plan_downloads.report_button(plan)
    for label, export in (("CSV", exports.stations_csv), ("GeoJSON", exports.stations_geojson)):
        name = plan_downloads.file_name(plan, f"stations.{label.lower()}")
        downloads.button(label, name, partial(export, plan, plan.shown))
