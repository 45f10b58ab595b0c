"""An uploaded plan, judged beside ours for the same money."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import streamlit as st

from subpair_app.render import judge as drawn
from subpair_app.render import network
from subpair_app.text import invest
from subpair_app.text import judge as words
from subpair_app.web import (
    background,
    datasets,
    inputs,
    link_terms,
    readers,
    safety_net,
    state,
    uploads,
)
from subpair_app.web.views.invest import editing
from subpair_app.web.widgets import downloads, elements, notices
from subpair_app.web.widgets.preview import Panel
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.investment.optimising import optimise
from subpair_core.charging.judging import Judgement, judgement
from subpair_core.charging.keeping.continuing import on_own_sites
from subpair_core.city.dataset import Dataset
from subpair_core.importing.options import ImportOptions, without_flags
from subpair_core.planning.scenario import Scenario

if TYPE_CHECKING:
    from subpair_core.importing.sites.proposals import Proposal


def view(plan: Investment) -> None:
    if not (word := state.detail(state.OTHER_PLAN)):
        _invitation(plan.own_dataset, plan.scenario)
        return
    from subpair_core.importing.sites.proposal_format import unpacked

    with st.container(), safety_net.section():
        proposal = unpacked(word)
        request = on_own_sites(plan.request, plan.own_dataset).but(
            start=word, money=None, serve=None
        )
        job = background.job(judgement, request, plan.own_dataset)
        if judged := job.result():
            _answer(judged)
        else:
            elements.heading(f"Judging {proposal.label}")
            background.wait_for(job, "Judging the plan, and choosing ours for the same money…")
    if not link_terms.fits(word):
        elements.note("This plan is too long for the page's address, so a reload forgets it.")
    with st.container(horizontal=True):
        st.button(
            "Open it as the plan",
            help="Every tab is then of this plan. You can edit it, revise it and save it.",
            on_click=inputs.action(partial(_open, word)),
        )
        st.button("Judge a different plan", on_click=inputs.action(lambda: _hold(None)))


def preview(kind: str) -> None:
    """Go to the preview of a file that came to another upload field."""
    uploads.move(kind, _PANEL.kind)
    _hold(None)
    state.open_tab("Options")


def _open(word: str) -> None:
    dataset = datasets.open_for(state.current())
    asked = on_own_sites(state.request(), dataset).but(start=word, money=None, serve=None)
    taken = optimise(asked.but(as_is=True), dataset)
    editing.step_to(taken.request)  # with its cost as the money
    state.open_tab("")


def _invitation(dataset: Dataset, scenario: Scenario) -> None:
    question = "How does another plan compare, such as a vendor's offer?"
    elements.heading(question, words.WHAT_IT_TAKES)
    uploads.field_for(
        _PANEL.kind,
        "A plan to judge",
        help=uploads.FORMATS,
        max_upload_size=uploads.MAX_LIST_MEGABYTES,
    )
    if not _PANEL.has_files():
        sample = partial(drawn.sample_csv, dataset, scenario)
        with st.container(horizontal=True):
            st.button("Try a made-up plan", on_click=inputs.action(_try_sample), type="primary")
            downloads.button("Download it as a sample", drawn.SAMPLE_NAME, sample)
    _PANEL.show()


def _answer(judged: Judgement) -> None:
    if read := invest.as_read(judged):
        elements.said_back(read)
    elements.heading(words.headline(judged), invest.setting(judged))
    plans_side, stations_side = st.columns(2, gap="large")
    with plans_side:
        elements.table(invest.RIVALS_HEADER, words.plan_rows(judged))
        if groups := words.group_rows(judged):
            elements.table(words.groups_header(judged), groups)
    with stations_side, st.container(key="judged_stations"):
        st.html(network.table_html(judged, "The other plan's stations"))
    notices.show_caveats(words.warnings(judged))
    account = [*words.account(judged), *map(without_flags, judged.proposal.notes)]
    elements.note(" ".join(account))


def _hold(proposal: Proposal | None, *_: object) -> None:
    from subpair_core.importing.sites.proposal_format import packed

    state.set_detail(state.OTHER_PLAN, packed(proposal) if proposal else "")


def _try_sample() -> None:
    dataset = datasets.open_for(state.current())
    file = uploads.hold(_PANEL.kind, drawn.SAMPLE_NAME, drawn.sample_csv(dataset, state.current()))
    _hold(readers.read_at_once(readers.AnotherPlan((file,), ImportOptions(), dataset)).result)
    uploads.discard(_PANEL.kind)


_PANEL = Panel(
    "plan",
    "rows",
    lambda files, choices: readers.AnotherPlan(
        files, choices.options, datasets.open_for(state.current())
    ),
    _hold,
    button="Judge this plan",
)
