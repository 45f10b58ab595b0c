"""The table of algorithms, and `select`, which runs one."""

import inspect
import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from time import perf_counter
from typing import Any

from numpy.typing import ArrayLike

from subpair_core.errors import SubpairError
from subpair_core.optimize.algorithms.annealing import refine, swapped
from subpair_core.optimize.algorithms.budget import limits_for
from subpair_core.optimize.algorithms.estimates import (
    LowerEstimate,
    ProductEstimate,
    SinglesOnly,
    UpperEstimate,
)
from subpair_core.optimize.algorithms.k_lower import KWiseLowerEstimate, require_few_picks
from subpair_core.optimize.algorithms.k_wise import KWiseEstimate, require_few_subsets
from subpair_core.optimize.algorithms.limits import Limits, Quota
from subpair_core.optimize.algorithms.picking import selection
from subpair_core.optimize.algorithms.screening import screened_greedy
from subpair_core.optimize.functions.chances import DenseChances
from subpair_core.optimize.functions.coverage import Coverage
from subpair_core.optimize.functions.pair_estimate import PairEstimate
from subpair_core.optimize.functions.set_function import (
    PairwiseFunction,
    Ranking,
    require_sets,
    time_limit,
    whole_number,
    with_sets,
)

DEFAULT_K = 3


@dataclass(frozen=True)
class Run:
    """The outcome of `select`: the algorithm's name, its picks and the time that they took."""

    algorithm: str
    order: list[int]
    """Site indices in the order they were picked."""
    seconds: float

    def __repr__(self) -> str:
        order = reprlib.repr(self.order) if len(self.order) > 30 else self.order
        return f"Run(algorithm={self.algorithm!r}, order={order}, seconds={self.seconds:.2g})"


@dataclass(frozen=True)
class Algorithm:
    label: str
    sees: str
    """What it may ask of the function, in a few words."""
    idea: str
    choose: Callable[..., list[int]]
    """Takes the function and the limits; its keyword-only arguments are its options."""
    grows_by_one: bool = True
    """Whether its plan for n sites begins with its plan for n − 1."""
    ranking: Callable[[Coverage], Ranking] | None = None
    """What `choose` picks by, where that does not depend on n, so that a run can be resumed."""


def _greedy(f: PairwiseFunction, limits: Limits) -> list[int]:
    if limits.is_count_only and isinstance(f, Coverage) and isinstance(f.chances, DenseChances):
        return screened_greedy(f.chances, f.demand, f.singles(), limits.n)
    return selection(with_sets(f, limits.n, "Full greedy").true_gains, limits)


def _optimistic(f: PairwiseFunction, limits: Limits) -> list[int]:
    require_sets(f, min(limits.n, 2), "The optimistic algorithm")
    return selection(lambda: UpperEstimate(f), limits)


def _pessimistic(f: PairwiseFunction, limits: Limits) -> list[int]:
    require_sets(f, min(limits.n, 2), "The pessimistic algorithm")
    return selection(lambda: LowerEstimate(f), limits, is_floor=True)


def _uninformed(f: PairwiseFunction, limits: Limits) -> list[int]:
    return selection(lambda: SinglesOnly(f), limits)


def _k_wise(f: PairwiseFunction, limits: Limits, *, k: int = DEFAULT_K) -> list[int]:
    n = limits.n
    k = min(whole_number("k", k, 1), n)
    purpose = f"The k-wise algorithm with k = {k} and n = {n}"
    whole = with_sets(f, k, purpose)
    if limits.optional([]) is None:  # else the number of picks is not known yet
        require_few_subsets(whole, n - 1, k - 1, purpose)
    return selection(lambda: KWiseEstimate(whole, k), limits)


def _product(f: PairwiseFunction, limits: Limits) -> list[int]:
    require_sets(f, min(limits.n, 2), "The product algorithm")
    return selection(lambda: ProductEstimate(f), limits)


def _pair_swaps(f: PairwiseFunction, limits: Limits) -> list[int]:
    require_sets(f, min(limits.n, 2), "The pair swaps algorithm")
    if limits.n == 1:
        return _product(f, limits)
    estimate = PairEstimate(f)
    starts = [each(estimate, limits) for each in (_product, _pessimistic)]
    return swapped(estimate, starts, limits) if starts[0] else []


def _k_pessimistic(f: PairwiseFunction, limits: Limits, *, k: int = DEFAULT_K) -> list[int]:
    k = min(whole_number("k", k, 1), limits.n)
    if k <= 2:  # single sites tell nothing of overlap, and blocks of one are the pairs
        return (_uninformed if k == 1 else _pessimistic)(f, limits)
    whole = with_sets(f, k, f"The k-wise pessimistic algorithm with k = {k}")
    if limits.optional([]) is None:
        require_few_picks(whole, limits.n)
    return selection(lambda: KWiseLowerEstimate(whole, k), limits, is_floor=True)


