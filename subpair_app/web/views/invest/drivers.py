"""The tab "Drivers": who is served, where and when, and one simulated day."""

import streamlit as st

from subpair_app.render import network, palette
from subpair_app.render.replay import Replay, replay
from subpair_app.text import drivers as words
from subpair_app.text import floor as floor_words
from subpair_app.text import invest as invest_words
from subpair_app.text import invest_charts as titles
from subpair_app.text import replay as day_words
from subpair_app.web import background, inputs, state
from subpair_app.web.views.invest import current
from subpair_app.web.widgets import charts, elements, maps, player, presenter
from subpair_app.web.widgets.debounce import debounced
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.questions.drivers import outcomes

WATCH = "Watch a day"

_MAP_HEIGHT, _CHART_HEIGHT = 520, 240
# A larger day takes over a second, and is simulated in the background.
_MAX_QUICK_DRIVERS, _MAX_QUICK_STATIONS = 40_000, 500


def view(plan: Investment) -> None:
    if state.is_open(WATCH):
        _watch(plan)
        return
    current.heading(words.headline(outcomes(plan)), plan)
    table_side, map_side = st.columns([6, 5], gap="medium")
    with table_side:
        floor = f"{floor_words.verdict(plan)} {floor_words.price(plan)}".strip()
        elements.table(words.header(plan), words.rows(plan), note=floor)
        with debounced(plan.dataset, "Drawing…", lambda: plan) as drawn:
            _through_the_day(drawn)
    with map_side:
        _lead_to(WATCH, WATCH, "play_circle")
        picture = network.picture(plan)
        maps.show(picture, "drivers", _MAP_HEIGHT - 90)
        maps.legend(picture)
    elements.note(words.note(plan.dataset))


def _lead_to(label: str, tab: str, icon: str) -> None:
    st.button(label, icon=f":material/{icon}:", on_click=inputs.action(lambda: state.open_tab(tab)))


def _through_the_day(plan: Investment) -> None:
    sessions, hours = 60 / plan.assumptions.session_minutes, [f"{it:02}:00" for it in range(24)]
    colours = palette.SERVED, palette.TURNED_AWAY, palette.OUT_OF_REACH
    parts = zip(titles.OUTCOMES, colours, plan.service.by_period(), strict=True)
    charts.show(
        "served_by_hour",
        titles.day_title(plan),
        titles.day_note(plan),
        [charts.bars(name, colour, hours, sessions * load) for name, colour, load in parts],
        charts.axis("Hour of the day", type="category", dtick=6),
        charts.axis("Sessions an hour", hoverformat=",.3r"),
        height=_CHART_HEIGHT,
        barmode="stack",
        bargap=0.15,
    )


def _watch(plan: Investment) -> None:
    if shown := _replay_when_ready(plan):
        bought = f"{invest_words.amount(plan.cost)} for {invest_words.purchase(plan)}."
        note = f"{bought} {day_words.worst_hour(shown.day)}"
        elements.heading(day_words.headline(shown.day, shown.before), note, level=1)
        player.show(shown)
    _lead_to("Who is served", "Drivers", "arrow_back")
    if shown and not presenter.is_on():  # a slide is one screen
        elements.note(day_words.explanation(plan, shown.stride))
        elements.note(f"{invest_words.setting(plan)} · {day_words.credit(plan.dataset)}")


def _replay_when_ready(plan: Investment) -> Replay | None:
    drivers = plan.market.total * 60 / plan.assumptions.session_minutes
    if drivers <= _MAX_QUICK_DRIVERS and len(plan.network) <= _MAX_QUICK_STATIONS:
        return replay(plan.dataset, plan.service)
    if not (result := (job := background.job(replay, plan.dataset, plan.service)).result()):
        background.wait_for(job, "Simulating a day…")
    return result
