"""Answers to a planner's questions, in sentences for the pages, the terminal and the report."""

import numpy as np

from subpair_app.text import formatting as fmt
from subpair_core.city.chargers import has_chargers, todays_chargers
from subpair_core.city.dataset import Dataset
from subpair_core.city.driving import driving_note
from subpair_core.plan import Plan, Selection
from subpair_core.rules import kept_ids
from subpair_core.scenario import Scenario
from subpair_core.studies.all_day import SAFE_SHARE, Favourite, Moment, Votes
from subpair_core.studies.changes import Change, change_from_baseline, without_minimum
from subpair_core.studies.target import Target


def caveats(dataset: Dataset, scenario: Scenario) -> list[str]:
    """What is modelled, left out or borrowed here. It goes wherever the numbers go."""
    notes = list(dataset.about.warnings)
    if scenario.minutes:
        notes.append(driving_note(dataset))
    if has_chargers(dataset) and set(todays_chargers().zones) <= set(kept_ids(dataset, scenario)):
        notes.append(todays_chargers().note)
    return notes


def effects(plan: Plan, selection: Selection) -> list[str]:
    """What the minimum costs, and what has changed since the baseline, where there are such."""
    free, change = without_minimum(plan), change_from_baseline(plan, selection)
    return [
        *([_cost_of_minimum(plan, selection, free)] if free else []),
        *([_change(plan, change)] if change else []),
    ]


def target_headline(target: Target) -> str:
    need, wanted = target.needs[target.best], f"{target.share * 100:g}%"
    stations = fmt.count(need.stations, "new station")
    if not need.is_enough:
        limit = "cannot be reached" if target.possible < target.share else "was not reached"
        return f"{wanted} {limit}: the most is {fmt.percent(need.share, 1)}, with {stations}"
    if not need.stations:
        return f"The kept stations already cover {fmt.percent(need.share, 1)} of the rides"
    return f"Covering {wanted} of the rides takes {stations}"


TARGET_HEADER = ("Algorithm", "New stations", "Rides covered")


def target_rows(target: Target) -> list[list[str]]:
    return [
        [
            fmt.label(name),
            f"{need.stations:,}",
            fmt.percent(need.share, 1) + ("" if need.is_enough else " (not enough)"),
        ]
        for name, need in target.needs.items()
    ]


def moment_name(dataset: Dataset, moment: Moment) -> str:
    parts = [fmt.days(moment.days)] * dataset.has_days + [
        fmt.clock(moment.hours)
    ] * dataset.has_hours
    return ", ".join(parts)


def day_headline(found: list[Moment]) -> str:
    shares = [moment.fixed_share for moment in found]
    return (
        f"Through the week this plan covers {fmt.percent(min(shares))} to "
        f"{fmt.percent(max(shares))} of the rides"
    )


def day_detail(dataset: Dataset, found: list[Moment]) -> str:
    worst = max(found, key=lambda moment: moment.tailored_share - moment.fixed_share)
    if worst.tailored_share - worst.fixed_share < 0.0005:
        return "A plan made for each window would do no better."
    return (
        f"A plan made for the window would gain most on {moment_name(dataset, worst)}: "
        f"{fmt.percent(worst.tailored_share, 1)} against {fmt.percent(worst.fixed_share, 1)}."
    )


def safe_headline(votes: Votes) -> str:
    count = len(votes.safe)
    subject = {0: "No site is", 1: "1 site is"}.get(count, f"{count} sites are")
    return (
        f"{subject} safe: at least {SAFE_SHARE:.0%} of the plans have a station there or within "
        f"{fmt.distance(votes.nearby_metres)}"
    )


def safe_detail(scenario: Scenario, votes: Votes) -> str:
    least, most = (fmt.reach_of(scenario, votes.reaches[end]) for end in (0, -1))
    return (
        f"{fmt.count(votes.windows * len(votes.reaches), 'plan')} of "
        f"{fmt.count(scenario.n, 'station')}: "
        f"{fmt.count(votes.windows, 'window')}, each with reaches from {least} to {most}."
    )


SAFE_HEADER = ("#", "Site", "Chosen", "There or near")


def safe_rows(dataset: Dataset, favourites: list[Favourite]) -> list[list[str]]:
    return [
        [
            str(rank),
            fmt.place_name(dataset.sites, each.site),
            fmt.percent(each.share),
            fmt.percent(each.nearby_share),
        ]
        for rank, each in enumerate(favourites, 1)
    ]


def _cost_of_minimum(plan: Plan, selection: Selection, free: Plan) -> str:
    unruled = free.algorithms[selection.algorithm]
    rule = (
        f"At least {fmt.count(plan.scenario.minimum, 'station')} in each "
        f"{fmt.group_noun(plan.dataset)}"
    )
    if set(unruled.stations) == set(selection.stations):
        return f"{rule} costs nothing: this plan has them anyway."
    cost = unruled.rides_covered - selection.rides_covered
    sentence = (
        f"{rule} {'costs' if cost >= 0 else 'happens to win'} {fmt.amount(abs(cost))} "
        f"{fmt.rides_unit(plan.dataset)} ({fmt.percent(plan.share(abs(cost)), 1)} of all)."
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
    names = plan.dataset.zones.names
    won = f"wins {fmt.amount(change.won)} {fmt.rides_unit(plan.dataset)}"
    lost = f"loses {fmt.amount(change.lost)}"
    if change.won:
        won += f" (most in {names[np.argmax(change.rides)]})"
    if change.lost:
        lost += f" (most in {names[np.argmin(change.rides)]})"
    return (
        f"Against the pinned stations, in this window and reach, this plan {won} and "
        f"{lost}. It opens {len(change.opened)} and drops {len(change.closed)}."
    )
