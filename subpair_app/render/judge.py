"""Another plan beside ours as JSON, and a sample of such a plan."""

import csv
import io
from typing import Any

import numpy as np

from subpair_app.render.invest import plan_json
from subpair_app.text import invest
from subpair_app.text import judge as words
from subpair_core.charging.judging import Judgement
from subpair_core.charging.model.finance import Finance
from subpair_core.charging.model.simulation import Simulation
from subpair_core.city.dataset import Dataset
from subpair_core.planning.scenario import Scenario
from subpair_core.spreadsheets import inert

SAMPLE_NAME = "made-up-plan.csv"

_SAMPLE_PORTS = (24, 16, 16, 12, 12, 12, 8, 8)


def judgement_json(
    judged: Judgement, finance: Finance, simulation: Simulation | None = None
) -> dict[str, Any]:
    answer, ours = plan_json(judged, finance), plan_json(judged.ours, finance)
    for entry, station in zip(answer["stations"], judged.stations, strict=True):
        entry["is_over_room"] = station.ports > station.room
        entry["is_banned"] = station.site in judged.rules.banned
    answer |= {
        "warnings": [invest.summary(judged), *words.warnings(judged)],
        "notes": [*words.account(judged), *judged.proposal.notes],
        "street_level": judged.dataset.is_street_level,
        "ours": {
            name: ours[name]
            for name in ("served", "served_by_group", "cost", "stations", "accounts")
        },
    }
    if simulation:
        answer["simulated"] = {
            "days": simulation.days,
            "served": simulation.served,
            "mean_wait_minutes": simulation.mean_wait_minutes,
        }
    return answer


def sample_csv(dataset: Dataset, scenario: Scenario) -> bytes:
    """A broker's likely offer: lots where most rides start."""
    zones = np.argsort(-dataset.demand(), kind="stable")[: len(_SAMPLE_PORTS)]
    lots = dataset.zones.only(zones)
    # A user's own driving times reach only the dataset's sites.
    if at_our_sites := bool(scenario.minutes and dataset.base.travel):
        lots = dataset.sites.only(dataset.sites.nearest(lots.xy)[0])
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["id", "name", "longitude", "latitude", "ports", "cost"])
    for at, count in enumerate(_SAMPLE_PORTS[: len(lots)]):
        site_id = inert(lots.ids[at]) if at_our_sites else f"lot-{at + 1}"
        place = site_id, f"Lot in {lots.names[at]}", *lots.lon_lat[at].round(5)
        writer.writerow([*place, count, 450_000 + 120_000 * count])
    return text.getvalue().encode("utf-8-sig")
