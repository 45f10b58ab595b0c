"""The tab "Each site": one station's worth, its substitutes, and replacing it."""

from dataclasses import replace
from functools import partial

import streamlit as st

from subpair_app.render import network, palette
from subpair_app.render.layers import Marker, Picture
from subpair_app.render.markup import render
from subpair_app.text import formatting as fmt
from subpair_app.text import invest as plan_words
from subpair_app.text import site_cards as words
from subpair_app.web import background, inputs, state
from subpair_app.web.views.invest import choosing, current
from subpair_app.web.widgets import elements, maps, notices
from subpair_core import progress
from subpair_core.charging.investing import Investment
from subpair_core.charging.investment.appraisal import Station
from subpair_core.charging.investment.edits import Edited, Replacements
from subpair_core.charging.questions.site_cards import SiteCard, site_card
from subpair_core.city.dataset import Dataset
from subpair_core.planning.scenario import Scenario

_CHOSEN = Marker(0, "", palette.rgba("#7B3FA0"), "This station")
# Small, as a substitute often lies next door.
_SUBSTITUTE = Marker(0, "", palette.rgba("#C9A0E6"), "Substitute", 4, _CHOSEN.fill, is_on_top=True)
_LETTERS = "ABC"


def view(dataset: Dataset, scenario: Scenario) -> None:
    if elements.says_no_rides(dataset, scenario.but(hours="0-24")):
        return
    now = current.investment(dataset, scenario)
    plan = now.plan
    if not plan.stations:
        elements.heading(plan_words.headline(plan), plan_words.setting(plan), level=1)
        now.show_sign()
        return
    station = choosing.chosen(plan)
    job = None if now.search else background.job(_card, plan, plan.dataset.sites.ids[station.site])
    card = job.result() if job else None
    if card:
        elements.heading(words.headline(plan, card), words.substitute_sentence(plan, card), level=1)
    else:
        elements.heading(f"Why {station.name}?", plan_words.setting(plan), level=1)
    map_side, card_side = st.columns(2, gap="medium")
    with map_side, st.container(key="invest_map"):
        picture = _picture(plan, station, card)
        maps.show(picture, "each_site", on_click=partial(choosing.open_card, plan))
        maps.legend(picture, "Click a station or its row.")
    with card_side:
        with st.container(key="site_card"):
            if card:
                _show_card(plan, card)
            elif job:
                background.wait_for(job, "Trying other sites in its place…")
            now.show_sign()
        with st.container():
            if isinstance(plan, Edited):
                _beside_the_original(plan)
        with st.container(key="site_rows"):
            st.html(network.table_html(plan))
    choosing.listen_to_rows(plan, "site_rows")
    elements.note(plan_words.summary(plan))
    notices.show_caveats(plan_words.warnings(plan))


def _card(plan: Investment, site_id: str) -> SiteCard:
    return site_card(plan, site_id, progress.report)


def _picture(plan: Investment, station: Station, card: SiteCard | None) -> Picture:
    picture = network.picture(plan)
    markers = [
        replace(each, fill=_CHOSEN.fill) if each.site == station.site and each.is_on_top else each
        for each in picture.markers
    ]
    others = [
        replace(_SUBSTITUTE, site=each.site, note=f"{_SUBSTITUTE.note} {letter}")
        for letter, each in zip(_LETTERS, card.substitutes if card else (), strict=False)
    ]
    keys = picture.keys | {each.note: each for each in (_CHOSEN, _SUBSTITUTE)}
    return replace(picture, markers=[*others, *markers], keys=keys)


def _show_card(plan: Investment, card: SiteCard) -> None:
    st.html(render("figures.html", cards=words.figures(plan, card)))
    if not card.substitutes:
        return
    lettered = list(zip(_LETTERS, card.substitutes, strict=False))
    rows = [[letter, *words.row(plan, each)] for letter, each in lettered]
    elements.table(("", *words.HEADER), rows, text_columns=2, note=words.SUBSTITUTES_NOTE)
    ids, earlier = plan.dataset.sites.ids, state.replacements()
    with st.container(horizontal=True):
        for letter, each in lettered:
            old, new = ids[card.station.site], ids[each.site]
            st.button(
                f"Replace this one with {letter}",
                key=f"replace_{len(earlier)}_{card.station.site}_{each.site}",
                on_click=inputs.action(partial(_edit, (*earlier, (old, new)), new)),
            )


def _beside_the_original(plan: Edited) -> None:
    rows = [
        [*plan_words.plan_row(label, each.service)[:-1], fmt.percent(each.served, 2)]
        for label, each in ((words.EDITED, plan), (words.SEARCHED, plan.original))
    ]
    elements.table(plan_words.RIVALS_HEADER, rows)
    changes = plan.replacements
    ways_back: dict[str, tuple[Replacements, str]] = {
        "Back to the plan that was found": ((), changes[0][0])
    }
    if len(changes) > 1:
        ways_back["Undo the last change"] = changes[:-1], changes[-1][0]
    with st.container(horizontal=True):
        for label, (left, site_id) in ways_back.items():
            st.button(
                label,
                key=f"{state.slug(label)}_{len(changes)}",
                icon=":material/undo:",
                on_click=inputs.action(partial(_edit, left, site_id)),
            )


def _edit(replacements: Replacements, site_to_show: str) -> None:
    state.set_replacements(replacements)
    choosing.choose(site_to_show)
