"""Ports, power and cost in sentences and tables, rounded as a rough model deserves."""

from collections.abc import Callable
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from subpair_app.text import formatting as fmt
from subpair_app.text import money, plans, studies
from subpair_core.arrays import Flags, Ints
from subpair_core.charging.model.assumptions import FACTS, GREEN_RIDES, Assumptions
from subpair_core.charging.model.sizing import RULE_OF_THUMB_USE, Build
from subpair_core.city.dataset import Dataset
from subpair_core.money import dollars
from subpair_core.planning.goals import Budget
from subpair_core.planning.plan import Plan
from subpair_core.studies.build import CostCurve

HEADER = ("Station", "Rides a day", "Busiest hour", "Ports", "Mean wait", "Use", "kW", "Cost")
COLUMN_HELP = {
    "Rides a day": "The station's part of all rides covered, electric or not.",
    "Ports": "The fewest that keep the mean wait in the busiest hour within the limit.",
    "Use": "The share of the day for which a port is taken.",
}
NREL_FIGURE = (
    "NREL and NYSERDA (2022, as reported by the New York Daily News) ask for over 1,000 fast ports "
    "for a quarter of New York's fleet"
)
ASSUMPTIONS_HEADER = ("Assumption", "Value", "Source")

_MAX_NAMED = 3
_SHORT_UNITS = {
    "kwh_per_ride": " kWh",
    "kwh_per_session": " kWh",
    "session_minutes": " min",
    "wait_minutes": " min",
    "port_kw": " kW",
    "max_ports": " ports",
}
_USUAL = Assumptions()


class Consequences(NamedTuple):
    """What each of `doubts` means for a result."""

    no_hours: str
    no_dates: str
    long_sessions: str


_MORE_OR_FEWER_PORTS = Consequences(
    no_hours="That understates the peak, and with it the ports.",
    no_dates="If they span longer, far fewer ports are needed.",
    long_sessions="Sessions would last longer, and need more ports than are counted here.",
)


def premise(given: Assumptions, conjunction: str) -> str:
    electric = share(given.electric_share)
    if given.fleet_share == 1:
        return f"{conjunction} {electric} of the rides are electric"
    ours = f"{share(given.fleet_share)} of the rides are ours"
    return f"{conjunction} {ours} and {electric} of those are electric"


def headline(build: Build) -> str:
    given = build.assumptions
    if not build.total_ports:
        start = f"With {share(given.electric_share)} of the rides electric"
        if given.fleet_share < 1:
            start = premise(given, "If")
        return f"{start}, no charging falls to these stations: no ports are needed"
    stations, ports = len(build.ports), _port_range(build)
    if build.new_ports.sum() < build.total_ports:
        ports += f" ({_range(build, lambda it: rough(it.new_ports.sum()))} new)"
    return (
        f"{premise(given, 'If')}, {fmt.count(stations, 'station')} "
        f"{'needs' if stations == 1 else 'need'} {ports}, "
        f"{_range(build, lambda it: rough(it.megawatts))} MW and {_cost_range(build)}"
    )


def setting(plan: Plan) -> str:
    chosen = fmt.setting(plan.dataset, plan.scenario)
    return f"Sites by {fmt.label_in_sentence(plan.scenario.shown)} for {chosen}"


def summary(plan: Plan, build: Build) -> list[str]:
    """What goes wherever the headline goes: its range explained, and whose ports these are."""
    high = build.slow_winter.assumptions
    said = [
        "This is a model. Each station's figures are the low end, from the assumptions; the high "
        f"end is slow sessions in a New York winter ({high.kwh_per_session:,.4g} kWh a session, "
        f"{rough(high.kwh_per_ride)} kWh a ride)."
    ]
    if (theirs := build.stations.of_other_companies).any():
        said.append(
            f"Ours: {_spending(build, ~theirs)}. At other companies' stations, which are "
            f"today's chargers: {_spending(build, theirs)}."
        )
    if plan.dataset.about.new_york:
        said.append(
            f"{NREL_FIGURE}; at 25% electric, this plan needs {_port_range(build.at_share(0.25))}."
        )
    return said


