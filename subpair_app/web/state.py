"""A visitor's scenario, assumptions and money: kept in the session, mirrored in the URL."""

import re
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from threading import RLock
from typing import Any

import streamlit as st

from subpair_app import streamlit_internals
from subpair_app.web import drags
from subpair_app.web.datasets import open_dataset, open_for
from subpair_app.web.timetable import Timetable, read_timetable
from subpair_core import readers
from subpair_core.charging.investment.edits import (
    Replacements,
    read_replacements,
    spell_replacements,
)
from subpair_core.charging.model.assumptions import Assumptions, read_assumptions
from subpair_core.charging.model.market import question_of
from subpair_core.city.dataset import ZONES, Dataset
from subpair_core.city.reach import quick_radius
from subpair_core.errors import SubpairError
from subpair_core.planning.remapping import remapped
from subpair_core.planning.rules import default_scenario, rules_of, with_feasible_n
from subpair_core.planning.scenario import Scenario, default_notice, read_leniently

_BY_ID = ("keep", "ban", "baseline")
_REMEMBERED_URLS = 500
TAB = "tab"
REPLACE = "replace"
FLOOR = "floor"


def begin(page: str) -> tuple[Dataset, Scenario]:
    """The dataset and scenario for this run of a page."""
    session = st.session_state
    # A stopped run's callback may still be at work, and half a change must not be drawn.
    with streamlit_internals.uninterrupted(), turn():
        if session.get("page") != page:
            session.update(page=page, page_number=page_number() + 1, notices=[], open_tab="")
        drags.begin_run()
        if _is_news(link := streamlit_internals.requested_query()):
            _adopt(link)
            session["assumptions"], refused = read_assumptions(link)
            session["notices"] += refused
            _adopt_number(link, drags.MONEY, readers.money)
            _adopt_number(link, FLOOR, readers.share)
            _adopt_timetable(link)
            _adopt_replacements(link.get(REPLACE, ""))
            session.update(open_tab=link.get(TAB, ""), followed_link=True)
        if session.get("heading_for") == page:
            open_tab(session.pop("opens_tab", session["open_tab"]))
        dataset = _opened()
        session.setdefault("own_urls", deque(maxlen=_REMEMBERED_URLS)).extend([query(), _url()])
    # Each URL that is written is a step for the browser's Back button.
    if not is_dragging():
        _write_url()
    return dataset, current()


def resume() -> tuple[Dataset, Scenario] | None:
    """Like `begin`, for a run of the page's content alone. None if the rest is outdated too."""
    with turn():
        is_move, scenario = drags.begin_run(), current()
        dataset = _opened()
        is_in_url = st.session_state.get("url") == st.query_params.to_dict() == _url()
        is_outdated = current() != scenario or not (is_move or is_in_url)
    return None if is_outdated else (dataset, scenario)


def turn() -> AbstractContextManager[bool]:
    """Held while the state changes: a visit's runs can overlap, each in its own thread."""
    lock: AbstractContextManager[bool] = st.session_state.setdefault("turn", RLock())
    return lock


def page_number() -> int:
    """Rises with each change of page."""
    return int(st.session_state.get("page_number", 0))


def open_tab(title: str) -> None:
    """By its title; empty for a page's first tab."""
    st.session_state["open_tab"] = slug(title)


def is_open(title: str) -> bool:
    """Whether this tab was asked for. If none was, a page shows its first."""
    return bool(st.session_state.get("open_tab") == slug(title))


def slug(title: str) -> str:
    return "-".join(re.findall(r"\w+", title.lower().replace("'", "")))


def _opened() -> Dataset:
    try:
        dataset = open_for(current())
        rules_of(dataset, current())
    except SubpairError:
        _adopt(current().spelled())
        dataset = open_for(current())
    return dataset


def current() -> Scenario:
    scenario: Scenario = st.session_state["scenario"]
    return scenario


def is_dragging() -> bool:
    """Whether a hand is still on a slider. If so, another run follows when it comes to rest."""
    return drags.is_dragging()


def assumptions() -> Assumptions:
    assumed: Assumptions = st.session_state.get("assumptions") or Assumptions()
    return assumed


def assume(new: Assumptions) -> None:
    st.session_state.update(assumptions=new, notices=[], refusals={})


def money() -> float | None:
    """What there is to invest. None until the visitor says, as the usual amount suits the data."""
    amount: float | None = st.session_state.get("money")
    return amount


def set_money(amount: float | str | None) -> None:
    read = None if amount is None else readers.money(drags.MONEY, amount)
    even = replace(timetable(), amounts=())
    st.session_state.update(money=read, timetable=even, notices=[], refusals={})


def floor() -> float | None:
    """The least share to serve in every group. None until the visitor says."""
    share: float | None = st.session_state.get(FLOOR)
    return share


def set_floor(share: float | None) -> None:
    st.session_state[FLOOR] = share


def timetable() -> Timetable:
    table: Timetable = st.session_state.get("timetable") or Timetable()
    return table


def set_timetable(new: Timetable) -> None:
    """The money follows the years' amounts, so that every tab is about the same total."""
    total = new.total() if new.amounts else money()
    st.session_state.update(money=total, timetable=new, notices=[], refusals={})


def replacements() -> Replacements:
    """The visitor's edits of an investment. They hold only for the question that they answered."""
    made_for, edits = st.session_state.get("replacements", (None, ()))
    return edits if edits and made_for == _investment_asked() else ()


def set_replacements(edits: Replacements) -> None:
    st.session_state["replacements"] = _investment_asked(), edits


def _investment_asked() -> object:
    return question_of(current()), assumptions(), money()


