"""The words that a board paper adds to those of the Invest page."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from subpair_app.text import accounts, build, floor, invest, money, revision, terms
from subpair_app.text import formatting as fmt
from subpair_app.text import futures as future_words
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.investment.years import span
from subpair_core.charging.judging import Judgement
from subpair_core.charging.keeping.continuing import commitments
from subpair_core.charging.model.assumptions import GREEN_RIDES
from subpair_core.charging.model.finance import Finance
from subpair_core.charging.model.service import Service
from subpair_core.charging.questions.futures import StressTest
from subpair_core.importing.options import without_flags

LEFT_OUT = "Tax, grants, inflation, and charging near drivers' homes."
LEFT_OUT_EXPLAINED = {
    "Tax, grants and inflation": "Every year has today's prices, and nothing is left at the end.",
    "The power grid's capacity": (
        "A site is taken to get the power that its ports need, unless its list gives a limit."
    ),
    "Charging near drivers' homes": "Drivers are taken to look for a port where rides start.",
}
ONE_YEAR = "First year"
MAX_BARS = 6
"""Of years, and of groups, on the first page."""

_ROOM_FOR_BREACHES = 420
"""In characters, on the first page. The terms have them in full."""


class Spending(NamedTuple):
    years: str
    cost: float
    served: float
    """In the last of them."""


class Term(NamedTuple):
    name: str
    sentence: str = ""
    sites: Sequence[str] = ()


def title(plan: Investment) -> str:
    if not plan.new_ports:
        if plan.request.as_is:
            return "This plan builds no port"
        if plan.request.serve is not None and plan.served >= plan.request.serve:
            return f"Serving {build.share(plan.request.serve)} of the charging takes no new port"
        return "No port was found worth building"
    years = plan.request.years
    when = f", spent {'from' if len(years) > 1 else 'in'} {span(years)}" if years else ""
    return f"Invest {_spent(plan)} in {invest.purchase(plan)}{when}"


def lead(plan: Investment) -> str:
    """A floor that is missed is among the `breaches`."""
    premise, effect = build.premise(plan.assumptions, "If"), invest.effect(plan)
    # After the premise, "they" would be the rides.
    effect = re.sub("^(They serve|It serves)", "This plan serves", effect)
    when = f" in {plan.years[-1].year}" if plan.years else ""
    met = floor.verdict(plan) if plan.floor and plan.floor.is_met else ""
    return _joined(
        f"{premise}{when}, {effect[0].lower()}{effect[1:]}", met, invest.money_left(plan)
    )


def origin(plan: Investment) -> str:
    """Empty for a plan that was searched for from scratch."""
    if not plan.placement:
        return ""
    label = plan.placement.proposal.label
    named = label if label.startswith("the ") else f"“{label}”"
    read = f"It was read as {summary}" if (summary := plan.placement.proposal.summary) else ""
    if plan.request.as_is and plan.placement.proposal.setting:
        return f"The stations are those that were saved as {named}."
    if plan.request.as_is:
        judged = f"The stations are those of {named}, judged as they are, without a search."
        return _joined(judged, read)
    return _joined(f"This plan revises {named}.", read, revision.sentence(plan))


def breaches(plan: Investment) -> list[str]:
    """The terms that it breaks, and the sites whose room it exceeds without a commitment."""
    signed = terms.signed_sites(plan)
    return terms.broken(plan) + [
        f"It builds {fault}: {terms.names(plan, sites)}."
        for fault, sites in (
            ("where we were refused", [it.site for it in plan.on_banned_sites]),
            (
                "more ports than the site holds at",
                [
                    each.site
                    for each in plan.over_stated_room
                    if each.site not in signed and each.ports > each.existing_ports
                ],
            ),
        )
        if sites
    ]


def breaches_in_brief(plan: Investment) -> str:
    said = breaches(plan)
    if len(whole := " ".join(said)) <= _ROOM_FOR_BREACHES:
        return whole
    most = _ROOM_FOR_BREACHES // len(said)
    return " ".join(each if len(each) <= most else f"{each[:most].rstrip()}…" for each in said)


def figures(plan: Investment) -> list[tuple[str, str]]:
    """The stations and ports are those that it builds, as in the title."""
    built = sum(each.ports > each.existing_ports for each in plan.stations)
    ports = fmt.count(plan.new_ports, "port")
    if existing := plan.market.existing.ports.sum():
        ports = f"{fmt.count(plan.new_ports, 'new port')}, beside our {existing:,}"
    return [
        (_spent(plan), "for sites and ports"),
        (fmt.count(built, "station"), f"with {ports}"),
        (fmt.percent(plan.served_before), "served if nothing is built"),
        (fmt.percent(plan.served), "served with this plan"),
    ]


def spending(plan: Investment) -> list[Spending]:
    """The last bar takes all the years that are left."""
    if not (years := plan.years):
        return [Spending(ONE_YEAR, plan.cost, plan.served)]
    parts = [*([each] for each in years[: MAX_BARS - 1]), years[MAX_BARS - 1 :]]
    return [
        Spending(span(it.year for it in part), sum(it.cost for it in part), part[-1].served)
        for part in parts
        if part
    ]


def which_year(plan: Investment) -> str:
    share = plan.assumptions.electric_share
    electric = f"{build.share(share)} of our rides are electric"
    if plan.years:
        return f"The figures are for {plan.years[-1].year}, when {electric}."
    said = f"The figures are for a year in which {electric}."
    if not plan.dataset.about.new_york:
        return said
    year = min(each for each, target in GREEN_RIDES.items() if target >= share)
    if GREEN_RIDES[year] == share:
        return f"{said} That is the Green Rides target for {year}."
    if year - 1 in GREEN_RIDES:
        return f"{said} That lies between the Green Rides targets for {year - 1} and {year}."
    return f"{said} That is below the Green Rides target for {year}."


def whose_rides(plan: Investment) -> str:
    dataset, share = plan.dataset, plan.assumptions.fleet_share
    days = fmt.days(plan.scenario.days)
    when = f" on {days}" if dataset.has_days and plan.scenario.days != "all" else ""
    part = "All" if share == 1 else f"{build.share(share)} of the"
    said = f"{part} rides{when} in “{dataset.about.title}” are counted as our fleet's."
    if dataset.has_days and dataset.about.title == dataset.about.name:  # an import has no month
        said += f" The data cover {fmt.count(int(dataset.days.sum()), 'day')}."
    return said


def meaning(plan: Investment) -> str:
    theirs = int(plan.market.public.ports.sum())
    return (
        "The figures come from a model. Charging is served when a driver finds a port in reach "
        f"within {plan.assumptions.wait_minutes:,g} min. "
        + (
            f"Today's chargers count too: {fmt.count(theirs, 'port')} of other companies."
            if theirs
            else "No other company's chargers are counted."
        )
    )


def site_rows(plan: Investment) -> list[tuple[list[str], str]]:
    """The cells under `invest.header`, and a remark."""
    remarks = [terms.remark(plan, each) for each in plan.stations]
    return list(zip(invest.rows(plan), remarks, strict=True))


def sites_note(plan: Investment) -> str:
    return (
        f"Where a site's room is not known, {fmt.count(plan.assumptions.max_ports, 'port')} "
        f"{'is' if plan.assumptions.max_ports == 1 else 'are'} assumed."
        + " The ports include those that we have already."
        * bool(len(plan.market.existing))
    )


def building_rows(plan: Investment) -> list[list[str]]:
    """A station's number and name, and its ports in each year. The first to open come first."""
    rows = [
        [
            str(number),
            fmt.site_name(plan.dataset, each.site),
            *(f"{ports:,}" if ports else "–" for ports in each.ports_by_year.values()),
        ]
        for number, each in enumerate(plan.stations, 1)
    ]
    return sorted(rows, key=lambda row: row[2:].count("–"))


