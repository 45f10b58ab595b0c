"""A scenario's rules on a dataset: what is kept, what is banned, and what each group must get."""

import math
from dataclasses import dataclass

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import make_read_only
from subpair_core.city.chargers import with_chargers
from subpair_core.city.dataset import Dataset
from subpair_core.city.driving import has_driving_times
from subpair_core.city.siting import MAX_DRIVING_SITES, thinned
from subpair_core.errors import SubpairError
from subpair_core.optimize.algorithms.limits import Quota
from subpair_core.planning.goals import Goal, least_cost
from subpair_core.planning.scenario import Scenario
from subpair_core.readers import MAX_MONEY

_NOT_A_BOROUGH = "EWR"
"""Newark Airport's group among the taxi zones."""


@dataclass(frozen=True, eq=False)
class Rules:
    """Positions in `dataset.sites`. The quota is over the candidates."""

    kept: Ints
    banned: Ints
    candidates: Ints
    quota: Quota | None
    thinned_to: int = 0
    """Where the candidates are thinned to one in each square, its side in metres."""
    costs: Floats | None = None
    """Those of the candidates, under a budget."""
    without_cost: int = 0
    """Sites that a budget leaves out, because the list gives no cost for them."""
    is_capped: bool = False
    """Whether the budget could buy more than `MAX_STATIONS`."""

    def __post_init__(self) -> None:
        make_read_only(self, "kept", "banned", "candidates", "costs")
        if self.quota:
            make_read_only(self.quota, "groups", "minimums")


def default_scenario(dataset: Dataset) -> Scenario:
    return with_feasible_n(dataset, Scenario(dataset=dataset.about.name, sites=dataset.sites_name))


def with_feasible_n(dataset: Dataset, scenario: Scenario) -> Scenario:
    """The scenario with n lowered, if need be, to the number of free sites."""
    ruled = (
        dataset.sites.index.get(each) for each in (*kept_ids(dataset, scenario), *scenario.ban)
    )
    free, _ = _candidates(dataset, scenario, np.array([at for at in ruled if at is not None], int))
    return scenario.but(n=max(min(scenario.n, len(free)), 1))


def first_budget(dataset: Dataset, scenario: Scenario) -> float:
    """A round amount that is enough for the rules, and for n sites of the median cost."""
    rules = rules_of(dataset, scenario.but(budget=MAX_MONEY))
    assert rules.costs is not None
    amount = max(
        scenario.n * float(np.median(rules.costs)), least_cost(rules.quota, rules.costs), 10
    )
    step = 10.0 ** (math.floor(math.log10(amount)) - 1)
    return min(math.ceil(amount / step) * step, MAX_MONEY)


def budget_lifted(dataset: Dataset, scenario: Scenario) -> Scenario:
    """Back to the scenario's n, which a budget lets fall out of step with the rules."""
    quota = rules_of(dataset, scenario).quota
    n = max(scenario.n, int(quota.minimums.sum()) if quota else 1)
    return with_feasible_n(dataset, scenario.but(budget=None, n=n))


def kept_ids(dataset: Dataset, scenario: Scenario) -> tuple[str, ...]:
    """One of today's chargers can be banned, unless it is also kept by its own id."""
    left_out = set(scenario.ban) - set(scenario.keep)
    return tuple(each for each in with_chargers(dataset, scenario.keep) if each not in left_out)


def baseline_sites(dataset: Dataset, scenario: Scenario) -> Ints:
    return dataset.sites.find(with_chargers(dataset, scenario.baseline), "baseline")


def is_group(dataset: Dataset, name: str) -> bool:
    """Whether this value of `Places.groups` counts as a borough or the like."""
    return bool(name) and not (dataset.about.new_york and name == _NOT_A_BOROUGH)


def ruled_groups(dataset: Dataset) -> list[str]:
    """The groups to which a minimum applies."""
    groups = set(dataset.sites.groups[: dataset.buildable])
    return sorted(name for name in groups if is_group(dataset, name))


