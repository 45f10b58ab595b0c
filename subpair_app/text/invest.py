"""An investment in sentences and tables, for a director."""

import math

from subpair_app.text import build, money, terms
from subpair_app.text import formatting as fmt
from subpair_app.text.warnings import of_scenario
from subpair_core.charging.investment.appraisal import Investment, Station
from subpair_core.charging.investment.request import Request
from subpair_core.charging.model.assumptions import SLOW_SESSION_KW, Assumptions, with_site_cost
from subpair_core.charging.model.market import rules_for_ports
from subpair_core.charging.model.service import Service
from subpair_core.city.chargers import chargers_caveat, has_chargers, todays_chargers
from subpair_core.city.dataset import COST, Dataset
from subpair_core.city.streets import streets_note
from subpair_core.money import dollars
from subpair_core.planning.goals import MAX_STATIONS

COLUMN_HELP = {
    "Opens": "The first year in which ports are built there.",
    "Ports": "Those that we build, of those that the site has room for if its list says so.",
    "Use": "The share of the day for which our drivers take a port.",
    "Cost": "The site and its ports.",
}
RIVALS_HEADER = ("Plan", "Stations", "Ports", "Cost", "Charging served")
PLAN_LABELS = {
    "ours": "This plan",
    "busiest": "The busiest places",
    "coverage": "Coverage first, then ports",
    "before": "Nothing built",
}
USUAL = with_site_cost(Assumptions())

_LARGE = ((1e9, " billion"), (1e6, " million"))
_RIVALS_IN_A_SENTENCE = {
    "busiest": "at the busiest places",
    "coverage": "on coverage first and ports afterwards",
}
_OVERSTATED = build.Consequences(
    no_hours="That understates the peak, and overstates the charging served.",
    no_dates="If they span longer, the same ports serve far more of the charging.",
    long_sessions="Sessions would last longer, and less would be served than is counted here.",
)


def question(request: Request) -> str:
    if request.serve is not None:
        return f"What would {100 * request.serve:g}% cost?"
    return f"What does {amount(request.total_money)} buy?"


def headline(plan: Investment) -> str:
    given, share = amount(max(plan.money, round(plan.cost, 2))), plan.request.serve
    if share is not None and not plan.request.as_is:
        goal = f"Serving {100 * share:g}% of the charging{by_when(plan)}"
        if not plan.new_ports:
            return f"{goal} takes no new port. {effect(plan)}"
        if plan.served >= share:
            return f"{goal} takes {given}, the least found. It buys {purchase(plan)}."
    if not plan.new_ports:
        why = "builds no port" if plan.request.as_is else "was found worth building"
        lead = f"This plan {why}" if plan.request.as_is else f"No port {why}"
        return f"{lead}, so {given} is left. {effect(plan)}"
    if plan.is_beyond_need or (plan.request.as_is and plan.cost < 0.99 * plan.money):
        given = f"{_part_of(plan.cost, plan.money)} of the {given}"
    return f"{given} buys {purchase(plan)}{by_when(plan)}. {effect(plan)}"


def by_when(plan: Investment) -> str:
    return f" by {plan.years[-1].year}" if plan.years else ""


def purchase(plan: Investment) -> str:
    built = [each for each in plan.stations if each.ports > each.existing_ports]
    stations, ports = fmt.count(len(built), "station"), fmt.count(plan.new_ports, "port")
    own = {*plan.rules.kept.tolist()} - {*plan.market.public.sites.tolist()}
    if not (kept := sum(each.site in own or each.existing_ports > 0 for each in built)):
        return f"{stations} with {ports}"
    if kept == len(built):
        return f"{ports} at {stations} that we have already"
    return f"{ports} at {fmt.count(len(built) - kept, 'new station')} and {kept:,} of our own"


def effect(plan: Investment) -> str:
    """What the network adds to building nothing."""
    before, after = plan.served_before, plan.served
    if not before and (count := len(plan.network.ours)):
        return f"{'It serves' if count == 1 else 'They serve'} {_share(after)} of the charging."
    start, end = told_apart(before, after)
    if start == end:
        return f"Charging served stays at {_share(after)}."
    return f"Charging served {'rises' if after > before else 'falls'} from {start} to {end}."


