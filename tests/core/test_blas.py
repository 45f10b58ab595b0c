import pytest
from threadpoolctl import threadpool_limits

from subpair_core import Scenario, SubpairError, blas, invest, judge
from subpair_core.charging import judging
from subpair_core.charging.investment import optimising


def threads():
    return {each["num_threads"] for each in blas._blas().info()}


@pytest.mark.skipif(not threads(), reason="This BLAS has no limit that can be set.")
@pytest.mark.parametrize(
    ("module", "call"),
    [(optimising, lambda: invest(Scenario(), "1M")), (judging, lambda: judge(Scenario(), {4: 1}))],
)
def test_the_work_has_one_thread_and_the_callers_limit_comes_back(module, call, monkeypatch):
    seen = []

    def opened(*_):
        seen.append(threads())
        raise SubpairError("Seen.")

    monkeypatch.setattr(module, "dataset_for", opened)
    with threadpool_limits(2, "blas"):
        with pytest.raises(SubpairError, match="Seen"):
            call()
        assert (seen, threads()) == ([{1}], {2})


def test_a_limit_of_one_is_left_alone(monkeypatch):
    monkeypatch.setattr(blas._blas(), "limit", lambda **_: pytest.fail("It was set again."))
    with threadpool_limits(1, "blas"), blas.one_blas_thread():
        assert threads() <= {1}


@pytest.mark.skipif(not threads(), reason="This BLAS has no limit that can be set.")
def test_the_limit_lasts_until_the_last_of_overlapping_callers_leaves():
    first, second = blas.one_blas_thread(), blas.one_blas_thread()
    with threadpool_limits(2, "blas"):
        first.__enter__()
        with second:
            first.__exit__(None, None, None)
            assert threads() == {1}
        assert threads() == {2}
