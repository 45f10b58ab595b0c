"""What today's fast chargers cover on their own."""

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.caching import remember
from subpair_core.city.chargers import has_chargers, todays_chargers
from subpair_core.city.dataset import Dataset
from subpair_core.optimize.functions.coverage import Coverage
from subpair_core.planning.problem import chances_of
from subpair_core.planning.scenario import Scenario


def share_of_chargers(dataset: Dataset, scenario: Scenario) -> float | None:
    """Of the rides in the scenario's window; None outside New York, or without rides."""
    demand = dataset.at_points(dataset.demand(scenario.hours, scenario.days))
    if not has_chargers(dataset) or not demand.any():
        return None
    reach = Scenario(radius=scenario.radius, minutes=scenario.minutes, kernel=scenario.kernel)
    return float(demand @ _reached(dataset, reach) / demand.sum())


@remember(entries=16)
def _reached(dataset: Dataset, reach: Scenario) -> Floats:
    everywhere = Coverage(chances_of(dataset, reach), np.ones(len(dataset.points)))
    return everywhere.reached(dataset.sites.find(todays_chargers(dataset).ids, "chargers"))
