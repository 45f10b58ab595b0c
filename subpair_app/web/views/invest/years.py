"""The Invest page's schedule: what is built in which year, and what that serves."""

from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

from subpair_app.render import network, palette
from subpair_app.render.invest import network_csv
from subpair_app.text import invest as invest_words
from subpair_app.text import schedule as words
from subpair_app.web import background, inputs, safety_net, state
from subpair_app.web.views.invest import money_control, paper
from subpair_app.web.widgets import charts, downloads, elements, maps, notices
from subpair_core import progress, readers
from subpair_core.charging.investing import Investment
from subpair_core.charging.investment.appraisal import Appraisal
from subpair_core.charging.investment.optimising import in_year, schedule, usual_shares
from subpair_core.charging.investment.years import MAX_YEARS, read_shares, split_evenly
from subpair_core.charging.model.assumptions import GREEN_RIDES, Assumptions
from subpair_core.charging.model.market import question_of
from subpair_core.city.dataset import Dataset
from subpair_core.money import dollars
from subpair_core.planning.scenario import Scenario

_MONEY = "year_money"
_MAP_HEIGHT, _CHART_HEIGHT = 440, 280


@dataclass(frozen=True)
class _Found:
    plan: Investment
    by_year: dict[str, Appraisal]
    served_before: list[float]


def asked(dataset: Dataset, scenario: Scenario) -> tuple[tuple[float, ...], dict[int, float]]:
    """Each year's money and electric share, as the tab is set."""
    table = state.timetable()
    years = table.years
    amounts = table.amounts or split_evenly(money_control.amount(dataset, scenario), len(years))
    if not table.ends:
        return amounts, usual_shares(dataset, state.assumptions(), years)
    first, last = table.ends
    return amounts, read_shares((first if len(years) > 1 else last, last), years, dataset)


def view(dataset: Dataset, scenario: Scenario) -> None:
    if elements.says_no_rides(dataset, scenario.but(hours="0-24")):
        return
    found = None
    # A refusal takes the headline's place, and the controls that can mend it stay where they are.
    with st.container(), safety_net.section():
        amounts, shares = asked(dataset, scenario)
        question = question_of(scenario), amounts, tuple(shares.items()), state.assumptions()
        job = background.job(_search, *question, dataset)
        if found := job.result():
            elements.heading(words.headline(found.plan), invest_words.setting(found.plan), level=1)
        else:
            elements.heading("What should be built in which year?", words.RULES, level=1)
            background.wait_for(job, "Planning year by year…")
    with st.container(horizontal=True, vertical_alignment="bottom", key="schedule_controls"):
        _choose_years()
        with safety_net.section():
            _choose_money_and_shares(dataset, scenario)
    inputs.show_refusal(_MONEY)
    if found:
        _answer(found)


def _search(
    scenario: Scenario,
    amounts: tuple[float, ...],
    shares: tuple[tuple[int, float], ...],
    assumptions: Assumptions,
    dataset: Dataset,
) -> _Found:
    plan = schedule(scenario, amounts, dict(shares), assumptions, dataset, report=progress.report)
    by_year = {str(each.year): in_year(plan, each) for each in plan.years}
    return _Found(plan, by_year, [each.served_before for each in by_year.values()])


def _choose_years() -> None:
    years, start = state.timetable().years, min(GREEN_RIDES)
    firsts = sorted({years[0], *range(start, start + MAX_YEARS)})
    lasts = list(range(years[0], years[0] + MAX_YEARS))
    st.selectbox("From", width=100, **inputs.menu("first_year", years[0], firsts, _start_in))
    st.selectbox("To", width=100, **inputs.menu("last_year", years[-1], lasts, _end_in))


def _start_in(first: int) -> None:
    stop = min(max(state.timetable().years.stop, first + 1), first + MAX_YEARS)
    state.set_timetable(replace(state.timetable(), years=range(first, stop), amounts=()))


def _end_in(last: int) -> None:
    first = state.timetable().years[0]
    if last - first in range(MAX_YEARS):
        state.set_timetable(replace(state.timetable(), years=range(first, last + 1), amounts=()))


