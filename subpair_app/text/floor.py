"""A floor for every borough or group, and its price, in sentences."""

from subpair_app.text import formatting as fmt
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.investment.constraints import Check, Floor
from subpair_core.charging.investment.years import span
from subpair_core.charging.model.service import Service


def spelled(floor: Floor) -> str:
    shares = floor.shares if len(set(floor.shares)) > 1 else floor.shares[:1]
    return fmt.listing([f"{100 * each:g}%" for each in shares])


def verdict(plan: Investment) -> str:
    """Empty without a floor, and for a first plan."""
    if not (floor := plan.floor) or not plan.request.floor or not plan.is_final:
        return ""
    asked = f"at least {spelled(plan.request.floor)} in every {fmt.group_noun(plan.dataset)}"
    if years := plan.request.years[-len(plan.request.floor.shares) :]:
        asked += f" in {span(years)}"
    is_searched = not (plan.unedited or plan.request.as_is)
    whose = "With your changes, the plan" if plan.unedited else "This plan"
    if not floor.is_met:
        worst = max(_checks(plan), key=lambda each: each.shortfall).standing
        least = _least(worst.service, plan.request.floor.share_in(worst.period) or 0.0)
        least += f" in {worst.period.year}" * (len(years) > 1)
        if is_searched:
            return f"No plan was found that serves {asked}. The nearest serves {least}."
        return f"{whose} misses the floor of {asked}: it serves {least}."
    if not (is_searched and plan.request.is_fresh):  # nothing tells what the floor costs
        return f"{whose} serves {asked}."
    if not plan.unconstrained:
        return f"The plan already serves {asked}, so that floor costs nothing."
    when = f" in {years[-1]}" if len(years) > 1 else ""
    if not floor.price:
        return f"A plan was found that serves {asked}, and no less overall{when}."
    return f"Serving {asked} costs {_price(plan)} of the charging served{when}."


def _checks(plan: Investment) -> list[Check]:
    return [each for each in plan.checks if isinstance(each.constraint, Floor)]


def price(plan: Investment) -> str:
    """Empty if the floor changed nothing."""
    if not (floor := plan.floor) or not plan.unconstrained:
        return ""
    ours, free = fmt.percent((plan.unedited or plan).served, 1), fmt.percent(floor.without.share, 1)
    said = f"The plan found serves {ours} overall. Without a floor the same money serves {free}"
    if not floor.is_met and floor.price:
        said += f", or {_price(plan)} more"
    is_short = floor.without.share_by_group.min() < floor.share
    return f"{said}, but only {_least(floor.without, floor.share)}." if is_short else f"{said}."


def rivals_short(investment: Investment) -> str:
    """Empty unless a rival misses the floor."""
    if not (floor := investment.floor):
        return ""
    ways = {"busiest": "Building at the busiest places", "coverage": "Coverage first"}
    return " ".join(
        f"{ways[name]} misses the floor, with {_least(rival, floor.share)}."
        for name, rival in investment.rivals.items()
        if rival.share_by_group.min() < floor.share
    )


def _least(service: Service, floor: float) -> str:
    name, share = min(service.served_by_group.items(), key=lambda it: it[1])
    return f"{beside_floor(share, floor)} in {name}"


def beside_floor(share: float, floor: float) -> str:
    return fmt.short_of(share, floor) if share < floor else fmt.percent(share, 1)


def _price(investment: Investment) -> str:
    assert investment.floor
    points = fmt.points_between(
        (investment.unedited or investment).served, investment.floor.without.share
    )
    return f"{points:.1f} points" if points else "under 0.1 points"
