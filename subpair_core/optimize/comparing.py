"""Several algorithms on one set function, side by side."""

from __future__ import annotations

from collections.abc import Iterable
from math import nan
from typing import TYPE_CHECKING, Any

from subpair_core.errors import SubpairError
from subpair_core.optimize.algorithms.running import Run, select
from subpair_core.optimize.algorithms.table import DEFAULT_K, find_algorithm, option_names
from subpair_core.optimize.bounds.certificates import prefix_estimates
from subpair_core.optimize.functions.oracle import Oracle, UnfitFunctionError
from subpair_core.optimize.functions.set_function import PairwiseFunction, SetFunction, whole_number

if TYPE_CHECKING:
    import pandas as pd

_ROUNDING = 1e-6


def compare(
    f: PairwiseFunction, n: int, algorithms: str | Iterable[str] | None = None, **options: Any
) -> pd.DataFrame:
    """Run each algorithm on `f`, and give their results in one table.

    Parameters
    ----------
    f : Coverage, Oracle or PairTable
        The function to maximise.
    n : int
        How many sites to pick.
    algorithms : str or iterable of str, optional
        Such as "greedy,product". By default greedy, if `f` allows sets of n, optimistic and
        pessimistic.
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
          counted on an `Oracle`; otherwise they are NaN where they depend on the values.
        - ``seconds``: of one run.
        - ``order``: the picks, as an oracle's `elements` if it has them, and else as indices.

    Raises
    ------
    SubpairError
        If n cannot be met, a name or an option is unknown, or an algorithm needs larger sets than
        `f` allows.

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
    names = _names(f, n, algorithms)
    runs, calls = zip(*(_counted(f, n, *each) for each in _options(names, options)), strict=True)
    return pd.DataFrame(
        {
            "value": [_value(f, run.order) for run in runs],
            "post_hoc_bound": _bounds(f, [run.order for run in runs]),
            "calls": list(calls),
            "seconds": [run.seconds for run in runs],
            "order": [run.elements or run.order for run in runs],
        },
        index=pd.Index(names, name="algorithm"),
    )


def _names(f: PairwiseFunction, n: int, algorithms: object) -> list[str]:
    if algorithms is None:
        pairwise = ["optimistic", "pessimistic"]
        return ["greedy", *pairwise] if _allows(f, n) else pairwise
    if not isinstance(algorithms, Iterable):
        raise SubpairError(f"algorithms must be names such as greedy,refined, not {algorithms!r}.")
    words = algorithms.split(",") if isinstance(algorithms, str) else map(str, algorithms)
    if not (names := list(dict.fromkeys(word.strip().lower() for word in words if word.strip()))):
        raise SubpairError("algorithms must name at least one algorithm.")
    for name in names:
        find_algorithm(name)
    return names


def _options(names: list[str], options: dict[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    for option in options:
        if not any(option in option_names(name) for name in names):
            raise SubpairError(f"None of {', '.join(names)} has the option {option!r}.")
    return [
        (name, {key: options[key] for key in option_names(name) if key in options})
        for name in names
    ]


def _counted(f: PairwiseFunction, n: int, name: str, options: dict[str, Any]) -> tuple[Run, float]:
    if isinstance(f, Oracle):
        f.forget()  # or only the first algorithm would pay for the singles
        before = f.calls.total()
        return select(f, n, name, **options), f.calls.total() - before
    f.singles()  # kept, so that the first algorithm is not timed with them
    run, count = select(f, n, name, **options), find_algorithm(name).count_calls
    return run, count(f.size, n, options.get("k", DEFAULT_K)).total() if count else nan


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
