"""The Plan page: headline figures, the map and the ranked stations."""

import streamlit as st

from subpair_app import exports, layers, maps, parts, state, verdict, words
from subpair_app.markup import render
from subpair_app.views.proof import with_proof
from subpair_core.city.dataset import Dataset
from subpair_core.plan import Plan, Selection
from subpair_core.proof import Proof
from subpair_core.scenario import Scenario


def view(dataset: Dataset, scenario: Scenario) -> None:
    plan = parts.solve(dataset, scenario)
    top = st.container()
    map_side, list_side = st.columns([5, 3], gap="medium")
    with map_side, st.container(horizontal=True, horizontal_alignment="distribute"):
        selection = parts.choose_algorithm(plan)
        _map_options()
    with top:
        parts.heading(verdict.headline(plan, selection), words.setting(dataset, scenario), level=1)
        with_proof(plan, lambda proof: _cards(plan, selection, proof))
    with map_side:
        picture = layers.plan_picture(plan, selection)
        maps.show(picture, "plan")
        maps.legend(picture)
    with list_side:
        _downloads(plan, selection)
        st.html(
            render(
                "stations.html",
                plan=plan,
                selection=selection,
                rows=exports.station_rows(plan, selection),
            )
        )


def _cards(plan: Plan, shown: Selection, proof: Proof | None) -> None:
    st.html(render("cards.html", plan=plan, shown=shown.algorithm, proof=proof))


def _map_options() -> None:
    st.toggle(
        "Street map",
        help="Loads map tiles from Carto. While it is off, this page makes no outside request.",
        **state.prefer("streets", state.preference("streets", False)),
    )


def _downloads(plan: Plan, selection: Selection) -> None:
    name = f"subpair-{selection.algorithm}-{plan.scenario.n}-stations"
    files = (
        ("CSV", "csv", "text/csv", lambda: exports.stations_csv(plan, selection)),
        (
            "GeoJSON",
            "geojson",
            "application/geo+json",
            lambda: exports.stations_geojson(plan, selection),
        ),
    )
    with st.container(horizontal=True, gap="xsmall"):
        for label, suffix, mime, content in files:
            st.download_button(
                label,
                content,
                f"{name}.{suffix}",
                mime,
                on_click="ignore",
                icon=":material/download:",
            )
