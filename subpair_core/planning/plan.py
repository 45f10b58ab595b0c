"""From a scenario to stations: the one function behind the pages and the command line."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from subpair_core.arrays import Floats, Ints
from subpair_core.caching import MEGABYTE, make_read_only, read_only, remember
from subpair_core.city.dataset import COST, Dataset
from subpair_core.city.notebook import data_notes, sites_frame
from subpair_core.city.siting import with_sites
from subpair_core.city.storage.catalog import load_dataset
from subpair_core.errors import SubpairError
from subpair_core.html_tables import html_table
from subpair_core.optimize.algorithms.running import Run
from subpair_core.planning.goals import Share
from subpair_core.planning.problem import Problem, build_problem
from subpair_core.planning.rules import Rules, baseline_sites, with_feasible_n
from subpair_core.planning.scenario import Scenario
from subpair_core.planning.targets import Target, stations_for_target


@dataclass(frozen=True, eq=False)
class Selection:
    """One algorithm's answer. Its lists are the caller's own, and its arrays are read-only.

    Attributes
    ----------
    algorithm : str
        The name of the algorithm.
    order : list of int
        The new stations in pick order, as indices among the sites neither kept nor banned.
    sites : numpy.ndarray
        The same stations as positions in ``dataset.sites``.
    stations : list of int or str
        The same stations by id.
    gains : numpy.ndarray
        The rides that each station adds to those before it.
    reached : numpy.ndarray
        Each zone's chance of being reached.
    rides_covered : float
        By the new stations and the kept ones together.
    post_hoc_bound, sharper_bound : float or None
        Guaranteed shares of the best gain that as many stations can add to the kept ones. None
        under a budget, as they assume n free picks.
    seconds : float
        The time that it took to choose them.
    reached_points : numpy.ndarray
        Like `reached`, for ``dataset.points``: at street level, New York's 250 m cells.
    cost : float or None
        The new sites' own costs together, as far as they are known; None where sites have none.
    without_cost : int
        How many of the new sites have no known cost, where others have one.

    Examples
    --------
    >>> from subpair_core import Scenario, solve
    >>> greedy = solve(Scenario(n=3)).algorithms["greedy"]
    >>> greedy.stations
    [164, 66, 236]
    >>> bool(greedy.gains[0] > greedy.gains[2])
    True
    """

    algorithm: str
    order: list[int]
    sites: Ints
    stations: list[int | str]
    gains: Floats
    reached: Floats
    rides_covered: float
    post_hoc_bound: float | None
    sharper_bound: float | None
    seconds: float
    reached_points: Floats
    cost: float | None = None
    without_cost: int = 0

    def __post_init__(self) -> None:
        make_read_only(self, "sites", "gains", "reached", "reached_points")

    def __repr__(self) -> str:
        return (
            f"<Selection {self.algorithm}: n={len(self.order)}, "
            f"rides_covered={self.rides_covered:.6g}>"
        )


@dataclass(frozen=True, eq=False)
class Plan:
    """The answers of a scenario's algorithms, as `solve` returns them.

    Attributes
    ----------
    dataset : Dataset
        The rides and the sites.
    scenario : Scenario
        The question. With a target, its ``n`` is the size of `best`, or 1 if that is empty.
        With a budget it is the size of `shown`.
    rules : Rules
        The ``kept``, ``banned`` and ``candidates`` positions in ``dataset.sites``.
    demand : numpy.ndarray
        Each zone's rides in the window.
    kept_rides : float
        What the kept stations cover on their own.
    algorithms : dict of str to Selection
        Each algorithm's answer. With a target or a budget they may differ in size.
    target : Target or None
        With a target: its ``share``, the ``possible`` share, and what each algorithm ``needs``.

    Examples
    --------
    >>> from subpair_core import Scenario, solve
    >>> plan = solve(Scenario(n=3, algorithms="greedy,uninformed"))
    >>> plan.best.algorithm
    'greedy'
    >>> 0 < plan.share(plan.best.rides_covered) < 1
    True
    """

    dataset: Dataset
    scenario: Scenario
    rules: Rules
    demand: Floats
    kept_rides: float
    algorithms: dict[str, Selection]
    target: Target | None = None

    def __repr__(self) -> str:
        answers = "; ".join(
            f"{name} n={len(each.order)}, {self.share(each.rides_covered):.1%}"
            for name, each in self.algorithms.items()
        )
        return f"<Plan on {self.dataset.about.name}: {answers}>"

    def _repr_html_(self) -> str:
        answers = [
            (
                name,
                len(each.order),
                f"{each.rides_covered:,.0f}",
                f"{self.share(each.rides_covered):.1%}",
                "none" if each.post_hoc_bound is None else f"{each.post_hoc_bound:.1%}",
            )
            for name, each in self.algorithms.items()
        ]
        shown, names = self.shown, self.dataset.sites.names
        stations = [
            (at + 1, shown.stations[at], names[site], f"{shown.gains[at]:,.0f}")
            for at, site in enumerate(shown.sites)
        ]
        caption = f"Plan on {self.dataset.about.name}, for {self.total_demand:,.0f} rides"
        if kept := len(self.rules.kept):
            caption += f", with the kept stations ({kept:,})"
        return html_table(
            caption,
            ["Algorithm", "New stations", "Rides covered", "Share", "Post-hoc bound"],
            answers,
        ) + html_table(
            f"The new stations of {shown.algorithm}",
            ["Pick", "Id", "Name", "Rides added"],
            stations,
            data_notes(self.dataset, bool(self.scenario.minutes)),
        )

    def to_geodataframe(self, algorithm: str | None = None) -> Any:
        """One algorithm's new stations, in pick order.

        Parameters
        ----------
        algorithm : str, optional
            One of the plan's. By default, that of `shown`.

        Returns
        -------
        geopandas.GeoDataFrame
            Points in degrees, with ``id``, ``name``, ``group``, the ``gain`` in rides over the
            stations before, and ``cost`` where sites have one.

        Raises
        ------
        SubpairError
            If the plan has no such algorithm.

        Examples
        --------
        >>> from subpair_core import Scenario, solve
        >>> solve(Scenario(n=3)).to_geodataframe()["id"].tolist()
        [164, 66, 236]
        """
        if algorithm not in (None, *self.algorithms):
            raise SubpairError(
                f"This plan has no algorithm {algorithm!r}; it has {', '.join(self.algorithms)}."
            )
        selection = self.shown if algorithm is None else self.algorithms[algorithm]
        columns = {"gain": selection.gains}
        if (costs := self.dataset.site_numbers(COST)) is not None:
            columns["cost"] = costs[selection.sites]
        return sites_frame(self.dataset, selection.sites.tolist(), columns)

    @property
    def counts(self) -> dict[str, int]:
        """The number of new stations in each algorithm's answer."""
        return {name: len(each.order) for name, each in self.algorithms.items()}

    @property
    def total_demand(self) -> float:
        """All rides in the window."""
        return float(self.demand.sum())

    @property
    def point_demand(self) -> Floats:
        """The rides at each of `dataset.points`."""
        return self.dataset.at_points(self.demand)

    @property
    def best(self) -> Selection:
        """Of these answers, the one with the most rides; with a target, the fewest stations."""
        if self.target:
            return self.algorithms[self.target.best]
        return max(self.algorithms.values(), key=lambda selection: selection.rides_covered)

    @property
    def shown(self) -> Selection:
        """The answer of the algorithm that the scenario shows."""
        return self.algorithms[self.scenario.shown]

    def share(self, rides: float) -> float:
        """`rides` as a share of all rides; 0 where there are none."""
        return rides / self.total_demand if self.total_demand else 0.0

    def share_by_group(self, selection: Selection) -> dict[str, float]:
        """The share of rides covered in each borough or group that has rides, busiest first."""
        names, member = np.unique(self.dataset.zones.groups, return_inverse=True)
        rides = np.bincount(member, self.demand)
        covered = np.bincount(member, self.demand * selection.reached)
        return {
            str(names[group]): float(covered[group] / rides[group])
            for group in np.argsort(-rides)
            if names[group] and rides[group] > 0
        }


