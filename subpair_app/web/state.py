"""A visitor's scenario and request: kept in the session, mirrored in the URL."""

import re
import time
from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from threading import RLock
from typing import Any

import streamlit as st

from subpair_app import streamlit_internals
from subpair_app.web import drags, link_terms
from subpair_app.web.datasets import open_dataset, open_for
from subpair_core import readers
from subpair_core.charging.investment.request import TERMS, Request
from subpair_core.charging.investment.years import scaled
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.model.finance import Finance, read_finance
from subpair_core.charging.model.market import PART_OF_THE_QUESTION
from subpair_core.city.dataset import ZONES, Dataset
from subpair_core.city.reach import quick_radius
from subpair_core.errors import SubpairError
from subpair_core.money import dollars
from subpair_core.planning.remapping import remapped
from subpair_core.planning.rules import default_scenario, rules_of, with_feasible_n
from subpair_core.planning.scenario import Scenario, default_notice, read_leniently

_BY_ID = {"keep": "the kept stations", "ban": "the banned sites", "baseline": "the baseline"}
# A plan to start from has its own coordinates, so a link keeps it.
_TERMS_BY_ID = {TERMS[name].name: it for name, it in link_terms.BY_SITE.items() if name != "start"}
_SECONDS_TO_READ = 20
_REMEMBERED_URLS = 500
TAB = "tab"
SITE, OTHER_PLAN = _DETAILS = "site", "other-plan"


def begin(page: str) -> tuple[Dataset, Scenario]:
    """The dataset and scenario for this run of a page."""
    session = st.session_state
    # A stopped run's callback may still be at work, and half a change must not be drawn.
    with streamlit_internals.uninterrupted(), turn():
        parting = ""
        if session.get("page") != page:
            session.update(page=page, page_number=page_number() + 1, notices=_unread(), open_tab="")
            parting = session.pop("parting_notice", "")
        drags.begin_run()
        if _is_news(link := streamlit_internals.requested_query()):
            _adopt_terms(_adopt(link))
            tab = link.get(TAB, "").removesuffix(link_terms.YEARS_TAB)  # or years would come back
            session.update(open_tab=tab, followed_link=True)
        elif streamlit_internals.is_history_navigation():  # to another page with the same query
            session["followed_link"] = True
        if parting:
            notify(parting)
        if session.get("heading_for") == page:
            open_tab(session.pop("opens_tab", session["open_tab"]))
        dataset = _opened()
        session.setdefault("own_urls", deque(maxlen=_REMEMBERED_URLS)).extend([query(), _url()])
    # Each URL that is written is a step for the browser's Back button.
    if not is_dragging() and session.get("heading_for", page) == page:
        _write_url()
    return dataset, current()


def resume() -> tuple[Dataset, Scenario] | None:
    """Like `begin`, for a run of the page's content alone. None if the rest is outdated too."""
    with turn():
        is_move, scenario = drags.begin_run(), current()
        dataset = _opened()
        if st.session_state.pop("has_new_prices", False):  # only the content shows them
            st.session_state["own_urls"].extend([query(), _url()])
            _write_url()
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
        before = current()
        _adopt(before.spelled())
        dataset = open_for(current())
        is_same = (before.dataset, before.sites) == (current().dataset, current().sites)
        tell_of_rules(notices() + (fit_site_terms() if is_same else without_site_terms([])))
    return dataset


def current() -> Scenario:
    scenario: Scenario = st.session_state["scenario"]
    return scenario


def is_dragging() -> bool:
    """Whether a hand is still on a slider. If so, another run follows when it comes to rest."""
    return drags.is_dragging()


def request() -> Request:
    """What the visitor asks of an investment. It has no money until they name some."""
    return _terms().but(current())


def ask(**changes: Any) -> None:
    """Change the request's assumptions or terms, or raise and leave it as it is."""
    st.session_state.update(terms=request().but(**changes), notices=_unread(), refusals={})


def adopt(other: Request) -> None:
    """Take all of its assumptions and terms."""
    st.session_state.update(terms=other, details={}, steps=[], notices=[], refusals={})


def take(asked: Request) -> None:
    """Change to this request and its scenario, or raise and leave all as it is."""
    question = {name: getattr(asked.scenario, name) for name in PART_OF_THE_QUESTION}
    dataset, scenario = open_for(asked.scenario), current()
    if (scenario.dataset, scenario.sites) != (asked.scenario.dataset, asked.scenario.sites):
        scenario = default_scenario(dataset)
        set_detail(SITE, "")
    scenario = with_feasible_n(dataset, scenario.but(**question))
    rules_of(dataset, scenario)
    st.session_state.update(scenario=scenario, terms=asked, notices=[], refusals={})


def steps() -> list[tuple[Request, Request]]:
    """The request before and after each edit that can be undone."""
    done: list[tuple[Request, Request]] = st.session_state.setdefault("steps", [])
    return done


def _terms() -> Request:
    terms: Request = st.session_state.get("terms") or Request()
    return terms


def assumptions() -> Assumptions:
    return _terms().assumptions


def finance() -> Finance:
    """It is no part of the request, so that a change of price never searches again."""
    prices: Finance = st.session_state.get("finance") or Finance()
    return prices


