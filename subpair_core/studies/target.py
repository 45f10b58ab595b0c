"""The search for a target, with the curves that lead up to its answer."""

from dataclasses import replace

import numpy as np

from subpair_core.arrays import Ints
from subpair_core.city.dataset import Dataset
from subpair_core.errors import SubpairError
from subpair_core.planning.effort import is_counted, max_to_search
from subpair_core.planning.problem import Problem, build_problem
from subpair_core.planning.scenario import Scenario
from subpair_core.planning.targets import Target, stations_for_target
from subpair_core.studies.curves import Curve, counts_to_show, curve


def target_and_curves(dataset: Dataset, scenario: Scenario) -> tuple[Target, dict[str, Curve]]:
    """Each curve passes through its algorithm's plan of as many stations as the answer."""
    target = stations_for_target(dataset, scenario)
    problem = build_problem(dataset, scenario.but(n=target.stations or scenario.n))
    curves = {}
    for name, need in target.needs.items():
        counts = _counts(problem, name, max(round(1.3 * target.stations), 10))
        try:
            curves[name] = curve(problem, name, counts, in_full_at=target.stations)
        except SubpairError:  # it refuses so many stations, so stop at what it did find
            found = max(need.stations, problem.min_count)
            curves[name] = curve(problem, name, np.union1d(counts[counts < found], [found]))
    return target, curves


def _counts(problem: Problem, algorithm: str, at_least: int) -> Ints:
    """A slow algorithm's curve ends where its search would."""
    if is_counted(problem, algorithm):
        scenario = problem.scenario
        at_least = max_to_search(problem, algorithm, max(at_least, scenario.n))
        alone = scenario.but(algorithms=algorithm, n=min(scenario.n, at_least))
        problem = replace(problem, scenario=alone)
    return counts_to_show(problem, at_least)
