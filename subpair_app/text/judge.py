"""Another plan beside ours, in sentences and tables."""

import numpy as np

from subpair_app.text import formatting as fmt
from subpair_app.text import invest
from subpair_core.charging.judging import Judgement
from subpair_core.charging.model.simulation import Simulation

THEIRS, OURS = "The other plan", "Ours, for the same money"
WHAT_IT_TAKES = (
    "Upload a list with a row for each station: its ports, and either its longitude and latitude "
    "or the id of one of our sites. Costs are optional, and make up each station's whole "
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
    if not np.isnan(judged.proposal.costs).all():
        said.append("What was read is taken as each station's whole cost, ports included.")
    else:
        said.append("The plan gives no costs, so its sites and ports are costed as ours are.")
    return said


def warnings(judged: Judgement) -> list[str]:
    """The one list for every output."""
    notes = []
    if changed := judged.changed_settings:
        then, now = (
            fmt.listing([f"{name} {_value(pair[at])}" for name, pair in changed.items()])
            for at in (0, 1)
        )
        notes.append(
            f"{judged.proposal.label} was made with {then}, but is judged with {now}. Its figures "
            "may differ from those that it came with."
        )
    return [*notes, *invest.warnings(judged)]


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


def _value(value: object) -> str:
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    return (f"{text[:60]}…" if len(text) > 60 else text) or "none"
