import numpy as np
import pytest
from scipy import sparse

from subpair_core import (
    SubpairError,
    reach_matrix,
)
from subpair_core.city import reach


@pytest.mark.parametrize("shape", reach.KERNELS)
def test_the_sparse_kernel_is_the_dense_one_up_to_its_cut_off(shape, monkeypatch):
    points = np.random.default_rng(0).random((1100, 2)) * 9000
    points[1] = points[0]
    monkeypatch.setattr(reach, "_PAIRS_IN_A_BATCH", 5000)
    thin = reach_matrix(points, points, 400, shape)
    full = reach.chance_at(reach.distances(points, points), 400, shape)
    assert sparse.issparse(thin)
    assert thin.nnz < full.size / 10
    assert np.abs(thin.toarray() - full).max() <= reach.CUT_OFF


def test_a_kernel_that_cannot_fit_is_refused_with_advice():
    points = np.random.default_rng(0).random((40_000, 2)) * 9000
    with pytest.raises(SubpairError, match="smaller reach"):
        reach_matrix(points, points, 5000)