def warnings(plan: Plan, build: Build) -> list[str]:
    """Build's own, for every output. Those of the plan come before them."""
    given, notes = build.assumptions, []
    if not plan.total_demand:
        notes.append(plans.NO_RIDES)
    if plan.target and not (need := plan.target.needs[plan.scenario.shown]).is_enough:
        covered = fmt.short_of(need.share, plan.target.share)
        notes.append(
            f"This plan covers {covered}, short of the target of {share(plan.target.share)}."
        )
    notes += doubts(plan.dataset, given, _MORE_OR_FEWER_PORTS)
    if given.others_use != _USUAL.others_use:
        notes.append("Others' use of today's chargers counts only in an investment, and not here.")
    if given.swing != _USUAL.swing:
        notes.append("The swing between days counts only in an investment, and not here.")
    if (unpriced := _unpriced(build)).size:
        names = [plan.dataset.sites.names[site] for site in unpriced[:_MAX_NAMED]]
        if more := len(unpriced) - len(names):
            names.append(f"{more:,} more")
        notes.append(
            f"The cost of {fmt.count(len(unpriced), 'new site')} is not known, and is missing "
            f"from the total: {fmt.listing(names)}."
        )
    return notes


def doubts(dataset: Dataset, given: Assumptions, so: Consequences) -> list[str]:
    """Where the data or the assumptions fall short for any model of ports."""
    notes = []
    if not dataset.has_hours:
        notes.append(
            "This dataset has no times of day, so its rides are spread evenly over 24 hours. "
            f"{so.no_hours}"
        )
    if not dataset.has_days:
        notes.append(
            f"This dataset has no dates, so its totals are taken as one day's rides. {so.no_dates}"
        )
    if given.session_kw > given.port_kw * (1 + 1e-9):
        notes.append(
            f"{given.kwh_per_session:,g} kWh in {given.session_minutes:,g} min takes "
            f"{given.session_kw:,.4g} kW, more than a port's {given.port_kw:,g} kW. "
            f"{so.long_sessions}"
        )
    return notes


def findings(plan: Plan, build: Build) -> list[str]:
    cross_check = (
        f"The rides of all 24 hours count. NREL's rule of thumb, {RULE_OF_THUMB_USE:.0%} use, "
        f"gives {_ports(build.rule_of_thumb_ports)} beside our {rough(build.total_ports)}."
    )
    return [_room(build), *_kept(build), _cost(plan, build), cross_check]


def rows(dataset: Dataset, build: Build) -> list[list[str]]:
    """Under `HEADER`, in the order of the stations."""
    stations = build.stations
    columns = (
        [fmt.site_name(dataset, site) for site in stations.sites.tolist()],
        map(fmt.amount, stations.rides_a_day),
        ["–" if hour is None else f"{hour:02}:00" for hour in busiest_hours(dataset, build)],
        [f"{ports:,}" for ports in build.ports],
        [
            f"{minutes:,.1f} min if all fit" if over else f"{minutes:,.1f} min"
            for minutes, over in zip(build.wait_minutes, build.ports_over, strict=True)
        ],
        map(fmt.percent, build.use),
        [f"{kw:,.0f}" for kw in build.kw],
        map(_cost_cell, build.costs, np.isnan(build.site_costs)),
    )
    return [list(row) for row in zip(*columns, strict=True)]


def total_row(build: Build) -> list[str]:
    rides, kw = fmt.amount(build.stations.rides_a_day.sum()), f"{build.kw.sum():,.0f}"
    cost = _cost_cell(build.cost, _unpriced(build).size > 0)
    return ["All stations", rides, "", f"{build.total_ports:,}", "", "", kw, cost]


def remarks(build: Build) -> list[str]:
    """For each station: whether it is kept, what does not fit, and what is not known."""
    stations, said = build.stations, []
    is_over, limits = build.is_over_stated_room, build.limits
    for at, (new, over) in enumerate(zip(build.new_ports, build.ports_over, strict=True)):
        parts = []
        if np.isnan(existing := stations.existing_ports[at]):
            parts.append("Ours; its ports are not known")
        elif stations.of_other_companies[at]:
            parts.append(
                f"Another company's; has {existing:,.0f}, needs {f'{new:,}' if new else 'no'} more"
            )
        if is_over[at]:
            parts.append(f"No room for {_misfit(over, build.rides_over[at])}")
        elif over:
            parts.append(f"More than the assumed room of {limits[at]:,}")
        if np.isnan(build.site_costs[at]):
            parts.append("The site's cost is not known")
        said.append(". ".join(parts))
    return said


def busiest_hours(dataset: Dataset, build: Build) -> list[int | None]:
    """None where the data have no hours, or a station has no rides."""
    return [
        int(rides.argmax()) if dataset.has_hours and rides.any() else None
        for rides in build.stations.hourly_rides
    ]


