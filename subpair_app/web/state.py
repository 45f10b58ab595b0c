"""A visitor's scenario and assumptions: kept in the session, mirrored in the URL."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from time import monotonic
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from subpair_app.web import drags
from subpair_app.web.datasets import open_dataset, open_for
from subpair_core.charging.assumptions import Assumptions, read_assumptions
from subpair_core.city.dataset import ZONES, Dataset
from subpair_core.city.reach import quick_radius
from subpair_core.errors import SubpairError
from subpair_core.planning.remapping import remapped
from subpair_core.planning.rules import default_scenario, rules_of, with_feasible_n
from subpair_core.planning.scenario import Scenario, default_notice, read_leniently

# The browser reports an older URL until it has caught up with the one that was written last.
_URL_LAG_SECONDS = 1.0
_BY_ID = ("keep", "ban", "baseline")

OnChange = Callable[[Any], None]


def begin(page: str) -> tuple[Dataset, Scenario]:
    """The dataset and scenario for this run of a page."""
    session = st.session_state
    session["page_is_new"] = session.get("page") != page
    session["page"] = page
    if session["page_is_new"]:
        session["notices"] = []
    if _came_by_link(drags.begin_run()):
        _adopt(st.query_params.to_dict())
        session["assumptions"], refused = read_assumptions(st.query_params.to_dict())
        session["notices"] += refused
    dataset = _opened()
    # Each URL that is written is a step for the browser's Back button.
    if not is_dragging():
        _write_url()
    return dataset, current()


def resume() -> tuple[Dataset, Scenario]:
    """Like `begin`, for a run of the page's content alone. It leaves the URL as it is."""
    st.session_state["page_is_new"] = False
    return _opened(), current()


def is_in_url() -> bool:
    return bool(st.session_state.get("url") == query())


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
    st.session_state.update(assumptions=new, notices=[], changed_at=monotonic())


def query() -> dict[str, str]:
    """What a link needs to show the same again."""
    return current().spelled() | assumptions().spelled()


def change(**changes: Any) -> None:
    """Change the scenario. A change that makes no sense becomes a notice instead."""
    try:
        changed = current().but(**changes)
        rules_of(open_for(changed), changed)
    except SubpairError as error:
        notify(str(error))
    else:
        st.session_state.update(scenario=changed, notices=[])
    st.session_state["changed_at"] = monotonic()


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
                change(dataset=name)
                if current().dataset == name:
                    return
            elif new.site_list:
                moved, notes = remapped(scenario, old, new)
    _adopt(moved.spelled(), keeps_radius=False)
    if current().dataset == name:
        if scenario.budget is not None and current().budget is None:
            notes.append("The budget does not apply here, and is dropped.")
        st.session_state["notices"] = [" ".join(notes)] if notes else []


def switch_sites(name: str) -> None:
    """Plan on other sites. Kept, banned and baseline stations move along by position."""
    scenario = current()
    try:
        new = open_for(scenario.but(sites=name))
        moved, notes = remapped(scenario, open_for(scenario), new)
    except SubpairError as error:
        notify(str(error))
        return
    _adopt(moved.spelled())
    if said := notes + notices():
        notify(" ".join(said))


def notify(message: str) -> None:
    st.session_state["notices"] = [message]


def notices() -> list[str]:
    return list(st.session_state.get("notices", []))


def control(name: str, value: Any, on_change: OnChange | None = None) -> Any:
    """Keyword arguments that make a slider or toggle show `value` and report changes.

    Without `on_change`, it sets the scenario's field of this name, or else this preference.
    """
    return _wired(name, value, on_change) | {"value": value}


def menu(name: str, value: Any, options: Sequence[Any], on_change: OnChange | None = None) -> Any:
    """Like `control`, for a select box or radio buttons."""
    return _wired(name, value, on_change) | {"options": options, "index": options.index(value)}


def picker(name: str, value: Any, options: Sequence[Any], on_change: OnChange | None = None) -> Any:
    """Like `control`, for pills, a segmented control or a multiselect."""
    return _wired(name, value, on_change) | {"options": options, "default": value}


def _wired(name: str, value: Any, on_change: OnChange | None) -> dict[str, Any]:
    """The caller also makes `value` the widget's default.

    A value that is set here reaches the browser in one run only. A widget that appears after that
    run, because its code loaded late or its range changed, starts at its default and reports that.
    """
    key = f"control_{name}"
    # Set only when needed: a value sent to the browser would interrupt a drag.
    if st.session_state["page_is_new"] or st.session_state.get(key, ...) != value:
        st.session_state[key] = value

    def report() -> None:
        new = st.session_state[key]
        if on_change:
            on_change(new)
        elif name in Scenario.__dataclass_fields__:
            change(**{name: new})
        else:
            set_preference(name, new)

    return {"key": key, "on_change": report}


def preference(name: str, default: Any, among: Sequence[Any] = ()) -> Any:
    """A choice of how things look, which lasts across pages while it is `among` the options."""
    value = st.session_state.get(f"prefers_{name}", default)
    return next(each for each in (value, default, *among) if not among or each in among)


def set_preference(name: str, value: Any) -> None:
    st.session_state[f"prefers_{name}"] = value


def _came_by_link(is_move: bool) -> bool:
    """Whether the URL is news: on a first visit, and after the browser's Back button."""
    session = st.session_state
    if "scenario" not in session:
        return True
    context = get_script_run_ctx()
    went_back = context is not None and context.is_history_navigation
    is_recent = monotonic() - session.get("changed_at", 0.0) <= _URL_LAG_SECONDS
    settled = not (is_recent or is_move)
    return (went_back or settled) and st.query_params.to_dict() not in ({}, session.get("url"))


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
    st.session_state.update(
        scenario=scenario,
        notices=complaints + others,
        changed_at=monotonic(),
    )


def _write_url() -> None:
    st.session_state["url"] = url = query()
    if st.query_params.to_dict() != url:
        st.query_params.from_dict(url)
        st.session_state["changed_at"] = monotonic()
