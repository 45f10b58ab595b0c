"""Several algorithms on one set function, side by side."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain, count
from math import nan
from typing import TYPE_CHECKING, Any

from subpair_core.errors import SubpairError
from subpair_core.optimize.algorithms.own_rules import ScoringRule, rule_name
from subpair_core.optimize.algorithms.running import Run, options_of, select
from subpair_core.optimize.algorithms.table import DEFAULT_K, find_algorithm
from subpair_core.optimize.bounds.certificates import prefix_estimates
from subpair_core.optimize.functions.oracle import Oracle, UnfitFunctionError
from subpair_core.optimize.functions.set_function import PairwiseFunction, SetFunction, whole_number

if TYPE_CHECKING:
    import pandas as pd

_ROUNDING = 1e-6


def compare(
    f: PairwiseFunction,
    n: int,
    algorithms: str | ScoringRule | Iterable[str | ScoringRule] | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Run each algorithm on `f`, and give their results in one table.

    Parameters
    ----------
    f : Coverage, Oracle or PairTable
        The function to maximise.
    n : int
        How many sites to pick.
    algorithms : str, callable or iterable of these, optional
        Such as "greedy,product". By default greedy, if `f` allows sets of n, optimistic and
        pessimistic. A function is a scoring rule, as in `select`. Its row has the function's name,
        or "rule" for a lambda, with a number after it if that name is taken.
    **options
        Those of `select`: `k`, `seconds`, `seed` and `swaps_only`. Each goes to the algorithms
        that take it.

    Returns
    -------
    pandas.DataFrame
        Indexed by algorithm. What is not known is NaN.

        - ``value``: NaN if `f` allows no sets of n.
        - ``post_hoc_bound``: NaN unless `f` declares supermodularity of conditioning and allows
          pairs, and if the values seen contradict what the bound assumes.
        - ``calls``: what choosing asks of a black box, without the value and the bound. They are
          counted on an `Oracle`; otherwise they are NaN for a rule, and where they depend on the
          values.
        - ``seconds``: of one run.
        - ``order``: the picks, as an oracle's `elements` if it has them, and else as indices.

    Raises
    ------
    SubpairError
        If n cannot be met, a name or an option is unknown, an algorithm needs larger sets than
        `f` allows, or a rule does not return a finite number for each site that is left.

    Examples
    --------
    >>> words = Oracle(lambda chosen: len(set("".join(chosen))), elements=["tea", "eat", "ox"])
    >>> compare(words, 2, "greedy,uninformed")[["value", "calls", "order"]].to_dict("list")
    {'value': [5.0, 3.0], 'calls': [5, 3], 'order': [['tea', 'ox'], ['tea', 'eat']]}
    """
    import pandas as pd

    if not isinstance(f, PairwiseFunction):
        raise SubpairError(
            f"f must be a Coverage, an Oracle or a PairTable, not a {type(f).__name__}. "
            "Wrap a function of your own as Oracle(fn, elements=[...])."
        )
    n = whole_number("n", n, 1, f.size)
    named = _named(_listed(f, n, algorithms))
    runs, calls = zip(*(_counted(f, n, *each) for each in _options(named, options)), strict=True)
    return pd.DataFrame(
        {
            "value": [_value(f, run.order) for run in runs],
            "post_hoc_bound": _bounds(f, [run.order for run in runs]),
            "calls": list(calls),
            "seconds": [run.seconds for run in runs],
            "order": [run.elements or run.order for run in runs],
        },
        index=pd.Index(list(named), name="algorithm"),
    )


def _listed(f: PairwiseFunction, n: int, algorithms: object) -> list[str | ScoringRule]:
    """Each algorithm and each rule once."""
    if algorithms is None:
        algorithms = "greedy," * _allows(f, n) + "optimistic,pessimistic"
    if isinstance(algorithms, str):
        algorithms = algorithms.split(",")
    elif callable(algorithms):
        algorithms = [algorithms]
    if not isinstance(algorithms, Iterable):
        raise SubpairError(
            f"algorithms must be names such as greedy,refined, or rules, not {algorithms!r}."
        )
    listed: list[str | ScoringRule] = []
    for given in algorithms:
        each = given if callable(given) else str(given).strip().lower()
        if each != "" and each not in listed:
            listed.append(each)
    if not listed:
        raise SubpairError("algorithms must name at least one algorithm.")
    return listed


def _named(listed: list[str | ScoringRule]) -> dict[str, str | ScoringRule]:
    named: dict[str, str | ScoringRule] = {}
    for each in listed:
        if isinstance(each, str):
            find_algorithm(each)
            named[each] = each
        else:  # an algorithm keeps its name, even if it comes after a rule of that name
            stem = rule_name(each)
            names = chain([stem], (f"{stem} {number}" for number in count(2)))
            named[next(it for it in names if it not in named and it not in listed)] = each
    return named


def _options(
    named: dict[str, str | ScoringRule], options: dict[str, Any]
) -> list[tuple[str | ScoringRule, dict[str, Any]]]:
    for option in options:
        if not any(option in options_of(each) for each in named.values()):
            raise SubpairError(f"None of {', '.join(named)} has the option {option!r}.")
    return [
        (each, {key: options[key] for key in options_of(each) if key in options})
        for each in named.values()
    ]


def _counted(
    f: PairwiseFunction, n: int, algorithm: str | ScoringRule, options: dict[str, Any]
) -> tuple[Run, float]:
    if isinstance(f, Oracle):
        f.forget()  # or only the first algorithm would pay for the singles
        before = f.calls.total()
        return select(f, n, algorithm, **options), f.calls.total() - before
    f.singles()  # kept, so that the first algorithm is not timed with them
    run = select(f, n, algorithm, **options)
    calls = None if callable(algorithm) else find_algorithm(algorithm).count_calls
    return run, calls(f.size, n, options.get("k", DEFAULT_K)).total() if calls else nan


def _allows(f: PairwiseFunction, n: int) -> bool:
    return isinstance(f, SetFunction) and n <= f.max_set_size


def _value(f: PairwiseFunction, order: list[int]) -> float:
    if len(order) > f.max_set_size:
        return nan
    if isinstance(f, SetFunction):
        return f.value(order)
    first, *second = order
    return float(f.singles()[first] + f.gains_after(first)[second].sum())


def _bounds(f: PairwiseFunction, orders: list[list[int]]) -> list[float]:
    """Evidence against the function from one order takes away the bounds of all."""
    unknown, n = [nan] * len(orders), len(orders[0])
    if not f.supermodular_conditioning or min(n, 2) > f.max_set_size:
        return unknown
    try:
        estimates = [prefix_estimates(f, order, with_ceiling=False) for order in orders]
    except UnfitFunctionError:
        return unknown
    if isinstance(f, SetFunction):
        for order, found in zip(orders, estimates, strict=True):
            gains = f.increments(order[: f.max_set_size])
            at_least, at_most = found.secured[: len(gains)].clip(0), found.expected[: len(gains)]
            noise = _ROUNDING * abs(gains).sum()
            if (gains < at_least - noise).any() or (gains > at_most + noise).any():
                return unknown
    return [float(found.post_hoc_bounds[-1]) for found in estimates]
