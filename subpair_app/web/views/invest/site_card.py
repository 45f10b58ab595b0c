"""One station's card: its worth, its substitutes, and replacing it."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import streamlit as st

from subpair_app.render import palette
from subpair_app.render.layers import Marker, Picture
from subpair_app.render.markup import render
from subpair_app.text import site_cards as words
from subpair_app.web import background, inputs, state
from subpair_app.web.background import Job
from subpair_app.web.widgets import elements
from subpair_core.charging.investment.appraisal import Investment, Station
from subpair_core.charging.investment.edits import Replacement
from subpair_core.charging.questions.site_cards import SiteCard, site_card

_CHOSEN = Marker(0, "", palette.rgba("#7B3FA0"), "This station")
# Small, as a substitute often lies next door.
_SUBSTITUTE = Marker(0, "", palette.rgba("#C9A0E6"), "Substitute", 4, _CHOSEN.fill, is_on_top=True)
_LETTERS = "ABC"
_SCRIPT = (Path(__file__).parents[2] / "widgets/scripts/rows.js").read_text(encoding="utf-8")


def chosen(plan: Investment) -> Station | None:
    """A released link to the tab "Each site" opens on the largest."""
    site = plan.dataset.sites.index.get(state.detail(state.SITE))
    stations = plan.stations
    largest = stations[0] if stations and state.is_open("Each site") else None
    return next((each for each in stations if each.site == site), largest)


def choose(plan: Investment, site: int | None) -> None:
    """Any other place closes the card."""
    is_ours = site in plan.network.ours.sites
    state.set_detail(state.SITE, plan.dataset.sites.ids[site or 0] if is_ours else "")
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


def marked(picture: Picture, plan: Investment, station: Station) -> Picture:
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


def show(plan: Investment, station: Station) -> None:
    st.button(
        "All stations",
        type="tertiary",
        icon=":material/arrow_back:",
        on_click=inputs.action(partial(choose, plan, None)),
    )
    if not (job := _job(plan, station)) or not (card := job.result()):
        elements.heading(f"Why {station.name}?", level=3)
        if job:
            background.wait_for(job, "Trying other sites in its place…")
        return
    elements.heading(words.headline(plan, card), words.substitute_sentence(plan, card), level=3)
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
                on_click=inputs.action(partial(_edit, edits, ids[each.site])),
            )


def undo_button(plan: Investment) -> None:
    if edits := plan.request.edits:
        shown = edits[-1].old if state.detail(state.SITE) else ""
        st.button(
            "Undo",
            key=f"undo_{len(edits)}",
            icon=":material/undo:",
            on_click=inputs.action(partial(_edit, edits[:-1], shown)),
        )


def _job(plan: Investment, station: Station) -> Job[SiteCard] | None:
    site_id = plan.dataset.sites.ids[station.site]
    return background.job(site_card, plan, site_id) if plan.is_final else None


def _edit(edits: tuple[Replacement, ...], site_to_show: str) -> None:
    state.ask(edits=edits)
    state.set_detail(state.SITE, site_to_show)