def solve(
    scenario: Scenario, dataset: Dataset | None = None, *, seconds: float | None = None
) -> Plan:
    """Choose stations with each of a scenario's algorithms.

    Parameters
    ----------
    scenario : Scenario
        The question. With a ``target``, ``n`` is ignored: each algorithm gives the smallest plan
        that it finds for that share of the rides, of up to 1,000 stations. With a ``budget`` it is
        ignored too: each gives the best plan that it finds for the money, of as many at most.
    dataset : Dataset, optional
        By default, the dataset that the scenario names.
    seconds : float, optional
        Lets the refined search go on for this long.

    Returns
    -------
    Plan
        A `Selection` for each algorithm. A target that was missed is no error:
        ``plan.target.needs[name]`` has ``is_enough`` and ``stopped_by``.

    Raises
    ------
    SubpairError
        If the dataset or a site is unknown, the rules contradict each other, ``n`` or the budget,
        an algorithm refuses a problem of this size, or a target is set together with a budget or
        for a window without rides.

    Examples
    --------
    >>> from subpair_core import Scenario, solve
    >>> solve(Scenario(n=3)).algorithms["greedy"].stations
    [164, 66, 236]
    >>> plan = solve(Scenario(target=0.5))
    >>> plan.share(plan.best.rides_covered) >= 0.5
    True
    """
    dataset = with_sites(dataset or load_dataset(scenario.dataset), scenario.sites)
    baseline_sites(dataset, scenario)  # no plan depends on it, so nothing else would check it
    if isinstance(scenario.goal, Share):
        return _plan_for_target(dataset, scenario, seconds)
    if scenario.target:
        raise SubpairError("A target and a budget both decide the number of stations. Give one.")
    plan = plan_with(dataset, scenario, dict.fromkeys(scenario.algorithms, scenario.n), seconds)
    return replace(plan, scenario=scenario.but(n=max(len(plan.shown.order), 1)))


