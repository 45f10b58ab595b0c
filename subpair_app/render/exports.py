"""A plan as CSV, GeoJSON and JSON."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from subpair_app.text import goals, plans, warnings
from subpair_core.arrays import Ints
from subpair_core.city.dataset import COST, Dataset
from subpair_core.planning.plan import Plan, Selection
from subpair_core.planning.proof import Proof, corollaries
from subpair_core.planning.scenario import Scenario
from subpair_core.printable import printable
from subpair_core.spreadsheets import inert
from subpair_core.studies.changes import change_from_baseline, without_minimum
from subpair_core.studies.street_level import rides_at_street_level
from subpair_core.studies.timing import Runtime, runtimes_of

_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


_STATION_COLUMNS = [
    "rank",
    "id",
    "name",
    "group",
    "longitude",
    "latitude",
    "rides_added",
    "rides_covered",
    "share_covered",
]


def station_rows(plan: Plan, selection: Selection) -> list[dict[str, Any]]:
    sites, costs = plan.dataset.sites, _site_costs(plan.dataset, selection.sites)
    covered = (plan.kept_rides + np.cumsum(selection.gains)).tolist()
    rows = []
    for at, site in enumerate(selection.sites):
        place = selection.stations[at], sites.names[site], sites.groups[site]
        rides = round(float(selection.gains[at]), 3), round(covered[at], 3)
        cells = (
            at + 1,
            *place,
            *sites.lon_lat[site].tolist(),
            *rides,
            round(plan.share(covered[at]), 6),
        )
        rows.append(dict(zip(_STATION_COLUMNS, cells, strict=True)) | costs[at])
    return rows


def stations_csv(plan: Plan, selection: Selection) -> bytes:
    context = {"algorithm": selection.algorithm, "dataset": plan.dataset.about.name}
    if notes := warnings.of_plan(plan):
        context["note"] = " ".join(notes)
    rows = [row | context for row in station_rows(plan, selection)]
    return sites_csv(plan.dataset, selection.sites, rows, [*_STATION_COLUMNS, *context])


def sites_csv(
    dataset: Dataset, positions: Ints, rows: list[dict[str, Any]], empty_header: Sequence[str] = ()
) -> bytes:
    """A row for each of these sites, and after it the site's cells in its list."""
    header = list(rows[0] if rows else empty_header)
    titles = _own_titles(dataset, header)
    lines = []
    for row, site in zip(rows, positions, strict=True):
        cells = dataset.site_cells(site).values()
        # The list's longitudes are text here, and should be numbers again in a spreadsheet.
        listed = (it if _NEGATIVE_NUMBER.fullmatch(it) else inert(it) for it in cells)
        lines.append([*map(inert, row.values()), *listed])
    return _csv([map(inert, [*header, *titles]), *lines])


def table_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    return _csv(map(inert, each) for each in (header, *rows))


