"""An investment as one HTML file that needs no network. Its first printed page is the decision."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from subpair_app.render import network, report
from subpair_app.render.markup import render
from subpair_app.text import board_paper as words
from subpair_app.text import build as build_words
from subpair_app.text import drivers as driver_words
from subpair_app.text import floor as floor_words
from subpair_app.text import futures as future_words
from subpair_app.text import invest as invest_words
from subpair_app.text import schedule as schedule_words
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.keeping.saved import Signature
from subpair_core.charging.model.service import Service
from subpair_core.charging.questions.futures import StressTest, futures, served_under
from subpair_core.importing.options import without_flags

_GROUPS_ON_THE_FIRST_PAGE = 6


@dataclass(frozen=True, eq=False)
class Case:
    """An investment with what takes seconds to find out about it."""

    investment: Investment
    futures: list[StressTest]
    slow_winter: Service


def case_for(plan: Investment, tried: list[StressTest] | None = None) -> Case:
    harsh = plan.request.but(assumptions=plan.request.assumptions.with_slow_sessions().in_winter())
    return Case(plan, futures(plan) if tried is None else tried, served_under(plan, harsh))


def paper_html(
    case: Case,
    address: str = f"{report.DEFAULT_ADDRESS}Invest",
    extra_flags: Sequence[str] = (),
    is_private: bool = False,
    signature: Signature | None = None,
) -> str:
    investment = case.investment
    asked, before = investment.request.spelled(), investment.before.served_by_group
    groups = [(name, before[name], after) for name, after in investment.served_by_group.items()]
    return render(
        "board_paper.html",
        case=case,
        investment=investment,
        headline=words.title(investment),
        words=words,
        build_words=build_words,
        driver_words=driver_words,
        floor_words=floor_words,
        future_words=future_words,
        invest_words=invest_words,
        schedule_words=schedule_words,
        groups=groups[:_GROUPS_ON_THE_FIRST_PAGE],
        group_count=len(groups),
        caveats=[without_flags(each) for each in invest_words.warnings(investment)],
        link=report.link_to(address, asked),
        command=report.shell_line(["subpair", "invest", *report.flags_for(asked), *extra_flags]),
        is_private=is_private,
        today=date.today(),
        **report.map_parts(network.picture(investment)),
    )