def query() -> dict[str, str]:
    """What a link needs to show the same again."""
    spelled = current().spelled() | assumptions().spelled() | timetable().spelled()
    if edits := replacements():
        spelled[REPLACE] = spell_replacements(edits)
    numbers = {drags.MONEY: money(), FLOOR: floor()}
    return spelled | {name: str(value) for name, value in numbers.items() if value is not None}


def move(**changes: Any) -> None:
    """Take the live sliders' values."""
    if drags.MONEY in changes:
        set_money(changes.pop(drags.MONEY))
    if changes:
        change(**changes)


def change(**changes: Any) -> None:
    """Change the scenario, or raise and leave it as it is."""
    changed = current().but(**changes)
    rules_of(open_for(changed), changed)
    st.session_state.update(scenario=changed, notices=[], refusals={})


def switch_dataset(name: str) -> None:
    """Move to another dataset, and carry over what still makes sense there."""
    scenario = current()
    # Ids mean other places there.
    moved, notes = scenario.but(dataset=name, keep=(), ban=(), baseline=()), []
    with suppress(SubpairError):
        open_dataset(name)
        try:
            new = open_for(moved)
        except SubpairError as error:
            moved, notes = moved.but(sites=ZONES), [f"{error} Its own sites are used instead."]
        else:
            old = open_for(scenario)
            if new.sites == old.sites:
                with suppress(SubpairError):
                    return change(dataset=name)
            elif new.site_list:
                moved, notes = remapped(scenario, old, new)
    _adopt(moved.spelled(), keeps_radius=False)
    if current().dataset == name:
        st.session_state["money"] = None  # another city needs another amount
        st.session_state["timetable"] = Timetable(timetable().years)
        if scenario.budget is not None and current().budget is None:
            notes.append("The budget does not apply here, and is dropped.")
        st.session_state["notices"] = [" ".join(notes)] if notes else []


def switch_sites(name: str) -> None:
    """Plan on other sites. Kept, banned and baseline stations move along by position."""
    scenario = current()
    moved, notes = remapped(scenario, open_for(scenario), open_for(scenario.but(sites=name)))
    _adopt(moved.spelled())
    if said := notes + notices():
        notify(" ".join(said))


def notify(message: str) -> None:
    st.session_state["notices"] = [message]


def notices() -> list[str]:
    return list(st.session_state.get("notices", []))


def refuse(reason: str, beside: str = "") -> None:
    """`beside` names the control that shows it; without one it is a notice above the page."""
    if beside:
        st.session_state["refusals"] = {beside: reason}
    else:
        notify(reason)


def refusal(beside: str) -> str:
    return str(st.session_state.get("refusals", {}).get(beside, ""))


def preference(name: str, default: Any, among: Sequence[Any] = ()) -> Any:
    """A choice of how things look, which lasts across pages while it is `among` the options."""
    value = st.session_state.get(f"prefers_{name}", default)
    return next(each for each in (value, default, *among) if not among or each in among)


def set_preference(name: str, value: Any) -> None:
    st.session_state[f"prefers_{name}"] = value


def _is_news(url: dict[str, str]) -> bool:
    """Whether the URL is news: on a first visit, and after the browser's Back button.

    A slow browser reports a URL that we wrote earlier, and a page link may hold one.
    """
    session = st.session_state
    if "scenario" not in session:
        return True
    if streamlit_internals.is_history_navigation():
        return url not in ({}, session.get("url"))
    return bool(url) and url not in session.get("own_urls", ())


def _adopt(text: Mapping[str, str], keeps_radius: bool = True) -> None:
    complaints = []
    try:
        dataset = open_dataset(text.get("dataset", Scenario.dataset))
    except SubpairError as error:
        dataset = open_dataset(Scenario.dataset)
        complaints.append(default_notice(error))
    try:
        dataset = open_for(Scenario(dataset=dataset.about.name, sites=text.get("sites")))
    except SubpairError as error:
        complaints.append(default_notice(error))
        # The ids were those of the list, and would mean other places.
        text = {name: value for name, value in text.items() if name not in _BY_ID}

    def fitted(scenario: Scenario) -> Scenario:
        sited = open_for(scenario)
        scenario = scenario if "n" in text else with_feasible_n(sited, scenario)
        rules_of(sited, scenario)
        return scenario

    scenario, others = read_leniently(
        {**text, "dataset": dataset.about.name, "sites": dataset.sites_name},
        default_scenario(dataset),
        fitted,
    )
    if not (keeps_radius and "radius" in text) and not dataset.is_street_level:
        # A large dataset should open on a map, and not on a refusal.
        places = dataset.sites.xy, dataset.zones.xy
        scenario = scenario.but(radius=quick_radius(*places, scenario.radius, scenario.kernel))
    st.session_state.update(scenario=scenario, notices=complaints + others, refusals={})


def _adopt_number(link: Mapping[str, str], name: str, read: Callable[[str, str], float]) -> None:
    session = st.session_state
    try:
        session[name] = read(name, link[name]) if name in link else None
    except SubpairError as error:
        session[name] = None
        session["notices"].append(default_notice(error))


def _adopt_timetable(link: Mapping[str, str]) -> None:
    (table, refused), earlier = read_timetable(link), notices()
    set_timetable(table)
    st.session_state["notices"] = earlier + refused


def _adopt_replacements(text: str) -> None:
    try:
        set_replacements(read_replacements(text))
    except SubpairError as error:
        set_replacements(())
        st.session_state["notices"].append(default_notice(error))


def _url() -> dict[str, str]:
    return query() | ({TAB: tab} if (tab := st.session_state.get("open_tab")) else {})


def _write_url() -> None:
    """Also if the browser has just reported it: an earlier write may reach it after that."""
    st.session_state["url"] = url = _url()
    st.query_params.from_dict(url)
