"""A network and what it serves, as JSON and CSV."""

from dataclasses import asdict
from typing import Any
from urllib.parse import urlencode

import numpy as np

from subpair_app.render import exports
from subpair_app.text import invest as words
from subpair_core.charging.appraisal import Appraisal, Station, served_by_group
from subpair_core.charging.assumptions import with_site_cost
from subpair_core.charging.investing import Investment
from subpair_core.charging.service import Service

_COLUMNS = ("id", "name", "group", "longitude", "latitude", "ports", "cost", "room", "use")


def appraisal_json(appraisal: Appraisal) -> dict[str, Any]:
    return {
        "format_version": 1,
        "scenario": asdict(appraisal.scenario),
        "source": appraisal.dataset.about.source,
        "warnings": _notes(appraisal),
        "assumptions": asdict(with_site_cost(appraisal.assumptions)),
        "served": appraisal.served,
        "served_before": appraisal.served_before,
        "served_by_group": appraisal.served_by_group,
        "served_before_by_group": served_by_group(appraisal.dataset, appraisal.before),
        "cost": appraisal.cost,
        "sites_without_cost": appraisal.rules.without_cost,
        "stations": _stations_json(appraisal, appraisal.stations),
        "public_stations": _stations_json(appraisal, appraisal.public_stations),
    }


def investment_json(investment: Investment) -> dict[str, Any]:
    return appraisal_json(investment) | {
        "money": investment.money,
        "rivals": {name: _rival_json(each) for name, each in investment.rivals.items()},
        "upper_bound": investment.upper_bound,
    }


def network_csv(appraisal: Appraisal) -> bytes:
    """Our stations. `setting` spells the scenario and the assumptions as a link does."""
    dataset, stations = appraisal.dataset, appraisal.stations
    spelled = appraisal.scenario.spelled() | appraisal.assumptions.spelled()
    del spelled["hours"], spelled["n"]  # a link always has them, but they play no part
    context = {
        "dataset": dataset.about.name,
        "setting": urlencode(spelled, safe=","),
        "note": " ".join(_notes(appraisal)),
    }
    rows = []
    for each in stations:
        place = each.id, each.name, dataset.sites.groups[each.site], each.lon, each.lat
        figures = each.ports, round(each.cost, 2), each.room, round(each.use, 6)
        rows.append(dict(zip(_COLUMNS, (*place, *figures), strict=True)) | context)
    sites = np.array([each.site for each in stations], np.intp)
    return exports.sites_csv(dataset, sites, rows, [*_COLUMNS, *context])


def _notes(appraisal: Appraisal) -> list[str]:
    return [words.summary(appraisal), *words.warnings(appraisal)]


def _stations_json(appraisal: Appraisal, stations: list[Station]) -> list[dict[str, Any]]:
    sites = np.array([each.site for each in stations], np.intp)
    return [
        place | {"ports": each.ports, "cost": each.cost, "room": each.room, "use": each.use}
        for each, place in zip(stations, exports.places_json(appraisal.dataset, sites), strict=True)
    ]


def _rival_json(service: Service) -> dict[str, Any]:
    return {"served": service.share, "cost": service.cost}