def without_budget(dataset: Dataset, scenario: Scenario) -> Scenario:
    """For studies that vary n: as many stations as the goal gives, but at any cost."""
    if scenario.goal.fixes_count:
        return scenario
    bought = solve(scenario.but(target=0), dataset).scenario.n
    return with_feasible_n(dataset, scenario.but(budget=None, n=bought))


def plan_with(
    dataset: Dataset, scenario: Scenario, counts: Mapping[str, int], seconds: float | None = None
) -> Plan:
    """A plan in which each algorithm has its own number of new stations, which may be 0."""
    parts = {}
    counts = {name: scenario.goal.cache_count(n) for name, n in counts.items()}
    for n in set(counts.values()):
        names = [name for name in counts if counts[name] == n]
        question = scenario.essentials().but(n=max(n, 1), algorithms=names)
        parts[n] = _solve(dataset, question, n, seconds)
    selections = {name: _own_copy(parts[n].algorithms[name]) for name, n in counts.items()}
    return replace(next(iter(parts.values())), scenario=scenario, algorithms=selections)


def _plan_for_target(dataset: Dataset, scenario: Scenario, seconds: float | None) -> Plan:
    target = stations_for_target(dataset, scenario)
    counts = {name: need.stations for name, need in target.needs.items()}
    scenario = scenario.but(n=max(target.stations, 1), show=scenario.show or target.best)
    plan = plan_with(dataset, scenario, counts)
    if seconds is not None:
        # A short time can give less than the search had found, and so miss the target.
        for name, timed in plan_with(dataset, scenario, counts, seconds).algorithms.items():
            need = target.needs[name]
            if need.is_enough and timed.rides_covered > plan.algorithms[name].rides_covered:
                plan.algorithms[name] = timed
                target.needs[name] = replace(need, share=plan.share(timed.rides_covered))
    return replace(plan, target=target)


def _own_copy(selection: Selection) -> Selection:
    return replace(selection, order=list(selection.order), stations=list(selection.stations))


@remember(nbytes=lambda plan: 64 * len(plan.dataset.points) + MEGABYTE // 4)
def _solve(dataset: Dataset, scenario: Scenario, n: int, seconds: float | None) -> Plan:
    problem = build_problem(dataset, scenario)
    _ = problem.pair_rows  # first, so that no algorithm is timed with the kernel's own tables
    selections = {
        name: _selection(dataset, problem, name, n, seconds) for name in scenario.algorithms
    }
    demand = read_only(dataset.demand(scenario.hours, scenario.days))
    return Plan(dataset, scenario, problem.rules, demand, problem.kept_rides, selections)


def _selection(
    dataset: Dataset, problem: Problem, algorithm: str, n: int, seconds: float | None
) -> Selection:
    run = problem.run_for_estimates(algorithm, n, seconds) if n else Run(algorithm, [], 0.0)
    reached = problem.reached(run.order)
    post_hoc_bound, sharper_bound = _pairwise_bounds(problem, run)
    costs = dataset.site_numbers(COST)
    own_costs = np.zeros(0) if costs is None else costs[problem.sites(run.order)]
    return Selection(
        algorithm=algorithm,
        order=run.order,
        sites=problem.sites(run.order),
        stations=dataset.sites.public_ids(problem.sites(run.order)),
        gains=problem.f.increments(run.order) if n else np.zeros(0),
        reached=dataset.mean_by_zone(reached),
        rides_covered=float(problem.whole.demand @ reached),
        post_hoc_bound=post_hoc_bound,
        sharper_bound=sharper_bound,
        seconds=run.seconds,
        reached_points=reached,
        cost=None if costs is None else float(np.nansum(own_costs)),
        without_cost=int(np.isnan(own_costs).sum()),
    )


def _pairwise_bounds(problem: Problem, run: Run) -> tuple[float | None, float | None]:
    if not problem.scenario.goal.fixes_count:
        return None, None
    if not run.order:
        return 1.0, 1.0
    estimates = problem.estimates(run.algorithm, run.order)
    return float(estimates.post_hoc_bounds[-1]), estimates.sharper_bound
