"""The fewest stations for a target: the fewest found, and the least that the ceiling allows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from time import perf_counter

from subpair_core.city.dataset import Dataset
from subpair_core.optimize.bounds.ceiling import ceilings
from subpair_core.optimize.functions.set_function import time_budget
from subpair_core.problem import Problem, build_problem
from subpair_core.scenario import Scenario
from subpair_core.target import ROUNDING, Target, stations_for_target

SEARCHERS = ("greedy", "pair-swaps", "refined")
"""They search beside the scenario's own algorithms."""

_TRIES_IN_THE_TIME = 12


@dataclass(frozen=True)
class Fewest:
    target: Target
    """What the scenario's algorithms and `SEARCHERS` need."""
    at_least: int | None
    """Proven: fewer new stations cannot reach the target. None if no number can."""
    seconds: float = 0.0
    """Spent on the proof; the search for plans comes before it."""
    is_final: bool = False
    """Whether more time would prove no more."""

    @property
    def found(self) -> int | None:
        """The fewest new stations with which an algorithm reached the target."""
        return self.target.stations if self.target.needs[self.target.best].is_enough else None


def fewest_stations(
    dataset: Dataset, scenario: Scenario, seconds: float, stop: Callable[[], bool] = lambda: False
) -> Iterator[Fewest]:
    """Ever better answers, with at most `seconds` for the proof. Its n and budget play no part."""
    budget = time_budget(seconds)
    target = stations_for_target(dataset, scenario)
    for name in SEARCHERS:
        if name not in target.needs and target.is_possible and not stop():
            target.needs.update(stations_for_target(dataset, scenario.but(algorithms=name)).needs)
    if not target.is_possible:
        yield Fewest(target, None, is_final=True)
        return
    if not target.stations:
        yield Fewest(target, 0, is_final=True)
        return
    problem = build_problem(dataset, scenario.but(n=target.stations, budget=None))
    fewest, began = Fewest(target, problem.fewest), perf_counter()
    yield fewest

    def seconds_left() -> float:
        return 0.0 if stop() else began + budget - perf_counter()

    enough = fewest.found or problem.f.size
    gain = target.share * problem.whole.total * (1 - ROUNDING) - problem.kept_rides
    for least in _least_counts(problem, gain, enough, seconds_left):
        yield (fewest := replace(fewest, at_least=least, seconds=perf_counter() - began))
    is_final = fewest.at_least == enough or seconds_left() > 0
    yield replace(fewest, seconds=perf_counter() - began, is_final=is_final)


def _least_counts(
    problem: Problem, gain: float, enough: int, seconds_left: Callable[[], float]
) -> Iterator[int]:
    """Ever larger counts, each proven by a ceiling under `gain` for one station fewer."""
    least, doubted = problem.fewest, enough
    searches: dict[int, Iterator[float]] = {}

    def is_too_few(n: int, seconds: float) -> bool:
        deadline = perf_counter() + seconds
        if n not in searches:
            searches[n] = ceilings(problem.f, problem.limits(n), seconds_left)
        for ceiling in searches[n]:
            if ceiling < gain or perf_counter() > deadline:
                return ceiling < gain
        return False

    # Short tries find the border, and the rest of the time pushes it.
    short = seconds_left() / _TRIES_IN_THE_TIME
    while least < doubted:
        if is_too_few(middle := (least + doubted - 1) // 2, short):
            yield (least := middle + 1)
        else:
            doubted = middle
    while least < enough and is_too_few(least, seconds_left()):
        yield (least := least + 1)
