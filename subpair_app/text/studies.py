"""Answers to a planner's questions, in sentences for the pages, the terminal and the report."""

from collections.abc import Iterable

import numpy as np

from subpair_app.text import budgets, money
from subpair_app.text import formatting as fmt
from subpair_core.city.chargers import has_chargers, todays_chargers
from subpair_core.city.dataset import Dataset
from subpair_core.city.driving import driving_note
from subpair_core.city.siting import city_margin, spread_of
from subpair_core.city.streets import streets_note
from subpair_core.city.window import hours_in
from subpair_core.planning.plan import Plan, Selection
from subpair_core.planning.problem import has_quick_search
from subpair_core.planning.rules import kept_ids, rules_of
from subpair_core.planning.scenario import Scenario
from subpair_core.studies.all_day import SAFE_SHARE, Favourite, Moment, Votes
from subpair_core.studies.changes import Change, change_from_baseline, without_minimum
from subpair_core.studies.street_level import NOTABLE_GAP


def caveats(dataset: Dataset, scenario: Scenario) -> list[str]:
    """What is modelled, left out or borrowed here. It goes wherever the numbers go."""
    notes = list(dataset.about.warnings)
    if siting := _siting_notes(dataset, scenario) + budgets.left_out(dataset, scenario):
        notes.append(" ".join(siting))
    if scenario.minutes:
        notes.append(driving_note(dataset))
    chargers = todays_chargers(dataset) if has_chargers(dataset) else None
    if chargers and set(chargers.ids) <= set(kept_ids(dataset, scenario)):
        notes.append(chargers.note)
    is_part_of_day = scenario.hours != Scenario.hours and len(hours_in(scenario.hours)) < 24
    if is_part_of_day and not dataset.has_hours:
        notes.append(f"This dataset has no times of day, so hours {scenario.hours} has no effect.")
    if scenario.days != Scenario.days and not dataset.has_days:
        notes.append(f"This dataset has no dates, so days {scenario.days} has no effect.")
    return notes


def _siting_notes(dataset: Dataset, scenario: Scenario) -> list[str]:
    notes = [streets_note(dataset.spread)] if dataset.spread else []
    if dataset.siting and (far := dataset.siting.left_out):
        notes.append(
            f"{far:,} of the list's {far + dataset.buildable:,} sites "
            f"{'is' if far == 1 else 'are'} left out, as over "
            f"{fmt.distance(city_margin(dataset.zones))} from all rides."
        )
    facts = dataset.site_list.provenance if dataset.site_list else {}
    if (currency := facts.get("currency", "USD")) != "USD":
        notes.append(f"The list's costs are in {currency}, and are taken as dollars unchanged.")
    if dataset.spread and scenario.minutes:
        rules = rules_of(dataset, scenario.but(n=1, minimum=0))
        if rules.thinned_to:
            notes.append(
                f"For driving minutes the {dataset.buildable:,} sites are thinned to "
                f"{len(rules.candidates):,}, the busiest in each "
                f"{fmt.distance(rules.thinned_to)} square. Plans and proofs are for these."
            )
    return notes


def differs_at_street_level(plan: Plan, selection: Selection, rides: float) -> bool:
    return abs(plan.share(rides - selection.rides_covered)) > NOTABLE_GAP


def at_street_level(plan: Plan, selection: Selection, rides: float) -> str:
    """`rides` is what this plan at the zones' centres covers once the rides are spread."""
    spread = spread_of(plan.dataset)
    assert spread
    covers = (
        f"At street level this plan covers {fmt.percent(plan.share(rides))} "
        f"({fmt.rides(plan.dataset, rides)})"
    )
    if differs_at_street_level(plan, selection, rides):
        covers += (
            f", not {fmt.percent(plan.share(selection.rides_covered))}: rides do not all start "
            "at their zone's centre"
        )
    return f"{covers}. {streets_note(spread)}"


def baseline_note(plan: Plan) -> list[str]:
    """A baseline is a whole plan: the kept stations are not added to it."""
    kept, pinned = plan.rules.kept, set(plan.scenario.baseline)
    lacking = sum(plan.dataset.sites.ids[site] not in pinned for site in kept)
    if not (pinned and lacking):
        return []
    part = f"{lacking:,} of " * (lacking < len(kept))
    return [
        f"The baseline lacks {part}the {fmt.count(len(kept), 'kept station')}, so what "
        f"{'that one adds' if lacking == 1 else 'they add'} counts as won."
    ]


def quick_note(algorithms: Iterable[str], where: str) -> str:
    """Why a study's figure can differ from a plan's. Empty, or a sentence after a space."""
    return "".join(
        f" {where}, {fmt.label_in_sentence(name)} searches briefly; a full plan can cover more."
        for name in algorithms
        if has_quick_search(name)
    )


