"""Ports, power and cost in sentences and tables, rounded as a rough model deserves."""

from dataclasses import asdict

import numpy as np

from subpair_app.text import formatting as fmt
from subpair_app.text import money, plans, studies
from subpair_core.arrays import Ints
from subpair_core.charging.assumptions import FACTS, GREEN_RIDES, Assumptions
from subpair_core.charging.sizing import RULE_OF_THUMB_USE, Build
from subpair_core.city.dataset import COST, Dataset
from subpair_core.planning.plan import Plan
from subpair_core.studies.build import CostCurve

MODEL = "This is a model, not a measurement: it may be off by a factor of two, so it is rounded."
HEADER = ("Station", "Rides a day", "Busiest hour", "Ports", "Mean wait", "Use", "kW", "Cost")
ROUGH = "A rough model: it may be off by a factor of two."
COLUMN_HELP = {
    "Rides a day": "The station's part of all rides covered, electric or not.",
    "Ports": "The fewest that keep the mean wait in the busiest hour within the limit.",
    "Use": "The share of the day for which a port is taken.",
}
ASSUMPTIONS_HEADER = ("Assumption", "Value", "Source")

_MAX_NAMED = 3


def headline(build: Build) -> str:
    electric = f"{share(build.assumptions.electric_share)} of the rides"
    if not build.total_ports:
        return f"With {electric} electric, no charging falls to these stations: no ports are needed"
    stations, new = len(build.ports), int(build.new_ports.sum())
    ports = f"about {_ports(build.total_ports)}"
    if new < build.total_ports:
        ports += f" ({rough(new) if new else 'none'} new)"
    return (
        f"If {electric} are electric, {fmt.count(stations, 'station')} "
        f"{'needs' if stations == 1 else 'need'} {ports}, {rough(build.megawatts)} MW and "
        f"{_total(build)}"
    )


def setting(plan: Plan) -> str:
    chosen = fmt.setting(plan.dataset, plan.scenario)
    return f"Sites by {fmt.label_in_sentence(plan.scenario.shown)} for {chosen}"


def model_note(build: Build) -> str:
    return (
        f"{MODEL} It counts the rides of all 24 hours. NREL's rule of thumb, "
        f"{RULE_OF_THUMB_USE:.0%} use, gives {_ports(build.rule_of_thumb_ports)} beside our "
        f"{rough(build.total_ports)}."
    )


def warnings(plan: Plan, build: Build) -> list[str]:
    """What makes these figures less sure than the model is anyway."""
    given, notes = build.assumptions, []
    if not plan.total_demand:
        notes.append(plans.NO_RIDES)
    if not plan.dataset.has_hours:
        notes.append(
            "This dataset has no times of day, so its rides are spread evenly over 24 hours. "
            "That understates the peak, and with it the ports."
        )
    if not plan.dataset.has_days:
        notes.append(
            "This dataset has no dates, so its totals are taken as one day's rides. If they "
            "span longer, far fewer ports are needed."
        )
    if given.session_kw > given.port_kw * (1 + 1e-9):
        notes.append(
            f"{given.kwh_per_session:,g} kWh in {given.session_minutes:,g} minutes takes "
            f"{given.session_kw:,.4g} kW, more than a port's {given.port_kw:,g} kW. Sessions "
            "would last longer, and need more ports than are counted here."
        )
    if (unpriced := _unpriced(build)).size:
        names = [plan.dataset.sites.names[site] for site in unpriced[:_MAX_NAMED]]
        names += [f"{more:,} more"] if (more := len(unpriced) - len(names)) else []
        notes.append(
            f"The cost of {fmt.count(len(unpriced), 'new site')} is not known, and is missing "
            f"from the total: {fmt.listing(names)}."
        )
    return notes


def findings(plan: Plan, build: Build) -> list[str]:
    return [_room(build), *_kept(build), _cost(plan, build)]


def rows(dataset: Dataset, build: Build) -> list[list[str]]:
    """Under `HEADER`, in the order of the stations."""
    stations = build.stations
    columns = (
        [fmt.site_name(dataset, site) for site in stations.sites.tolist()],
        map(fmt.amount, stations.rides_a_day),
        ["–" if hour is None else f"{hour:02}:00" for hour in busiest_hours(dataset, build)],
        [f"{ports:,}" for ports in build.ports],
        [f"{minutes:,.1f} min" for minutes in build.wait_minutes],
        map(fmt.percent, build.use),
        [f"{kw:,.0f}" for kw in build.kw],
        [
            _short(cost) + " + ?" * bool(np.isnan(own))
            for cost, own in zip(build.costs, stations.site_costs, strict=True)
        ],
    )
    return [list(row) for row in zip(*columns, strict=True)]


def total_row(build: Build) -> list[str]:
    rides, kw = fmt.amount(build.stations.rides_a_day.sum()), f"{build.kw.sum():,.0f}"
    cost = _short(build.cost) + " + ?" * bool(_unpriced(build).size)
    return ["All stations", rides, "", f"{build.total_ports:,}", "", "", kw, cost]


def remarks(build: Build) -> list[str]:
    """For each station: whether it is kept, what does not fit, and what is not known."""
    stations, said = build.stations, []
    for at, (new, over) in enumerate(zip(build.new_ports, build.ports_over, strict=True)):
        parts = []
        if np.isnan(existing := stations.existing_ports[at]):
            parts.append("Kept; its ports are not known")
        elif stations.is_kept[at]:
            parts.append(f"Kept; has {existing:,.0f}, needs {f'{new:,}' if new else 'no'} more")
        if over:
            parts.append(f"No room for {_misfit(over, build.rides_over[at])}")
        if np.isnan(stations.site_costs[at]):
            parts.append("The site's cost is not known")
        said.append(". ".join(parts))
    return said


