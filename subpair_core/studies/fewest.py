"""The fewest stations for a target: the fewest found, and the least that the ceiling allows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from time import perf_counter

from subpair_core.city.dataset import Dataset
from subpair_core.errors import SubpairError
from subpair_core.optimize.bounds.ceiling import ceilings
from subpair_core.optimize.functions.set_function import time_limit
from subpair_core.planning.effort import seconds_for
from subpair_core.planning.plan import plan_with
from subpair_core.planning.problem import Problem, build_problem
from subpair_core.planning.scenario import Scenario
from subpair_core.planning.targets import (
    ROUNDING,
    Need,
    SearchStoppedError,
    Target,
    stations_for_target,
    with_any_count,
)

SEARCHERS = ("refined", "pair-swaps")
"""They try to do with fewer than full greedy and the scenario's own algorithms."""

_TRIES_IN_THE_TIME = 12
_SECONDS_BETWEEN_NEWS = 0.5
# For each searcher. The seconds are estimates from counted work, so the answer is repeatable.
_MAX_PLANS, _SECONDS_A_PLAN, _SECONDS_FOR_ALL_PLANS = 10, 5.0, 15.0


@dataclass(frozen=True)
class Fewest:
    target: Target
    """What full greedy and the scenario's algorithms need, and the `SEARCHERS` that did better."""
    at_least: int | None
    """Proven: fewer new stations cannot reach the target. None if no number can."""
    seconds: float = 0.0
    """Spent on the proof; the search for plans comes before it."""
    is_final: bool = False
    """Whether more time would prove no more."""
    left_out: tuple[str, ...] = ()
    """The `SEARCHERS` for which even one plan of this size is too much work."""

    @property
    def found(self) -> int | None:
        """The fewest new stations with which an algorithm reached the target."""
        return self.target.stations if self.target.needs[self.target.best].is_enough else None

    def merged(self, other: "Fewest") -> "Fewest":
        """All that two answers to the same question know."""
        needs = self.target.needs | {
            name: min(need, self.target.needs.get(name, need), key=lambda each: each.stations)
            for name, need in other.target.needs.items()
        }
        return Fewest(
            replace(self.target, needs=needs),
            self.at_least and max(self.at_least, other.at_least or 0),
            max(self.seconds, other.seconds),
            self.is_final or other.is_final,
            max(self.left_out, other.left_out, key=len),
        )


def before_proof(target: Target) -> Fewest:
    """What is known from the search alone."""
    if not target.is_possible:
        return Fewest(target, None, is_final=True)
    return Fewest(target, min(target.stations, 1), is_final=not target.stations)


def fewest_stations(
    dataset: Dataset, scenario: Scenario, seconds: float, stop: Callable[[], bool] = lambda: False
) -> Iterator[Fewest]:
    """Ever better answers, with at most `seconds` for the proof. Its n and budget play no part."""
    allowed = time_limit(seconds)
    scenario = with_any_count(dataset, scenario)
    try:
        fewest = before_proof(stations_for_target(dataset, scenario, stop))
        yield fewest
        if fewest.is_final:
            return
        if "greedy" not in scenario.algorithms:
            greedy = stations_for_target(dataset, scenario.but(algorithms="greedy"), stop)
            fewest = fewest.merged(before_proof(greedy))
    except SearchStoppedError:
        return
    problem = build_problem(dataset, scenario)
    yield (fewest := replace(fewest, at_least=problem.min_count))
    for name in SEARCHERS:
        if name not in scenario.algorithms:
            for smaller in _smaller_plans(dataset, problem, name, fewest, stop):
                yield (fewest := smaller)
    if stop():
        return
    target, began = fewest.target, perf_counter()

    def seconds_left() -> float:
        return 0.0 if stop() else began + allowed - perf_counter()

    enough = fewest.found or problem.f.size
    gain = target.share * problem.whole.total * (1 - ROUNDING) - problem.kept_rides
    for least in _least_counts(problem, gain, enough, seconds_left):
        yield (fewest := replace(fewest, at_least=least, seconds=perf_counter() - began))
    is_final = fewest.at_least == enough or seconds_left() > 0
    yield replace(fewest, seconds=perf_counter() - began, is_final=is_final)


def _smaller_plans(
    dataset: Dataset, problem: Problem, algorithm: str, fewest: Fewest, stop: Callable[[], bool]
) -> Iterator[Fewest]:
    """Try 1, 2, 4, … stations fewer than the best so far, and after a miss halve what is left."""
    too_few, enough = problem.min_count - 1, fewest.found or problem.scenario.n + 1
    target, step, seconds = fewest.target, 1, 0.0
    for tries in range(_MAX_PLANS):
        if enough - too_few <= 1 or stop():
            return
        n = max(enough - step, (too_few + enough) // 2)
        seconds += (cost := seconds_for(problem, algorithm, [n]))
        is_affordable = cost <= _SECONDS_A_PLAN and seconds <= _SECONDS_FOR_ALL_PLANS
        share = _share(dataset, problem.scenario, algorithm, n) if is_affordable else None
        if share is None:
            if not tries:
                yield replace(fewest, left_out=(*fewest.left_out, algorithm))
            return
        if share < target.share * (1 - ROUNDING):
            too_few = n
        else:
            enough, step = n, 2 * step
            needs = target.needs | {algorithm: Need(n, share)}
            yield replace(fewest, target=replace(target, needs=needs))


def _share(dataset: Dataset, scenario: Scenario, algorithm: str, n: int) -> float | None:
    """None if the algorithm refuses."""
    try:
        plan = plan_with(dataset, scenario, {algorithm: n})
    except SubpairError:
        return None
    return plan.share(plan.best.rides_covered)


def _least_counts(
    problem: Problem, gain: float, enough: int, seconds_left: Callable[[], float]
) -> Iterator[int]:
    """Counts that never fall, each proven by a ceiling under `gain` for one station fewer."""
    least, doubted = problem.min_count, enough
    searches: dict[int, Iterator[float]] = {}

    def is_too_few(n: int, seconds: float) -> bool | None:
        """None if more time may tell."""
        deadline = perf_counter() + seconds
        if n not in searches:
            searches[n] = ceilings(problem.f, problem.limits(n), seconds_left)
        for ceiling in searches[n]:
            if ceiling < gain:
                return True
            if perf_counter() > deadline:
                return None
        return False

    # Short tries find the border, and the rest of the time pushes it.
    short = seconds_left() / _TRIES_IN_THE_TIME
    while least < doubted:
        if is_too_few(middle := (least + doubted - 1) // 2, short):
            yield (least := middle + 1)
        else:
            doubted = middle
    while least < enough and (is_proven := is_too_few(least, _SECONDS_BETWEEN_NEWS)) is not False:
        yield (least := least + bool(is_proven))
