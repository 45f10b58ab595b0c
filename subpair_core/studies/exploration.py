"""Plans for many windows and reaches, worked out in advance. One run gives every n."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from subpair_core import progress
from subpair_core.arrays import Floats, Ints
from subpair_core.blas import one_blas_thread
from subpair_core.city.dataset import Dataset
from subpair_core.city.window import TWO_HOUR_WINDOWS, hours_in
from subpair_core.errors import SubpairError
from subpair_core.optimize.algorithms.picking import after_each_pick
from subpair_core.optimize.algorithms.table import ALGORITHMS
from subpair_core.optimize.bounds.certificates import prefix_estimates
from subpair_core.optimize.functions.chances import SparseChances
from subpair_core.planning.effort import MAX_SECONDS, seconds_to_choose
from subpair_core.planning.goals import MAX_STATIONS
from subpair_core.planning.plan import without_budget
from subpair_core.planning.problem import Problem, build_problem, street_chances
from subpair_core.planning.scenario import RADIUS_RANGE, Scenario
from subpair_core.studies.street_level import finer_spread
from subpair_core.studies.timing import thread_clock
from subpair_core.studies.today import share_of_chargers

RADII = (500, 1000, 1500, 2000, 3000, 4000, 5000)
MINUTES = (5, 10, 15, 20, 30)
USUAL_STATIONS = 60

_MAX_FIGURES, _MAX_ENTRIES = 40_000, 20_000_000
_SECONDS_TO_REPEAT = 0.005
_WITH_BOUNDS = 1.5
# Every how manieth window and reach is held, from all of them to hardly any.
_THINNINGS = ((1, 1), (1, 2), (2, 2), (3, 3), (6, 4))


@dataclass(frozen=True, eq=False)
class Prefixes:
    """One algorithm's run. Entry i of each array is for its plan of i + 1 stations."""

    sites: Ints
    rides: Floats
    bounds: Floats
    seconds: Floats
    rides_at_street_level: Floats | None


@dataclass(frozen=True, eq=False)
class Setting:
    scenario: Scenario
    total_demand: float
    share_of_chargers: float | None
    runs: dict[str, Prefixes]


@dataclass(frozen=True, eq=False)
class Exploration:
    dataset: Dataset
    asked: Scenario
    scenario: Scenario
    """What is held of `asked`."""
    windows: list[str]
    reaches: list[float]
    most: int
    settings: dict[tuple[str, float], Setting]
    empty_windows: list[str]
    is_thinned: bool
    """Whether it has fewer windows or reaches than usual, because the problem is large."""


@one_blas_thread()
def explore(dataset: Dataset, asked: Scenario) -> Exploration:
    scenario = without_budget(dataset, asked).essentials().but(minimum=0)
    windows = {*TWO_HOUR_WINDOWS, scenario.hours} if dataset.has_hours else {scenario.hours}
    in_order = sorted(windows, key=lambda each: (hours_in(each)[0], len(hours_in(each))))
    rides = {each: dataset.demand(each, scenario.days).sum() for each in in_order}
    if not (busy := [each for each in rides if rides[each]]):
        raise SubpairError("There are no rides on these days, so there is nothing to explore.")
    if scenario.hours not in busy:
        scenario = scenario.but(hours=max(busy, key=rides.__getitem__))
    problem = build_problem(dataset, scenario)
    most = min(max(USUAL_STATIONS, scenario.n), problem.f.size, MAX_STATIONS)
    names = [each for each in scenario.algorithms if _fits(problem, each, most)]
    scenario = scenario.but(
        algorithms=names or Scenario.algorithms, n=min(scenario.n, most), show=asked.shown
    )
    scenario = scenario.but(show=scenario.shown)
    usual = sorted({*(MINUTES if scenario.minutes else RADII), scenario.reach})
    held, reaches = _affordable(replace(problem, scenario=scenario), busy, usual, most)
    settings = {}
    for reach in reaches:
        with progress.stage(1 / len(reaches)):
            for each in _settings(dataset, scenario.with_reach(reach), held, most):
                settings[each.scenario.hours, reach] = each
    empty, is_thinned = [it for it in rides if it not in busy], (held, reaches) != (busy, usual)
    return Exploration(dataset, asked, scenario, held, reaches, most, settings, empty, is_thinned)


