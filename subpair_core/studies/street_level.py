"""What a plan at the zones' centres covers once the rides are spread over the streets."""

import numpy as np

from subpair_core.caching import remember
from subpair_core.city.dataset import Dataset, Spread
from subpair_core.city.siting import spread_of
from subpair_core.optimize.functions.coverage import Coverage
from subpair_core.planning.plan import Plan, Selection
from subpair_core.planning.problem import street_chances
from subpair_core.planning.scenario import Scenario

NOTABLE_GAP = 0.02
"""From this share of the rides on, the two figures are said to differ."""


def finer_spread(dataset: Dataset, scenario: Scenario) -> Spread | None:
    """None outside New York, at street level already, or with the user's own driving times."""
    is_known = not (dataset.is_street_level or (scenario.minutes and dataset.travel))
    return spread_of(dataset) if is_known else None


def rides_at_street_level(plan: Plan, selection: Selection) -> float | None:
    """None where there is no `finer_spread`."""
    dataset, scenario = plan.dataset, plan.scenario
    if (spread := finer_spread(dataset, scenario)) is None:
        return None
    stations = np.concatenate([plan.rules.kept, selection.sites]).tolist()
    return _rides(dataset, spread, scenario.question(), tuple(stations)) if stations else 0.0


@remember(entries=32)
def _rides(dataset: Dataset, spread: Spread, scenario: Scenario, sites: tuple[int, ...]) -> float:
    xy, demand = dataset.sites.xy[list(sites)], dataset.demand(scenario.hours, scenario.days)
    chances = street_chances(xy, spread, scenario.radius, scenario.minutes, scenario.kernel)
    return Coverage(chances, spread.over_cells(demand)).value(range(len(sites)))
