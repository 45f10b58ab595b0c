"""A network and what it serves, as JSON and CSV."""

from dataclasses import asdict
from typing import Any
from urllib.parse import urlencode

import numpy as np

from subpair_app.render import exports
from subpair_app.text import drivers
from subpair_app.text import floor as floor_words
from subpair_app.text import invest as words
from subpair_core.charging.investing import Investment
from subpair_core.charging.investment.appraisal import Appraisal, Station, served_by_group
from subpair_core.charging.investment.edits import Edited, spell_replacements
from subpair_core.charging.model.assumptions import with_site_cost
from subpair_core.charging.model.service import Service
from subpair_core.charging.questions.drivers import outcomes
from subpair_core.charging.search.penalty_search import meets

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
        "drivers": [each._asdict() for each in outcomes(appraisal)],
        "drivers_note": drivers.note(appraisal.dataset),
        "cost": appraisal.cost,
        "sites_without_cost": appraisal.rules.without_cost,
        "stations": _stations_json(appraisal, appraisal.stations),
        "public_stations": _stations_json(appraisal, appraisal.public_stations),
    }


def investment_json(investment: Investment) -> dict[str, Any]:
    years = {"years": [each._asdict() for each in investment.years]} if investment.years else {}
    return appraisal_json(investment) | {
        **years,
        "money": investment.money,
        "rivals": {name: _rival_json(investment, each) for name, each in investment.rivals.items()},
        "upper_bound": investment.upper_bound,
        "floor": _floor_json(investment),
    }


def network_csv(appraisal: Appraisal) -> bytes:
    """Our stations. `setting` spells the scenario and the assumptions as a link does."""
    dataset, stations = appraisal.dataset, appraisal.stations
    context = {
        "dataset": dataset.about.name,
        "setting": urlencode(spelled_setting(appraisal), safe=","),
        "note": " ".join(_notes(appraisal)),
    }
    columns = [*_COLUMNS, *(f"ports_{year}" for year in appraisal.network.ports_by_year)]
    rows = []
    for each in stations:
        place = each.id, each.name, dataset.sites.groups[each.site], each.lon, each.lat
        figures = each.ports, round(each.cost, 2), each.room, round(each.use, 6)
        cells = *place, *figures, *each.ports_by_year.values()
        rows.append(dict(zip(columns, cells, strict=True)) | context)
    sites = np.array([each.site for each in stations], np.intp)
    return exports.sites_csv(dataset, sites, rows, [*columns, *context])


def spelled_setting(appraisal: Appraisal) -> dict[str, str]:
    spelled = appraisal.scenario.spelled() | appraisal.assumptions.spelled()
    del spelled["hours"], spelled["n"]  # a link always has them, but they play no part
    if isinstance(appraisal, Edited):
        spelled["replace"] = spell_replacements(appraisal.replacements)
    return spelled


def _notes(appraisal: Appraisal) -> list[str]:
    notes = [words.summary(appraisal), *words.warnings(appraisal)]
    if isinstance(appraisal, Investment) and appraisal.floor:
        notes.append(floor_words.verdict(appraisal))
    return notes


def _stations_json(appraisal: Appraisal, stations: list[Station]) -> list[dict[str, Any]]:
    sites = np.array([each.site for each in stations], np.intp)
    return [
        place | _figures_json(each)
        for each, place in zip(stations, exports.places_json(appraisal.dataset, sites), strict=True)
    ]


def _figures_json(it: Station) -> dict[str, Any]:
    figures = {"ports": it.ports, "cost": it.cost, "room": it.room, "use": it.use}
    by_year = {str(year): ports for year, ports in it.ports_by_year.items()}
    return {**figures, "ports_by_year": by_year} if by_year else figures


def _rival_json(investment: Investment, service: Service) -> dict[str, Any]:
    figures = {"served": service.share, "cost": service.cost}
    if not (floor := investment.floor):
        return figures
    return figures | {"meets_floor": meets(investment.dataset, service, floor.share)}


def _floor_json(investment: Investment) -> dict[str, Any] | None:
    if not (floor := investment.floor):
        return None
    return {
        "share": floor.share,
        "met": floor.is_met,
        "price": floor.price,
        "served_without": floor.without.share,
        "served_by_group_without": served_by_group(investment.dataset, floor.without),
    }
