"""The request, set once above the tabs. What is rarely used starts folded."""

from functools import partial

import streamlit as st

from subpair_app.text import formatting as fmt
from subpair_app.web import inputs, state
from subpair_app.web.views.invest import current, money_control
from subpair_app.web.widgets import assumption_controls, rule_controls
from subpair_core import readers
from subpair_core.charging.investment.request import Request
from subpair_core.charging.investment.years import MAX_YEARS, USUAL_YEARS
from subpair_core.charging.model.assumptions import GREEN_RIDES
from subpair_core.city.dataset import Dataset
from subpair_core.money import dollars
from subpair_core.planning.scenario import Scenario

_FIELD = "year_field"


def show(dataset: Dataset, scenario: Scenario) -> None:
    years = state.request().years
    with st.container(horizontal=True, vertical_alignment="bottom", key="invest_controls"):
        money_control.show(dataset, scenario)
        with st.container(horizontal=True, width="content"):
            if years:
                _choose_years(years)
            else:
                assumption_controls.choose_share(dataset)
        with st.container(width="content", key="invest_more"):
            rule_controls.chargers_switch(dataset, scenario, "Today's chargers")
            menu = st.popover(
                "Years and floor", type="tertiary", key="terms_menu", on_change="rerun"
            )
    if menu.open:
        with menu, st.container(key="invest_terms"):
            _schedule(dataset, current.request(dataset))
            _floor(dataset, state.request())


def _choose_years(years: tuple[int, ...]) -> None:
    firsts = sorted({years[0], *range(min(GREEN_RIDES), min(GREEN_RIDES) + MAX_YEARS)})
    lasts = list(range(years[0], years[0] + MAX_YEARS))
    st.selectbox("From", width=100, **inputs.menu("first_year", years[0], firsts, _start_in))
    st.selectbox("To", width=100, **inputs.menu("last_year", years[-1], lasts, _end_in))


def _start_in(first: int) -> None:
    if years := state.request().years:
        _set_years(range(first, min(max(years[-1], first) + 1, first + MAX_YEARS)))


def _end_in(last: int) -> None:
    if (years := state.request().years) and last - years[0] in range(MAX_YEARS):
        _set_years(range(years[0], last + 1))


def _set_years(years: range | tuple[int, ...]) -> None:
    """The total stays. What was typed for single years may no longer fit, and is then named."""
    earlier, said = state.request(), []
    amounts, ends = earlier.money, earlier.electric_shares
    if len(amounts) > 1 and len(amounts) != len(years):
        typed, amounts = fmt.listing([dollars(each) for each in amounts]), (sum(amounts),)
        said.append(f"The amounts by year ({typed}) no longer fit, and count as one total.")
    if ends and len(years) < 2:
        typed, ends = " to ".join(map(fmt.percent, ends)), ends[-1:] * 2 * len(years)
        said.append(f"The electric shares of {typed} need several years.")
    state.ask(years=tuple(years), money=amounts, electric_shares=ends)
    if said:
        state.notify(" ".join(said))


def _schedule(dataset: Dataset, asked: Request) -> None:
    st.toggle(
        "Plan year by year",
        help="Ports stay once built, and money that is left carries over.",
        **inputs.control("by_year", bool(asked.years), lambda on: _set_years(USUAL_YEARS * on)),
    )
    if not asked.years:
        return
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="bottom"):
        for year, _, amount, _ in asked.periods:
            change = partial(_set_money, dataset, year)
            wiring = inputs.control(f"money_{year}", dollars(amount), change, beside=_FIELD)
            st.text_input(f"Money in {year}", width=104, **wiring)
        for end in {0 if len(asked.years) > 1 else -1, -1} if asked.electric_shares else ():
            shown, change = (
                f"{100 * asked.electric_shares[end]:g}%",
                partial(_set_share, dataset, end),
            )
            wiring = inputs.control(f"electric_{end}", shown, change, beside=_FIELD)
            st.text_input(f"Electric in {asked.years[end]}", width=104, **wiring)
        if len(asked.money) > 1:
            evenly = inputs.action(lambda: state.ask(money=state.money()))
            st.button("Split evenly", type="tertiary", on_click=evenly)
    inputs.show_refusal(_FIELD)


def _set_money(dataset: Dataset, year: int | None, text: str) -> None:
    new, periods = readers.money(f"Money in {year}", text), current.request(dataset).periods
    state.ask(money=[new if each.year == year else each.money for each in periods])


def _set_share(dataset: Dataset, end: int, text: str) -> None:
    asked, new = current.request(dataset), readers.share("The electric share", text)
    ends = list(asked.electric_shares) if len(asked.years) > 1 else [new, new]
    if ends:
        ends[end] = new
        state.ask(electric_shares=ends)


def _floor(dataset: Dataset, asked: Request) -> None:
    percent = round(100 * asked.floor.share) if asked.floor else 0
    st.slider(
        f"Floor: the least share served in every {fmt.group_noun(dataset)}",
        0,
        100,
        format="%d%%",
        help="At 0% there is none. With years, it is asked of the last.",
        **inputs.control("floor", percent, lambda new: state.ask(floor=new / 100 or None)),
    )