def steps(dataset: Dataset, build: Build) -> dict[str, Build]:
    """The same stations as the fleet turns electric: in New York, by the Green Rides years."""
    if dataset.about.new_york:
        return {year_label(year): build.at_share(part) for year, part in GREEN_RIDES.items()}
    return {share(part): build.at_share(part) for part in (0.2, 0.4, 0.6, 0.8, 1.0)}


def year_label(year: int) -> str:
    return f"{year} · {share(GREEN_RIDES[year])}"


def steps_title(dataset: Dataset, builds: dict[str, Build]) -> str:
    first, *_, last = builds.values()
    start, end = (
        (f"in {min(GREEN_RIDES)}", f"in {max(GREEN_RIDES)}")
        if dataset.about.new_york
        else (f"at {next(iter(builds))} electric", "at 100%")
    )
    return f"About {_ports(first.total_ports)} {start}, and {rough(last.total_ports)} {end}"


def steps_header(dataset: Dataset) -> list[str]:
    first = "Green Rides year" if dataset.about.new_york else "Electric rides"
    return [first, "Ports", "New ports", "MW", "Cost", "Stations short of room"]


def steps_rows(builds: dict[str, Build]) -> list[list[str]]:
    return [
        [
            label,
            _range(each, lambda it: rough(it.total_ports)),
            _range(each, lambda it: rough(it.new_ports.sum())),
            _range(each, lambda it: rough(it.megawatts)),
            _cost_range(each),
            _range(each, lambda it: f"{np.count_nonzero(it.ports_over):,}"),
        ]
        for label, each in builds.items()
    ]


def curve_title(plan: Plan, build: Build, curve: CostCurve) -> str:
    covered = fmt.percent(plan.share(plan.shown.rides_covered))
    title = f"About {money.rough(build.cost)}{_unknown_costs(build)} covers {covered} of the rides"
    for_half = curve.shares[
        [each.cost <= build.cost / 2 and not _unpriced(each).size for each in curve.builds]
    ]
    if build.cost and for_half.size:
        title += f"; half of that buys {fmt.percent(for_half.max())}"
    return title


def curve_note(plan: Plan, curve: CostCurve) -> str:
    note = "Each dot is a plan, and the ring is yours. Click a dot to take its number of stations"
    if isinstance(plan.scenario.goal, Budget):
        note += " and drop the budget, which the dots ignore"
    lacking = [n for n, it in zip(curve.counts, curve.builds, strict=True) if _unpriced(it).size]
    if lacking:
        note += f". Some site costs are missing, first at {fmt.count(lacking[0], 'station')}"
    return f"{note}.{studies.quick_note([plan.scenario.shown], 'At other counts')}"


def curve_tips(curve: CostCurve) -> list[str]:
    return [
        f"{fmt.count(n, 'new station')}: {money.rough(build.cost)}{_unknown_costs(build)}, "
        f"{_ports(build.total_ports)}, {fmt.percent(part)} covered"
        for n, part, build in zip(curve.counts, curve.shares, curve.builds, strict=True)
    ]


def values(assumptions: Assumptions) -> dict[str, str]:
    """Each as a person would write it, and as it reads back."""
    written = {name: f"{value or 0:.12g}" for name, value in asdict(assumptions).items()}
    return written | {
        "electric_share": share(assumptions.electric_share),
        "public_share": share(assumptions.public_share),
        "port_cost": dollars(assumptions.port_cost),
        "site_cost": "" if assumptions.site_cost is None else dollars(assumptions.site_cost),
        "others_use": share(assumptions.others_use),
        "fleet_share": share(assumptions.fleet_share),
        "swing": share(assumptions.swing),
    }


def _shown(assumptions: Assumptions) -> dict[str, str]:
    return {name: value or "none" for name, value in values(assumptions).items()}


def assumption_rows(assumptions: Assumptions, defaults: Assumptions = _USUAL) -> list[list[str]]:
    given, usual = _shown(assumptions), _shown(defaults)
    return [
        [
            f"{fact.label} ({fact.unit})",
            given[name],
            fact.source
            if given[name] == usual[name]
            else f"Changed from {usual[name]}. {fact.source}",
        ]
        for name, fact in FACTS.items()
    ]


def in_brief(assumptions: Assumptions, defaults: Assumptions = _USUAL) -> dict[str, str]:
    """Each with its label and unit, and with its default if it was changed."""
    given, usual, said = _shown(assumptions), _shown(defaults), {}
    for name, fact in FACTS.items():
        said[name] = f"{fact.label}: {given[name]}{_SHORT_UNITS.get(name, '')}"
        if given[name] != usual[name]:
            said[name] += f" (default {usual[name]})"
    return said


