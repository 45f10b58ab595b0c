"""`select`, which runs and times one algorithm of the table."""

import reprlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from time import perf_counter
from typing import Any

from numpy.typing import ArrayLike

from subpair_core.errors import SubpairError
from subpair_core.html_tables import html_table
from subpair_core.optimize.algorithms.budget import limits_for
from subpair_core.optimize.algorithms.limits import Limits, Quota
from subpair_core.optimize.algorithms.own_rules import (
    RULE_OPTIONS,
    ScoringRule,
    choose_by,
    rule_name,
)
from subpair_core.optimize.algorithms.table import find_algorithm, option_names
from subpair_core.optimize.functions.set_function import PairwiseFunction


@dataclass(frozen=True)
class Run:
    """The outcome of `select`: the algorithm's name, its picks and the time that they took."""

    algorithm: str
    order: list[int]
    """Site indices in the order they were picked."""
    seconds: float
    elements: list[Any] | None = None
    """The same picks as an oracle's elements, if it has them."""

    def __repr__(self) -> str:
        order = reprlib.repr(self.order) if len(self.order) > 30 else self.order
        return f"Run(algorithm={self.algorithm!r}, order={order}, seconds={self.seconds:.2g})"

    def _repr_html_(self) -> str:
        columns: dict[str, Sequence[object]] = {
            "Pick": range(1, len(self.order) + 1),
            "Index": self.order,
        }
        if self.elements is not None:
            columns["Element"] = self.elements
        rows = list(zip(*columns.values(), strict=True))
        return html_table(f"{self.algorithm}, in {self.seconds:.2g} s", list(columns), rows)


def select(
    f: PairwiseFunction,
    n: int,
    algorithm: str | ScoringRule = "greedy",
    *,
    quota: Quota | None = None,
    costs: ArrayLike | None = None,
    budget: float | None = None,
    **options: Any,
) -> Run:
    """Choose n sites with one of the algorithms, or by a scoring rule of your own.

    Parameters
    ----------
    f : Coverage, Oracle or PairTable
        The function to maximise.
    n : int
        How many sites to pick; with a budget, at most so many.
    algorithm : str or callable
        A name from the table in docs/method.md, such as "greedy" or "pessimistic". Or a function
        `rule(f, chosen)`, which gets the indices of the picks so far and returns a score for
        every site. The allowed site with the highest score is picked next.
    quota : Quota, optional
        The fewest sites that each group must get.
    costs : array of float, optional
        What each site costs. It goes with `budget`.
    budget : float, optional
        The most that the picks may cost together. If it buys no site, the order is empty.
    **options
        `k` for k-wise and k-pessimistic; `seconds`, `seed` and `swaps_only` for refined.
        For a rule, `underestimates=True` says that a site may add something although its score
        has fallen to 0 or below, so that a budget may still buy it.

    Returns
    -------
    Run
        `order` has the sites' indices in pick order, and `seconds` the time taken. For an
        oracle with named elements, `elements` has the picks by name.

    Raises
    ------
    SubpairError
        If n or the quota cannot be met, a cost is negative or missing, a name or an option is
        unknown, the algorithm needs larger sets than `f` allows, or a rule does not return a
        finite number for each site that is left.

    Examples
    --------
    >>> from subpair_core import Coverage
    >>> f = Coverage([[1, 1, 0], [1, 0, 0], [0, 0, 1]], demand=[5, 3, 2])
    >>> select(f, 2, "pessimistic").order
    [0, 2]
    >>> select(f, 3, costs=[9, 3, 1], budget=5).order
    [2, 1]
    >>> select(f, 2, lambda f, chosen: f.gains(chosen[-1:])).order
    [0, 2]
    """
    return run_within(f, limits_for(f.size, n, quota, costs, budget), algorithm, options)


def options_of(algorithm: str | ScoringRule) -> list[str]:
    return RULE_OPTIONS if callable(algorithm) else option_names(algorithm)


def run_within(
    f: PairwiseFunction, limits: Limits, algorithm: str | ScoringRule, options: dict[str, Any]
) -> Run:
    choose: Callable[..., list[int]]
    if callable(algorithm):
        name, choose = rule_name(algorithm), partial(choose_by, algorithm)
    else:
        name, choose = algorithm, find_algorithm(algorithm).choose
    known = options_of(algorithm)
    if unknown := [option for option in options if option not in known]:
        raise SubpairError(
            f"{name} has no option {unknown[0]!r}; it takes {', '.join(known) or 'none'}."
        )
    start = perf_counter()
    order = choose(f, limits, **options)
    seconds = perf_counter() - start
    if f.elements:
        return Run(name, order, seconds, [f.elements[site] for site in order])
    return Run(name, order, seconds)
