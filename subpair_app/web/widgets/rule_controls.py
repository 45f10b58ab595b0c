"""The controls that keep and ban sites, and set a minimum for each group."""

from collections.abc import Callable
from itertools import islice
from typing import TYPE_CHECKING, Any

import streamlit as st

from subpair_app.render.markup import plain
from subpair_app.text import formatting as fmt
from subpair_app.web import inputs, readers, state, uploads
from subpair_app.web.datasets import open_for
from subpair_app.web.widgets.quick_upload import QuickUpload
from subpair_core.caching import remember
from subpair_core.city.chargers import CHARGERS, has_chargers, todays_chargers
from subpair_core.city.dataset import Dataset
from subpair_core.importing.options import ImportOptions, Source
from subpair_core.planning.rules import kept_ids, ruled_groups, with_feasible_n
from subpair_core.planning.scenario import Scenario
from subpair_core.printable import printable

if TYPE_CHECKING:
    from subpair_core.importing.sites.existing import Existing

_MAX_LISTED = 2000
"""Longer menus would be sent to the browser at every move of a slider, so they are searched."""
_MAX_FOUND = 300

CLICKS = {
    "either": "bans a station, or keeps a free site",
    "ban": "bans a site",
    "keep": "keeps a site",
    "nothing": "does nothing",
}


def show(dataset: Dataset, scenario: Scenario) -> None:
    chargers_switch(dataset, scenario, "Start from today's fast chargers")
    _menus(dataset, scenario)
    if ruled_groups(dataset):
        st.slider(
            f"Stations in each {fmt.site_group_noun(dataset)}, at least",
            0,
            max(10, scenario.minimum),
            help="Kept stations count.",
            **inputs.control("minimum", scenario.minimum),
        )
    _upload_and_clear(scenario)


def keep_and_ban(dataset: Dataset, scenario: Scenario) -> None:
    _menus(dataset, scenario)
    _upload_and_clear(scenario)


def chargers_switch(dataset: Dataset, scenario: Scenario, label: str) -> None:
    if has_chargers(dataset):
        st.toggle(
            label,
            help=plain(todays_chargers(dataset).note),
            **inputs.control("chargers", CHARGERS in scenario.keep, _use_chargers),
        )


def _menus(dataset: Dataset, scenario: Scenario) -> None:
    charger_token = [CHARGERS] if has_chargers(dataset) and CHARGERS in scenario.keep else []
    named = [each for each in scenario.keep if each not in charger_token]
    labels = _labels(dataset)
    offered = _offered(labels, "site_search")
    _by_name(labels, offered, "Keep these sites", "keep", named, charger_token)
    _by_name(labels, offered, "Ban these sites", "ban", list(scenario.ban), [])


def _upload_and_clear(scenario: Scenario) -> None:
    UPLOAD.field(
        "Or keep your own list",
        help=f"Site ids or coordinates, as {uploads.FORMATS}. The Data page has a sample.",
    )
    UPLOAD.check_button()
    if scenario.keep or scenario.ban or scenario.minimum:
        st.button(
            "Clear these rules",
            on_click=inputs.action(lambda: state.change(keep=(), ban=(), minimum=0)),
        )


def click_site(dataset: Dataset, site: int, is_station: bool) -> None:
    """Keep or ban a site that was clicked on the map; a second click undoes that."""
    scenario, site_id = state.current(), dataset.sites.ids[site]
    kept, mode = kept_ids(dataset, scenario), state.preference("click", "either")
    if mode == "nothing":
        return
    if site_id in scenario.keep:
        _set(keep=[each for each in scenario.keep if each != site_id])
    elif site_id in kept and mode == "ban":
        _set(ban=[*scenario.ban, site_id])
    elif site_id in kept:
        state.notify(
            f"{dataset.sites.names[site]} has a fast charger today, so it stays. To plan without "
            "it, set a click to ban a site, under Map."
        )
    elif site_id in scenario.ban:
        _set(ban=[each for each in scenario.ban if each != site_id])
    elif mode == "ban" or (mode == "either" and is_station):
        _set(ban=[*scenario.ban, site_id])
    else:
        _set(keep=[*scenario.keep, site_id])


@remember(entries=4)
def _labels(dataset: Dataset) -> dict[str, str]:
    """By id. A cell's position comes first, as the narrow menu cuts off a label's end."""
    sites = dataset.sites
    return {
        site_id: f"{fmt.cell_position(dataset, at)} {fmt.place_name(sites, at)} ({site_id})".strip()
        for at, site_id in enumerate(sites.ids)
    }


def find_site(dataset: Dataset, choose: Callable[[str], None]) -> None:
    labels = _labels(dataset)
    offered = _offered(labels, "site_finder")
    st.selectbox(
        "Site",
        format_func=lambda site_id: printable(labels[site_id]),
        placeholder="Type a name" if offered else "Search above first",
        **inputs.menu("found_site", None, offered, choose),
    )


def _offered(labels: dict[str, str], name: str) -> list[str]:
    if len(labels) <= _MAX_LISTED:
        return list(labels)
    text = state.preference(name, "")
    st.text_input(
        f"Search the {len(labels):,} sites",
        placeholder="A name or an id",
        help="What it finds is offered below. You can also click a site on the map.",
        **inputs.control(name, text),
    )
    if not (words := text.casefold().split()):
        return []
    matches = (
        site_id
        for site_id, label in labels.items()
        if all(word in label.casefold() for word in words)
    )
    found = list(islice(matches, _MAX_FOUND + 1))
    if len(found) > _MAX_FOUND:
        st.caption(f"The menus offer the first {_MAX_FOUND} matches.")
    else:
        st.caption(f"{fmt.count(len(found), 'site')} found.")
    return found[:_MAX_FOUND]


def _by_name(
    labels: dict[str, str],
    offered: list[str],
    label: str,
    rule: str,
    chosen: list[str],
    others: list[str],
) -> None:
    options = list(dict.fromkeys([*offered, *chosen]))
    st.multiselect(
        label,
        format_func=lambda site_id: printable(labels[site_id]),
        placeholder="Type a name" if offered else "Search above first",
        select_all=False,
        **inputs.picker(rule, chosen, options, lambda ids: _set(**{rule: [*others, *ids]})),
    )


def _set(**rules: Any) -> None:
    changed = state.current().but(**rules)
    state.change(**rules, n=with_feasible_n(open_for(changed), changed).n)


def _use_chargers(is_on: bool) -> None:
    named = [each for each in state.current().keep if each != CHARGERS]
    _set(keep=[CHARGERS, *named] if is_on else named)


def keep_only(kept: "Existing") -> None:
    _set(keep=kept.ids)
    state.ask(existing=kept.ports)


def request(source: Source, options: ImportOptions) -> readers.Stations:
    return readers.Stations((source,), options, open_for(state.current()))


def _keep_listed(_: Source, reading: "readers.Reading[Existing]") -> str:
    keep_only(reading.result)
    return reading.result.note


UPLOAD = QuickUpload("keep", "List to keep", request, _keep_listed)
