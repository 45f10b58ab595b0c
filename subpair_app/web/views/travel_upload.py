"""The preview of a visitor's own driving times."""

import streamlit as st

from subpair_app.render.markup import render
from subpair_app.text import formatting as fmt
from subpair_app.web import data_tasks, datasets, readers, state, uploads
from subpair_app.web.widgets.preview import Naming, Panel
from subpair_core.city.dataset import ZONES, Dataset
from subpair_core.planning.scenario import DEFAULT_MINUTES


def _in_use() -> Dataset:
    return datasets.open_dataset(state.current().dataset)


def _use(copy: Dataset, name: str, replace: bool) -> None:
    minutes = state.current().minutes or DEFAULT_MINUTES
    data_tasks.adopt_as(copy, name, replace)
    if state.current().sites != ZONES:
        state.switch_sites(ZONES)  # the times are for the dataset's own sites
    state.change(minutes=minutes)


def _figures(copy: Dataset) -> None:
    facts = copy.about.provenance["travel"]
    used = f"of {fmt.count(facts['pairs_read'], 'pair')} used"
    st.html(render("figures.html", cards=[(f"{facts['pairs_used']:,}", used)]))


PANEL = Panel(
    "travel",
    "times",
    lambda files, choices: readers.DrivingTimes(files, choices.options, _in_use()),
    _use,
    figures=_figures,
    button="Add the times",
    naming=Naming(
        "dataset",
        lambda _: f"{state.current().dataset[:70]}-driving",
        "Name of the copy that has them",
    ),
)


def show() -> None:
    st.caption(
        "Your own times from this dataset's sites to its zones, by id: a table with the columns "
        "from, to and minutes, or a square one with a row for each site. It need not be symmetric."
    )
    uploads.field_for(PANEL.kind, "Driving times")
    PANEL.show()
