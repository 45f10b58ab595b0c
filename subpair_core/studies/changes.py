"""What a change does: a plan against its pinned baseline, and against itself without a minimum."""

from dataclasses import dataclass

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.planning.plan import Plan, Selection, plan_with
from subpair_core.planning.problem import build_problem
from subpair_core.planning.rules import baseline_sites


@dataclass(frozen=True, eq=False)
class Change:
    """From the baseline's stations to a plan's, both under the plan's window and reach."""

    reach: Floats
    """The change in each point's chance of being reached."""
    rides: Floats
    rides_by_zone: Floats
    opened: Ints
    closed: Ints

    @property
    def won(self) -> float:
        return float(self.rides[self.rides > 0].sum())

    @property
    def lost(self) -> float:
        return float(np.abs(self.rides[self.rides < 0]).sum())

    @property
    def is_none(self) -> bool:
        return not len(self.opened) and not len(self.closed)


def change_from_baseline(plan: Plan, selection: Selection) -> Change | None:
    if not plan.scenario.baseline:
        return None
    before = baseline_sites(plan.dataset, plan.scenario)
    after = np.concatenate([plan.rules.kept, selection.sites])
    whole = build_problem(plan.dataset, plan.scenario).whole
    reach = selection.reached_points - whole.reached(before)
    reach[np.abs(reach) < 1e-12] = 0.0
    return Change(
        reach,
        reach * plan.point_demand,
        plan.dataset.mean_by_zone(reach) * plan.demand,
        np.setdiff1d(after, before),
        np.setdiff1d(before, after),
    )


def without_minimum(plan: Plan) -> Plan | None:
    """As many stations for each algorithm, or the same budget, spent freely."""
    if not plan.scenario.minimum:
        return None
    return plan_with(plan.dataset, plan.scenario.but(minimum=0), plan.counts)