def set_finance(prices: Finance) -> None:
    st.session_state.update(finance=prices, refusals={}, has_new_prices=True)


def money() -> float | None:
    """None until the visitor says, as the usual amount suits the data."""
    return _terms().total_money if _terms().money else None


def set_money(amount: float | str) -> None:
    """Amounts by year keep their proportions."""
    total, earlier = readers.money(drags.MONEY, amount), _terms()
    if len(earlier.money) < 2 or not earlier.total_money:
        ask(money=total)
    elif total != earlier.total_money:
        ask(money=scaled(earlier.money, total))
        notify("Each year's money was scaled to the new total.")


def detail(name: str) -> str:
    """One of `_DETAILS`: what Invest shows beside its plan, and keeps in its URL."""
    return str(st.session_state.get("details", {}).get(name, ""))


def set_detail(name: str, value: str) -> None:
    st.session_state.setdefault("details", {})[name] = value


def query() -> dict[str, str]:
    """What a link needs to show the same again."""
    terms = assumptions().spelled() | link_terms.spelled(request()) | finance().spelled()
    return current().spelled() | terms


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
    st.session_state.update(scenario=changed, notices=_unread(), refusals={})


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
        notes = without_site_terms(notes)
        if _terms().money:  # another city needs another amount
            notes.append(
                f"The {dollars(_terms().total_money)} to invest is back at the usual amount."
            )
            ask(money=None)
        if scenario.budget is not None and current().budget is None:
            notes.append("The budget does not apply here, and is dropped.")
        tell_of_rules(notes)


def switch_sites(name: str) -> None:
    """Plan on other sites. Kept, banned and baseline stations move along by position."""
    scenario = current()
    moved, notes = remapped(scenario, open_for(scenario), open_for(scenario.but(sites=name)))
    _adopt(moved.spelled())
    tell_of_rules(without_site_terms(notes + notices()))


def notify(message: str) -> None:
    st.session_state["notices"] = [*(it for it in _unread() if it not in message), message]


def notify_on_leaving(message: str) -> None:
    """For work that ends with this page. An empty message takes it back."""
    st.session_state["parting_notice"] = message


def tell_of_rules(notes: Sequence[str]) -> None:
    """Say what was moved or dropped. The next clicks leave it until there was time to read it."""
    said = " ".join(notes)
    st.session_state.update(notices=[said] if said else [], to_read=(said, None))


def note_notices_drawn() -> None:
    with turn():
        said, since = st.session_state.get("to_read", ("", None))
        st.session_state["to_read"] = said, since or time.monotonic()


def _unread() -> list[str]:
    said, since = st.session_state.get("to_read", ("", None))
    is_read = since is not None and time.monotonic() - since >= _SECONDS_TO_READ
    return [said] if said in notices() and not is_read else []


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


def _adopt(text: Mapping[str, str], keeps_radius: bool = True) -> Mapping[str, str]:
    """Gives the text without the ids of sites that are gone, which would mean other places."""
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
    if complaints and not dataset.site_list:  # a list's ids hold in every dataset
        by_id = _BY_ID | _TERMS_BY_ID
        if dropped := [words for name, words in by_id.items() if text.get(name)]:
            complaints.append(_others_now(dropped))
        text = {name: value for name, value in text.items() if name not in (*by_id, SITE)}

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
    return text


def _adopt_terms(link: Mapping[str, str]) -> None:
    terms, refused = link_terms.read(link, current(), open_for(current()))
    prices, unread = read_finance(link)
    details = {name: link[name] for name in (*_DETAILS, link_terms.SAVED_PLAN) if name in link}
    scenario = current().but(keep=terms.scenario.keep)  # existing ports keep their sites
    st.session_state.update(
        scenario=with_feasible_n(open_for(scenario), scenario) if terms.existing else scenario,
        terms=terms,
        details=details,
        steps=[],
        finance=prices,
        notices=notices() + refused + unread,
    )


def without_site_terms(notes: list[str]) -> list[str]:
    """Ids mean other places on other sites. Gives the notes with a word on what is dropped."""
    set_detail(SITE, "")
    steps().clear()
    dropped = {name: it for name, it in link_terms.BY_SITE.items() if getattr(_terms(), name)}
    if not dropped:
        return notes
    st.session_state["terms"] = _terms().but(**dict.fromkeys(dropped))
    return [*notes, _others_now(list(dropped.values()))]


def fit_site_terms() -> list[str]:
    """After the list in use was replaced: the terms stay if their sites do. Gives the notes."""
    steps().clear()
    terms, notes = link_terms.fitted(request(), current(), open_for(current()))
    st.session_state["terms"] = terms
    return notes


def _others_now(dropped: Sequence[str]) -> str:
    return f"Left out, as the sites are others now: {', '.join(dropped)}."


def _url() -> dict[str, str]:
    shown = {TAB: st.session_state.get("open_tab", "")}
    if st.session_state.get("page") == "Invest":
        shown |= {name: detail(name) for name in _DETAILS}
    return query() | {name: it for name, it in shown.items() if link_terms.fits(it)}


def _write_url() -> None:
    """Also if the browser has just reported it: an earlier write may reach it after that."""
    st.session_state["url"] = url = _url()
    st.query_params.from_dict(url)
