"""A user's scoring rule, as a ranking for the loop that the algorithms share."""

import reprlib
from collections.abc import Callable
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from subpair_core.arrays import Floats
from subpair_core.errors import SubpairError
from subpair_core.optimize.algorithms.limits import Limits
from subpair_core.optimize.algorithms.picking import selection
from subpair_core.optimize.functions.set_function import PairwiseFunction

ScoringRule = Callable[[Any, list[int]], ArrayLike]
"""`rule(f, chosen)` gives a score for every site."""

RULE_OPTIONS = ["underestimates"]


def rule_name(rule: object) -> str:
    if isinstance(rule, partial):
        return rule_name(rule.func)
    name = str(getattr(rule, "__name__", type(rule).__name__))
    return "rule" if name == "<lambda>" else name


def choose_by(
    rule: ScoringRule, f: PairwiseFunction, limits: Limits, *, underestimates: bool = False
) -> list[int]:
    return selection(lambda: _RuleScores(rule, f), limits, is_floor=underestimates)


class _RuleScores:
    def __init__(self, rule: ScoringRule, f: PairwiseFunction) -> None:
        self._rule, self._f = rule, f
        self._chosen: list[int] = []
        self.scores = self._ask()

    def add(self, site: int) -> None:
        self._chosen.append(site)
        self.scores = self._ask()

    def _ask(self) -> Floats:
        answer = self._rule(self._f, self._chosen.copy())  # the rule may change its list
        if (scores := _numbers(answer)) is None:
            raise self._refusal(reprlib.repr(answer))
        if scores.shape != (self._f.size,):
            raise self._refusal(
                f"a list of {len(scores):,}" if scores.ndim == 1 else f"the shape {scores.shape}"
            )
        # Chosen sites are out of the running, and a formula may be undefined for them.
        scores[self._chosen] = 0.0
        if not (is_finite := np.isfinite(scores)).all():
            site = int(is_finite.argmin())
            name = self._f.elements[site] if self._f.elements else site
            raise self._refusal(f"{scores[site]} for site {name!r}")
        return scores

    def _refusal(self, given: str) -> SubpairError:
        return SubpairError(
            f"A rule must return a finite number for each of the {self._f.size:,} sites, but at "
            f"pick {len(self._chosen) + 1}, {rule_name(self._rule)} gave {given}."
        )


def _numbers(answer: ArrayLike) -> Floats | None:
    """A copy as floats. NumPy alone would also take text such as "1", and None as NaN."""
    try:
        values = np.asarray(answer)
        is_real = values.dtype.kind in "biuf" or all(isinstance(it, Real) for it in values.flat)
        return values.astype(np.float64) if is_real and values.ndim else None
    except (TypeError, ValueError, OverflowError):
        return None
