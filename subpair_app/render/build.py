"""What a plan takes to build, as a map, a table, JSON and CSV."""

import math
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from subpair_app.render import exports, layers, palette, ports
from subpair_app.render.layers import Marker, Picture
from subpair_app.render.markup import render
from subpair_app.text import build as words
from subpair_app.text import formatting as fmt
from subpair_app.text.warnings import of_plan
from subpair_core.arrays import Flags
from subpair_core.charging.model.sizing import Build
from subpair_core.planning.plan import Plan

_OVER = Marker(0, "!", palette.rgba(palette.BANNED), "More ports than fit")


def picture(plan: Plan, build: Build) -> Picture:
    kinds = [
        _OVER if over else ports.KEPT if is_kept else ports.NEW
        for over, is_kept in zip(build.is_over_stated_room, build.stations.is_kept, strict=True)
    ]
    notes = [
        f"{fmt.count(count, 'port')}\n{remark}".strip()
        for count, remark in zip(build.ports.tolist(), words.remarks(build), strict=True)
    ]
    most = int(build.at_share(1).ports.max(initial=0))
    sites = build.stations.sites
    return replace(
        layers.reach_picture(plan, plan.shown),
        demand=plan.dataset.demand(days=plan.scenario.days),
        markers=ports.sized_markers(plan.dataset, sites, build.ports, kinds, notes, most),
        keys={kind.note: kind for kind in (ports.NEW, *kinds)},
        ring_metres=0.0,
        has_sized_markers=True,
    )


def table_html(plan: Plan, build: Build) -> str:
    """The stations with the most ports first."""
    columns = words.rows(plan.dataset, build), words.remarks(build), build.is_over_stated_room
    rows = [ports.Row(*each) for each in zip(build.stations.sites.tolist(), *columns, strict=True)]
    return ports.table_html(
        "Ports, power and cost by station",
        words.HEADER,
        words.COLUMN_HELP,
        words.total_row(build),
        [rows[at] for at in np.lexsort((-build.stations.rides_a_day, -build.ports))],
    )


def account_html(plan: Plan, build: Build) -> str:
    """What the figures rest on, folded away."""
    return render("build_account.html", sentences=words.findings(plan, build))


def assumed_html(build: Build) -> str:
    """All assumptions in a line or two, for a slide."""
    return render("build_assumed.html", assumed=list(words.in_brief(build.assumptions).values()))


def report_section(plan: Plan, build: Build) -> str:
    return render(
        "build_section.html",
        headline=words.headline(build),
        summary=" ".join(words.summary(plan, build)),
        warnings=words.warnings(plan, build),
        sentences=words.findings(plan, build),
        header=words.steps_header(plan.dataset),
        rows=words.steps_rows(words.steps(plan.dataset, build)),
        text_columns=1,
    )


def build_json(plan: Plan, build: Build) -> dict[str, Any]:
    return {
        **exports.context_json(plan.dataset, plan.scenario),
        "warnings": _notes(plan, build),
        "algorithm": plan.scenario.shown,
        **_totals(build),
        "slow_winter": _totals(build.slow_winter),
        "rule_of_thumb_ports": build.rule_of_thumb_ports,
        "sites_without_cost": int(np.isnan(build.site_costs).sum()),
        "rides_a_day": float(build.stations.rides_a_day.sum()),
        "ports_over": int(build.ports_over.sum()),
        "rides_over": float(build.rides_over.sum()),
        "stations": _station_rows(plan, build),
    }


def build_csv(plan: Plan, build: Build) -> bytes:
    assumed = asdict(build.assumptions)
    assumed["assumed_site_cost"] = assumed.pop("site_cost")  # each row has a site_cost of its own
    context = {
        "algorithm": plan.scenario.shown,
        "dataset": plan.dataset.about.name,
        **assumed,
        "note": " ".join(_notes(plan, build)),
    }
    rows = [
        {name: round(it, 6) if isinstance(it, float) else it for name, it in row.items()} | context
        for row in _station_rows(plan, build)
    ]
    for row in rows:
        row.pop("columns", None)
    return exports.sites_csv(plan.dataset, build.stations.sites, rows)


def _notes(plan: Plan, build: Build) -> list[str]:
    return [*words.summary(plan, build), *of_plan(plan), *words.warnings(plan, build)]


def _totals(build: Build) -> dict[str, Any]:
    def sums(at: Flags | slice) -> dict[str, Any]:
        columns = {"ports": build.ports, "new_ports": build.new_ports, "cost": build.costs}
        return {name: column[at].sum().item() for name, column in columns.items()}

    theirs = build.stations.of_other_companies
    return {
        "assumptions": asdict(build.assumptions),
        **sums(slice(None)),
        "megawatts": build.megawatts,
        "ours": sums(~theirs),
        "other_companies": sums(theirs),
    }


def _station_rows(plan: Plan, build: Build) -> list[dict[str, Any]]:
    stations = build.stations
    has_costs = stations.has_listed_costs or build.assumptions.site_cost is not None
    columns = {
        "kept": stations.is_kept.tolist(),
        "rides_a_day": stations.rides_a_day.tolist(),
        "busiest_hour": words.busiest_hours(plan.dataset, build),
        "sessions_in_busiest_hour": build.sessions_in_busiest_hour.tolist(),
        "ports": build.ports.tolist(),
        "existing_ports": [None if np.isnan(it) else int(it) for it in stations.existing_ports],
        "new_ports": build.new_ports.tolist(),
        "mean_wait_minutes": build.wait_minutes.tolist(),
        "use": build.use.tolist(),
        "kwh_a_day": build.kwh_a_day.tolist(),
        "kw": build.kw.tolist(),
        "site_cost": [
            it if has_costs and not math.isnan(it) else None for it in build.site_costs.tolist()
        ],
        "cost": build.costs.tolist(),
        "room_for_ports": build.limits.tolist(),
        "ports_over": build.ports_over.tolist(),
        "rides_over": build.rides_over.tolist(),
        "mean_wait_minutes_within_room": [
            None if math.isinf(it) else it for it in build.wait_minutes_within_room.tolist()
        ],
        "of_other_company": stations.of_other_companies.tolist(),
        "slow_winter_ports": build.slow_winter.ports.tolist(),
        "slow_winter_cost": build.slow_winter.costs.tolist(),
        "is_room_assumed": build.is_room_assumed.tolist(),
    }
    return [
        place | {name: column[at] for name, column in columns.items()}
        for at, place in enumerate(exports.places_json(plan.dataset, stations.sites))
    ]
