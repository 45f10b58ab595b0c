"""Small generated datasets, and brute force on them."""

from itertools import combinations

import numpy as np

from subpair_core import Assumptions
from subpair_core.charging.investment import optimising
from subpair_core.charging.investment.request import Request
from subpair_core.city.dataset import COST, About, Dataset, Places, SiteList
from subpair_core.city.siting import with_sites


def town(xy, rides, hours=1):
    """`rides` has a number for each place, or a row with one for each hour."""
    xy, ids = np.array(xy, float), tuple(f"s{at}" for at in range(len(xy)))
    groups = tuple("NS"[at % 2] for at in range(len(xy)))
    places = Places(ids, ids, groups, xy / 1e5, xy)
    counts = np.array(rides, float).reshape(len(xy), 1, -1) * np.ones(hours)
    return Dataset(About("town", "Town", "generated"), places, places, counts, np.ones(1))


def random_town(seed, hours=1):
    rng = np.random.default_rng(seed)
    return town(rng.random((9, 2)) * 4000, rng.lognormal(3, 1, (9, hours)), hours)


def with_costs(dataset, zones, costs):
    """The dataset with a list of sites at these zones, in two groups."""
    zones, ids = list(zones), tuple(f"lot{at}" for at in range(len(costs)))
    groups = tuple("NS"[at % 2] for at in range(len(ids)))
    places = Places(ids, ids, groups, dataset.zones.lon_lat[zones], dataset.zones.xy[zones])
    return with_sites(dataset, SiteList("priced", places, numbers={COST: np.array(costs, float)}))


def covered(dataset, scenario, new):
    xy = dataset.zones.xy
    stations = [dataset.sites.index[each] for each in (*new, *scenario.keep)]
    scaled = ((xy[stations, None] - xy) ** 2).sum(axis=2) / scenario.radius**2
    chances = scaled <= 1 if scenario.kernel == "disc" else np.exp(-scaled)
    return dataset.demand(scenario.hours, scenario.days) @ (1 - np.prod(1 - chances, axis=0))


def optimum(dataset, scenario, n):
    free = [each for each in dataset.sites.ids if each not in scenario.keep + scenario.ban]
    return max(covered(dataset, scenario, new) for new in combinations(free, n))


def request_of(scenario, money=None, assumptions=None, **terms):
    return Request(assumptions=assumptions or Assumptions()).but(scenario, money=money, **terms)


def first_plan(scenario, money, assumptions=None, dataset=None, **terms):
    return optimising.first_plan(request_of(scenario, money, assumptions, **terms), dataset)


def replaced(plan, edits):
    return optimising.edited(
        plan.unedited or plan, plan.request.but(edits=[*plan.request.edits, *edits])
    )
