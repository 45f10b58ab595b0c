"""A selection, pick by pick: what was estimated, what was true, and what was missed."""

from dataclasses import dataclass

import numpy as np

from subpair_core.optimize.algorithms.estimates import estimates_after
from subpair_core.optimize.algorithms.picking import best_site
from subpair_core.planning.problem import Problem


@dataclass(frozen=True)
class Step:
    pick: int
    lower: float
    upper: float
    gain: float
    greedy_pick: int
    """The allowed site that adds most after the same earlier picks."""
    greedy_gain: float


def steps_along(problem: Problem, order: list[int]) -> list[Step]:
    truth, barred = problem.f.true_gains(), np.zeros(problem.f.size)
    limits = problem.limits(len(order))
    steps: list[Step] = []
    for pick, (lower, upper) in zip(order, estimates_after(problem.f, order[:-1]), strict=True):
        gains = truth.scores
        barred[limits.forbidden(order[: len(steps)])] = -np.inf
        best = best_site(gains + barred)
        steps.append(Step(pick, lower[pick], upper[pick], gains[pick], best, gains[best]))
        truth.add(pick)
        barred[pick] = -np.inf
    return steps
