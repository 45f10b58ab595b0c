"""The terms of a request in words: each in brief, and each that a plan does not keep to."""

from subpair_app.text import floor
from subpair_app.text import formatting as fmt
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.investment.request import Request
from subpair_core.charging.investment.years import span


def in_brief(request: Request) -> list[str]:
    """For the line under a headline."""
    said = [
        request.years and span(request.years),
        request.floor and f"floor of {100 * request.floor.share:g}%",
        request.edits and f"edited: {fmt.count(len(request.edits), 'replacement')}",
    ]
    return [each for each in said if each]


def broken(plan: Investment) -> list[str]:
    """A sentence for each term whose check fails."""
    return [floor.verdict(plan)] if plan.is_final and plan.floor and not plan.floor.is_met else []


def edits(plan: Investment) -> list[str]:
    if not plan.unedited:
        return []
    places = plan.dataset.sites
    changes = [
        " with ".join(places.names[places.index[each]] for each in pair)
        for pair in plan.request.edits
    ]
    return [
        f"This plan is edited: you replaced {fmt.listing(changes)}. It serves "
        f"{fmt.percent(plan.served, 2)}, and the plan that was found "
        f"{fmt.percent(plan.unedited.served, 2)}."
    ]
