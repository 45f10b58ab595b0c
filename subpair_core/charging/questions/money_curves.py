"""The charging that other amounts of money serve, planned quickly."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from subpair_core import progress
from subpair_core.arrays import Floats
from subpair_core.charging.investment.problems import problems_of
from subpair_core.charging.investment.request import Request
from subpair_core.charging.search.greedy import greedy_service
from subpair_core.charging.search.rivals import RIVALS, rival
from subpair_core.city.dataset import Dataset


def money_curves(request: Request, dataset: Dataset, amounts: Sequence[float]) -> dict[str, Floats]:
    """For each amount, in the last year and without floors: each rival, and "ours", the best."""
    last, rows = problems_of(request, dataset)[-1].relaxed, []
    for amount in amounts:
        with progress.stage(1 / len(amounts)):
            problem = replace(last, money=amount)
            shares = [rival(name, problem).share for name in RIVALS]
            rows.append([max(greedy_service(problem).share, *shares), *shares])
    return dict(zip(["ours", *RIVALS], np.array(rows).T, strict=True))
