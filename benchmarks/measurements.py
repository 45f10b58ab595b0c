"""What measurements say of the model"""

import numpy as np
import pandas as pd

from benchmarks.charging import offered_load
from benchmarks.measuring import REAL_DATA, report
from subpair_core import Assumptions, Scenario, invest
from subpair_core.charging.model.assumptions import SESSION_SPEEDS
from subpair_core.charging.model.market import hourly_rides, market_of
from subpair_core.charging.model.queue import all_taken
from subpair_core.charging.model.service import serve

FOLDER = REAL_DATA / "charging"
FAST_GARAGES = ("CSQ", "DES", "QBO")
FROZEN_HOURS, BUSIEST_HOURS = 12, 6


def run():
    if not FOLDER.is_dir():
        report("Measurements", f"skipped: no files in {FOLDER}")
        return
    plan = invest(Scenario(keep="chargers"), 40e6, Assumptions(electric_share=1))
    report("The plan: $40M at zones, today's chargers, all electric", f"serves {plan.served:.1%}")
    speeds(plan)
    uses = [each.use for each in plan.stations]
    report("Use of our ports", f"{plan.use:.0%}; by station {min(uses):.0%} to {max(uses):.0%}")
    shenzhen()
    new_yorks_hours(plan)
    manhattan(plan)


def speeds(plan):
    sessions = pd.read_csv(FOLDER / "epfl_dcfc_sessions.csv")
    measured = {
        "France": SESSION_SPEEDS["typical"],
        f"EPFL, the mean of {len(sessions):,}": (sessions.kwh.mean(), sessions.minutes.mean()),
        "NYC DOT": SESSION_SPEEDS["new_york"],
    }
    for where, (kwh, minutes) in measured.items():
        given = plan.assumptions.but(kwh_per_session=kwh, session_minutes=minutes)
        served = serve(market_of(plan.dataset, plan.scenario, given), plan.network).share
        report(f"With sessions of {kwh:.1f} kWh in {minutes:.1f} min ({where})", f"{served:.1%}")


def shenzhen():
    """The file has no sessions, so their length is the one that we assume."""
    rows = pd.read_csv(FOLDER / "shenzhen_fast_stations_hourly.csv.gz")
    wait = Assumptions().longest_wait
    for (ports, _), its in rows.groupby(["ports", "station"]):
        busy = _without_frozen_days(its.pivot(index="date", columns="hour", values="busy"))
        peak = busy[:, np.argsort(busy.mean(axis=0))[-BUSIEST_HOURS:]]
        taken = all_taken(offered_load(peak.mean(), ports, wait), ports, wait)
        report(
            f"Shenzhen, {ports} ports, {len(busy)} days: use; in the busiest hours; "
            "their time with all ports taken: queue, measured",
            f"{busy.mean() / ports:.0%}; {peak.mean() / ports:.0%}; "
            f"{taken:.1%}, {(peak >= ports).mean():.1%}",
        )


def _without_frozen_days(table):
    """[day, hour]. A reading that stands still for so long is a gap that was filled."""
    busy = table.to_numpy(float)
    run_of = np.cumsum(np.diff(busy.ravel(), prepend=np.nan) != 0)
    is_frozen = (np.bincount(run_of)[run_of] >= FROZEN_HOURS).reshape(busy.shape)
    return busy[~is_frozen.any(axis=1)]


def new_yorks_hours(plan):
    rows = pd.read_csv(FOLDER / "nycdot_kwh_by_site_weekday_hour.csv")
    energy = rows[rows.site.isin(FAST_GARAGES)].groupby("hour").kwh.sum()
    rides = hourly_rides(plan.dataset, "all").sum(axis=1)
    report(
        "Correlation by hour: energy at NYC DOT's three garages with fast chargers, and pick-ups",
        f"{np.corrcoef(energy, rides)[0, 1]:.2f}",
    )


def manhattan(plan):
    network = plan.network
    is_there = np.array(plan.dataset.sites.groups)[network.sites] == "Manhattan"
    ours, todays = (
        np.average(is_there[whose], weights=network.ports[whose])
        for whose in (~network.is_public, network.is_public)
    )
    report("Manhattan's share of our ports, and of today's", f"{ours:.0%}, {todays:.0%}")
