"""The saved plans that one visitor can open: the server's, and their own in read-only mode."""

from dataclasses import replace
from itertools import count

import streamlit as st

from subpair_app.web import datasets
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.investment.request import Request
from subpair_core.charging.keeping import saved
from subpair_core.charging.keeping.opening import dataset_of, opened
from subpair_core.charging.keeping.saved import SavedPlan
from subpair_core.errors import SubpairError

MAX_PRIVATE_PLANS = 20


def available() -> dict[str, SavedPlan]:
    """The latest days first."""
    plans = {each.name: each for each in saved.listing()[0]} | _private()
    return dict(sorted(sorted(plans.items()), key=lambda it: it[1].saved_on, reverse=True))


def damaged() -> list[str]:
    return list(saved.listing()[1].values())


def load(name: str) -> SavedPlan:
    return _private().get(name) or saved.load_plan(name)


def lasts_for_the_visit(name: str) -> bool:
    return name in _private()


def is_removable(name: str) -> bool:
    return name in _private() or not datasets.is_read_only()


def require_room(name: str, replaces: bool) -> None:
    name = saved.checked_name(name)
    if _exists(name) and not is_removable(name):
        raise SubpairError(f"This server has a plan called {name!r}. Choose another name.")
    if _exists(name) and not replaces:
        raise SubpairError(f"A plan called {name!r} exists. Choose another name, or tick Replace.")
    if name not in _private() and len(_private()) >= MAX_PRIVATE_PLANS:
        raise SubpairError(f"A visit can hold {MAX_PRIVATE_PLANS} plans. Remove one first.")


def add(plan: SavedPlan, replaces: bool = False) -> None:
    require_room(plan.name, replaces)
    if datasets.is_read_only():
        _private()[plan.name] = plan
    else:
        saved.save_plan(plan, replaces)


def add_uploaded(plan: SavedPlan) -> SavedPlan:
    """Beside any other plan of its name."""
    for number in count(1):
        name = plan.name if number == 1 else f"{plan.name[:74]} ({number})"
        named = replace(plan, name=name, stations=plan.stations | {"label": name})
        if not _exists(name):
            add(named)
            break
        if load(name).text() == named.text():
            break
    return named


def remove(name: str) -> None:
    if not _private().pop(name, None) and not datasets.is_read_only() and saved.exists(name):
        saved.remove(name)


def request_for(plan: SavedPlan) -> Request:
    return opened(plan, dataset_of(plan.request.scenario, datasets.open_for))


def behind(plan: Investment, request: Request) -> SavedPlan | None:
    """The saved plan that this is, unchanged."""
    name = plan.placement.proposal.label if plan.placement and request.as_is else ""
    try:
        found = load(name) if _exists(name) else None
        return found if found and opened(found, plan.own_dataset) == request else None
    except SubpairError:
        return None


def _exists(name: str) -> bool:
    return name in _private() or saved.exists(name)


def _private() -> dict[str, SavedPlan]:
    plans: dict[str, SavedPlan] = st.session_state.setdefault("private_plans", {})
    return plans
