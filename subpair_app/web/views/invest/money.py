"""The tab "Money": what the stations sell, what they cost to run, and the power that they draw."""

from functools import partial

import streamlit as st

from subpair_app.render import palette, ports
from subpair_app.render.accounts import accounts_csv, load_csv
from subpair_app.render.markup import render
from subpair_app.text import accounts as words
from subpair_app.web import inputs, state
from subpair_app.web.views.invest import current
from subpair_app.web.widgets import charts, downloads, elements
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.model.accounts import Accounts
from subpair_core.charging.model.finance import PRICES, Finance

_FIELD = "price_field"


def view(plan: Investment) -> None:
    accounts = plan.accounts(finance := state.finance())
    current.heading(words.break_even(plan, accounts), plan)
    with st.container(key="money_figures"):
        st.html(render("figures.html", cards=words.figures(plan, accounts)))
    cash_side, stations_side = st.columns([3, 2], gap="medium")
    with cash_side:
        _cash_flow(accounts)
    with stations_side, st.container(key="station_margins", gap="xsmall"):
        _margins(plan, accounts)
    _prices(finance)
    elements.heading("The accounts, year by year", level=3)
    elements.table(words.HEADER, words.rows(accounts), note=words.note(plan))
    elements.heading("Power", words.use_sentence(plan), level=3)
    elements.table(words.POWER_HEADER, words.power_rows(plan, finance))
    name, asked = f"subpair-invest-{plan.money:.0f}", current.request(plan.own_dataset)
    final = partial(current.final, plan, asked)
    with st.container(horizontal=True):
        downloads.button(
            "Accounts by station", f"{name}-accounts.csv", lambda: accounts_csv(final(), finance)
        )
        downloads.button("Load by hour", f"{name}-load.csv", lambda: load_csv(final()))


def _cash_flow(accounts: Accounts) -> None:
    years = [str(each) for each in accounts.year_numbers]
    charts.show(
        "cash_flow",
        words.cash_title(accounts),
        "",
        [
            charts.bars("Capital", palette.TURNED_AWAY, years, -accounts.total("capital")),
            charts.bars("Margin", palette.SERVED, years, accounts.total("margin")),
            charts.series("Running sum", palette.ACCENT, years, accounts.running_sum),
        ],
        charts.axis("Year", type="category"),
        charts.axis("Dollars", hoverformat=",.0f", rangemode="tozero"),
        height=250,
        barmode="relative",
    )


def _margins(plan: Investment, accounts: Accounts) -> None:
    elements.heading(words.margin_title(plan, accounts), level=3)
    found = zip(words.margins(plan, accounts), words.margin_rows(plan, accounts), strict=True)
    rows = [ports.Row(it.site, cells, "", round(it.dollars) < 0) for it, cells in found]
    total = words.margin_total(plan, accounts)
    st.html(ports.table_html("Stations by margin", words.MARGIN_HEADER, {}, total, rows))


def _prices(finance: Finance) -> None:
    elements.heading("The prices", "They change the accounts, and never the plan.", level=3)
    with st.container(key="prices", horizontal=True):
        for name, value in words.values(finance).items():
            fact = PRICES[name]
            with st.container(gap=None):
                wiring = inputs.control(f"price_{name}", value, partial(_set, name), _FIELD)
                st.text_input(f"{fact.label} ({fact.unit})", **wiring)
                elements.note(fact.source)
        if finance != Finance():
            usual = inputs.action(partial(state.set_finance, Finance()))
            st.button("Back to the usual prices", on_click=usual)
    inputs.show_refusal(_FIELD)


def _set(name: str, text: str) -> None:
    fact = PRICES[name]
    state.set_finance(state.finance().but(**{name: fact.read(fact.label, text)}))
