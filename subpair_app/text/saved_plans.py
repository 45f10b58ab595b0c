"""Saved plans in a list. The figures are those of the day on which each was saved."""

from typing import Any

from subpair_app.text import formatting as fmt
from subpair_core.charging.keeping.saved import SavedPlan
from subpair_core.money import dollars

HEADER = ("Saved plan", "Title", "Author", "Saved on", "Stations", "Cost", "Served then")


def row(plan: SavedPlan) -> list[str]:
    figures = f"{len(plan.costs):,}", dollars(sum(plan.costs)), fmt.percent(plan.served, 1)
    return [plan.name, plan.signature.title, plan.signature.author, plan.saved_on, *figures]


def as_json(plan: SavedPlan) -> dict[str, Any]:
    figures = {"stations": len(plan.costs), "cost": sum(plan.costs), "served": plan.served}
    return {"name": plan.name, "saved_on": plan.saved_on} | plan.signature._asdict() | figures