def _refined(
    f: PairwiseFunction,
    limits: Limits,
    *,
    seconds: float | None = None,
    seed: int = 0,
    swaps_only: bool = False,
) -> list[int]:
    deadline = None if seconds is None else perf_counter() + time_limit(seconds)
    whole = with_sets(f, limits.n, "The refined search")
    start = max((each(f, limits) for each in (_greedy, _product, _pessimistic)), key=whole.value)
    return refine(
        whole,
        start,
        limits,
        seed=whole_number("seed", seed, 0),
        deadline=deadline,
        swaps_only=swaps_only,
    )


ALGORITHMS: dict[str, Algorithm] = {
    "greedy": Algorithm(
        "Full greedy",
        "sees everything",
        "Takes the site that truly adds most to the stations so far.",
        _greedy,
        ranking=Coverage.true_gains,
    ),
    "optimistic": Algorithm(
        "Optimistic",
        "sees only pairs",
        "Subtracts only a site's largest overlap with one station, so it tends to crowd.",
        _optimistic,
        ranking=UpperEstimate,
    ),
    "pessimistic": Algorithm(
        "Pessimistic",
        "sees only pairs",
        "Subtracts a site's overlap with every station in full, so it tends to spread out.",
        _pessimistic,
        ranking=LowerEstimate,
    ),
    "uninformed": Algorithm(
        "Uninformed",
        "sees only single stations",
        "Takes the sites that are best on their own, blind to overlap.",
        _uninformed,
        ranking=SinglesOnly,
    ),
    "k-wise": Algorithm(
        "k-wise",
        "sees groups of k",
        "Optimistic, but subtracts the largest overlap with any k − 1 stations.",
        _k_wise,
    ),
    "product": Algorithm(
        "Product",
        "sees only pairs",
        "Treats a site's overlaps with the stations as independent, and multiplies them.",
        _product,
        ranking=ProductEstimate,
    ),
    "refined": Algorithm(
        "Refined",
        "sees everything",
        "Starts from the best greedy plan, and moves stations while that helps.",
        _refined,
        grows_by_one=False,
    ),
    "pair-swaps": Algorithm(
        "Pair swaps",
        "sees only pairs",
        "Estimates a whole plan from its pairs, and swaps stations while that estimate rises.",
        _pair_swaps,
        grows_by_one=False,
    ),
    "k-pessimistic": Algorithm(
        "k-pessimistic",
        "sees groups of k",
        "Pessimistic, but subtracts overlaps with k − 1 stations at a time, so fewer count twice.",
        _k_pessimistic,
    ),
}


def find_algorithm(name: str) -> Algorithm:
    if name not in ALGORITHMS:
        raise SubpairError(f"Unknown algorithm {name!r}. Choose from {', '.join(ALGORITHMS)}.")
    return ALGORITHMS[name]


def select(
    f: PairwiseFunction,
    n: int,
    algorithm: str = "greedy",
    *,
    quota: Quota | None = None,
    costs: ArrayLike | None = None,
    budget: float | None = None,
    **options: Any,
) -> Run:
    """Choose n sites with one of the algorithms.

    Parameters
    ----------
    f : Coverage, Oracle or PairTable
        The function to maximise.
    n : int
        How many sites to pick; with a budget, at most so many.
    algorithm : str
        A name from the table in docs/method.md, such as "greedy" or "pessimistic".
    quota : Quota, optional
        The fewest sites that each group must get.
    costs : array of float, optional
        What each site costs. It goes with `budget`.
    budget : float, optional
        The most that the picks may cost together. If it buys no site, the order is empty.
    **options
        `k` for k-wise and k-pessimistic; `seconds`, `seed` and `swaps_only` for refined.

    Returns
    -------
    Run
        `order` has the sites' indices in pick order, and `seconds` the time taken.

    Raises
    ------
    SubpairError
        If n or the quota cannot be met, a cost is negative or missing, a name or an option is
        unknown, or the algorithm needs larger sets than `f` allows.

    Examples
    --------
    >>> from subpair_core import Coverage
    >>> f = Coverage([[1, 1, 0], [1, 0, 0], [0, 0, 1]], demand=[5, 3, 2])
    >>> select(f, 2, "pessimistic").order
    [0, 2]
    >>> select(f, 3, costs=[9, 3, 1], budget=5).order
    [2, 1]
    """
    return run_within(f, limits_for(f.size, n, quota, costs, budget), algorithm, options)


def run_within(f: PairwiseFunction, limits: Limits, algorithm: str, options: dict[str, Any]) -> Run:
    choose = find_algorithm(algorithm).choose
    if options:
        _check_options(algorithm, options)
    start = perf_counter()
    order = choose(f, limits, **options)
    return Run(algorithm, order, perf_counter() - start)


@cache
def option_names(algorithm: str) -> list[str]:
    parameters = inspect.signature(find_algorithm(algorithm).choose).parameters.values()
    return [each.name for each in parameters if each.kind is each.KEYWORD_ONLY]


def _check_options(algorithm: str, options: dict[str, Any]) -> None:
    known = option_names(algorithm)
    if unknown := [name for name in options if name not in known]:
        raise SubpairError(
            f"{algorithm} has no option {unknown[0]!r}; it takes {', '.join(known) or 'none'}."
        )
