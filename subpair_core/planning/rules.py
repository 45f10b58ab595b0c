"""A scenario's rules on a dataset: what is kept, what is banned, and what each group must get."""

import math
from dataclasses import dataclass

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.city.chargers import CHARGERS, has_chargers, todays_chargers
from subpair_core.city.dataset import COST, Dataset
from subpair_core.city.driving import has_driving_times
from subpair_core.city.siting import MAX_DRIVING_SITES, thinned
from subpair_core.errors import SubpairError
from subpair_core.optimize.algorithms.budget import cheapest_for, is_within
from subpair_core.optimize.algorithms.limits import Quota
from subpair_core.planning.scenario import Scenario
from subpair_core.readers import MAX_MONEY

MAX_STATIONS = 1000
"""Where a target or a budget decides the number of new stations, it ends here."""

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
    amount = max(scenario.n * float(np.median(rules.costs)), _least(rules.quota, rules.costs), 10)
    step = 10.0 ** (math.floor(math.log10(amount)) - 1)
    return min(math.ceil(amount / step) * step, MAX_MONEY)


def budget_lifted(dataset: Dataset, scenario: Scenario) -> Scenario:
    """Back to the scenario's n, which a budget lets fall out of step with the rules."""
    quota = rules_of(dataset, scenario).quota
    n = max(scenario.n, int(quota.minimums.sum()) if quota else 1)
    return with_feasible_n(dataset, scenario.but(budget=None, n=n))


def kept_ids(dataset: Dataset, scenario: Scenario) -> tuple[str, ...]:
    if CHARGERS not in scenario.keep or not has_chargers(dataset):
        return scenario.keep
    named = (each for each in scenario.keep if each != CHARGERS)
    return tuple(dict.fromkeys([*todays_chargers(dataset).ids, *named]))


def ruled_groups(dataset: Dataset) -> list[str]:
    """The groups to which a minimum applies."""
    groups = set(dataset.sites.groups[: dataset.buildable])
    return sorted(groups - {"", _NOT_A_BOROUGH if dataset.about.new_york else ""})


def rules_of(dataset: Dataset, scenario: Scenario) -> Rules:
    """Also the check of a scenario against a dataset: a contradiction is an error that names it."""
    assert dataset.sites_name == scenario.sites, "the dataset must come from with_sites"
    sites = dataset.sites
    kept, banned = sites.find(kept_ids(dataset, scenario), "keep"), sites.find(scenario.ban, "ban")
    sites.find(scenario.baseline, "baseline")
    if len(both := np.intersect1d(kept, banned)):
        named = ", ".join(f"{sites.names[site]} ({sites.ids[site]})" for site in both[:10])
        raise SubpairError(f"A site cannot be both kept and banned: {named}.")
    if scenario.minutes and not has_driving_times(dataset):
        raise SubpairError(_no_driving_times(dataset))
    if scenario.budget is not None:
        return _under_budget(dataset, scenario, scenario.budget, kept, banned)
    candidates, square = _candidates(dataset, scenario, np.concatenate([kept, banned]))
    if scenario.n > len(candidates):
        if square:
            which = f"to choose from: driving minutes thin them to {MAX_DRIVING_SITES} at most"
        elif len(candidates) == dataset.buildable:
            which = "to choose from"
        else:
            which = "that are neither kept nor banned"
        raise SubpairError(
            f"n is {scenario.n:,}, but there are only {len(candidates):,} sites {which}."
        )
    quota = _quota(dataset, scenario, kept, candidates) if scenario.minimum else None
    return Rules(kept, banned, candidates, quota, square)


def _under_budget(
    dataset: Dataset, scenario: Scenario, budget: float, kept: Ints, banned: Ints
) -> Rules:
    if (costs := dataset.site_numbers(COST)) is None:
        lacking = f"the list {scenario.sites} has" if dataset.site_list else "these sites have"
        raise SubpairError(
            f"budget needs a cost for the sites, and {lacking} none. Store a list with a cost "
            "column (`subpair sites FILE --name NAME`, or the Sites control), and set sites to it."
        )
    ruled = np.concatenate([kept, banned])
    unknown = np.setdiff1d(np.flatnonzero(np.isnan(costs[: dataset.buildable])), ruled)
    candidates, square = _candidates(dataset, scenario, np.concatenate([ruled, unknown]))
    if not len(candidates):
        raise SubpairError("A budget has nothing to buy: every site with a cost is kept or banned.")
    costs = costs[candidates]
    quota = _quota(dataset, scenario, kept, candidates) if scenario.minimum else None
    if not is_within(least := _least(quota, costs), budget):
        what = "one station"
        if quota and quota.minimums.any():
            what = f"a minimum of {scenario.minimum} in each group"
        raise SubpairError(
            f"The budget of {_dollars(budget)} is too small for {what}: the least that would do "
            f"is {_dollars(math.ceil(round(least * 100, 3)) / 100)}."
        )
    is_capped = len(costs) > MAX_STATIONS and is_within(
        float(np.sort(costs)[: MAX_STATIONS + 1].sum()), budget
    )
    return Rules(kept, banned, candidates, quota, square, costs, len(unknown), is_capped)


def _least(quota: Quota | None, costs: Floats) -> float:
    """What the cheapest plan costs that has a station and meets the quota."""
    needed = cheapest_for(quota, costs)
    return float(costs[needed].sum() if len(needed) else costs.min())


def _dollars(amount: float) -> str:
    return f"${amount:,.2f}".removesuffix(".00")


def _candidates(dataset: Dataset, scenario: Scenario, ruled: Ints) -> tuple[Ints, int]:
    free = np.delete(np.arange(dataset.buildable), ruled[ruled < dataset.buildable])
    return thinned(dataset, free) if scenario.minutes and dataset.spread else (free, 0)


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


def _quota(dataset: Dataset, scenario: Scenario, kept: Ints, candidates: Ints) -> Quota:
    if not (ruled := ruled_groups(dataset)):
        raise SubpairError(f"minimum needs boroughs or groups, and {dataset.about.name} has none.")
    names, group_of = np.unique(dataset.sites.groups, return_inverse=True)
    held, free = (np.bincount(group_of[each], minlength=len(names)) for each in (kept, candidates))
    needed = np.maximum(min(scenario.minimum, len(group_of) + 1) * np.isin(names, ruled) - held, 0)
    has_budget = scenario.budget is not None
    if (needed > free).any():
        group = int(np.argmax(needed > free))
        raise SubpairError(
            f"The minimum is {scenario.minimum}, but {names[group]} has only "
            f"{held[group] + free[group]} sites that are not banned"
            f"{' and have a cost' * has_budget}."
        )
    if needed.sum() > (n := MAX_STATIONS if has_budget else scenario.n):
        raise SubpairError(
            f"A minimum of {scenario.minimum} in each of {len(ruled)} groups takes {needed.sum()} "
            f"new stations, but {'the most under a budget' if has_budget else 'n'} is {n}."
        )
    return Quota(group_of[candidates], needed)
