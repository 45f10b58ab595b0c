"""One site's card: what a station there is worth, its substitutes, and editing it."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import streamlit as st

from subpair_app.render import palette
from subpair_app.render.layers import Marker, Picture
from subpair_app.render.markup import render
from subpair_app.text import formatting as fmt
from subpair_app.text import site_cards as words
from subpair_app.text import terms
from subpair_app.web import background, inputs, state
from subpair_app.web.background import Job
from subpair_app.web.views.invest import editing, signing
from subpair_app.web.widgets import elements, rule_controls
from subpair_core.charging.investment.appraisal import Investment, Station
from subpair_core.charging.investment.edits import Replacement
from subpair_core.charging.questions.site_cards import SiteCard, site_card

_CHOSEN = Marker(0, "", palette.rgba("#7B3FA0"), "This station")
# Small, as a substitute often lies next door.
_SUBSTITUTE = Marker(0, "", palette.rgba("#C9A0E6"), "Substitute", 4, _CHOSEN.fill, is_on_top=True)
_LETTERS = "ABC"
_SCRIPT = (Path(__file__).parents[2] / "widgets/scripts/rows.js").read_text(encoding="utf-8")


ANY = "any"
"""In place of a site's id: the card that looks for one."""


def is_open(plan: Investment) -> bool:
    return state.detail(state.SITE) == ANY or chosen(plan) is not None


def chosen(plan: Investment) -> int | None:
    """A released link to the tab "Each site" opens on the largest."""
    stations = plan.stations if state.is_open("Each site") else []
    largest = stations[0].site if stations else None
    return plan.dataset.sites.index.get(state.detail(state.SITE), largest)


def choose(plan: Investment, site: int | None) -> None:
    ids = plan.dataset.sites.ids
    _show(ids[site] if site is not None and 0 <= site < len(ids) else "")


def add_button() -> None:
    st.button(
        "Add a site", icon=":material/add_location:", on_click=inputs.action(partial(_show, ANY))
    )


def _show(site_id: str) -> None:
    state.set_detail(state.SITE, site_id)
    state.refuse("", signing.FORM)
    state.open_tab("")


def listen_to_rows(plan: Investment, container_key: str) -> None:
    offered = [str(site) for site in plan.network.ours.sites]
    # A row of other sites would mean another place.
    key = f"unseen_rows_{container_key}_{plan.dataset.fingerprint[:8]}"
    on_click = inputs.trigger(
        key, "site", lambda site: choose(plan, int(site)), offered.__contains__
    )
    # Declared in each run, as the registry belongs to the runtime and not to this module.
    script = st.components.v2.component("subpair_rows", js=_SCRIPT, isolate_styles=False)
    script(key=key, data={"within": f".st-key-{container_key}"}, on_site_change=on_click)


def marked(picture: Picture, plan: Investment) -> Picture:
    if (site := chosen(plan)) is None:
        return picture
    if not (station := _station_at(plan, site)):
        here = replace(_CHOSEN, site=site, note="This site", is_on_top=True)
        return replace(
            picture, markers=[*picture.markers, here], keys=picture.keys | {here.note: here}
        )
    markers = [
        replace(each, fill=_CHOSEN.fill) if each.site == station.site and each.is_on_top else each
        for each in picture.markers
    ]
    card = job.result() if (job := _job(plan, station)) else None
    others = [
        replace(_SUBSTITUTE, site=each.site, note=f"{_SUBSTITUTE.note} {letter}")
        for letter, each in zip(_LETTERS, card.substitutes if card else (), strict=False)
    ]
    keys = picture.keys | {each.note: each for each in (_CHOSEN, _SUBSTITUTE)}
    return replace(picture, markers=[*others, *markers], keys=keys)


def show(plan: Investment) -> None:
    st.button(
        "All stations",
        type="tertiary",
        icon=":material/arrow_back:",
        on_click=inputs.action(partial(choose, plan, None)),
    )
    if (site := chosen(plan)) is None:
        elements.heading("Which site?", "Click one on the map, or find it by its name.", level=3)
        rule_controls.find_site(plan.own_dataset, _show)
        return
    station = _station_at(plan, site)
    card = job.result() if (job := station and _job(plan, station)) else None
    if card:
        elements.heading(words.headline(plan, card), words.substitute_sentence(plan, card), level=3)
    elif station:
        elements.heading(f"Why {station.name}?", terms.remark(plan, station), level=3)
    else:
        elements.heading(fmt.site_name(plan.dataset, site), words.vacant(plan, site), level=3)
    signing.show(plan, site, station)
    if card:
        _worth(plan, card)
    elif job:
        background.wait_for(job, "Trying other sites in its place…")


def _station_at(plan: Investment, site: int) -> Station | None:
    return next((each for each in plan.stations if each.site == site), None)


def _worth(plan: Investment, card: SiteCard) -> None:
    station = card.station
    st.html(render("figures.html", cards=words.figures(plan, card)))
    if not card.substitutes:
        return
    lettered, ids = list(zip(_LETTERS, card.substitutes, strict=False)), plan.dataset.sites.ids
    rows = [[letter, *words.row(plan, each)] for letter, each in lettered]
    elements.table(("", *words.HEADER), rows, text_columns=2, note=words.SUBSTITUTES_NOTE)
    with st.container(horizontal=True, gap="xsmall"):
        for letter, each in lettered:
            edits = *plan.request.edits, Replacement(ids[station.site], ids[each.site])
            st.button(
                f"Replace with {letter}",
                key=f"replace_{len(edits)}_{station.site}_{each.site}",
                on_click=inputs.action(partial(_replace, edits)),
            )


def _job(plan: Investment, station: Station) -> Job[SiteCard] | None:
    site_id = plan.dataset.sites.ids[station.site]
    return background.job(site_card, plan, site_id) if plan.is_final else None


def _replace(edits: tuple[Replacement, ...]) -> None:
    editing.step_to(state.request().but(edits=edits))
    state.set_detail(state.SITE, edits[-1].new)
