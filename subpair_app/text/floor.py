"""A floor for every borough or group, and its price, in sentences."""

from subpair_app.text import formatting as fmt
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.model.service import Service


def verdict(plan: Investment) -> str:
    """Empty without a floor, and for a first plan."""
    if not (floor := plan.floor) or not plan.is_final:
        return ""
    asked = f"at least {100 * floor.share:g}% in every {fmt.group_noun(plan.dataset)}"
    if plan.years:
        asked += f" in {plan.years[-1].year}"
    least = _least(plan, plan.service)
    if plan.unedited or plan.placement:  # no search stands behind these very stations
        whose = "With your changes, the plan" if plan.unedited else "This plan"
        if floor.is_met:
            return f"{whose} serves {asked}."
        return f"{whose} misses the floor of {asked}: it serves {least}."
    if not floor.is_met:
        return f"No plan was found that serves {asked}. The nearest serves {least}."
    if not plan.unconstrained:
        return f"The plan already serves {asked}, so that floor costs nothing."
    if not floor.price:
        return f"A plan was found that serves {asked}, and no less overall."
    return f"Serving {asked} costs {_price(plan)} of the charging served."


def price(plan: Investment) -> str:
    """Empty if the floor changed nothing."""
    if not (floor := plan.floor) or not plan.unconstrained:
        return ""
    ours, free = fmt.percent((plan.unedited or plan).served, 1), fmt.percent(floor.without.share, 1)
    said = f"The plan found serves {ours} overall. Without a floor the same money serves {free}"
    if not floor.is_met and floor.price:
        said += f", or {_price(plan)} more"
    return f"{said}, but only {_least(plan, floor.without)}."


def rivals_short(investment: Investment) -> str:
    """Empty unless a rival misses the floor."""
    if not (floor := investment.floor):
        return ""
    ways = {"busiest": "Building at the busiest places", "coverage": "Coverage first"}
    return " ".join(
        f"{ways[name]} misses the floor, with {_least(investment, rival)}."
        for name, rival in investment.rivals.items()
        if rival.share_by_group.min() < floor.share
    )


def _least(investment: Investment, service: Service) -> str:
    assert investment.floor
    name, share = min(service.served_by_group.items(), key=lambda it: it[1])
    return f"{beside_floor(share, investment.floor.share)} in {name}"


def beside_floor(share: float, floor: float) -> str:
    return fmt.short_of(share, floor) if share < floor else fmt.percent(share, 1)


def _price(investment: Investment) -> str:
    assert investment.floor
    points = fmt.points_between(
        (investment.unedited or investment).served, investment.floor.without.share
    )
    return f"{points:.1f} points" if points else "under 0.1 points"
