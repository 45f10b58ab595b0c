"""An investment as one HTML file that needs no network. Its first printed page is the decision."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from unicodedata import east_asian_width

from subpair_app.render import network, report
from subpair_app.render.key_map import key_map, overview
from subpair_app.render.markup import render
from subpair_app.text import accounts as account_words
from subpair_app.text import board_paper as words
from subpair_app.text import build as build_words
from subpair_app.text import drivers as driver_words
from subpair_app.text import floor as floor_words
from subpair_app.text import futures as future_words
from subpair_app.text import invest as invest_words
from subpair_app.text import options as option_words
from subpair_app.text import schedule as schedule_words
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.investment.request import Request
from subpair_core.charging.keeping.saved import Signature
from subpair_core.charging.model.finance import Finance
from subpair_core.charging.model.service import Service
from subpair_core.charging.questions.futures import StressTest, futures, served_under

_TITLE_LETTERS, _RECOMMENDATION_LETTERS = 80, 950


@dataclass(frozen=True, eq=False)
class Case:
    """An investment with what takes seconds to find out about it."""

    investment: Investment
    futures: list[StressTest]
    slow_winter: Service


def case_for(plan: Investment, tried: list[StressTest] | None = None) -> Case:
    harsh = plan.request.assumptions.with_slow_sessions().in_winter()
    return Case(plan, futures(plan) if tried is None else tried, served_under(plan, harsh))


def paper_html(
    case: Case,
    address: str = f"{report.DEFAULT_ADDRESS}Invest",
    extra_flags: Sequence[str] = (),
    is_private: bool = False,
    signature: Signature | None = None,
    finance: Finance | None = None,
) -> str:
    investment, signed = case.investment, (signature or Signature()).checked()
    finance = finance or Finance()
    before = investment.before.served_by_group
    groups = [(name, before[name], after) for name, after in investment.served_by_group.items()]
    picture, title = network.picture(investment), signed.title or words.title(investment)
    return render(
        "board_paper.html",
        case=case,
        investment=investment,
        headline=title,
        signature=signed,
        title_size=_type_size(title, _TITLE_LETTERS),
        recommendation_size=_type_size(signed.recommendation, _RECOMMENDATION_LETTERS),
        finance=finance,
        accounts=investment.accounts(finance),
        words=words,
        account_words=account_words,
        build_words=build_words,
        driver_words=driver_words,
        floor_words=floor_words,
        future_words=future_words,
        invest_words=invest_words,
        option_words=option_words,
        schedule_words=schedule_words,
        groups=groups[: words.MAX_BARS],
        group_count=len(groups),
        caveats=words.cautions(investment),
        link=report.link_to(address, investment.request.spelled() | finance.spelled()),
        command=report.shell_line(
            [*_command(investment.request), *report.flags_for(finance.spelled()), *extra_flags]
        ),
        is_private=is_private,
        today=date.today(),
        key=key_map(picture),
        **report.map_parts(overview(picture)),
    )


def _command(request: Request) -> list[str]:
    if not request.as_is:
        return ["subpair", "invest", *report.flags_for(request.spelled())]
    # `judge` takes the plan's cost for its money.
    asked = replace(request, start="", as_is=False, money=(), serve=None, edits=())
    return ["subpair", "judge", request.start, *report.flags_for(asked.spelled())]


def _type_size(text: str, letters: int) -> float:
    """The share of the full size at which it takes no more room than so many small letters."""
    width = sum(
        2 if each in "MWmw@%" or east_asian_width(each) in "WF" else 1.4 if each.isupper() else 1
        for each in text
    )
    return round(math.sqrt(letters / max(width, letters)), 2)