def effects(plan: Plan, selection: Selection) -> list[str]:
    """What the minimum costs, and what has changed since the baseline, where there are such."""
    free, change = without_minimum(plan), change_from_baseline(plan, selection)
    return [
        *([_cost_of_minimum(plan, selection, free)] if free else []),
        *([_change(plan, change)] if change else []),
        *baseline_note(plan),
        *(budgets.notes(plan) if plan.scenario.budget is not None else []),
    ]


def moment_name(dataset: Dataset, moment: Moment) -> str:
    parts = [fmt.days(moment.days)] * dataset.has_days + [
        fmt.clock(moment.hours)
    ] * dataset.has_hours
    return ", ".join(parts)


def day_headline(found: list[Moment]) -> str:
    shares = [moment.fixed_share for moment in found]
    period = "day" if found[0].days == "all" else "week"
    return (
        f"Through the {period} this plan covers {fmt.percent(min(shares))} to "
        f"{fmt.percent(max(shares))} of the rides"
    )


def day_detail(dataset: Dataset, found: list[Moment], algorithm: str) -> str:
    worst = max(found, key=lambda moment: moment.tailored_share - moment.fixed_share)
    who = fmt.label_in_sentence(algorithm) + "'s brief search" * has_quick_search(algorithm)
    gain = worst.tailored_share - worst.fixed_share
    if gain < 0.001:
        return (
            f"Planning anew for each window, {who} gains "
            f"{'nothing' if gain < 1e-9 else 'under 0.1 points'}. Better plans may still exist."
        )
    return (
        f"Planning anew for each window, {who} gains most on {moment_name(dataset, worst)}: "
        f"{fmt.percent(worst.tailored_share, 1)} against {fmt.percent(worst.fixed_share, 1)}."
    )


def safe_headline(votes: Votes) -> str:
    count = len(votes.safe)
    test = (
        f"at least {SAFE_SHARE:.0%} of the plans have a station there or within "
        f"{fmt.distance(votes.nearby_metres)}"
    )
    if not count:
        return f"No chosen site is safe, which would mean that {test}"
    return f"{'1 site is' if count == 1 else f'{count} sites are'} safe: {test}"


def safe_detail(scenario: Scenario, votes: Votes) -> str:
    least, most = (fmt.reach_of(scenario, votes.reaches[end]) for end in (0, -1))
    reaches = f"a reach of {most}" if least == most else f"reaches from {least} to {most}"
    size = f"of {fmt.count(scenario.n, 'station')}"
    if scenario.budget is not None:
        size = f"within {money.exact(scenario.budget)}"
    return (
        f"{fmt.count(votes.windows * len(votes.reaches), 'plan')} {size} "
        f"by {fmt.label_in_sentence(scenario.shown)}: "
        f"{fmt.count(votes.windows, 'window')}, each with {reaches}. Close neighbours count as one."
    )


SAFE_HEADER = ("#", "Site", "Chosen", "There or near")


def safe_rows(dataset: Dataset, favourites: list[Favourite]) -> list[list[str]]:
    return [
        [
            str(rank),
            fmt.site_name(dataset, each.site),
            fmt.percent(each.share),
            fmt.percent(each.nearby_share),
        ]
        for rank, each in enumerate(favourites, 1)
    ]


def _cost_of_minimum(plan: Plan, selection: Selection, free: Plan) -> str:
    unruled = free.algorithms[selection.algorithm]
    rule = (
        f"At least {fmt.count(plan.scenario.minimum, 'station')} in each "
        f"{fmt.site_group_noun(plan.dataset)}"
    )
    if set(unruled.stations) == set(selection.stations):
        return f"{rule} costs nothing: this plan has them anyway."
    cost = unruled.rides_covered - selection.rides_covered
    sentence = (
        f"{rule} {'costs' if cost >= 0 else 'happens to win'} "
        f"{fmt.rides(plan.dataset, abs(cost))} ({fmt.percent(plan.share(abs(cost)), 1)} of all)."
    )
    before, after = free.share_by_group(unruled), plan.share_by_group(selection)
    if group := max(after, key=lambda name: after[name] - before[name], default=None):
        sentence += (
            f" {group} goes from {fmt.percent(before[group])} to {fmt.percent(after[group])} "
            "covered."
        )
    return sentence


def _change(plan: Plan, change: Change) -> str:
    if change.is_none:
        return "These are the baseline's stations. Change something to see who wins and who loses."

    def most_in(sign: int) -> str:
        # Not the zones' balances: at street level one zone can both win and lose.
        rides = plan.dataset.mean_by_zone(np.maximum(sign * change.reach, 0)) * plan.demand
        return f" (most in {plan.dataset.zones.names[np.argmax(rides)]})"

    won = f"wins {fmt.rides(plan.dataset, change.won)}"
    lost = f"loses {fmt.amount(change.lost)}"
    if change.won:
        won += most_in(1)
    if change.lost:
        lost += most_in(-1)
    opened = np.setdiff1d(change.opened, plan.rules.kept)
    return (
        f"Against the pinned stations, in this window and reach, this plan {won} and "
        f"{lost}. It opens {len(opened)} and drops {len(change.closed)}."
    )
