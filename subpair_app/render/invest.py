"""A network and what it serves, as JSON and CSV."""

from dataclasses import asdict
from typing import Any
from urllib.parse import urlencode

import numpy as np

from subpair_app.render import exports
from subpair_app.render.accounts import accounts_json
from subpair_app.text import drivers
from subpair_app.text import floor as floor_words
from subpair_app.text import invest as words
from subpair_core.charging.investment.appraisal import Investment, Station
from subpair_core.charging.investment.constraints import Floor
from subpair_core.charging.model.assumptions import with_site_cost
from subpair_core.charging.model.finance import Finance
from subpair_core.charging.model.service import Service
from subpair_core.charging.questions.drivers import outcomes
from subpair_core.charging.questions.options import THIS_PLAN

_COLUMNS = ("id", "name", "group", "longitude", "latitude", "ports", "cost", "room", "use")


def plan_json(plan: Investment, finance: Finance) -> dict[str, Any]:
    return {
        "format_version": 1,
        **(
            {"summary": read}
            if plan.placement and (read := plan.placement.proposal.summary)
            else {}
        ),
        "scenario": asdict(plan.scenario),
        "source": plan.dataset.about.source,
        "warnings": _notes(plan),
        "assumptions": asdict(with_site_cost(plan.assumptions)),
        "served": plan.served,
        "served_before": plan.served_before,
        "served_by_group": plan.served_by_group,
        "served_before_by_group": plan.before.served_by_group,
        "drivers": [each._asdict() for each in outcomes(plan)],
        "drivers_note": drivers.note(plan.dataset),
        "cost": plan.cost,
        "sites_without_cost": plan.rules.without_cost,
        "stations": _stations_json(plan, plan.stations, finance),
        "public_stations": _stations_json(plan, plan.public_stations, finance),
        "use": plan.use,
        "accounts": accounts_json(plan, finance),
        **({"years": [each._asdict() for each in plan.years]} if plan.years else {}),
        **({"options": _options_json(plan, finance)} if plan.options else {}),
        **({"floor": _floor_json(plan)} if plan.floor else {}),
    }


def _options_json(plan: Investment, finance: Finance) -> list[dict[str, Any]]:
    this = plan.options[THIS_PLAN].served
    return [
        {"name": name, "cost": each.cost, "served": each.served, "served_by_this_plan": this}
        | {"use": each.use, "npv": each.accounts(finance).npv}
        for name, each in plan.options.items()
        if name != THIS_PLAN
    ]


def _changes_json(plan: Investment) -> dict[str, Any]:
    if not (changes := plan.changes):
        return {}
    kinds, ids = ("opened", "closed", "resized"), plan.dataset.sites.public_ids
    listed = {kind: ids(getattr(changes, kind)) for kind in kinds}
    return {"changes": listed | {"served_afresh": plan.served_afresh}}


def investment_json(investment: Investment, finance: Finance) -> dict[str, Any]:
    return plan_json(investment, finance) | {
        **_changes_json(investment),
        "money": investment.money,
        "rivals": {name: _rival_json(investment, each) for name, each in investment.rivals.items()},
        "upper_bound": investment.upper_bound,
        "floor": _floor_json(investment),
    }


def network_csv(plan: Investment) -> bytes:
    """Our stations. `setting` spells the request as a link does."""
    dataset, stations = plan.dataset, plan.stations
    context = {
        "dataset": dataset.about.name,
        "setting": urlencode(plan.request.spelled(), safe=","),
        "note": " ".join(_notes(plan)),
    }
    columns = [*_COLUMNS, *(f"ports_{year}" for year in plan.network.ports_by_year)]
    columns += ["existing_ports"] * bool(plan.request.existing)
    rows = []
    for each in stations:
        place = each.id, each.name, dataset.sites.groups[each.site], each.lon, each.lat
        figures = each.ports, round(each.cost, 2), each.room, round(each.use, 6)
        cells = *place, *figures, *each.ports_by_year.values(), each.existing_ports
        rows.append(dict(zip(columns, cells, strict=False)) | context)
    sites = np.array([each.site for each in stations], np.intp)
    return exports.sites_csv(dataset, sites, rows, [*columns, *context])


def _notes(plan: Investment) -> list[str]:
    notes = [words.summary(plan), *words.warnings(plan), floor_words.verdict(plan)]
    return list(dict.fromkeys(filter(None, notes)))


def _stations_json(
    plan: Investment, stations: list[Station], finance: Finance
) -> list[dict[str, Any]]:
    sites = np.array([each.site for each in stations], np.intp)
    return [
        place | _figures_json(each) | _power_json(each, plan.assumptions.port_kw, finance)
        for each, place in zip(stations, exports.places_json(plan.dataset, sites), strict=True)
    ]


def _power_json(it: Station, port_kw: float, finance: Finance) -> dict[str, float]:
    installed = it.ports * port_kw
    return {"mwh": it.mwh, "installed_kw": installed, "peak_kw": finance.peak_share * installed}


def _figures_json(it: Station) -> dict[str, Any]:
    figures = {"ports": it.ports, "cost": it.cost, "room": it.room, "use": it.use}
    figures |= {"existing_ports": it.existing_ports, "is_room_assumed": it.is_room_assumed}
    by_year = {str(year): ports for year, ports in it.ports_by_year.items()}
    return {**figures, "ports_by_year": by_year} if by_year else figures


def _rival_json(investment: Investment, service: Service) -> dict[str, Any]:
    figures = {"served": service.share, "cost": service.cost}
    if not (floor := investment.floor):
        return figures
    return figures | {"meets_floor": bool(service.share_by_group.min() >= floor.share)}


def _floor_json(investment: Investment) -> dict[str, Any] | None:
    if not (floor := investment.floor):
        return None
    price = {
        "price": floor.price,
        "served_without": floor.without.share,
        "served_by_group_without": floor.without.served_by_group,
    }
    by_year = {
        str(period.year): {"share": asked.share_in(period), "met": check.is_met}
        for check in investment.checks
        if isinstance(asked := check.constraint, Floor) and (period := check.standing.period).year
    }
    is_known = investment.request.is_fresh
    said = {"share": floor.share, "met": floor.is_met, "by_year": by_year}
    return said | (price if is_known else dict.fromkeys(price))
