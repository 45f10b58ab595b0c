"""The words of an investment's map and charts."""

import numpy as np

from subpair_app.text import formatting as fmt
from subpair_app.text import invest, money
from subpair_core.arrays import Floats
from subpair_core.charging.investment.appraisal import Investment

OUTCOMES = ("Served", "Turned away", "Out of reach")
CURVE_LABELS = invest.PLAN_LABELS | {"ours": "Sites and ports together"}
MONEY_QUESTION = "What would more money buy, or less?"

_LITTLE = 0.02


def money_title(amounts: Floats, served: Floats) -> str:
    """Where more money stops paying. `served` never falls."""
    enough, end = int(np.argmax(served >= served[-1] - _LITTLE)), money.rough(amounts[-1])
    if enough == len(amounts) - 1:
        return f"More money still pays up to {end}, which serves {fmt.percent(served[-1])}"
    gain = f"adds {100 * (served[-1] - served[enough]):.1f} points"
    if not enough:
        return f"Even {end} {gain}"
    return (
        f"{money.rough(amounts[enough])} serves {fmt.percent(served[enough])}; "
        f"going on to {end} {gain}"
    )


def money_note(plan: Investment) -> str:
    when = f", for {plan.years[-1].year}" if plan.years else ""
    terms = " and without the floor" if plan.floor else ""
    others = f"Other amounts are planned quickly{when}{terms}, and could do better."
    return f"The dot is this plan. {others}"


def day_title(plan: Investment) -> str:
    served, turned_away, out_of_reach = parts = plan.service.by_period()
    total = float(np.sum(parts))
    return (
        f"{fmt.percent(served.sum() / total)} of the charging is served, "
        f"{fmt.percent(turned_away.sum() / total)} turned away and "
        f"{fmt.percent(out_of_reach.sum() / total)} out of reach"
    )


def day_note(plan: Investment) -> str:
    wait = plan.assumptions.wait_minutes
    note = f"Turned away: a station is in reach, but has no free port within {wait:,g} min."
    if plan.dataset.has_hours and (turned_away := plan.service.by_period()[1]).any():
        note += f" That peaks at {turned_away.argmax():02}:00."
    return note


def point_note(turned_away: float, out_of_reach: float) -> str:
    served = max(1 - turned_away - out_of_reach, 0)
    return f"{served:.0%} served\n{turned_away:.0%} turned away, {out_of_reach:.0%} out of reach"
