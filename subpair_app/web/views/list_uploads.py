"""The previews of a list of sites and of a list to keep."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import streamlit as st

from subpair_app.text import formatting as fmt
from subpair_app.web import data_tasks, datasets, readers, site_lists, state, uploads
from subpair_app.web.heads import FIRST_ROWS
from subpair_app.web.widgets import elements, rule_controls, sites_control
from subpair_app.web.widgets.import_choices import Choices
from subpair_app.web.widgets.preview import Naming, Panel
from subpair_core.city.dataset import COST, MAX_KW, MAX_PORTS, SiteList
from subpair_core.importing.options import Source
from subpair_core.importing.remembered import choices_for

if TYPE_CHECKING:
    from subpair_core.importing.sites.existing import Existing


def _store(listed: SiteList, name: str, replace: bool) -> None:
    stored = site_lists.adopt(listed, name, replace)
    lifetime = site_lists.lifetime(stored.name)
    data_tasks.announce(f"The list {stored.name} is ready, and in use. {lifetime}".strip())


def _request(files: tuple[Source, ...], choices: Choices) -> readers.Sites:
    if choices.name is None and (name := site_lists.replaced_by(files[0])):
        choices.offer_to_replace(name)
        choices.options = choices_for(files[0], site_lists.available()[name].provenance)
    return sites_control.request(files[0], choices.options)


def _first_sites(listed: SiteList) -> None:
    note = "As a plan will see them."
    if name := site_lists.replaced_by(Source.of(listed.provenance["source"])):
        listed = site_lists.as_stored(listed, name)
        note = f"As a plan will see them if they replace {name}, whose sites keep their ids."
    places = listed.places
    columns: dict[str, Sequence[str]] = {"Id": places.ids, "Name": places.names}
    if any(places.groups):
        columns["Group"] = places.groups
    text_columns = len(columns)
    for key, title, layout in (
        (COST, "Cost", "${:,.0f}"),
        (MAX_PORTS, "Most ports", "{:,.0f}"),
        (MAX_KW, "Most kW", "{:,.0f}"),
    ):
        if key in listed.numbers:
            numbers = listed.numbers[key][:FIRST_ROWS]
            columns[title] = ["–" if np.isnan(each) else layout.format(each) for each in numbers]
    elements.heading("The first sites", note, level=3)
    rows = zip(*(cells[:FIRST_ROWS] for cells in columns.values()), strict=True)
    elements.table(list(columns), list(rows), text_columns)


def _keep(kept: "Existing", *_: object) -> None:
    rule_controls.keep_only(kept)
    data_tasks.announce(f"The plan now keeps {fmt.count(len(kept.ids), 'site')}.")


def _first_kept(kept: "Existing") -> None:
    sites = datasets.open_for(state.current()).sites
    elements.heading("The first sites to keep", level=3)
    rows = [[each, fmt.place_name(sites, sites.index[each])] for each in kept.ids[:FIRST_ROWS]]
    elements.table(["Id", "Name"], rows, text_columns=2)


SITES = Panel(
    sites_control.UPLOAD.kind,
    "sites",
    _request,
    _store,
    _first_sites,
    naming=Naming("list", site_lists.name_of, "Name of the list"),
)
KEEP = Panel(
    rule_controls.UPLOAD.kind,
    "stations",
    lambda files, choices: rule_controls.request(files[0], choices.options),
    _keep,
    _first_kept,
    button="Keep these sites",
)


def show_sites() -> None:
    st.caption(
        "A list of garages, depots or lots serves every dataset of its city, under **Sites** in "
        "the sidebar. With a column **Cost** you can plan within a budget, and **Max ports** and "
        "**Max kW** say what each site can hold. **Sample files** has such a list."
    )
    uploads.field_for(SITES.kind, "A list of sites", max_upload_size=uploads.MAX_LIST_MEGABYTES)
    with st.container():
        SITES.show()


def show_keep() -> None:
    st.caption(
        "Stations that exist already, by site id or by coordinates. Each goes to its nearest site, "
        "and these take the place of the sites that are kept now."
    )
    uploads.field_for(KEEP.kind, "A list to keep", max_upload_size=uploads.MAX_LIST_MEGABYTES)
    KEEP.show()
