"""An investment in sentences and tables, for a director."""

import math

from subpair_app.text import build, money
from subpair_app.text import formatting as fmt
from subpair_app.text.site_cards import edit_sentence
from subpair_app.text.warnings import of_scenario
from subpair_core.charging.investing import Investment
from subpair_core.charging.investment.appraisal import Appraisal
from subpair_core.charging.investment.edits import Edited
from subpair_core.charging.model.assumptions import Assumptions, with_site_cost
from subpair_core.charging.model.service import Service
from subpair_core.city.dataset import COST
from subpair_core.money import dollars

HEADER = ("Site", "Ports", "Use", "Cost")
COLUMN_HELP = {
    "Ports": "Those that we build, of those that the site has room for.",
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


def headline(investment: Investment) -> str:
    given = amount(investment.money)
    if not len(investment.network.ours):
        return f"No port was found worth building, so {given} is left. {effect(investment)}"
    if investment.is_beyond_need:
        given = f"{_part_of(investment.cost, investment.money)} of the {given}"
    return f"{given} buys {purchase(investment)}. {effect(investment)}"


def purchase(appraisal: Appraisal) -> str:
    ours = appraisal.network.ours
    stations, ports = fmt.count(len(ours), "station"), fmt.count(int(ours.ports.sum()), "port")
    if not (kept := len(set(ours.sites.tolist()) & set(appraisal.rules.kept.tolist()))):
        return f"{stations} with {ports}"
    if kept == len(ours):
        return f"{ports} at {stations} that we have already"
    return f"{ports} at {stations}, of which we have {kept:,} already"


def effect(appraisal: Appraisal) -> str:
    """What the network adds to building nothing."""
    before, after = appraisal.served_before, appraisal.served
    if not before and (count := len(appraisal.network.ours)):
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
    if isinstance(investment, Edited):
        reason = "a replacement leaves the other stations as they are"
    elif investment.network.ours.ports.sum() >= market.room[market.candidates].sum():
        reason = "every site is full"
    elif investment.is_beyond_need:
        reason = "further ports would add next to nothing"
    else:
        reason = "it pays for no further port"
    return f"{_part_of(left, investment.money)} is left unspent: {reason}."


def setting(appraisal: Appraisal) -> str:
    """The scenario in one line."""
    line = fmt.setting(appraisal.dataset, appraisal.scenario.but(hours="0-24"))
    if isinstance(appraisal, Edited):
        return f"{line} · edited: {fmt.count(len(appraisal.replacements), 'replacement')}"
    return line


def summary(appraisal: Appraisal) -> str:
    """What goes wherever the headline goes."""
    given = appraisal.assumptions
    said = (
        f"This is a model, {build.premise(given, 'in which')}. Charging is served when a driver "
        f"finds a port in reach within {given.wait_minutes:,g} min, at any hour of the day."
    )
    if years := appraisal.network.ports_by_year:
        said += f" That electric share is the one of {max(years)}, the last year."
    if not len(theirs := appraisal.market.public):
        return said
    return (
        f"{said} It counts today's chargers: {fmt.count(int(theirs.ports.sum()), 'port')} of "
        f"other companies, {build.share(given.others_use)} busy with other drivers."
    )


def warnings(appraisal: Appraisal) -> list[str]:
    """The one list for every output."""
    dataset, given = appraisal.dataset, appraisal.assumptions
    notes = of_scenario(dataset, appraisal.scenario, appraisal.rules)
    if isinstance(appraisal, Edited):
        notes.insert(0, edit_sentence(appraisal))
    notes += build.doubts(dataset, given, _OVERSTATED)
    if given.site_cost not in (None, USUAL.site_cost) and dataset.site_numbers(COST) is not None:
        notes.append(
            "The list gives its sites' costs, so the assumed cost of a site has no effect."
        )
    if given.others_use != USUAL.others_use and not len(appraisal.market.public):
        notes.append("Today's chargers are not kept, so others' use of them has no effect.")
    return notes


def rows(appraisal: Appraisal) -> list[list[str]]:
    """Under `HEADER`, in the order of `appraisal.stations`."""
    return [
        [
            fmt.site_name(appraisal.dataset, each.site),
            f"{each.ports:,} of {each.room:,}",
            fmt.percent(each.use),
            dollars(each.cost),
        ]
        for each in appraisal.stations
    ]


def total_row(appraisal: Appraisal) -> list[str]:
    stations = appraisal.stations
    ports, room = sum(it.ports for it in stations), sum(it.room for it in stations)
    use = sum(it.use * it.ports for it in stations) / max(ports, 1)
    return ["All stations", f"{ports:,} of {room:,}", fmt.percent(use), dollars(appraisal.cost)]


def rival_rows(investment: Investment) -> list[list[str]]:
    """Under `RIVALS_HEADER`: this plan, its rivals, and nothing built."""
    plans = {"ours": investment.service, **investment.rivals, "before": investment.before}
    return [plan_row(PLAN_LABELS[name], service) for name, service in plans.items()]


def plan_row(label: str, service: Service) -> list[str]:
    ours, served = service.network.ours, fmt.percent(service.share, 1)
    return [label, f"{len(ours):,}", f"{ours.ports.sum():,}", dollars(service.cost), served]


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