def terms_of(plan: Investment) -> list[Term]:
    """Those that are set, each with all of its sites."""
    request, index = plan.request, plan.dataset.sites.index
    numbers = {each.site: number for number, each in enumerate(plan.stations, 1)}
    existing = plan.market.existing_ports

    def named(site: int, detail: str = "") -> str:
        number = f" (no. {numbers[site]})" if site in numbers else ""
        return f"{fmt.site_name(plan.dataset, site)}{number}{detail and f': {detail}'}"

    signed = [
        named(site, f"stays at {ports}" if committed == existing[site] else ports)
        for site, ports in terms.signed_sites(plan).items()
        for committed in [it.ports for it in commitments(request) if index[it.site] == site]
    ]
    own = [
        named(site, fmt.count(int(existing[site]), "port") if existing[site] else "no ports yet")
        for each in plan.scenario.keep
        if (site := index.get(each)) is not None
    ]
    least = request.min_ports
    said = [
        Term("Broken", " ".join(breaches(plan))),
        Term("Signed", sites=signed),
        Term("Refused", sites=[named(each) for each in terms.refused_sites(plan)]),
        Term("Ours already", sites=own),
        Term("Floor", _joined(_floor(plan), floor.price(plan))),
        Term(
            "Least build",
            f"Each opening or enlargement is to have {fmt.count(least.ports, 'port')} or more."
            if least
            else "",
        ),
        Term("Share to serve", _goal(plan)),
        Term("Edited", " ".join(terms.edits(plan))),
    ]
    if (changes := plan.changes) and plan.placement:
        old = plan.placement.new_ports() + existing
        new = plan.network.ours.by_site(len(old))
        said += [
            Term("Revision", origin(plan)),
            Term("Opened", sites=[named(it, _ports(new[it])) for it in changes.opened]),
            Term("Closed", sites=[named(it, f"had {_ports(old[it])}") for it in changes.closed]),
            Term(
                "Resized",
                sites=[
                    named(it, f"from {old[it]:,} to {_ports(new[it])}") for it in changes.resized
                ],
            ),
        ]
    return [each for each in said if each.sentence or each.sites]


