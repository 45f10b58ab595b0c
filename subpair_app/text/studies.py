"""Answers to a planner's questions, in sentences for the pages, the terminal and the report."""

from collections.abc import Iterable

import numpy as np

from subpair_app.text import formatting as fmt
from subpair_app.text import goals, plans
from subpair_core.city.dataset import Dataset
from subpair_core.planning.plan import Plan, Selection
from subpair_core.planning.problem import has_quick_search
from subpair_core.planning.scenario import Scenario
from subpair_core.studies.all_day import SAFE_SHARE, Favourite, Moment, Votes
from subpair_core.studies.changes import Change, change_from_baseline, without_minimum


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
    ]


def moment_name(dataset: Dataset, moment: Moment) -> str:
    parts = [fmt.days(moment.days)] if dataset.has_days else []
    return ", ".join([*parts, fmt.clock(moment.hours)] if dataset.has_hours else parts)


def day_headline(found: list[Moment]) -> str:
    shares = [moment.fixed_share for moment in found]
    period = "day" if found[0].days == "all" else "week"
    return (
        f"Through the {period} this plan covers {fmt.span(min(shares), max(shares))} of the rides"
    )


def day_detail(dataset: Dataset, found: list[Moment], algorithm: str) -> str:
    replanned = {each: each.tailored_share for each in found if each.tailored_share is not None}
    if not replanned:
        return "A plan of this size for each window would take too long, so none is beside it."
    worst = max(replanned, key=lambda moment: replanned[moment] - moment.fixed_share)
    who = fmt.label_in_sentence(algorithm)
    if has_quick_search(algorithm):
        who += "'s brief search"
    gain = replanned[worst] - worst.fixed_share
    if gain < 0.001:
        return (
            f"Planning anew for each window, {who} gains "
            f"{'nothing' if gain < 1e-9 else 'under 0.1 points'}. Better plans may still exist."
        )
    return (
        f"Planning anew for each window, {who} gains most on {moment_name(dataset, worst)}: "
        f"{fmt.percent(replanned[worst], 1)} against {fmt.percent(worst.fixed_share, 1)}."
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
    size = goals.words(scenario.goal).size
    return (
        f"{fmt.count(votes.windows * len(votes.reaches), 'plan')} {size} "
        f"by {fmt.label_in_sentence(scenario.shown)}: "
        f"{fmt.count(votes.windows, 'window')}, each with {reaches}. "
        "A station counts for one site only."
    )


SAFE_HEADER = ("#", "Site", "Chosen", "There or near", "Safe")


def safe_rows(dataset: Dataset, favourites: list[Favourite]) -> list[list[str]]:
    return [
        [
            str(rank),
            fmt.site_name(dataset, each.site),
            fmt.percent(each.share),
            fmt.percent(each.nearby_share),
            "yes" if each.is_safe else "no",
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
    before, after = plans.group_shares(free, unruled), plans.group_shares(plan, selection)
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
