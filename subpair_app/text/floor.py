"""A floor for every borough or group, and its price, in sentences and a table."""

from dataclasses import replace

from subpair_app.text import drivers
from subpair_app.text import formatting as fmt
from subpair_core.charging.investing import Investment
from subpair_core.charging.investment.appraisal import served_by_group
from subpair_core.charging.model.service import Service
from subpair_core.charging.questions.drivers import outcomes
from subpair_core.charging.search.penalty_search import meets


def verdict(investment: Investment) -> str:
    """Empty without a floor."""
    if not (floor := investment.floor):
        return ""
    asked = f"at least {100 * floor.share:g}% in every {fmt.group_noun(investment.dataset)}"
    if investment.years:
        asked += f" in {investment.years[-1].year}"
    if not floor.is_met:
        least = _least(investment, investment.service)
        return f"No plan was found that serves {asked}. The nearest serves {least}."
    if investment.service is floor.without:
        return f"The plan already serves {asked}, so that floor costs nothing."
    if not floor.price:
        return f"A plan was found that serves {asked}, and no less overall."
    return f"Serving {asked} costs {_price(investment)} of the charging served."


def price(investment: Investment) -> str:
    """Empty if the floor changed nothing."""
    if not (floor := investment.floor) or investment.service is floor.without:
        return ""
    ours, free = (fmt.percent(it.share, 1) for it in (investment.service, floor.without))
    said = f"The plan found serves {ours} overall. Without a floor the same money serves {free}"
    if not floor.is_met and floor.price:
        said += f", or {_price(investment)} more"
    return f"{said}, but only {_least(investment, floor.without)}."


def rivals_short(investment: Investment) -> str:
    """Empty unless a rival misses the floor."""
    if not (floor := investment.floor):
        return ""
    ways = {"busiest": "Building at the busiest places", "coverage": "Coverage first"}
    return " ".join(
        f"{ways[name]} misses the floor, with {_least(investment, rival)}."
        for name, rival in investment.rivals.items()
        if not meets(investment.dataset, rival, floor.share)
    )


def header(investment: Investment) -> list[str]:
    place = drivers.header(investment)[0]
    return [place, "No floor", label(investment), "Mean wait", "Mean distance"]


def label(investment: Investment) -> str:
    if not investment.floor:
        return "The plan"
    return "With the floor" if investment.floor.is_met else "Nearest found"


def rows(investment: Investment) -> list[list[str]]:
    """Under `header`: the plan without its floor, and the plan with it."""
    assert investment.floor
    free = outcomes(replace(investment, service=investment.floor.without))
    return [
        [
            ours.name,
            fmt.percent(other.served, 1),
            _beside_floor(ours.served, investment.floor.share),
            drivers.wait(ours),
            drivers.distance(ours),
        ]
        for other, ours in zip(free, outcomes(investment), strict=True)
    ]


def _least(investment: Investment, service: Service) -> str:
    assert investment.floor
    name, share = min(served_by_group(investment.dataset, service).items(), key=lambda it: it[1])
    return f"{_beside_floor(share, investment.floor.share)} in {name}"


def _beside_floor(share: float, floor: float) -> str:
    return fmt.short_of(share, floor) if share < floor else fmt.percent(share, 1)


def _price(investment: Investment) -> str:
    assert investment.floor
    points = fmt.points_between(investment.service.share, investment.floor.without.share)
    return f"{points:.1f} points" if points else "under 0.1 points"
