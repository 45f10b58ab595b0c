"""The tab "Sites and ports": what the money buys, where and when."""

from functools import partial

import streamlit as st

from subpair_app.render import network, palette
from subpair_app.text import accounts, schedule
from subpair_app.text import floor as floor_words
from subpair_app.text import invest as words
from subpair_app.web import state
from subpair_app.web.views.invest import current, site_card
from subpair_app.web.widgets import charts, elements, maps, presenter
from subpair_app.web.widgets.debounce import debounced
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.questions.futures import with_slow_sessions

_CHART_HEIGHT = 280


def view(plan: Investment) -> None:
    slow = words.at_new_yorks_speed(plan, with_slow_sessions(plan) if plan.is_final else None)
    # A presenter reads the headline aloud, and misses the small sign in the corner.
    sign = "Still searching… " * (presenter.is_on() and not plan.is_final)
    elements.heading(sign + words.headline(plan), words.setting(plan), level=1, lead=slow)
    has_card = site_card.is_open(plan)
    map_side, table_side = st.columns([11, 9] if has_card or plan.years else [3, 2], gap="medium")
    with map_side:
        with st.container():
            shown = _year_on_the_map(plan) if plan.years else plan
        with st.container(key="invest_map"):
            picture = site_card.marked(network.picture(shown, shows_sites=True), plan)
            maps.show(picture, "invest", on_click=partial(site_card.choose, plan))
            maps.legend(picture, "Click a site or a row to edit it.")
    with table_side:
        if has_card:
            with st.container(key="site_card"):
                site_card.show(plan)
        else:
            with st.container(key="invest_stations"):
                st.html(network.table_html(plan))
            said = floor_words.verdict(plan) or words.rival_sentence(current.with_rivals(plan))
            with st.container(horizontal=True, gap="xsmall", key="under_stations"):
                elements.note(f"{accounts.use_sentence(plan)} {said} {words.money_left(plan)}")
                site_card.add_button()
    site_card.listen_to_rows(plan, "invest_stations")
    if plan.years and not presenter.is_on():  # a slide is one screen
        with debounced(plan.dataset, "Drawing…", lambda: plan) as drawn:
            _years(drawn)


def _year_on_the_map(plan: Investment) -> Investment:
    years = [str(each) for each in plan.request.years]
    shown = state.preference("schedule_year", years[-1], years)
    elements.switch("Year on the map", {it: it for it in years}, "schedule_year", shown)
    return plan.in_year(int(shown))


def _years(plan: Investment) -> None:
    years, along = [str(it.year) for it in plan.years], charts.axis("Year", type="category")
    spending_side, service_side = st.columns(2, gap="large")
    with spending_side:
        charts.show(
            "spending_by_year",
            schedule.spending_title(plan),
            schedule.RULES,
            [charts.bars("Spent", palette.ACCENT, years, [it.cost for it in plan.years])],
            along,
            charts.axis("Spent", tickprefix="$", hoverformat=",.0f", rangemode="tozero"),
            height=_CHART_HEIGHT,
        )
    with service_side:
        labels, served = words.PLAN_LABELS, [it.served for it in plan.years]
        before = [plan.in_year(it.year).served_before for it in plan.years]
        charts.show(
            "served_by_year",
            schedule.service_title(plan),
            "Each year is judged by its own share of electric rides.",
            [
                charts.series(labels["ours"], palette.ACCENT, years, served),
                charts.series(labels["before"], palette.MUTED, years, before, "dot"),
            ],
            along,
            charts.share_axis("Charging served"),
            height=_CHART_HEIGHT,
        )
    elements.table(schedule.HEADER, schedule.rows(plan), note=schedule.summary(plan))
    elements.table(schedule.sites_header(plan), schedule.site_rows(plan))
