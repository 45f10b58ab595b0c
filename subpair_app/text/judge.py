"""Another plan beside ours, in sentences and tables."""

from dataclasses import replace

from subpair_app.text import formatting as fmt
from subpair_app.text import invest, terms
from subpair_core.charging.investment.appraisal import Station
from subpair_core.charging.judging import Judgement
from subpair_core.charging.model.simulation import Simulation
from subpair_core.city.chargers import has_chargers, todays_chargers
from subpair_core.city.streets import streets_note

THEIRS, OURS = "The other plan", "Ours, for the same money"
WHAT_IT_TAKES = (
    "Upload a list with a row for each station: its ports, and either its longitude and latitude "
    "or the id of one of our sites. A column of costs is optional, and holds each station's whole "
    "cost, ports included. The CSV of our own plan is such a list."
)
LEVEL = 5e-5
"""Shares that differ by less are spelled alike."""


def headline(judged: Judgement) -> str:
    theirs, ours = invest.told_apart(judged.served, judged.ours.served)
    opening = f"The other plan serves {theirs} of the charging for {invest.amount(judged.cost)}."
    if not len(judged.ours.network.ours):
        return f"{opening} For that money we found nothing to build at our sites."
    if abs(lead := judged.served - judged.ours.served) < LEVEL:
        return f"{opening} Ours for the same money serves as much."
    if lead > 0:
        return f"{opening} That is better than the {ours} that we found for the same money."
    return f"{opening} Ours serves {ours} for the same money."


def setting(judged: Judgement) -> str:
    line = f"{judged.proposal.label} · {invest.setting(judged)}"
    return f"{line} · all judged at street level" if judged.is_moved_to_streets else line


def account(judged: Judgement) -> list[str]:
    """Where the stations were put, and how they were costed."""
    stations, others = len(judged.network.ours), judged.other_places
    said = []
    if others:
        said.append(
            f"Stations at none of our sites, and judged where they are: {others:,} of {stations:,}."
        )
    if (rows := int((judged.proposal.ports > 0).sum())) > stations:
        said.append(f"Rows for one site add up: {rows:,} make {fmt.count(stations, 'station')}.")
    if "cost" in judged.proposal.roles:
        said.append("Each cost in the file is taken as the station's whole cost, ports included.")
    else:
        said.append("The plan gives no costs, so its sites and ports are costed as ours are.")
    return said


def warnings(judged: Judgement) -> list[str]:
    """The one list for every output."""
    notes = [*judged.proposal.warnings, *terms.broken(judged)]
    if changed := judged.changed_settings:
        then, now = (
            fmt.listing([f"{name} {_value(pair[at])}" for name, pair in changed.items()])
            for at in (0, 1)
        )
        notes.append(
            f"{judged.proposal.label} was made with {then}, but is judged with {now}. Its figures "
            "may differ from those that it came with."
        )
    for stations, fault in (
        (judged.over_room, "more ports than the site holds"),
        (judged.on_banned_sites, "a banned site"),
    ):
        if stations:
            more = f" and {len(stations) - 5:,} more" if len(stations) > 5 else ""
            named = "; ".join(each.name for each in stations[:5])
            notes.append(f"Judged as proposed, although with {fault}: {named}{more}.")
    if judged.is_moved_to_streets and judged.dataset.spread:
        notes.append(
            "As the plan has places of its own, it, ours and nothing built are all judged at "
            "street level. Ours is chosen at our sites as usual, but its figure differs from "
            f"the one by zone. {streets_note(judged.dataset.spread)}"
        )
    return notes + _of_scenario(judged)


def _of_scenario(judged: Judgement) -> list[str]:
    notes = invest.warnings(replace(judged.asked, request=judged.request.but(floor=None)))
    if not (judged.is_moved_to_streets and has_chargers(judged.asked.dataset)):
        return notes
    by_zone = todays_chargers(judged.asked.dataset).note  # they now stand at their own places
    return [rest for each in notes if (rest := each.removeprefix(by_zone).strip())]


def remark(judged: Judgement, station: Station) -> str:
    """Empty for a station that keeps to the rules."""
    said = []
    if station.ports > station.room:
        said.append(f"{fmt.count(station.ports - station.room, 'port')} more than the site holds.")
    if station.site in judged.rules.banned:
        said.append("The site is banned.")
    return " ".join(said)


def plan_rows(judged: Judgement) -> list[list[str]]:
    """Under `invest.RIVALS_HEADER`."""
    plans = {
        THEIRS: judged.service,
        OURS: judged.ours.service,
        invest.PLAN_LABELS["before"]: judged.before,
    }
    return [invest.plan_row(label, service) for label, service in plans.items()]


def groups_header(judged: Judgement) -> list[str]:
    return [fmt.group_noun(judged.dataset).capitalize(), THEIRS, "Ours", "Nothing built"]


def group_rows(judged: Judgement) -> list[list[str]]:
    before = judged.before.served_by_group
    plans = judged.served_by_group, judged.ours.served_by_group, before
    return [[name, *(fmt.percent(each[name]) for each in plans)] for name in before]


def simulated_sentence(simulation: Simulation) -> str:
    return (
        f"In {fmt.count(simulation.days, 'simulated day')} of single drivers, the other plan "
        f"serves {fmt.percent(simulation.served, 1)} of them, after a mean wait of "
        f"{simulation.mean_wait_minutes:.1f} min."
    )


def point_note(theirs: float, ours: float) -> str:
    return f"{fmt.percent(theirs)} served by the other plan, {fmt.percent(ours)} by ours"


def _value(value: object) -> str:
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    return (f"{text[:60]}…" if len(text) > 60 else text) or "none"
