"""A schedule in sentences and tables."""

from subpair_app.text import build
from subpair_app.text import formatting as fmt
from subpair_app.text import invest as invest_words
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.investment.years import span
from subpair_core.money import dollars

HEADER = ("Year", "Electric rides", "Stations", "Ports", "Spent", "Charging served")
RULES = "Ports stay once built, and money that is left carries over."


def summary(plan: Investment) -> str:
    first, last = (build.share(plan.years[at].electric_share) for at in (0, -1))
    shares = f"are {first} of all" if first == last else f"go from {first} to {last}"
    return (
        f"The schedule for {span(plan.request.years)} serves "
        f"{fmt.percent(served_in_all(plan), 1)} of that time's charging. Electric rides {shares}. "
        f"{RULES}"
    )


def served_in_all(plan: Investment) -> float:
    """The charging that a year asks for is in proportion to its electric share."""
    asked = sum(it.electric_share for it in plan.years)
    return sum(it.electric_share * it.served for it in plan.years) / asked


def rows(plan: Investment) -> list[list[str]]:
    """Under `HEADER`. Stations and ports are all that stand by then."""
    return [
        [
            str(each.year),
            build.share(each.electric_share),
            f"{len(ours := plan.network.ours.in_year(each.year)):,}",
            f"{ours.ports.sum():,}",
            dollars(each.cost),
            fmt.percent(each.served, 1),
        ]
        for each in plan.years
    ]


def sites_header(plan: Investment) -> list[str]:
    return ["Ports standing", *(str(each.year) for each in plan.years)]


def site_rows(plan: Investment) -> list[list[str]]:
    """The sites that open first come first."""
    stations = sorted(plan.stations, key=lambda it: list(it.ports_by_year.values()).count(0))
    return [
        [
            fmt.site_name(plan.dataset, each.site),
            *(f"{ports:,}" if ports else "–" for ports in each.ports_by_year.values()),
        ]
        for each in stations
    ]


def spending_title(plan: Investment) -> str:
    most = max(plan.years, key=lambda each: each.cost)
    if sum(each.cost == most.cost for each in plan.years) > 1:
        return f"No year spends more than {invest_words.amount(most.cost)}"
    return f"Spending peaks in {most.year}, at {invest_words.amount(most.cost)}"


def service_title(plan: Investment) -> str:
    return f"Over all years, {fmt.percent(served_in_all(plan))} of the charging is served"
