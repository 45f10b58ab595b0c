"""What a budget buys, leaves out and does not promise, in words."""

from subpair_app.text import formatting as fmt
from subpair_app.text import money
from subpair_core.city.dataset import Dataset
from subpair_core.planning.plan import Plan, Selection
from subpair_core.planning.rules import MAX_STATIONS, rules_of
from subpair_core.planning.scenario import Scenario

NO_BOUNDS = (
    "The paper's corollaries, the post-hoc bound and the sharper certificate assume n free picks, "
    "so they do not hold under a budget. The proven ceiling does."
)


def known_cost(selection: Selection) -> float | None:
    """None, and not 0, if none of its sites has a cost."""
    return None if 0 < selection.without_cost == len(selection.sites) else selection.cost


def cost(selection: Selection) -> str:
    """That of its sites, which is never said to be known where it is not."""
    if (known := known_cost(selection)) is None:
        return "unknown"
    unknown = f" and {selection.without_cost:,} unknown" * bool(selection.without_cost)
    return money.exact(known) + unknown


def bought(selection: Selection) -> str:
    return f"{fmt.count(len(selection.sites), 'station')} for {cost(selection)}"


def left_out(dataset: Dataset, scenario: Scenario) -> list[str]:
    if scenario.budget is None or not (sites := rules_of(dataset, scenario).without_cost):
        return []
    return [f"The budget leaves out {fmt.count(sites, 'site')} for which the list gives no cost."]


def notes(plan: Plan) -> list[str]:
    """Where a plan's cost is incomplete, and where it did not end for lack of money."""
    lines = [
        f"The cost for {fmt.label_in_sentence(name)} is incomplete: the list gives none for "
        f"{each.without_cost:,} of its {fmt.count(len(each.sites), 'new station')}."
        for name, each in plan.algorithms.items()
        if each.without_cost
    ]
    if plan.rules.is_capped and MAX_STATIONS in plan.counts.values():
        lines.append(f"A plan ends at {MAX_STATIONS:,} new stations, whatever the budget.")
    return lines


def set_aside(scenario: Scenario, unlimited: Scenario, study: str) -> str:
    """For a study over the number of stations, which was made for `unlimited`."""
    return (
        f"{study} the budget of {money.exact(scenario.budget or 0)} is set aside: sites are "
        f"chosen by number, at any cost. Your number is taken to be {unlimited.n:,}, as "
        f"many as {fmt.label_in_sentence(scenario.shown)} buys."
    )
