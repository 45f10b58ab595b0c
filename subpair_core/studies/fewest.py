"""The fewest stations for a target: the fewest found, and the least that the ceiling allows."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from time import perf_counter

from subpair_core.city.dataset import Dataset
from subpair_core.errors import SubpairError
from subpair_core.optimize.algorithms.annealing import refine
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
# Of seconds that are for plans and proof together. Small problems always get their whole search.
_SHARE_FOR_PLANS, _MIN_SECONDS_FOR_PLANS = 2 / 3, 1.0
_STARTS_OF_REFINED = "greedy", "product", "pessimistic"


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
    is_cut_short: bool = False
    """Whether the clock ended the search for smaller plans."""
    orders: Mapping[tuple[str, int], list[int]] = field(default_factory=dict, compare=False)
    """The picks of the `SEARCHERS`' plans, by algorithm and number of stations."""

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
            self.is_cut_short and other.is_cut_short,
            {**self.orders, **other.orders},
        )


def before_proof(target: Target) -> Fewest:
    """What is known from the search alone."""
    if not target.is_possible:
        return Fewest(target, None, is_final=True)
    return Fewest(target, min(target.stations, 1), is_final=not target.stations)


def fewest_stations(
    dataset: Dataset,
    scenario: Scenario,
    seconds: float,
    stop: Callable[[], bool] = lambda: False,
    *,
    plans_included: bool = False,
) -> Iterator[Fewest]:
    """Ever better answers, with at most `seconds` for the proof. Its n and budget play no part.

    With `plans_included`, the search for smaller plans comes out of the same seconds.
    """
    allowed = time_limit(seconds)
    scenario = with_any_count(dataset, scenario)
    try:
        fewest = before_proof(stations_for_target(dataset, scenario, stop))
    except SearchStoppedError:
        return
    yield fewest
    if fewest.is_final:
        return
    problem, started = build_problem(dataset, scenario), perf_counter()
    for_plans = max(_SHARE_FOR_PLANS * allowed, _MIN_SECONDS_FOR_PLANS)

    def is_over() -> bool:
        return stop() or (plans_included and perf_counter() - started > for_plans)

    order_of = partial(_order_of_plan, dataset, problem)
    if plans_included:
        order_of = partial(_order_in_time, problem, started + for_plans)
    try:
        if "greedy" not in scenario.algorithms:
            greedy = stations_for_target(dataset, scenario.but(algorithms="greedy"), is_over)
            fewest = fewest.merged(before_proof(greedy))
        yield (fewest := replace(fewest, at_least=problem.min_count))
        for name in SEARCHERS:
            if name not in scenario.algorithms:
                for smaller in _smaller_plans(problem, name, fewest, order_of, is_over):
                    yield (fewest := smaller)
    except SearchStoppedError:
        fewest = replace(fewest, at_least=problem.min_count, is_cut_short=True)
    if stop():
        return
    target, began = fewest.target, perf_counter()
    if plans_included:
        allowed -= min(began - started, _SHARE_FOR_PLANS * allowed)

    def seconds_left() -> float:
        return 0.0 if stop() else began + allowed - perf_counter()

    enough = fewest.found or problem.f.size
    gain = target.share * problem.whole.total * (1 - ROUNDING) - problem.kept_rides
    for least in _least_counts(problem, gain, enough, seconds_left):
        yield (fewest := replace(fewest, at_least=least, seconds=perf_counter() - began))
    is_final = fewest.at_least == enough or seconds_left() > 0
    yield replace(fewest, seconds=perf_counter() - began, is_final=is_final)


def _smaller_plans(
    problem: Problem,
    algorithm: str,
    fewest: Fewest,
    order_of: Callable[[str, int], list[int]],
    is_over: Callable[[], bool],
) -> Iterator[Fewest]:
    """Try 1, 2, 4, … stations fewer than the best so far, and after a miss halve what is left."""
    too_few, enough = problem.min_count - 1, fewest.found or problem.scenario.n + 1
    target, step, seconds = fewest.target, 1, 0.0
    for tries in range(_MAX_PLANS):
        if enough - too_few <= 1:
            return
        n = max(enough - step, (too_few + enough) // 2)
        seconds += (cost := seconds_for(problem, algorithm, [n]))
        order = None
        if cost <= _SECONDS_A_PLAN and seconds <= _SECONDS_FOR_ALL_PLANS:
            if is_over():
                raise SearchStoppedError
            with suppress(SubpairError):  # the algorithm refuses
                order = order_of(algorithm, n)
        if order is None:
            if not tries:
                yield replace(fewest, left_out=(*fewest.left_out, algorithm))
            return
        share = float(problem.whole.demand @ problem.reached(order)) / problem.whole.total
        if share < target.share * (1 - ROUNDING):
            too_few = n
        else:
            enough, step = n, 2 * step
            needs = target.needs | {algorithm: Need(n, share)}
            orders = {**fewest.orders, (algorithm, n): order}
            yield replace(fewest, target=replace(target, needs=needs), orders=orders)


def _order_of_plan(dataset: Dataset, problem: Problem, algorithm: str, n: int) -> list[int]:
    """The whole plan is made and remembered, so that it opens at once."""
    return plan_with(dataset, problem.scenario, {algorithm: n}).best.order


def _order_in_time(problem: Problem, deadline: float, algorithm: str, n: int) -> list[int]:
    """The same picks, or a `SearchStoppedError`: nobody could make a plan again that was cut."""

    def require(seconds: float = 0.0) -> bool:
        if perf_counter() + seconds > deadline:
            raise SearchStoppedError
        return False

    if algorithm != "refined":  # it cannot be interrupted
        require(seconds_for(problem, algorithm, [n]))
        return problem.run(algorithm, n).order
    starts = []
    for name in _STARTS_OF_REFINED:
        require()
        starts.append(problem.run(name, n).order)
    return refine(problem.f, max(starts, key=problem.f.value), problem.limits(n), stop=require)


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