def ruled_group_noun(dataset: Dataset) -> str:
    """What a minimum counts in: a list of sites may bring groups of its own."""
    of_zones = {group.casefold() for group in dataset.zones.groups}
    is_by_zones = not dataset.site_list or all(
        group.casefold() in of_zones for group in ruled_groups(dataset)
    )
    return "borough" if dataset.about.new_york and is_by_zones else "group"


def rules_of(dataset: Dataset, scenario: Scenario, goal: Goal | None = None) -> Rules:
    """Also the check of a scenario against a dataset: a contradiction is an error that names it."""
    assert dataset.sites_name == scenario.sites, "the dataset must come from with_sites"
    sites, goal = dataset.sites, goal or scenario.goal
    kept, banned = sites.find(kept_ids(dataset, scenario), "keep"), sites.find(scenario.ban, "ban")
    baseline_sites(dataset, scenario)
    if len(both := np.intersect1d(kept, banned)):
        named = ", ".join(f"{sites.names[site]} ({sites.ids[site]})" for site in both[:10])
        raise SubpairError(f"A site cannot be both kept and banned: {named}.")
    if scenario.minutes and not has_driving_times(dataset):
        raise SubpairError(_no_driving_times(dataset))
    ruled, unknown = np.concatenate([kept, banned]), np.zeros(0, np.intp)
    if (costs := goal.costs(dataset)) is not None:
        unknown = np.setdiff1d(np.flatnonzero(np.isnan(costs[: dataset.buildable])), ruled)
    candidates, square = _candidates(dataset, scenario, np.concatenate([ruled, unknown]))
    which = "to choose from"
    if square:
        which += f": driving minutes thin them to {MAX_DRIVING_SITES} at most"
    elif len(candidates) < dataset.buildable:
        which = "neither kept nor banned"
    goal.check_candidates(len(candidates), which)
    quota, rule = None, ""
    if scenario.minimum:
        allowed = "not banned" if costs is None else "not banned and with a cost"
        quota = _quota(dataset, scenario.minimum, kept, candidates, allowed)
        groups = f"{len(ruled_groups(dataset))} {ruled_group_noun(dataset)}s"
        rule = f"a minimum of {scenario.minimum} in each of {groups}"
    costs = None if costs is None else costs[candidates]
    goal.check_minimum(quota, costs, rule)
    capped = goal.is_capped(costs)
    return Rules(kept, banned, candidates, quota, square, costs, len(unknown), capped)


def _candidates(dataset: Dataset, scenario: Scenario, ruled: Ints) -> tuple[Ints, int]:
    free = np.delete(np.arange(dataset.buildable), ruled[ruled < dataset.buildable])
    return thinned(dataset, free) if scenario.minutes and dataset.is_street_level else (free, 0)


def _no_driving_times(dataset: Dataset) -> str:
    if dataset.base.travel:
        return (
            f"The driving times of {dataset.about.name} are for its own sites. Set sites to zones, "
            "or give the reach as a radius."
        )
    return (
        f"minutes needs driving times, and {dataset.about.name} has none. Add a matrix on the "
        "Data page, or with `subpair travel`."
    )


def _quota(dataset: Dataset, minimum: int, kept: Ints, candidates: Ints, allowed: str) -> Quota:
    if not (ruled := ruled_groups(dataset)):
        raise SubpairError(f"minimum needs boroughs or groups, and {dataset.about.name} has none.")
    names, group_of = np.unique(dataset.sites.groups, return_inverse=True)
    held, free = (np.bincount(group_of[each], minlength=len(names)) for each in (kept, candidates))
    needed = np.maximum(min(minimum, len(group_of) + 1) * np.isin(names, ruled) - held, 0)
    if (needed > free).any():
        group = int(np.argmax(needed > free))
        raise SubpairError(
            f"The minimum is {minimum}, but {names[group]} has only {held[group] + free[group]} "
            f"of its sites {allowed}."
        )
    return Quota(group_of[candidates], needed)
