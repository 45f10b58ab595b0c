"""What is more information worth? Rides covered against the largest group that is seen."""

from collections.abc import Iterator
from dataclasses import dataclass

from subpair_core.caching import remember
from subpair_core.city.dataset import Dataset
from subpair_core.errors import SubpairError
from subpair_core.planning.effort import seconds_to_choose
from subpair_core.planning.plan import Plan
from subpair_core.planning.problem import build_problem
from subpair_core.planning.scenario import Scenario

QUICK_SECONDS, PATIENT_SECONDS = 0.05, 6.0
"""The estimated work that a page may do while a slider moves, and once it rests."""

_GROUP_SIZES = (1, 2, 3, 4, 5, 6, 10, 15, 25, 50, 100)
_FAMILIES = {"optimistic": "k-wise", "pessimistic": "k-pessimistic"}
_MAX_SECONDS_A_PLAN, _SECONDS_OF_GRACE = 2.0, 0.3

Trial = tuple[str, int]
"""An algorithm, and the largest group that it sees."""

_PAIR_SWAPS: Trial = ("pair-swaps", 2)


@dataclass(frozen=True)
class Worth:
    sizes: list[int]
    """The largest groups seen. The last is the whole plan, where both families are full greedy."""
    families: dict[str, dict[int, float]]
    """The optimistic and the pessimistic rides by size, for the plans that were made."""
    pair_swaps: float | None
    greedy: float

    def missing(self, family: str) -> list[int]:
        return [size for size in self.sizes if size not in self.families[family]]


def trials_within(plan: Plan, seconds: float) -> list[Trial]:
    """The paper's plans from singles and pairs, then the cheapest others that fit in `seconds`.

    `plan` holds full greedy's answer.
    """
    problem, sizes = build_problem(plan.dataset, plan.scenario), _sizes(plan)
    every = [_trial(family, size) for size in sizes[:-1] for family in _FAMILIES]
    trials = list(dict.fromkeys(each for each in every if each[1] <= 2))
    others = [each for each in every if each[1] > 2]
    if len(sizes) > 1:
        others.append(_PAIR_SWAPS)
    if seconds <= QUICK_SECONDS:  # k-pessimistic takes ten times its estimate if many sites tie
        others = [each for each in others if each[0] != "k-pessimistic"]
    costs = {(name, k): seconds_to_choose(problem, name, sizes[-1], k) for name, k in others}
    for trial in sorted(others, key=lambda each: (each != _PAIR_SWAPS, costs[each])):
        if costs[trial] <= (seconds if trial == _PAIR_SWAPS else min(seconds, _MAX_SECONDS_A_PLAN)):
            trials.append(trial)
            seconds -= costs[trial]
    return trials


def worth(plan: Plan, trials: list[Trial]) -> Worth:
    made = dict(plans_made(plan, trials))
    sizes, greedy = _sizes(plan), plan.algorithms["greedy"].rides_covered
    families = {
        family: {k: made[trial] for k in sizes[:-1] if (trial := _trial(family, k)) in made}
        | {sizes[-1]: greedy}
        for family in _FAMILIES
    }
    return Worth(sizes, families, made.get(_PAIR_SWAPS), greedy)


def plans_made(plan: Plan, trials: list[Trial]) -> Iterator[tuple[Trial, float]]:
    """Each trial with its rides. Once an algorithm gives up, its later trials are skipped."""
    given_up = set()
    for name, k in trials:
        if name in given_up:
            continue
        rides = _rides(plan.dataset, plan.scenario.question(), name, k, _sizes(plan)[-1])
        if rides is None:
            given_up.add(name)
        else:
            yield (name, k), rides


@remember(entries=1024)
def _rides(dataset: Dataset, scenario: Scenario, algorithm: str, k: int, n: int) -> float | None:
    """None if the work turns out to be far more than was counted for `n` stations."""
    problem = build_problem(dataset, scenario.but(k=k))
    counted = seconds_to_choose(problem, algorithm, n, k)
    problem.f.most_nanoseconds = 1e9 * (counted + _SECONDS_OF_GRACE)
    try:
        return problem.rides(problem.run(algorithm, scenario.n).order)
    except SubpairError:
        return None


def _sizes(plan: Plan) -> list[int]:
    stations = max(plan.counts["greedy"], 1)
    return [*(size for size in _GROUP_SIZES if size < stations), stations]


def _trial(family: str, size: int) -> Trial:
    return {1: "uninformed", 2: family}.get(size, _FAMILIES[family]), size
