"""Other plans beside this one, on the same demand and assumptions."""

from collections.abc import Mapping
from dataclasses import replace

from subpair_core import progress
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.investment.optimising import optimise
from subpair_core.charging.investment.placing import placement_of
from subpair_core.charging.investment.request import Request
from subpair_core.charging.investment.years import scaled
from subpair_core.charging.keeping.continuing import on_own_sites, word_for

THIS_PLAN = "This plan"
OTHER_MONEY = (0.5, 0.75, 1.25)
"""Shares of a plan's money that are worth setting beside it."""


def with_money(plan: Investment, money: float) -> Request:
    """The same request for another total."""
    return plan.request.but(money=scaled(plan.request.money, money), edits=None, as_is=None)


def options_of(plan: Investment, starts: Mapping[str, str]) -> dict[str, Investment]:
    """Each start as it is, after `THIS_PLAN`.

    At New York's zones, one plan with places of its own takes them all to street level.
    """
    own = plan.own_dataset
    base = on_own_sites(plan.request, own).but(money=None, serve=None)
    starts = {THIS_PLAN: word_for(plan)} | {
        f"{name} (other)" if name == THIS_PLAN else name: word for name, word in starts.items()
    }
    requests = {name: base.but(start=word, as_is=True) for name, word in starts.items()}
    placements = [placement_of(each, own) for each in requests.values()]
    on_streets = any(each and each.sited is not own for each in placements)
    options = {}
    for name, request in requests.items():
        with progress.stage(1 / len(requests)):
            options[name] = optimise(replace(request, is_at_street_level=on_streets), own)
    return options
