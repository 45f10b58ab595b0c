"""Saved plans in a list. The figures are those of the day on which each was saved."""

from typing import Any

from subpair_app.text import formatting as fmt
from subpair_core.charging.keeping.saved import SavedPlan
from subpair_core.money import dollars

HEADER = ("Saved plan", "Title", "Author", "Saved on", "Stations", "Cost", "Served then")
FOR_THE_VISIT = "This server keeps a saved plan for your visit only. Download its file to keep it."


def row(plan: SavedPlan) -> list[str]:
    figures = f"{len(plan.costs):,}", dollars(sum(plan.costs)), fmt.percent(plan.served, 1)
    return [plan.name, plan.signature.title, plan.signature.author, plan.saved_on, *figures]


def as_json(plan: SavedPlan) -> dict[str, Any]:
    figures = {"stations": len(plan.costs), "cost": sum(plan.costs), "served": plan.served}
    return {"name": plan.name, "saved_on": plan.saved_on} | plan.signature._asdict() | figures


def in_brief(plan: SavedPlan) -> str:
    title = f"{plan.signature.title} · " * bool(plan.signature.title)
    return (
        f"{title}{fmt.count(len(plan.costs), 'station')} for {dollars(sum(plan.costs))}, "
        f"{_when(plan)}, when it served {fmt.percent(plan.served, 1)}."
    )


def on_the_screen(plan: SavedPlan, served: float, lasts_for_the_visit: bool) -> str:
    said = f"This is “{plan.name}”, {_when(plan)}. Any change revises it."
    if (then := fmt.percent(plan.served, 1)) != fmt.percent(served, 1):
        said += f" It served {then} by that day's model and data."
    return f"{said} {FOR_THE_VISIT}" if lasts_for_the_visit else said


def _when(plan: SavedPlan) -> str:
    return f"saved on {plan.saved_on}" + f" by {plan.signature.author}" * bool(
        plan.signature.author
    )