def _fits(problem: Problem, algorithm: str, most: int) -> bool:
    """Whether its plans are nested, and the largest takes no longer than a page would wait."""
    row = ALGORITHMS[algorithm]
    if row.grows_by_one and not row.ranking:
        with suppress(SubpairError):
            is_quick = seconds_to_choose(problem, algorithm, most, problem.scenario.k) < MAX_SECONDS
            return is_quick and bool(problem.run(algorithm, most).order)
    return row.ranking is not None


def _affordable(
    problem: Problem, windows: list[str], reaches: list[float], most: int
) -> tuple[list[str], list[float]]:
    """By counted work and not by the clock, so that every computer holds the same values."""
    scenario, chances = problem.scenario, problem.f.chances
    each = [seconds_to_choose(problem, name, most, scenario.k) for name in scenario.algorithms]
    growth = dict.fromkeys(reaches, 1.0)
    if isinstance(chances, SparseChances):  # its entries grow with the area in reach
        entries, full = max(chances.entries, 1), chances.shape[0] * chances.shape[1]
        shorter = (
            [] if scenario.minutes else [round(it * scenario.radius, -1) for it in (0.5, 0.75)]
        )
        growth = {it: min((it / scenario.reach) ** 2, full / entries) for it in reaches + shorter}
        fitting = [it for it in reaches if growth[it] <= max(1, _MAX_ENTRIES / entries)]
        spare = [it for it in shorter if it >= RADIUS_RANGE[0] and fitting != reaches]
        reaches = sorted({*fitting, *spare}) if len(fitting) < 3 else fitting
    for by_window, by_reach in _THINNINGS:
        at_window, at_reach = windows.index(scenario.hours), reaches.index(scenario.reach)
        these = windows[at_window % by_window :: by_window]
        those = reaches[at_reach % by_reach :: by_reach]
        seconds = _WITH_BOUNDS * sum(each) * len(these) * sum(growth[it] for it in those)
        if seconds <= MAX_SECONDS and len(these) * len(those) * len(each) * most <= _MAX_FIGURES:
            return these, those
    return [scenario.hours], [scenario.reach]


def _settings(
    dataset: Dataset, scenario: Scenario, windows: Sequence[str], most: int
) -> Iterator[Setting]:
    on_streets = _on_streets(dataset, scenario)
    for done, hours in enumerate(windows):
        here = scenario.but(hours=hours)
        # None is resumed, so that each run is timed from its start.
        problem, runs = replace(build_problem(dataset, here), resumable_runs={}), {}
        for name in scenario.algorithms:
            progress.report(done / len(windows))
            order, seconds = _timed_run(problem, name, most)
            estimates = prefix_estimates(problem.f, order, False, rows=problem.pair_rows)
            runs[name] = Prefixes(
                sites := problem.sites(order),
                problem.kept_rides + np.cumsum(problem.f.increments(order)),
                estimates.post_hoc_bounds,
                seconds,
                on_streets(hours, [*problem.rules.kept, *sites])[-most:] if on_streets else None,
            )
        total = float(dataset.demand(hours, scenario.days).sum())
        yield Setting(here, total, share_of_chargers(dataset, here), runs)


def _timed_run(problem: Problem, algorithm: str, n: int) -> tuple[list[int], Floats]:
    """The picks, and the time until each; of a quick run, the lesser of two."""

    def run() -> tuple[list[int], Floats]:
        moments = [thread_clock()]
        token = after_each_pick.set(lambda: moments.append(thread_clock()))
        try:
            return problem.run(algorithm, n).order, np.array(moments[-n:]) - moments[0]
        finally:
            after_each_pick.reset(token)

    order, seconds = run()
    return order, np.minimum(seconds, run()[1]) if seconds[-1] < _SECONDS_TO_REPEAT else seconds


def _on_streets(dataset: Dataset, scenario: Scenario) -> Callable[[str, list[int]], Floats] | None:
    """Gives the rides that each prefix of some sites covers in a window, once they are spread."""
    if (spread := finer_spread(dataset, scenario)) is None:
        return None
    reach = scenario.radius, scenario.minutes, scenario.kernel
    chances = street_chances(dataset.sites.xy, spread, *reach)

    @cache
    def missed_by(site: int) -> Floats:
        return 1 - chances.dense_rows(np.array([site])).ravel()

    def rides(hours: str, sites: list[int]) -> Floats:
        left = spread.over_cells(dataset.demand(hours, scenario.days)).copy()
        total, rests = left.sum(), []
        for site in sites:
            left *= missed_by(site)
            rests.append(left.sum())
        return np.asarray(total - np.array(rests))

    return rides
