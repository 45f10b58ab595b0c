"""The request, set once above the tabs. What is rarely used starts folded."""

import re
from functools import partial
from typing import Literal

import streamlit as st

from subpair_app.text import floor as floor_words
from subpair_app.text import formatting as fmt
from subpair_app.text import invest as words
from subpair_app.web import inputs, state
from subpair_app.web.views.invest import current, editing, money_control
from subpair_app.web.widgets import assumption_controls, elements, rule_controls
from subpair_core import readers
from subpair_core.charging.investment.constraints import Floor
from subpair_core.charging.investment.request import Request
from subpair_core.charging.investment.years import MAX_YEARS, USUAL_YEARS
from subpair_core.charging.keeping.continuing import commitments
from subpair_core.charging.model.assumptions import GREEN_RIDES
from subpair_core.city.dataset import Dataset
from subpair_core.money import dollars
from subpair_core.planning.scenario import Scenario

_FIELD = "year_field"


def show(dataset: Dataset, scenario: Scenario) -> None:
    years = state.request().years
    with st.container(horizontal=True, vertical_alignment="bottom", key="invest_controls"):
        if state.request().serve is None:
            with st.container(gap=None):
                money_control.show(dataset, scenario)
                elements.note(words.whose_rides(dataset, state.assumptions()))
        else:
            with st.container(horizontal=True, vertical_alignment="bottom"):
                _share_to_serve("Share of the charging to serve", "serve", 220)
                st.button("Back to money", type="tertiary", on_click=inputs.action(_by_money))
                elements.note(words.whose_rides(dataset, state.assumptions()))
        with st.container(horizontal=True, width="content"):
            if years:
                _choose_years(years)
            else:
                assumption_controls.choose_share(dataset)
        with st.container(width="content", key="invest_more"):
            rule_controls.chargers_switch(dataset, scenario, "Today's chargers")
            menu = st.popover(
                "Years, floor and more", type="tertiary", key="terms_menu", on_change="rerun"
            )
    if not menu.open:
        inputs.show_refusal(_FIELD)
    else:
        with menu, st.container(key="invest_terms"):
            _schedule(dataset, current.request(dataset))
            _floor(dataset, state.request())
            _others(dataset, state.request())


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
    if (floor := earlier.floor) and len(floor.shares) not in (1, len(years)):
        said.append(f"Of the floors by year ({floor_words.spelled(floor)}), the last is kept.")
        floor = Floor(floor.shares[-1:])
    signed = [it if it.year in years else it._replace(year=None) for it in commitments(earlier)]
    if tuple(signed) != commitments(earlier):
        said.append("Sites that were signed for other years now count from the start.")
    changes = {"money": amounts} if earlier.serve is None else {}
    state.ask(years=tuple(years), electric_shares=ends, floor=floor, commit=signed, **changes)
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
        for year, _, amount, _ in asked.periods if asked.serve is None else ():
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
    shares = asked.floor.shares if asked.floor else ()
    st.slider(
        f"Floor: the least share served in every {fmt.group_noun(dataset)}",
        0,
        100,
        format="%d%%",
        help="At 0% there is none. With years, it is asked of the last.",
        **inputs.control(
            "floor", round(100 * shares[-1]) if shares else 0, lambda new: _set_floor(-1, new / 100)
        ),
    )
    if shares and len(asked.years) > 1:
        with st.container(horizontal=True, gap="xsmall"):
            for at, year in enumerate(asked.years[:-1]):
                shown = f"{100 * shares[at]:g}%" if len(shares) > 1 and shares[at] else ""
                wiring = inputs.control(f"floor_{year}", shown, partial(_set_floor, at), _FIELD)
                st.text_input(f"Floor in {year}", placeholder="None", width=104, **wiring)


def _set_floor(at: int, share: float | str) -> None:
    asked = state.request()
    shares = list(asked.floor.shares if asked.floor else ())
    shares[:0] = [0.0] * (max(len(asked.years), 1) - len(shares))
    shares[at] = readers.share("The floor", share or 0)
    state.ask(floor=shares if any(shares[:-1]) else shares[-1] or None)


def _others(dataset: Dataset, asked: Request) -> None:
    with st.container(horizontal=True, gap="small"):
        _share_to_serve("Share to serve, in place of money", "serve_in_menu", "stretch")
        least = str(asked.min_ports.ports) if asked.min_ports else ""
        st.text_input(
            "Least build, in ports",
            placeholder="Any",
            help="The fewest ports of each opening, and of each later enlargement.",
            **inputs.control(
                "min_ports", least, lambda new: state.ask(min_ports=new.strip() or None), _FIELD
            ),
        )
    inputs.show_refusal(_FIELD)
    if asked.commit or asked.scenario.ban:
        with st.container(horizontal=True, vertical_alignment="center"):
            signed = sum(each.ports > 0 for each in commitments(asked))
            refused = len(commitments(asked)) - signed + len(asked.scenario.ban)
            elements.note(f"Sites signed: {signed:,}. Sites refused: {refused:,}.")
            st.button("Clear them all", on_click=inputs.action(_clear_sites))


def _share_to_serve(label: str, name: str, width: int | Literal["stretch"]) -> None:
    share = state.request().serve
    st.text_input(
        label,
        placeholder="What would 90% cost?",
        width=width,
        **inputs.control(name, "" if share is None else f"{100 * share:g}%", _serve, _FIELD),
    )


def _serve(text: str) -> None:
    if not text.strip():
        return _by_money()
    # Beside a per cent sign in the hint, a bare 90 can mean nothing else.
    is_bare_percent = re.fullmatch(r"([2-9]|[1-9]\d+)(\.\d*)?", text := text.strip())
    state.ask(serve=readers.share("The share to serve", f"{text}%" if is_bare_percent else text))


def _by_money() -> None:
    """With the amount that was found."""
    if state.request().serve is not None:
        state.ask(serve=None, money=sum(current.money_shown()) or None)


def _clear_sites() -> None:
    asked = state.request()
    editing.step_to(asked.but(asked.scenario.but(ban=()), commit=None))