def _ports(number: int) -> str:
    return fmt.count(int(number), "port")


def _floor(plan: Investment) -> str:
    """The verdict on one that is missed stands among the `breaches`."""
    if not (asked := plan.request.floor) or (plan.floor and plan.floor.is_met):
        return floor.verdict(plan)
    return (
        f"At least {floor.spelled(asked)} is to be served in every {fmt.group_noun(plan.dataset)}."
    )


def _goal(plan: Investment) -> str:
    if (share := plan.request.serve) is None or plan.request.as_is:
        return ""
    if plan.served < share:
        return f"No plan was found that serves {build.share(share)} of the charging."
    return f"The money is the least that was found to serve {build.share(share)} of the charging."


def worth(
    plan: Investment, futures: Sequence[StressTest], finance: Finance
) -> list[tuple[str, str]]:
    """The figures beside the break-even sentence, each with its meaning."""
    own = plan.accounts(finance)
    tried = {each.plan.accounts(finance).npv: future_words.label(each).lower() for each in futures}
    installed, peak = accounts.megawatts(plan, finance)
    over = f"{fmt.count(len(own.capital), 'year')} at {build.share(finance.discount_rate)}"
    worst = (
        [(accounts.rough(min(tried)), f"in the worst future tried: {tried[min(tried)]}")]
        if tried
        else []
    )
    return [
        (accounts.rough(own.npv), f"net present value as assumed, {over}"),
        *worst,
        (installed, f"installed, with a peak of {peak}"),
    ]


def cautions(plan: Investment) -> list[str]:
    """The warnings that the terms do not have."""
    told = {*terms.broken(plan), *terms.edits(plan)}
    return [without_flags(each) for each in invest.warnings(plan) if each not in told]


def how_good(plan: Investment) -> str:
    if ceiling := invest.ceiling_sentence(plan):
        return ceiling
    if isinstance(plan, Judgement):
        served = fmt.percent(plan.ours.served, 1)
        return f"The best plan that our own search found for the same money serves {served}."
    return "Nothing is proven: a better plan may exist."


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
    ours, theirs = investment.new_ports, investment.market.public.ports.sum()
    beside = f" beside today's {theirs:,}" if theirs else ""
    return (
        f"{build.NREL_FIGURE}. This plan builds {fmt.count(ours, 'port')}{beside}, "
        f"{build.premise(investment.assumptions, 'for a case in which')}."
    )


def _spent(investment: Investment) -> str:
    """Rounded where the exact amount would be hard to read; the tables have it."""
    cost = investment.cost
    return invest.amount(money.to_digits(cost, 4) if cost >= 1e6 else cost)


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))
