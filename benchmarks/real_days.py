"""Real days"""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from benchmarks.garages import garages
from benchmarks.measuring import REAL_DATA, report
from subpair_core import Assumptions, Scenario, invest, load_dataset
from subpair_core.charging.model.market import market_of
from subpair_core.charging.model.service import serve

UBER, YELLOW = "uber-lyft-2024-12", "yellow-2025-01"
FILES = {UBER: "fhvhv_2024-12", YELLOW: "yellow_2025-01"}
WEEKDAYS = {"all": range(7), "weekdays": range(5), "weekends": (5, 6)}
# Month, sites, days, reach in metres, electric share, millions, and whether today's chargers count.
PLANS = (
    (UBER, "zones", "all", 3000, 1.0, 40, True),
    (UBER, "zones", "all", 3000, 1.0, 40, False),
    (UBER, "zones", "all", 5000, 0.4, 10, False),
    (UBER, "zones", "weekdays", 2000, 0.6, 60, False),
    (UBER, "zones", "weekdays", 5000, 1.0, 20, True),
    (UBER, "zones", "weekends", 3000, 0.4, 30, False),
    (UBER, "zones", "weekends", 3000, 1.0, 25, True),
    (UBER, "garages", "all", 3000, 1.0, 20, True),
    (UBER, "garages", "weekends", 2000, 0.6, 30, False),
    (YELLOW, "zones", "all", 3000, 1.0, 8, False),
    (YELLOW, "zones", "all", 2000, 0.6, 3, True),
    (YELLOW, "zones", "weekdays", 3000, 1.0, 12, False),
    (YELLOW, "zones", "weekends", 5000, 1.0, 5, False),
    (YELLOW, "garages", "weekdays", 2000, 1.0, 10, False),
)


def run():
    if not all((REAL_DATA / folder).is_dir() for folder in ("demand", "sites")):
        report("Real days", f"skipped: no files in {REAL_DATA}")
        return
    with_swing, mean_day = np.transpose([gaps(*plan) for plan in PLANS])
    report(f"The mean day − real hours, {len(PLANS)} plans", _span(mean_day))
    report("With the swing", _span(with_swing), "within 1", np.abs(with_swing).max() <= 1)


def gaps(month, sites, days, reach, electric, millions, has_chargers):
    """Points above the real hours, with the swing and on the mean day."""
    dataset = load_dataset(month) if sites == "zones" else garages(load_dataset(month))
    keep = "chargers" if has_chargers else None
    scenario = Scenario(dataset=month, sites=sites, days=days, radius=reach, keep=keep)
    given = Assumptions(electric, max_ports=20 if sites == "zones" else 12)
    plan = invest(scenario, millions * 1e6, given, dataset)
    mean_day = market_of(dataset, scenario, given.but(swing=0))
    served = asked = count = 0
    for date, by_zone in real_days(month):
        if date.weekday() in WEEKDAYS[days]:
            day = replace(mean_day, rides=np.array([dataset.at_points(it) for it in by_zone]))
            served += serve(day, plan.network, tolerance=1e-4).share * day.total
            asked, count = asked + day.total, count + 1
    assert np.isclose(asked / count, mean_day.total, rtol=1e-3), "These are not the same rides."
    found = 100 * (np.array([plan.served, serve(mean_day, plan.network).share]) - served / asked)
    report(
        f"{month}, {sites}{' with chargers' * has_chargers}, {days}, {reach / 1000:g} km, "
        f"{electric:.0%} electric, ${millions}M",
        f"real hours {served / asked:.1%}; swing {found[0]:+.2f}, mean day {found[1]:+.2f} points",
    )
    return found


@cache
def real_days(month):
    """Each date, with its pick-ups as [hour, zone]."""
    file = REAL_DATA / f"demand/{FILES[month]}_zone_date_hour.csv.gz"
    rows = pd.read_csv(file, parse_dates=["pickup_hour"])
    period = pd.Period(month[-7:])
    clock = pd.date_range(period.start_time, period.end_time, freq="h")
    table = rows.pivot_table("trips", "pickup_hour", "PULocationID", "sum", fill_value=0)
    zones = [int(each) for each in load_dataset(month).zones.ids]
    counts = table.reindex(index=clock, columns=zones, fill_value=0).to_numpy(float)
    return list(zip(clock[::24], counts.reshape(-1, 24, len(zones)), strict=True))


def _span(points):
    return f"{points.min():+.2f} to {points.max():+.2f} points, mean {points.mean():+.2f}"
