"""What a plan at the zones' centres covers once the rides are spread over the streets."""

import numpy as np

from subpair_core.city.siting import spread_of
from subpair_core.optimize.functions.coverage import Coverage
from subpair_core.planning.plan import Plan, Selection
from subpair_core.planning.problem import street_chances

NOTABLE_GAP = 0.02
"""From this share of the rides on, the two figures are said to differ."""


def rides_at_street_level(plan: Plan, selection: Selection) -> float | None:
    """None outside New York, at street level already, or with the user's own driving times."""
    dataset, scenario = plan.dataset, plan.scenario
    spread = spread_of(dataset)
    if spread is None or dataset.siting or (scenario.minutes and dataset.travel):
        return None
    stations = dataset.sites.xy[np.concatenate([plan.rules.kept, selection.sites])]
    if not len(stations):
        return 0.0
    chances = street_chances(stations, spread, scenario.radius, scenario.minutes, scenario.kernel)
    return Coverage(chances, spread.over_cells(plan.demand)).value(range(len(stations)))
