import numpy as np
import pytest

from subpair_core import Coverage, Oracle, select
from subpair_core.optimize.algorithms.calls import black_box_cost
from subpair_core.optimize.algorithms.limits import Quota
from subpair_core.optimize.algorithms.table import ALGORITHMS, DEFAULT_K

CASES = [(name, {}) for name in ALGORITHMS if ALGORITHMS[name].count_calls]
CASES += [("k-wise", {"k": k}) for k in (1, 2, 4, 5, 9)]


@pytest.mark.parametrize(("algorithm", "options"), CASES)
@pytest.mark.parametrize("size", [1, 2, 7])
def test_the_formula_gives_the_calls_of_a_real_oracle(algorithm, options, size):
    rng = np.random.default_rng(size)
    f = Coverage(rng.random((size, 5)), rng.random(5))
    for n in range(1, size + 1):
        for quota in (None, Quota(np.arange(size) % 2, np.array([1, min(n - 1, size // 2)]))):
            asked = []
            box = Oracle(lambda sites, asked=asked: asked.append(sites) or f.value(sites), size)
            select(box, n, algorithm, quota=quota, **options)
            calls = ALGORITHMS[algorithm].count_calls(size, n, options.get("k", DEFAULT_K))
            assert dict(calls) == dict(box.calls)
            assert black_box_cost(calls) == sum(map(len, asked))