def _csv(lines: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(lines)
    # Excel reads accents rightly only after a byte-order mark.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def stations_geojson(plan: Plan, selection: Selection) -> bytes:
    rows = [row | {"algorithm": selection.algorithm} for row in station_rows(plan, selection)]
    titles = _own_titles(plan.dataset, rows[0] if rows else [])
    features = [
        {
            "type": "Feature",
            "geometry": {
                "type": "Point",
                "coordinates": [row.pop("longitude"), row.pop("latitude")],
            },
            "properties": row
            | dict(zip(titles, plan.dataset.site_cells(site).values(), strict=True)),
        }
        for row, site in zip(rows, selection.sites, strict=True)
    ]
    collection = {
        "type": "FeatureCollection",
        **context_json(plan.dataset, plan.scenario, warnings.of_selections(plan)),
        "features": features,
    }
    return json.dumps(_all_printable(collection), indent=1, ensure_ascii=False).encode()


def _all_printable(value: Any) -> Any:
    if isinstance(value, dict):
        return {_all_printable(key): _all_printable(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_all_printable, value))
    return printable(value) if isinstance(value, str) else value


def plan_json(plan: Plan, proof: Proof | None = None) -> dict[str, Any]:
    runtimes = runtimes_of(plan)
    answer: dict[str, Any] = {
        **context_json(plan.dataset, plan.scenario, warnings.of_selections(plan)),
        "total_demand": plan.total_demand,
        "kept": plan.dataset.sites.public_ids(plan.rules.kept),
        "kept_rides": plan.kept_rides,
        "algorithms": {
            name: {
                "stations": selection.stations,
                "rides_covered": selection.rides_covered,
                "share_covered": plan.share(selection.rides_covered),
                "post_hoc_bound": selection.post_hoc_bound,
                "sharper_bound": selection.sharper_bound,
                "seconds": runtimes[name].seconds,
                "black_box": _black_box(runtimes[name]),
                "share_by_group": plan.share_by_group(selection),
                "places": places_json(plan.dataset, selection.sites),
                **_spending(plan, selection),
                **_effects(plan, selection),
            }
            for name, selection in plan.algorithms.items()
        },
    }
    if not plan.scenario.goal.fixes_count:
        answer["warnings"].append(goals.NO_BOUNDS)
        answer["sites_without_cost"] = plan.rules.without_cost
    if proof:
        answer["upper_bound"], promised = proof.ceiling, corollaries(plan)
        for name, selection in plan.algorithms.items():
            answer["algorithms"][name] |= {
                "corollary_bound": promised.get(name),
                "proven_share": proof.share(selection),
            }
    return answer


def context_json(dataset: Dataset, scenario: Scenario, notes: Sequence[str] = ()) -> dict[str, Any]:
    """`notes` are the warnings of the result, which follow those of the scenario."""
    return {
        "format_version": 1,
        "scenario": asdict(scenario),
        "source": dataset.about.source,
        "warnings": [*warnings.of_scenario(dataset, scenario), *notes],
    }


def places_json(dataset: Dataset, positions: Ints) -> list[dict[str, Any]]:
    sites = dataset.sites
    return [
        {
            "id": public_id,
            "name": sites.names[at],
            "group": sites.groups[at],
            "lon": lon,
            "lat": lat,
        }
        | cost
        | ({"columns": dataset.site_cells(at)} if dataset.site_list else {})
        for public_id, at, (lon, lat), cost in zip(
            sites.public_ids(positions),
            positions,
            sites.lon_lat[positions].tolist(),
            _site_costs(dataset, positions),
            strict=True,
        )
    ]


def _site_costs(dataset: Dataset, positions: Ints) -> list[dict[str, float | None]]:
    """Each site's field `cost`, if sites have costs."""
    if (costs := dataset.site_numbers(COST)) is None:
        return [{} for _ in positions]
    return [{"cost": None if np.isnan(cost) else cost} for cost in costs[positions].tolist()]


def _spending(plan: Plan, selection: Selection) -> dict[str, Any]:
    if selection.cost is None:
        return {}
    reason = {} if plan.scenario.goal.fixes_count else {"why_no_bounds": goals.NO_BOUNDS}
    cost = plans.known_cost(selection)
    return {"cost": cost, "stations_without_cost": selection.without_cost} | reason


def _own_titles(dataset: Dataset, taken: Iterable[str]) -> list[str]:
    """The titles of the list's columns. One that is `taken`, in any case, gets `list_` before."""
    listed = dataset.site_list.columns if dataset.site_list else {}
    ours, titles = {title.casefold() for title in (*taken, "note")}, []
    used = ours | {title.casefold() for title in listed}
    for title in listed:
        if title.casefold() in ours:
            while title.casefold() in used:
                title = f"list_{title}"
            used.add(title.casefold())
        titles.append(title)
    return titles


def _black_box(runtime: Runtime) -> dict[str, Any] | None:
    if runtime.calls is None:
        return None
    return {
        "calls": runtime.calls.total(),
        "calls_by_set_size": {str(size): times for size, times in sorted(runtime.calls.items())},
        "cost": runtime.cost,
    }


def _effects(plan: Plan, selection: Selection) -> dict[str, Any]:
    effects: dict[str, Any] = {}
    if (on_streets := rides_at_street_level(plan, selection)) is not None:
        effects["rides_at_street_level"] = on_streets
    if free := without_minimum(plan):
        effects["rides_without_minimum"] = free.algorithms[selection.algorithm].rides_covered
    if change := change_from_baseline(plan, selection):
        by_zone = {
            plan.dataset.zones.ids[zone]: change.rides_by_zone[zone]
            for zone in np.flatnonzero(change.rides_by_zone)
        }
        effects["against_baseline"] = {"won": change.won, "lost": change.lost, "by_zone": by_zone}
    return effects
