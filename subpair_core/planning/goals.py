"""What decides the size of a plan: a count of stations, a budget, or a share of the rides."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.city.dataset import COST, Dataset
from subpair_core.errors import SubpairError
from subpair_core.money import at_least_dollars, dollars
from subpair_core.optimize.algorithms.budget import cheapest_for, is_within, limits_for
from subpair_core.optimize.algorithms.limits import Limits, Quota

DEFAULT_COUNT = 25
MAX_STATIONS = 1000
"""Where a share or a budget decides the number of new stations, it ends here."""

_STATIONS = "the number of stations"


class Goal:
    fixes_count: ClassVar[bool]
    """Whether a run makes a given number of free picks. The pairwise bounds, the counts of calls
    and the studies over n all need that."""

    def costs(self, dataset: Dataset) -> Floats | None:
        """What each site takes of the goal. A site with NaN is no candidate."""
        return None

    def check_candidates(self, count: int, which: str) -> None:
        """Raise if so many are too few. `which` describes them."""

    def check_minimum(self, quota: Quota | None, costs: Floats | None, rule: str) -> None:
        """Raise if no plan meets the quota, which `rule` describes."""

    def limits(self, size: int, n: int, quota: Quota | None, costs: Floats | None) -> Limits:
        """For a run that is asked for n of `size` sites."""
        return Limits(size, n, quota)

    def is_capped(self, costs: Floats | None) -> bool:
        """Whether it would allow more than `MAX_STATIONS`."""
        return False

    def cache_count(self, n: int) -> int:
        """Runs whose n give the same value here have the same answer."""
        return n

    def likely_count(self, rides: Floats, costs: Floats | None) -> int | None:
        """A guess from each site's own rides, where the goal overrides the n that is asked for."""
        return None


@dataclass(frozen=True)
class Count(Goal):
    n: int
    fixes_count = True

    def check_candidates(self, count: int, which: str) -> None:
        if self.n > count:
            only = "is only 1 site" if count == 1 else f"are only {count:,} sites"
            raise SubpairError(f"{_STATIONS.capitalize()} is {self.n:,}, but there {only} {which}.")

    def check_minimum(self, quota: Quota | None, costs: Floats | None, rule: str) -> None:
        _require_room(quota, self.n, rule, _STATIONS)


@dataclass(frozen=True)
class Share(Count):
    """A search for the count that covers this share. Each of its trials is a `Count`."""

    share: float


@dataclass(frozen=True)
class Budget(Goal):
    dollars: float
    fixes_count = False

    def costs(self, dataset: Dataset) -> Floats:
        if (costs := dataset.site_numbers(COST)) is None:
            owner = (
                f"the list {dataset.sites_name} has" if dataset.site_list else "these sites have"
            )
            raise SubpairError(
                f"budget needs a cost for the sites, and {owner} none. Store a list with a cost "
                "column (`subpair sites FILE --name NAME`, or the Sites control), and set sites "
                "to it."
            )
        return costs

    def check_candidates(self, count: int, which: str) -> None:
        if not count:
            raise SubpairError(
                "A budget has nothing to buy: every site with a cost is kept or banned."
            )

    def check_minimum(self, quota: Quota | None, costs: Floats | None, rule: str) -> None:
        assert costs is not None
        _require_room(quota, MAX_STATIONS, rule, "the most under a budget")
        if not is_within(least := least_cost(quota, costs), self.dollars):
            raise SubpairError(
                f"The budget of {dollars(self.dollars)} is too small for "
                f"{rule if quota and quota.minimums.any() else 'one station'}: the least that "
                f"would do is {at_least_dollars(least)}."
            )

    def limits(self, size: int, n: int, quota: Quota | None, costs: Floats | None) -> Limits:
        return limits_for(size, min(size, MAX_STATIONS), quota, costs, self.dollars)

    def is_capped(self, costs: Floats | None) -> bool:
        assert costs is not None
        cheapest = np.sort(costs)[: MAX_STATIONS + 1]
        return len(cheapest) > MAX_STATIONS and is_within(float(cheapest.sum()), self.dollars)

    def cache_count(self, n: int) -> int:
        return DEFAULT_COUNT

    def likely_count(self, rides: Floats, costs: Floats | None) -> int:
        assert costs is not None
        costs = costs[rides > 0]
        spent = np.cumsum(costs[np.argsort(costs / rides[rides > 0])])
        return int(np.count_nonzero(spent <= self.dollars))


@dataclass(frozen=True)
class SitesAndPorts(Goal):
    """An investment's. It says which sites may be bought; `charging` has its search and checks."""

    fixes_count = False

    def costs(self, dataset: Dataset) -> Floats | None:
        return dataset.site_numbers(COST)


def least_cost(quota: Quota | None, costs: Floats) -> float:
    """What the cheapest plan costs that has a station and meets the quota."""
    needed = cheapest_for(quota, costs)
    return float(costs[needed].sum() if len(needed) else costs.min())


def _require_room(quota: Quota | None, n: int, rule: str, limit: str) -> None:
    if quota and (needed := quota.minimums.sum()) > n:
        raise SubpairError(
            f"{rule[0].upper()}{rule[1:]} takes {needed} new stations, but {limit} is {n}."
        )
