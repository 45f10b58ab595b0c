"""The Invest tab that judges an uploaded plan beside ours for the same money."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import streamlit as st

from subpair_app.render import judge as drawn
from subpair_app.render.markup import render
from subpair_app.text import invest
from subpair_app.text import judge as words
from subpair_app.web import background, datasets, inputs, readers, safety_net, state, uploads
from subpair_app.web.widgets import downloads, elements, maps, notices
from subpair_app.web.widgets.preview import Panel
from subpair_core.charging.judging import Judgement, judge
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.model.market import question_of
from subpair_core.city.dataset import Dataset
from subpair_core.importing.options import ImportOptions, without_flags
from subpair_core.money import dollars
from subpair_core.planning.scenario import Scenario

if TYPE_CHECKING:
    from subpair_core.importing.sites.proposals import Proposal

_HELD = "another_plan"


def view(dataset: Dataset, scenario: Scenario) -> None:
    if elements.says_no_rides(dataset, scenario.but(hours="0-24")):
        return
    if (proposal := st.session_state.get(_HELD)) is None:
        _invitation(dataset, scenario)
        return
    with st.container(), safety_net.section():
        job = background.job(_judge, question_of(scenario), proposal, state.assumptions(), dataset)
        if judged := job.result():
            _answer(judged)
        else:
            elements.heading(f"Judging {proposal.label}", level=1)
            background.wait_for(job, "Judging the plan, and choosing ours for the same money…")
    st.button("Judge a different plan", on_click=inputs.action(lambda: _hold(None)))


def _invitation(dataset: Dataset, scenario: Scenario) -> None:
    question = "How does another plan compare with ours for the same money?"
    elements.heading(question, words.WHAT_IT_TAKES, level=1)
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
    elements.heading(words.headline(judged), words.setting(judged), level=1)
    map_side, table_side = st.columns([1, 1], gap="medium")
    with map_side, st.container(key="invest_map"):
        picture = drawn.picture(judged)
        maps.show(picture, "another_plan")
        maps.legend(picture)
    with table_side:
        elements.table(invest.RIVALS_HEADER, words.plan_rows(judged))
        with st.container(key="judged_stations"):
            st.html(drawn.table_html(judged))
    notices.show_caveats(words.warnings(judged))
    if groups := words.group_rows(judged):
        elements.heading("Charging served, place by place", level=3)
        elements.table(words.groups_header(judged), groups)
    account = [*words.account(judged), *map(without_flags, judged.proposal.notes)]
    elements.note(" ".join([invest.summary(judged), *account]))


def _judge(
    scenario: Scenario, proposal: Proposal, assumptions: Assumptions, dataset: Dataset
) -> Judgement:
    return judge(scenario, proposal, assumptions, dataset)


def _hold(proposal: Proposal | None, *_: object) -> None:
    st.session_state[_HELD] = proposal


def _try_sample() -> None:
    dataset = datasets.open_for(state.current())
    file = uploads.hold(_PANEL.kind, drawn.SAMPLE_NAME, drawn.sample_csv(dataset, state.current()))
    _hold(readers.read_at_once(readers.AnotherPlan((file,), ImportOptions(), dataset)).result)
    uploads.discard(_PANEL.kind)


def _figures(proposal: Proposal) -> None:
    is_built = proposal.ports > 0
    cards = [(f"{is_built.sum():,}", "rows with ports"), (f"{proposal.ports.sum():,}", "ports")]
    if not np.isnan(costs := proposal.costs[is_built]).any():
        cards.append((dollars(float(costs.sum())), "for sites and ports together"))
    st.html(render("figures.html", cards=cards))


_PANEL = Panel(
    "plan",
    "rows",
    lambda files, choices: readers.AnotherPlan(
        files, choices.options, datasets.open_for(state.current())
    ),
    _hold,
    _figures,
    button="Judge this plan",
)
