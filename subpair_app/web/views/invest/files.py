"""The plan's files. The paper takes seconds, so a click starts work in the background."""

from contextlib import AbstractContextManager
from dataclasses import replace

from subpair_app.render.board_paper import Case, case_for, paper_html
from subpair_app.render.invest import network_csv
from subpair_app.web import background, saved_plans, state
from subpair_app.web.views.invest import current, offers
from subpair_app.web.widgets import downloads, plan_downloads
from subpair_app.web.widgets.slow_downloads import SlowFile
from subpair_core import progress
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.investment.optimising import compared

_PAPER = SlowFile("Board paper", "board paper", "description")


def show(plan: Investment, sign: AbstractContextManager[object]) -> None:
    """`sign` is the place for the paper's progress."""
    name, asked = f"subpair-invest-{plan.money:.0f}", current.request(plan.own_dataset)
    if _PAPER.is_wanted() and plan.is_final:
        with sign:
            _deliver_paper(plan, f"{name}-board-paper.html")
    downloads.button("CSV", f"{name}-stations.csv", lambda: network_csv(current.final(plan, asked)))
    _PAPER.button()


def _case(plan: Investment, ticked: tuple[offers.Option, ...]) -> Case:
    with progress.stage(0.4):
        options = offers.judged(plan, ticked) if ticked else {}
    with progress.stage(0.2):
        plan = replace(compared(plan), options=options)
    with progress.stage(0.4):
        return case_for(plan)


def _deliver_paper(plan: Investment, file_name: str) -> None:
    job = background.job(_case, plan, ticked := offers.ticked(plan))
    address, kept = plan_downloads.page_address(), saved_plans.behind(plan, state.request())
    is_private, finance = plan_downloads.rests_on_private_data(plan.scenario), state.finance()
    _PAPER.deliver(
        job,
        file_name,
        lambda: paper_html(
            job.result() or _case(plan, ticked),
            address,
            is_private=is_private,
            finance=finance,
            signature=kept.signature if kept else None,
        ),
    )
