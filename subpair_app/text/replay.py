"""The words of a replayed day."""

from subpair_app.text import formatting as fmt
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.model.simulated_day import SERVED, TURNED_AWAY, Timeline
from subpair_core.city.dataset import Dataset
from subpair_core.city.outlines import outlines_of


def headline(day: Timeline, before: Timeline | None) -> str:
    """`before` is the same day with nothing built."""
    served, drivers = day.totals[SERVED], sum(day.totals)
    if not drivers:
        return "On this simulated day, no driver comes to charge."
    said = (
        f"On this simulated day, {served:,} of {fmt.count(drivers, 'driver')} "
        f"{'gets' if served == 1 else 'get'} a port."
    )
    return f"{said} With nothing built, {before.totals[SERVED]:,} would." if before else said


def worst_hour(day: Timeline) -> str:
    turned_away = day.by_hour[TURNED_AWAY]
    if not turned_away.any():
        return "The plan turns nobody away."
    hour = int(turned_away.argmax())
    return (
        f"The plan's hardest hour is {fmt.clock(f'{hour}-{hour + 1}')}, "
        f"with {fmt.count(int(turned_away[hour]), 'driver')} turned away."
    )


def explanation(plan: Investment, stride: int) -> str:
    """The map shows one driver in every `stride`."""
    dataset = plan.dataset
    said = [
        "This day has the mean number of rides, and its drivers come at random. Over all days"
        f"{', quiet and busy' * bool(plan.assumptions.swing)}, {fmt.percent(plan.served)} of the "
        "charging is served.",
        "Turned away: a station is in reach, but has no free port within "
        f"{plan.assumptions.wait_minutes:,g} min.",
    ]
    if not dataset.has_hours:
        said.append("The data have no times, so all hours are alike.")
    if not dataset.is_street_level:
        said.append("Drivers are scattered around the place where their rides start.")
    if stride > 1:
        said.append(f"The map shows one driver in {stride:,}; the counts have them all.")
    return " ".join(said)


def credit(dataset: Dataset) -> str:
    outlines = outlines_of(dataset)
    data = f"Data: {dataset.about.source}"
    return f"{data} · {outlines.credit}" if outlines and outlines.credit else data
