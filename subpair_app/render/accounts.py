"""A plan's accounts and its load by hour, as JSON and CSV."""

from dataclasses import asdict
from typing import Any

import numpy as np

from subpair_app.render.exports import table_csv
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.model.accounts import YEARLY
from subpair_core.charging.model.finance import Finance

_FIGURES = (
    "npv",
    "payback_years",
    "break_even_price",
    "break_even_kwh_a_port_day",
    "kwh_a_port_day",
)
_BY_LINE = (
    "ports",
    "sessions",
    "mwh",
    "installed_kw",
    "peak_kw",
    "capital",
    "revenue",
    "electricity",
    "running",
    "margin",
)
_WITH_THE_PLAN, _ANYWAY = "with the plan", "less: with nothing built"


def accounts_json(plan: Investment, finance: Finance) -> dict[str, Any]:
    accounts = plan.accounts(finance)
    by_year = np.column_stack([accounts.total(name) for name in YEARLY]).tolist()
    years = [
        {"year": year, **dict(zip(YEARLY, figures, strict=True))}
        for year, figures in zip(accounts.year_numbers, by_year, strict=True)
    ]
    figures = {name: getattr(accounts, name) for name in _FIGURES}
    return figures | {"prices": asdict(finance), "years": years}


def accounts_csv(plan: Investment, finance: Finance) -> bytes:
    """A row for each station and year. A station that stands already has a second, to subtract."""
    accounts, sites = plan.accounts(finance), plan.account_sites.tolist()
    sessions = accounts.kwh / plan.assumptions.kwh_per_session
    columns = [sessions if name == "sessions" else getattr(accounts, name) for name in _BY_LINE]
    # Adding 0 turns a negative zero into a plain one.
    figures, stations = np.stack(columns, axis=2).round(4) + 0.0, len(plan.network.ours)
    rows = (
        [
            *_place(plan, site),
            year,
            _WITH_THE_PLAN if line < stations else _ANYWAY,
            *map(_whole, cells),
        ]
        for line, site in enumerate(sites)
        for year, cells in zip(accounts.year_numbers, figures[:, line].tolist(), strict=True)
    )
    return table_csv(["id", "name", "year", "line", *_BY_LINE], rows)


def load_csv(plan: Investment) -> bytes:
    """Each station's mean kW in each hour of the day, for each of the plan's years."""
    rows = []
    for year in plan.request.years or (1,):
        then = plan.in_year(year) if plan.years else plan
        kw = then.service.carried_by_hour * then.assumptions.session_kw
        by_site = dict(zip(then.network.ours.sites, kw[~then.network.is_public], strict=True))
        rows += [
            [*_place(plan, each.site), year, each.ports, *by_site[each.site].round(3).tolist()]
            for each in then.stations
        ]
    hours = (f"modelled_kw_{hour:02}" for hour in range(24))
    return table_csv(["id", "name", "year", "ports", *hours], rows)


def _place(plan: Investment, site: int) -> tuple[str, str]:
    return plan.dataset.sites.ids[site], plan.dataset.sites.names[site]


def _whole(number: float) -> float:
    return int(number) if number.is_integer() else number