def busiest_hours(dataset: Dataset, build: Build) -> list[int | None]:
    """None where the data tell no hours, or a station has no rides."""
    stations = build.stations
    return [
        int(hour) if dataset.has_hours and rides else None
        for hour, rides in zip(stations.busiest_hour, stations.rides_a_day, strict=True)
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
            *map(rough, (each.total_ports, each.new_ports.sum(), each.megawatts)),
            money.rough(each.cost) + " + ?" * bool(_unpriced(each).size),
            f"{np.count_nonzero(each.ports_over):,}",
        ]
        for label, each in builds.items()
    ]


def curve_title(plan: Plan, build: Build, curve: CostCurve) -> str:
    covered = fmt.percent(plan.share(plan.shown.rides_covered))
    title = f"About {_total(build)} covers {covered} of the rides"
    for_half = curve.shares[
        [each.cost <= build.cost / 2 and not _unpriced(each).size for each in curve.builds]
    ]
    if build.cost and for_half.size:
        title += f"; half of that buys {fmt.percent(for_half.max())}"
    return title


def curve_note(plan: Plan, curve: CostCurve) -> str:
    note = "Each dot is a plan, and the ring is yours. Click a dot to take its number of stations"
    note += " and drop the budget, which the dots ignore" * (plan.scenario.budget is not None)
    lacking = [n for n, it in zip(curve.counts, curve.builds, strict=True) if _unpriced(it).size]
    if lacking:
        note += f". Some site costs are missing, first at {fmt.count(lacking[0], 'station')}"
    return f"{note}.{studies.quick_note([plan.scenario.shown], 'At other counts')}"


def curve_tips(curve: CostCurve) -> list[str]:
    return [
        f"{fmt.count(n, 'new station')}: {_total(build)}, "
        f"{_ports(build.total_ports)}, {fmt.percent(part)} covered"
        for n, part, build in zip(curve.counts, curve.shares, curve.builds, strict=True)
    ]


def values(assumptions: Assumptions) -> dict[str, str]:
    """Each as a person would write it, and as it reads back."""
    written = {name: f"{value:.12g}" for name, value in asdict(assumptions).items()}
    return written | {
        "electric_share": share(assumptions.electric_share),
        "public_share": share(assumptions.public_share),
        "port_cost": money.exact(assumptions.port_cost),
    }


def assumption_rows(assumptions: Assumptions) -> list[list[str]]:
    given, usual = values(assumptions), values(Assumptions())
    return [
        [
            f"{fact.label} ({fact.unit})",
            given[name],
            f"Changed from {usual[name]}. " * (given[name] != usual[name]) + fact.source,
        ]
        for name, fact in FACTS.items()
    ]


def share(part: float) -> str:
    return f"{100 * part:g}%"


def rough(value: float) -> str:
    """To two digits."""
    return f"{float(f'{value:.2g}'):,.15g}"


def _ports(number: float) -> str:
    whole = max(round(number), number > 0)
    return f"{rough(whole)} {'port' if whole == 1 else 'ports'}"


def _total(build: Build) -> str:
    return money.rough(build.cost) + " plus unknown site costs" * bool(_unpriced(build).size)


def _short(dollars: float) -> str:
    return money.rough(dollars).replace(" million", "M").replace(" billion", "B")


def _misfit(ports: int, rides: float) -> str:
    return f"{fmt.count(ports, 'port')} and about {rough(rides)} rides a day"


def _unpriced(build: Build) -> Ints:
    return build.stations.sites[np.isnan(build.stations.site_costs)]


def _room(build: Build) -> str:
    ignored = "The choice of sites does not yet take a site's room for ports into account."
    if not (over := np.count_nonzero(build.ports_over)):
        return f"Every station fits the room assumed for its site. {ignored}"
    who = "needs more ports than its site" if over == 1 else "need more ports than their sites"
    misfit = _misfit(build.ports_over.sum(), build.rides_over.sum())
    return (
        f"{fmt.count(int(over), 'station')} {who} can hold: {misfit} do not fit, though the "
        f"totals count them. {ignored}"
    )


def _kept(build: Build) -> list[str]:
    stations, said = build.stations, []
    is_unknown = np.isnan(stations.existing_ports)
    if (is_known := stations.is_kept & ~is_unknown).any():
        lacking = fmt.count(build.new_ports[is_known].sum(), "port")
        said.append(
            f"At {fmt.count(int(is_known.sum()), 'kept station')} with "
            f"{fmt.count(int(stations.existing_ports[is_known].sum()), 'port')} today, only the "
            f"shortfall is new and costs money: {lacking}."
        )
    if is_unknown.any():
        said.append(
            f"Today's ports are not known for {fmt.count(int(is_unknown.sum()), 'kept station')}, "
            f"so the need there counts in full: {fmt.count(build.ports[is_unknown].sum(), 'port')}."
        )
    return said


def _cost(plan: Plan, build: Build) -> str:
    ports = (
        f"{fmt.count(build.new_ports.sum(), 'new port')} at "
        f"{money.exact(build.assumptions.port_cost)} each"
    )
    if plan.dataset.site_numbers(COST) is None:
        return f"The cost is that of {ports}. The sites' own costs, such as land, are not in it."
    known = "known" if _unpriced(build).size else "own"
    sites = money.exact(float(np.nansum(build.stations.site_costs)))
    said = f"The cost is that of {ports}, and {sites} for the new sites' {known} costs."
    if (budget := plan.scenario.budget) is not None:
        said += f" The budget of {money.exact(budget)} limits only the latter: ports come on top."
    return said
