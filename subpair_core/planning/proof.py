"""A scenario's proven ceiling, and the ladder of guarantees that leads up to it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from time import perf_counter

from subpair_core.errors import SubpairError
from subpair_core.optimize.bounds.ceiling import ceilings
from subpair_core.optimize.bounds.certificates import prefix_bounds
from subpair_core.optimize.functions.set_function import time_limit
from subpair_core.optimize.paper.corollaries import COROLLARIES, quality_of_estimates
from subpair_core.planning.plan import Plan, Selection
from subpair_core.planning.problem import Problem, build_problem


@dataclass(frozen=True)
class Proof:
    """A ceiling on what any plan can cover, as `prove` returns it.

    Attributes
    ----------
    ceiling : float
        No plan of up to `n` new stations that follows the scenario's rules covers more rides.
    seconds : float
        The time that was spent on it.
    is_final : bool
        Whether the search ended by itself, so that more time would not lower the ceiling.
    n : int or None
        The number of new stations that the ceiling is for. Under a budget: the most that it can
        buy, up to 1,000.

    Examples
    --------
    >>> from subpair_core import Scenario, prove, solve
    >>> plan = solve(Scenario(n=1))
    >>> proof = prove(plan)
    >>> proof.n, round(proof.share(plan.best), 6)
    (1, 1.0)
    """

    ceiling: float
    seconds: float
    is_final: bool = False
    n: int | None = None

    def __repr__(self) -> str:
        return f"<Proof for n={self.n}: ceiling={self.ceiling:.6g}, is_final={self.is_final}>"

    def share(self, selection: Selection) -> float:
        """The share of the best possible that a selection is proven to cover.

        Parameters
        ----------
        selection : Selection
            From the plan that was proven.

        Returns
        -------
        float
            Its rides over the ceiling, kept stations included in both.

        Raises
        ------
        SubpairError
            If the selection has more stations than the ceiling is for.
        """
        if self.n is not None and len(selection.order) > self.n:
            raise SubpairError(
                f"This ceiling is for n = {self.n}, and the selection has {len(selection.order)}."
            )
        return min(selection.rides_covered / self.ceiling, 1.0) if self.ceiling else 1.0


def proofs(plan: Plan, seconds: float, stop: Callable[[], bool] = lambda: False) -> Iterator[Proof]:
    """Ever better proofs for the plan's largest selection, for at most `seconds`."""
    problem, n = build_problem(plan.dataset, plan.scenario), max(plan.counts.values())
    allowed, began = time_limit(seconds), perf_counter()

    def seconds_left() -> float:
        return 0.0 if stop() else began + allowed - perf_counter()

    if not n:
        yield Proof(plan.best.rides_covered, 0.0, is_final=True, n=0)
        return
    limits = problem.limits(n)
    n = limits.n
    for gain in ceilings(problem.f, limits, seconds_left):
        ceiling = min(problem.kept_rides + float(gain), plan.total_demand)
        yield Proof(ceiling, perf_counter() - began, n=n)
    yield Proof(ceiling, perf_counter() - began, is_final=seconds_left() > 0, n=n)


def prove(plan: Plan, seconds: float = 3.0) -> Proof:
    """Prove a ceiling on the rides that any plan of this size can cover under the same rules.

    Parameters
    ----------
    plan : Plan
        From `solve`. Where a target gave selections of several sizes, the ceiling is for the
        largest, so it holds for all of them. Under a budget it is for all plans within that.
    seconds : float, default 3.0
        The time to spend. More time can lower the ceiling; it is valid whenever the search stops.

    Returns
    -------
    Proof
        The lowest ceiling that was proven.

    Raises
    ------
    SubpairError
        If `seconds` is negative or not a number.

    Examples
    --------
    >>> from subpair_core import Scenario, prove, solve
    >>> plan = solve(Scenario(n=3))
    >>> plan.best.rides_covered <= prove(plan, seconds=0.1).ceiling <= plan.total_demand
    True
    """
    *_, best = proofs(plan, seconds)
    return best


def prove_each_size(plan: Plan, seconds: float) -> dict[int, Proof]:
    """A proof for each number of stations among the plan's selections, in `seconds` together."""
    if not plan.scenario.goal.fixes_count:
        return dict.fromkeys(plan.counts.values(), prove(plan, seconds))
    one_of_each = {n: name for name, n in plan.counts.items()}
    return {
        n: prove(
            replace(plan, algorithms={name: plan.algorithms[name]}, target=None),
            time_limit(seconds) / len(one_of_each),
        )
        for n, name in one_of_each.items()
    }


def corollaries(plan: Plan) -> dict[str, float]:
    """The paper's corollary for each of the plan's algorithms that has one here."""
    problem = build_problem(plan.dataset, plan.scenario)
    return {
        name: _corollary(problem, selection)
        for name, selection in plan.algorithms.items()
        if selection.order and has_corollary(problem, name)
    }


def _corollary(problem: Problem, selection: Selection) -> float:
    name, order = selection.algorithm, selection.order
    if name == "optimistic":  # its estimates are known already
        quality = quality_of_estimates(selection.gains, problem.estimates(name, order).expected)
    else:
        quality = COROLLARIES[name](problem.f, order, **problem.options(name))
    return float(prefix_bounds(quality)[-1])


def has_corollary(problem: Problem, algorithm: str) -> bool:
    """A corollary assumes that the algorithm is free to take its favourite, so no rule on it."""
    # The pessimistic one looks at every pair of sites, which takes too long on large problems.
    is_slow = algorithm == "pessimistic" and problem.f.size * problem.f.nanoseconds_for_gains > 2e8
    return algorithm in COROLLARIES and not is_slow and problem.is_count_only