def money_left(investment: Investment) -> str:
    """Empty if all is spent."""
    if (left := round(investment.money - investment.cost, 2)) <= 0:
        return ""
    market = investment.market
    if investment.request.as_is:
        reason = "the plan is taken as it is"
    elif investment.unedited:
        reason = "a replacement leaves the other stations as they are"
    elif investment.network.ours.ports.sum() >= market.room[market.candidates].sum():
        reason = "every site is full"
        if market.is_room_assumed[market.candidates].any():
            reason += (
                f", where a room of {fmt.count(market.assumptions.max_ports, 'port')} is assumed"
            )
    elif len(investment.network.ours) >= MAX_STATIONS:
        reason = f"a plan ends at {MAX_STATIONS:,} stations"
    elif investment.is_beyond_need:
        reason = "further ports would add next to nothing"
    else:
        reason = f"it pays for no further {'build' if investment.request.min_ports else 'port'}"
    return f"{_part_of(left, investment.money)} is left unspent: {reason}."


def setting(plan: Investment) -> str:
    """The request in one line, but for its money."""
    line = fmt.setting(plan.own_dataset, plan.scenario.but(hours="0-24", keep=(), ban=()))
    start = plan.placement if plan.request.as_is else None
    label = [f"“{start.proposal.label}”, as it is"] if start else []
    streets = ["judged at street level"] * plan.is_moved_to_streets
    return " · ".join([*label, line, *terms.in_brief(plan), *streets])


def at_new_yorks_speed(plan: Investment, slow: Service | None) -> str:
    """`slow` is the same plan with slow sessions, once that is known."""
    given = plan.assumptions
    if given.with_slow_sessions() == given:
        return "Its sessions are no faster than those measured in New York."
    lead = f"At the charging speed measured in New York ({SLOW_SESSION_KW} kW, not "
    lead += f"{given.session_kw:,.0f} kW), the same plan serves"
    return f"{lead} {_share(slow.share)}." if slow else f"{lead} …"


def whose_rides(dataset: Dataset, given: Assumptions) -> str:
    part = "all" if given.fleet_share == 1 else f"{build.share(given.fleet_share)} of the"
    return f"Our fleet: {part} rides in {dataset.about.title}"


def summary(plan: Investment) -> str:
    """What goes wherever the headline goes."""
    given = plan.assumptions
    said = (
        f"This is a model, {build.premise(given, 'in which')}. Charging is served when a driver "
        f"finds a port in reach within {given.wait_minutes:,g} min, at any hour of the day."
    )
    if given.swing:
        said += (
            f" Days have {build.share(given.swing)} fewer and more rides than the mean, in turn."
        )
    if years := plan.request.years:
        said += f" That electric share is the one of {max(years)}, the last year."
    if not len(theirs := plan.market.public):
        return said
    return (
        f"{said} It counts today's chargers: {fmt.count(int(theirs.ports.sum()), 'port')} of "
        f"other companies, {build.share(given.others_use)} busy with other drivers. "
        + chargers_caveat()
    )


def warnings(plan: Investment) -> list[str]:
    """The one list for every output."""
    dataset, given = plan.own_dataset, plan.assumptions
    notes = [*terms.broken(plan), *terms.edits(plan), *terms.of_commitments(plan), *_of_start(plan)]
    general = of_scenario(dataset, plan.scenario, rules_for_ports(dataset, plan.scenario))
    if plan.is_moved_to_streets and has_chargers(dataset):
        by_zone = todays_chargers(dataset).note  # they now stand at their own places
        general = [rest for each in general if (rest := each.removeprefix(by_zone).strip())]
    notes += general
    notes += build.doubts(dataset, given, _OVERSTATED)
    if given.site_cost not in (None, USUAL.site_cost) and dataset.site_numbers(COST) is not None:
        notes.append(
            "The list gives its sites' costs, so the assumed cost of a site has no effect."
        )
    if given.others_use != USUAL.others_use and not len(plan.market.public):
        notes.append("Today's chargers are not kept, so others' use of them has no effect.")
    return notes


def as_read(plan: Investment) -> str:
    """What was read from the file that it starts from; empty if there was none."""
    read = plan.placement.proposal if plan.placement else None
    return f"Read from {read.label}: {read.summary}" if read and read.summary else ""


def _of_start(plan: Investment) -> list[str]:
    if not plan.placement:
        return []
    notes = list(plan.placement.proposal.warnings)
    for stations, fault in (
        (plan.over_stated_room, "more ports than the site holds"),
        (plan.on_banned_sites, "a banned site"),
    ):
        sites = [each.site for each in stations if each.site not in terms.signed_sites(plan)]
        if sites and plan.request.as_is:
            notes.append(f"Judged as proposed, although with {fault}: {terms.names(plan, sites)}.")
    if plan.is_moved_to_streets and plan.dataset.spread:
        notes.append(
            "As the plan has places of its own, it and all that it is compared with are judged at "
            "street level, where figures differ from those by zone. "
            f"{streets_note(plan.dataset.spread)}"
        )
    return notes


