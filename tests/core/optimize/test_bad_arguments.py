import numpy as np
import pytest
from scipy import sparse

from subpair_core import (
    Coverage,
    SubpairError,
    post_hoc_bound,
    select,
)


@pytest.mark.parametrize(
    ("p", "demand", "cause"),
    [
        ([[1.5]], [1], "from 0 to 1"),
        (sparse.csr_array([[-0.1]]), [1], "from 0 to 1"),
        ([[np.nan]], [1], "NaN"),
        ([[1]], [np.nan], "NaN"),
        ([[1]], [-1], "negative"),
        ([[1, 1]], [1], "shape"),
        ([1, 1], [1, 1], "shape"),
        ([[1], [1, 1]], [1], "rectangular"),
    ],
)
def test_bad_matrices_are_named(p, demand, cause):
    with pytest.raises(SubpairError, match=cause):
        Coverage(p, demand)


@pytest.mark.parametrize("n", [0, -1, 3, 1.5, "2", True])
def test_impossible_n_is_named(n):
    with pytest.raises(SubpairError, match="n must be a whole number from 1 to 2"):
        select(Coverage(np.eye(2), [1, 1]), n)


@pytest.mark.parametrize(("order", "cause"), [([], "empty"), ([0, 0], "twice"), ([2], "index")])
def test_bad_selections_are_named(order, cause):
    with pytest.raises(SubpairError, match=cause):
        post_hoc_bound(Coverage(np.eye(2), [1, 1]), order)