def changes(dataset: Dataset, assumptions: Assumptions) -> str:
    """The assumptions that were changed, but for a share that the page's own control shows."""
    given, usual = values(assumptions), values(Assumptions())
    if not dataset.about.new_york or assumptions.electric_share in GREEN_RIDES.values():
        del given["electric_share"]
    said = in_brief(assumptions)
    changed = [said[name] for name in given if given[name] != usual[name]]
    return f"Changed assumptions. {' · '.join(changed)}" if changed else ""


def share(part: float) -> str:
    return f"{100 * part:g}%"


def rough(value: float) -> str:
    """To two digits."""
    return f"{money.to_digits(value):,.15g}"


def _ports(number: float) -> str:
    whole = max(round(number), number > 0)
    return f"{rough(whole)} {'port' if whole == 1 else 'ports'}"


def _range(build: Build, figure: Callable[[Build], str]) -> str:
    low, high = figure(build), figure(build.slow_winter)
    return low if low == high else f"{low} to {high}"


def _port_range(build: Build) -> str:
    ports = _range(build, lambda it: rough(it.total_ports))
    return "1 port" if ports == "1" else f"{ports} ports"


def _cost_range(build: Build) -> str:
    return _range(build, lambda it: money.rough(it.cost)) + _unknown_costs(build)


def _spending(build: Build, at: Flags) -> str:
    ports = _range(build, lambda it: rough(it.new_ports[at].sum()))
    cost = _range(build, lambda it: money.rough(it.costs[at].sum()))
    if np.isnan(build.site_costs[at]).any():
        cost += _unknown_costs(build)
    return f"{ports} new {'port' if ports == '1' else 'ports'} for {cost}"


def _unknown_costs(build: Build) -> str:
    return " plus unknown site costs" if _unpriced(build).size else ""


def _cost_cell(cost: float, is_incomplete: bool) -> str:
    return f"{dollars(cost)} + ?" if is_incomplete else dollars(cost)


def _misfit(ports: int, rides: float) -> str:
    return f"{fmt.count(ports, 'port')} and about {fmt.plain_rides(money.to_digits(rides))} a day"


def _unpriced(build: Build) -> Ints:
    return build.stations.sites[np.isnan(build.site_costs)]


def _room(build: Build) -> str:
    ignored = "The choice of sites does not take a site's room for ports into account."
    if not (over := np.count_nonzero(build.ports_over)):
        return f"Every station fits the room assumed for its site. {ignored}"
    misfit = _misfit(build.ports_over.sum(), build.rides_over.sum())
    if build.is_room_assumed[build.ports_over > 0].any():
        room = "listed or assumed" if build.is_over_stated_room.any() else "assumed"
        return (
            f"{fmt.count(int(over), 'station')} {'needs' if over == 1 else 'need'} more ports than "
            f"the {room} room: {misfit} would not fit, though the totals count them. {ignored}"
        )
    who = "needs more ports than its site" if over == 1 else "need more ports than their sites"
    return (
        f"{fmt.count(int(over), 'station')} {who} can hold: {misfit} do not fit, though the "
        f"totals count them. {ignored}"
    )


def _kept(build: Build) -> list[str]:
    if not (is_unknown := np.isnan(build.stations.existing_ports)).any():
        return []
    return [
        f"Today's ports are not known for {fmt.count(int(is_unknown.sum()), 'kept station')}, "
        f"so the need there counts in full: {fmt.count(build.ports[is_unknown].sum(), 'port')}."
    ]


def _cost(plan: Plan, build: Build) -> str:
    ports = (
        f"{fmt.count(build.new_ports.sum(), 'new port')} at "
        f"{dollars(build.assumptions.port_cost)} each"
    )
    assumed = build.assumptions.site_cost
    if assumed is None and not build.stations.has_listed_costs:
        return f"The cost is that of {ports}. The sites' own costs, such as land, are not in it."
    known = "known" if _unpriced(build).size else "own"
    sites = dollars(float(np.nansum(build.site_costs)))
    said = f"The cost is that of {ports}, and {sites} for the new sites' {known} costs."
    if assumed is not None:
        said += f" A new site without a listed cost counts as {dollars(assumed)}."
    if isinstance(goal := plan.scenario.goal, Budget):
        said += f" The budget of {dollars(goal.dollars)} limits only the sites: ports come on top."
    return said
