"""An investment as one HTML file that needs no network. Its first printed page is the decision."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from subpair_app.render import network, report
from subpair_app.render.invest import spelled_setting
from subpair_app.render.markup import render
from subpair_app.text import board_paper as words
from subpair_app.text import build as build_words
from subpair_app.text import drivers as driver_words
from subpair_app.text import floor as floor_words
from subpair_app.text import futures as future_words
from subpair_app.text import invest as invest_words
from subpair_app.text import schedule as schedule_words
from subpair_core.charging.investing import Investment
from subpair_core.charging.investment.appraisal import served_by_group
from subpair_core.charging.model.assumptions import GREEN_RIDES
from subpair_core.charging.model.market import market_of
from subpair_core.charging.model.service import Service, serve
from subpair_core.charging.questions.futures import Future, futures
from subpair_core.importing.options import without_flags

_GROUPS_ON_THE_FIRST_PAGE = 6


@dataclass(frozen=True, eq=False)
class Case:
    """An investment with what takes seconds to find out about it."""

    investment: Investment
    futures: list[Future]
    slow_winter: Service


def case_for(investment: Investment, progress: Callable[[float], None] | None = None) -> Case:
    harsh = investment.assumptions.with_slow_sessions().in_winter()
    market = market_of(investment.dataset, investment.scenario, harsh)
    return Case(investment, futures(investment, progress), serve(market, investment.network))


def paper_html(
    case: Case,
    amounts: Sequence[float] = (),
    address: str = f"{report.DEFAULT_ADDRESS}Invest",
    extra_flags: Sequence[str] = (),
    is_private: bool = False,
) -> str:
    """`amounts` has the money that each year of a schedule was given."""
    investment = case.investment
    query, flags = _asking(investment, amounts)
    before = served_by_group(investment.dataset, investment.before)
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
        link=report.link_to(address, query),
        command=report.shell_line(["subpair", "invest", *report.flags_for(flags), *extra_flags]),
        is_private=is_private,
        today=date.today(),
        **report.map_parts(network.picture(investment)),
    )


def _asking(
    investment: Investment, amounts: Sequence[float]
) -> tuple[dict[str, str], dict[str, str]]:
    """The query of a link and the flags of a command that ask for this investment again."""
    setting = {"money": str(investment.money)} | spelled_setting(investment)
    floor = {"floor": str(investment.floor.share)} if investment.floor else {}
    if not (years := investment.years):
        return setting | floor | ({"tab": "drivers"} if floor else {}), setting | floor
    setting.pop("electric-share", None)  # the years have their own
    setting["years"] = f"{years[0].year}-{years[-1].year}"
    by_year = ";".join(map(str, amounts))
    query = setting | {"money-by-year": by_year, "tab": "year-by-year"}
    flags = setting | floor | {"money": by_year}
    is_green_rides = investment.dataset.about.new_york and all(
        it.electric_share == GREEN_RIDES.get(min(it.year, max(GREEN_RIDES))) for it in years
    )
    if not is_green_rides:
        ends = (np.format_float_positional(years[at].electric_share, trim="-") for at in (0, -1))
        query["electric-shares"] = flags["electric-share"] = "-".join(ends)
    return query, flags
