"""The options that stand beside a plan, and those of them that are ticked for the paper."""

from contextlib import suppress
from functools import partial
from typing import NamedTuple

import streamlit as st

from subpair_app.render.markup import plain
from subpair_app.text import options as words
from subpair_app.web import inputs, saved_plans, state
from subpair_core import progress
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.investment.optimising import optimise
from subpair_core.charging.investment.placing import placement_of
from subpair_core.charging.keeping.continuing import word_for
from subpair_core.charging.keeping.opening import opened
from subpair_core.charging.questions.options import OTHER_MONEY, THIS_PLAN, options_of, with_money
from subpair_core.errors import SubpairError

MAX_SAVED = 12


class Option(NamedTuple):
    key: str
    """It lasts when the money changes, which the name does not."""
    name: str
    start: str = ""
    money: float = 0
    """Without a start, it is the same request for this amount."""


def given(plan: Investment) -> tuple[tuple[Option, ...], list[str]]:
    """Saved plans and an offer, and the names of those that cannot stand beside this plan."""
    own, kept = plan.own_dataset, saved_plans.behind(plan, state.request())
    found, left_out = list[Option](), []
    for name, each in saved_plans.available().items():
        if kept and name == kept.name:
            continue
        if len(found) < MAX_SAVED and _can_be_judged(plan, start := opened(each, own).start):
            found.append(Option(f"saved {name}", name, start))
        else:
            left_out.append(name)
    offer = state.detail(state.OTHER_PLAN)
    if offer and offer != plan.request.start * plan.request.as_is and _can_be_judged(plan, offer):
        from subpair_core.importing.sites.proposal_format import unpacked

        found.insert(0, Option("offer", unpacked(offer).label, offer))
    return tuple(found), left_out


def everything(plan: Investment) -> tuple[Option, ...]:
    """Each under a name of its own."""
    amounts = {share: round(share * plan.money) for share in OTHER_MONEY if plan.money >= 4}
    other_money = (
        Option(f"money {share}", words.name_for_money(it), money=it)
        for share, it in amounts.items()
    )
    named: dict[str, Option] = {}
    for option in (*given(plan)[0], *other_money):
        while option.name in (THIS_PLAN, *named):
            option = option._replace(name=f"{option.name} (other)")
        named[option.name] = option
    return tuple(named.values())


def judged(plan: Investment, options: tuple[Option, ...]) -> dict[str, Investment]:
    """Work for the background. An amount that is too little for the terms is left out."""
    starts = {}
    for _, name, start, money in options:
        with progress.stage(0.9 / len(options)), suppress(SubpairError):
            starts[name] = start or word_for(optimise(with_money(plan, money), plan.own_dataset))
    with progress.stage(0.1):
        return options_of(plan, starts)


def ticked(plan: Investment) -> tuple[Option, ...]:
    return tuple(each for each in everything(plan) if each.key in _ticks()) if _ticks() else ()


def tick_boxes(options: list[Option]) -> None:
    for key, name, *_ in options:
        wiring = inputs.control(f"tick_{key.encode().hex()}", key in _ticks(), partial(_tick, key))
        st.checkbox(plain(name), **wiring)


def _tick(key: str, is_on: bool) -> None:
    (_ticks().add if is_on else _ticks().discard)(key)


def _ticks() -> set[str]:
    keys: set[str] = st.session_state.setdefault("ticked_options", set())
    return keys


def _can_be_judged(plan: Investment, start: str) -> bool:
    with suppress(SubpairError):
        return bool(placement_of(plan.request.but(start=start), plan.own_dataset))
    return False