def header(plan: Investment) -> list[str]:
    return ["Site", *(["Opens"] if plan.years else []), "Ports", "Use", "Cost"]


def rows(plan: Investment) -> list[list[str]]:
    """Under `header`, in the order of `plan.stations`."""
    return [_row(plan, fmt.site_name(plan.dataset, each.site), [each]) for each in plan.stations]


def total_row(plan: Investment) -> list[str]:
    return _row(plan, "All stations", plan.stations)


def _row(plan: Investment, name: str, stations: list[Station]) -> list[str]:
    ports, room = sum(it.ports for it in stations), sum(it.room for it in stations)
    use = sum(it.use * it.ports for it in stations) / max(ports, 1)
    built = terms.ports_of_room(ports, room, any(it.is_room_assumed for it in stations))
    cells = built, fmt.percent(use), dollars(sum(it.cost for it in stations))
    years = [
        year
        for it in stations
        for year, count in it.ports_by_year.items()
        if count > it.existing_ports
    ]
    return [name, *[str(min(years, default="–"))] * bool(plan.years), *cells]


def rival_rows(investment: Investment) -> list[list[str]]:
    """Under `RIVALS_HEADER`: this plan, its rivals, and nothing built."""
    plans = {"ours": investment.service, **investment.rivals, "before": investment.before}
    return [plan_row(PLAN_LABELS[name], service) for name, service in plans.items()]


def plan_row(label: str, service: Service) -> list[str]:
    """The stations and ports are those that it builds."""
    ours, served = service.network.ours, fmt.percent(service.share, 1)
    new = ours.ports - service.market.existing_ports[ours.sites]
    return [label, f"{(new > 0).sum():,}", f"{new.sum():,}", dollars(service.cost), served]


def rival_sentence(investment: Investment) -> str:
    """Empty for a first plan, which has no rivals."""
    if not investment.rivals:
        return ""
    ours, *theirs = told_apart(investment.served, *(it.share for it in investment.rivals.values()))
    parts = [
        f"{served} if spent {_RIVALS_IN_A_SENTENCE[name]}"
        for name, served in zip(investment.rivals, theirs, strict=True)
    ]
    if investment.years:
        return (
            f"In {investment.years[-1].year} this plan serves {ours}. The same total, all planned "
            f"for that year, serves {', and '.join(parts)}."
        )
    return f"This plan serves {ours}. The same money serves {', and '.join(parts)}."


def ceiling_sentence(investment: Investment) -> str:
    """Empty without a ceiling."""
    if (ceiling := investment.upper_bound) is None:
        return ""
    most = min(math.ceil(ceiling * 1000 - 1e-9) / 1000, 1.0)
    reached = fmt.at_least(min(investment.served / ceiling, 1.0) if ceiling else 1.0, 1)
    given = amount(investment.money)
    if investment.years:
        given += f" in {investment.years[-1].year}"
    if most == 1:
        return f"This plan serves at least {reached} of what the best network for {given} would."
    return (
        f"Proven within the model: no network for {given} serves more than {most:.1%}. "
        f"This plan serves at least {reached} of what the best one would."
        + " The ceiling ignores what floors, commitments and least builds rule out."
        * bool(investment.request.constraints)
    )


def assumption_rows(assumptions: Assumptions) -> list[list[str]]:
    return build.assumption_rows(with_site_cost(assumptions), USUAL)


def in_brief(assumptions: Assumptions) -> dict[str, str]:
    return build.in_brief(with_site_cost(assumptions), USUAL)


def amount(exact: float) -> str:
    """$12.5 million where that is exact, and otherwise to the cent."""
    return _in_words(exact, 4) if money.to_digits(exact, 4) == exact else dollars(exact)


def _in_words(value: float, digits: int) -> str:
    rounded = money.to_digits(value, digits)
    for size, name in _LARGE:
        if rounded >= size:
            return f"${rounded / size:,g}{name}"
    return dollars(rounded)


def _part_of(part: float, whole: float) -> str:
    """Rounded, unless it would then look like the whole."""
    is_clear = part >= 1e6 and money.to_digits(part, 3) < whole
    return _in_words(part, 3) if is_clear else dollars(part)


def _share(part: float) -> str:
    return "under 1%" if 0 < part <= 0.005 else fmt.percent(part)


def told_apart(first: float, *others: float) -> list[str]:
    """With up to two decimals, if that makes the first differ from all the others."""
    for decimals in (0, 1, 2):
        spelled = [fmt.percent(each, decimals) for each in (first, *others)]
        if spelled[0] not in spelled[1:]:
            return spelled
    return [fmt.percent(each, 1) for each in (first, *others)]