def _choose_money_and_shares(dataset: Dataset, scenario: Scenario) -> None:
    amounts, shares = asked(dataset, scenario)
    for year, amount in zip(shares, amounts, strict=True):
        change = partial(_set_money, dataset, scenario, year)
        wiring = inputs.control(f"money_{year}", dollars(amount), change, beside=_MONEY)
        st.text_input(f"Money in {year}", width=122, **wiring)
    if state.timetable().ends or not dataset.about.new_york:
        for end, year in {0: min(shares), 1: max(shares)}.items():
            if end or len(shares) > 1:
                change = partial(_set_share, dataset, scenario, end)
                shown = f"{100 * shares[year]:g}%"
                wiring = inputs.control(f"electric_{end}", shown, change, beside=_MONEY)
                st.text_input(f"Electric in {year}", width=122, **wiring)
    st.button(
        "Split evenly",
        type="tertiary",
        disabled=not state.timetable().amounts,
        on_click=inputs.action(lambda: state.set_money(state.money())),
    )


def _set_money(dataset: Dataset, scenario: Scenario, year: int, text: str) -> None:
    amounts, shares = asked(dataset, scenario)
    new = readers.money(f"Money in {year}", text)
    changed = tuple(new if it == year else old for it, old in zip(shares, amounts, strict=True))
    state.set_timetable(replace(state.timetable(), amounts=changed))


def _set_share(dataset: Dataset, scenario: Scenario, end: int, text: str) -> None:
    shares = list(asked(dataset, scenario)[1].values())
    new = readers.share("The electric share", text)
    ends = (shares[0], new) if end else (new, shares[-1])
    state.set_timetable(replace(state.timetable(), ends=ends))


def _answer(found: _Found) -> None:
    plan, years = found.plan, list(found.by_year)
    map_side, table_side = st.columns([3, 2], gap="medium")
    with map_side:
        shown = state.preference("schedule_year", years[0], years)
        elements.switch("Year on the map", {it: it for it in years}, "schedule_year", shown)
        picture = network.picture(found.by_year[shown])
        maps.show(picture, "schedule", _MAP_HEIGHT)
        maps.legend(picture)
    with table_side:
        with st.container(height=_MAP_HEIGHT + 40, border=False):
            elements.table(words.sites_header(plan), words.site_rows(plan))
        name = f"subpair-invest-{plan.money:.0f}-by-year.csv"
        paper.deliver(plan, asked(plan.dataset, plan.scenario)[0])
        with st.container(horizontal=True):
            downloads.button("CSV by year", name, lambda: network_csv(plan))
            paper.button()
    _charts(found)
    elements.table(words.HEADER, words.rows(plan), note=words.summary(plan))
    elements.note(f"{invest_words.rival_sentence(plan)} {invest_words.money_left(plan)}")
    elements.note(invest_words.summary(plan))
    notices.show_caveats(invest_words.warnings(plan))


def _charts(found: _Found) -> None:
    plan, years = found.plan, list(found.by_year)
    along = charts.axis("Year", type="category")
    spending_side, service_side = st.columns(2, gap="large")
    with spending_side:
        charts.show(
            "spending_by_year",
            words.spending_title(plan),
            words.RULES,
            [charts.bars("Spent", palette.ACCENT, years, [it.cost for it in plan.years])],
            along,
            charts.axis("Spent", tickprefix="$", hoverformat=",.0f", rangemode="tozero"),
            height=_CHART_HEIGHT,
        )
    with service_side:
        labels, served = invest_words.PLAN_LABELS, [it.served for it in plan.years]
        charts.show(
            "served_by_year",
            words.service_title(plan),
            "Each year is judged by its own share of electric rides.",
            [
                charts.series(labels["ours"], palette.ACCENT, years, served),
                charts.series(labels["before"], palette.MUTED, years, found.served_before, "dot"),
            ],
            along,
            charts.share_axis("Charging served"),
            height=_CHART_HEIGHT,
        )
