"""The words that a board paper adds to those of the Invest page."""

from typing import NamedTuple

from subpair_app.text import build, invest, money
from subpair_app.text import formatting as fmt
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.model.service import Service

LEFT_OUT = "rent, running costs, the power grid's capacity, and charging near drivers' homes"
LEFT_OUT_EXPLAINED = {
    "Rent": "The cost of a site is counted once, and no yearly payment is.",
    "Running costs": "Electricity, upkeep and staff are not counted, and neither is any income.",
    "The power grid's capacity": "Every site is taken to get the power that its ports need.",
    "Charging near drivers' homes": "Drivers are taken to look for a port where rides start.",
}
ONE_YEAR = "First year"


class Spending(NamedTuple):
    year: str
    cost: float
    electric_share: float
    served: float


def title(investment: Investment) -> str:
    if not len(investment.network.ours):
        return "No port was found worth building"
    return (
        f"Invest {_spent(investment)} in {invest.purchase(investment)}{invest.by_when(investment)}"
    )


def lead(investment: Investment) -> str:
    premise = build.premise(investment.assumptions, "If")
    effect = invest.effect(investment)
    when = f" in {investment.years[-1].year}" if investment.years else ""
    return f"{premise}{when}, {effect[0].lower()}{effect[1:]} {invest.money_left(investment)}"


def figures(investment: Investment) -> list[tuple[str, str]]:
    ours = investment.network.ours
    ports = int(ours.ports.sum())
    return [
        (_spent(investment), "for sites and ports"),
        (fmt.count(len(ours), "station"), f"with {fmt.count(ports, 'port')}"),
        (fmt.percent(investment.served_before), "served if nothing is built"),
        (fmt.percent(investment.served), "served with this plan"),
    ]


def spending(investment: Investment) -> list[Spending]:
    if investment.years:
        return [
            Spending(str(each.year), each.cost, each.electric_share, each.served)
            for each in investment.years
        ]
    share = investment.assumptions.electric_share
    return [Spending(ONE_YEAR, investment.cost, share, investment.served)]


def range_sentence(investment: Investment, slow_winter: Service) -> str:
    harsh = slow_winter.market.assumptions
    return (
        f"The plan serves {fmt.percent(investment.served)} on our assumptions, and "
        f"{fmt.percent(slow_winter.share)} with slow sessions in a New York winter "
        f"({harsh.kwh_per_session:,.4g} kWh a session, "
        f"{build.rough(harsh.kwh_per_ride)} kWh a ride)."
    )


def other_study(investment: Investment) -> str:
    """Empty outside New York."""
    if not investment.dataset.about.new_york:
        return ""
    ours, theirs = investment.network.ours.ports.sum(), investment.market.public.ports.sum()
    beside = f" beside today's {theirs:,}" if theirs else ""
    return (
        f"{build.NREL_FIGURE}. This plan builds {fmt.count(int(ours), 'port')}{beside}, "
        f"{build.premise(investment.assumptions, 'for a case in which')}."
    )


def _spent(investment: Investment) -> str:
    """Rounded where the exact amount would be hard to read; the tables have it."""
    cost = investment.cost
    return invest.amount(money.to_digits(cost, 4) if cost >= 1e6 else cost)
