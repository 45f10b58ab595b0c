"""The algorithms: a function and a row for each."""

import inspect
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from time import perf_counter

from subpair_core.errors import SubpairError
from subpair_core.optimize.algorithms import calls, work
from subpair_core.optimize.algorithms.annealing import refine, swapped
from subpair_core.optimize.algorithms.estimates import (
    LowerEstimate,
    ProductEstimate,
    SinglesOnly,
    UpperEstimate,
)
from subpair_core.optimize.algorithms.k_lower import KWiseLowerEstimate, require_few_picks
from subpair_core.optimize.algorithms.k_wise import KWiseEstimate, require_few_subsets
from subpair_core.optimize.algorithms.limits import Limits
from subpair_core.optimize.algorithms.picking import selection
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
SEES_PAIRS = "sees only pairs"


@dataclass(frozen=True)
class Algorithm:
    label: str
    sees: str
    """What it may ask of the function, in a few words."""
    behaviour: str
    """How it picks, in a few words."""
    idea: str
    colour: str
    """Distinct from the others with any common colour blindness, on a light or dark page."""
    choose: Callable[..., list[int]]
    """Takes the function and the limits; its keyword-only arguments are its options."""
    grows_by_one: bool = True
    """Whether its plan for n sites begins with its plan for n − 1."""
    ranking: Callable[[Coverage], Ranking] | None = None
    """What `choose` picks by, where that does not depend on n, so that a run can be resumed."""
    is_from_the_paper: bool = False
    count_calls: Callable[[int, int, int], Counter[int]] | None = None
    """Of a black box, from its size, n and k. None if they depend on the function's values."""
    nanoseconds: Callable[[work.Workload], float] = work.of_picking
    is_slow_anywhere: bool = False
    """Whether its work grows with the square of n, and so matters even on a small problem."""
    is_exponential_in_k: bool = False


def _greedy(f: PairwiseFunction, limits: Limits) -> list[int]:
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
        "picks the best next site",
        "Takes the site that truly adds most to the stations so far.",
        "#0072B2",
        _greedy,
        ranking=Coverage.true_gains,
        is_from_the_paper=True,
        count_calls=calls.of_greedy,
    ),
    "optimistic": Algorithm(
        "Optimistic",
        SEES_PAIRS,
        "tends to crowd stations",
        "Subtracts only a site's largest overlap with one station, so it tends to crowd.",
        "#D55E00",
        _optimistic,
        ranking=UpperEstimate,
        is_from_the_paper=True,
        count_calls=calls.of_pairs,
    ),
    "pessimistic": Algorithm(
        "Pessimistic",
        SEES_PAIRS,
        "tends to spread stations out",
        "Subtracts a site's overlap with every station in full, so it tends to spread out.",
        "#009E73",
        _pessimistic,
        ranking=LowerEstimate,
        is_from_the_paper=True,
        count_calls=calls.of_pairs,
    ),
    "uninformed": Algorithm(
        "Uninformed",
        "sees only single stations",
        "is blind to overlap",
        "Takes the sites that are best on their own, blind to overlap.",
        "#7F8691",
        _uninformed,
        ranking=SinglesOnly,
        is_from_the_paper=True,
        count_calls=calls.of_singles,
    ),
    "k-wise": Algorithm(
        "k-wise",
        "sees groups of k",
        "crowds less as k grows",
        "Optimistic, but subtracts the largest overlap with any k − 1 stations.",
        "#A68A00",
        _k_wise,
        is_from_the_paper=True,
        count_calls=calls.of_k_wise,
        nanoseconds=work.of_k_wise,
        is_exponential_in_k=True,
    ),
    "product": Algorithm(
        "Product",
        SEES_PAIRS,
        "estimates the overlap",
        "Treats a site's overlaps with the stations as independent, and multiplies them.",
        "#CC79A7",
        _product,
        ranking=ProductEstimate,
        count_calls=calls.of_pairs,
    ),
    "refined": Algorithm(
        "Refined",
        "sees everything",
        "improves a greedy plan",
        "Starts from the best greedy plan, and moves stations while that helps.",
        "#3A9FD8",
        _refined,
        grows_by_one=False,
        nanoseconds=work.of_refined,
    ),
    "pair-swaps": Algorithm(
        "Pair swaps",
        SEES_PAIRS,
        "improves a plan by swaps",
        "Estimates a whole plan from its pairs, and swaps stations while that estimate rises.",
        "#7B52AB",
        _pair_swaps,
        grows_by_one=False,
        nanoseconds=work.of_pair_swaps,
        is_slow_anywhere=True,
    ),
    "k-pessimistic": Algorithm(
        "k-pessimistic",
        "sees groups of k",
        "is less wary as k grows",
        "Pessimistic, but subtracts overlaps with k − 1 stations at a time, so fewer count twice.",
        "#8C5A3C",
        _k_pessimistic,
        nanoseconds=work.of_k_pessimistic,
        is_slow_anywhere=True,
    ),
}


def find_algorithm(name: str) -> Algorithm:
    if name not in ALGORITHMS:
        raise SubpairError(f"Unknown algorithm {name!r}. Choose from {', '.join(ALGORITHMS)}.")
    return ALGORITHMS[name]


@cache
def option_names(algorithm: str) -> list[str]:
    parameters = inspect.signature(find_algorithm(algorithm).choose).parameters.values()
    return [each.name for each in parameters if each.kind is each.KEYWORD_ONLY]
