"""What drivers get, in sentences and a table."""

from collections.abc import Sequence
from dataclasses import replace

from subpair_app.text import formatting as fmt
from subpair_app.text.floor import beside_floor
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.model.service import Service
from subpair_core.charging.questions.drivers import Outcome, outcomes
from subpair_core.city.communities import disadvantaged_shares, disadvantaged_source
from subpair_core.city.dataset import Dataset


def header(plan: Investment) -> list[str]:
    place, others = fmt.group_noun(plan.dataset).capitalize(), _to_compare(plan)
    return [place, *others, "This plan", "Mean wait", "Mean distance"]


def rows(plan: Investment) -> list[list[str]]:
    """Under `header`. Show `note` with them."""
    others = [outcomes(replace(plan, services=(it,))) for it in _to_compare(plan).values()]
    floor = plan.floor.share if plan.floor else 0.0
    return [
        [
            ours.name,
            *(fmt.percent(each.served, 1) for each in theirs),
            beside_floor(ours.served, floor),
            wait(ours),
            distance(ours),
        ]
        for ours, *theirs in zip(outcomes(plan), *others, strict=True)
    ]


def _to_compare(plan: Investment) -> dict[str, Service]:
    plans = {"Nothing built": plan.before, "No floor": plan.unconstrained}
    return {label: it for label, it in plans.items() if it and len(it.network)}


def headline(found: Sequence[Outcome]) -> str:
    groups = sorted((it for it in found if it.kind == "group"), key=lambda it: it.served)
    if not groups or fmt.percent(groups[0].served) == fmt.percent(groups[-1].served):
        said = f"The plan serves {fmt.percent(found[-1].served)} of the charging"
    else:
        low, high = (f"{fmt.percent(it.served)} in {it.name}" for it in (groups[0], groups[-1]))
        said = f"Charging served runs from {low} to {high}"
    for each in found:
        if each.kind == "disadvantaged":
            return f"{said}. In {each.name} it is {fmt.percent(each.served)}."
    return f"{said}."


def note(dataset: Dataset) -> str:
    said = (
        "Wait and distance are modelled, for the drivers who are served. The distance is a "
        "straight line to the station used"
    )
    if dataset.is_street_level:
        said += "."
    elif dataset.sites == dataset.zones:
        said += ", between zones' centres: a ride in the station's own zone counts as 0."
    else:
        said += ", from the centre of the ride's zone."
    if disadvantaged_shares(dataset) is None:
        return said
    return (
        f"{said} The census tracts are {disadvantaged_source()}; the share of rides that start in "
        "them is modelled from Uber pick-ups of 2014."
    )


def wait(outcome: Outcome) -> str:
    minutes = outcome.mean_wait_minutes
    return "–" if minutes is None else f"{minutes:,.1f} min"


def distance(outcome: Outcome) -> str:
    metres = outcome.mean_distance_metres
    return "–" if metres is None else f"{metres / 1000:,.1f} km"
