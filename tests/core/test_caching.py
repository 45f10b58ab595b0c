"""All caches share one limit on their memory."""

import gc
import weakref
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pytest
from scipy import sparse

from subpair_core import Coverage, caching
from subpair_core.caching import remember
from subpair_core.optimize.algorithms.gain_trackers import tracker_for
from subpair_core.optimize.functions.pair_estimate import PairEstimate

LIMIT = 1_000_000


@pytest.fixture(autouse=True)
def small_room(monkeypatch):
    monkeypatch.setattr(caching, "MAX_BYTES", LIMIT)
    monkeypatch.setattr(caching, "_caches", weakref.WeakSet())


@dataclass
class Study:
    parts: dict


def test_results_of_all_caches_stay_within_the_limit_and_the_used_ones_stay():
    alive = []

    def block(_):
        alive.append(weakref.ref(made := np.zeros(10_000)))
        return made

    weighed = remember(nbytes=lambda each: each.nbytes)(block)
    counted = remember(entries=100)(lambda key: Study({"rows": [block(key)]}))
    favourite = weakref.ref(weighed("favourite"))
    for key in range(40):
        weighed(key), counted(key)
        assert weighed("favourite") is favourite()
        assert sum(each().nbytes for each in alive if each() is not None) <= LIMIT
    assert LIMIT / 2 < caching.remembered_bytes() <= LIMIT


def test_a_result_over_the_limit_stays_only_until_the_next_and_leaves_room():
    sized = remember()(lambda size: np.zeros(size))
    other = remember()(lambda size: np.zeros(size))
    huge, small = sized(LIMIT), [other(size) for size in (1, 2)]
    assert sized(LIMIT) is huge and other(1) is small[0]
    sized(1)
    assert caching.remembered_bytes() < LIMIT


def test_a_count_of_entries_drops_the_least_recently_used():
    calls = []
    noted = remember(entries=2)(lambda key, by=0: calls.append(key + by))
    for key in (1, 2, 1, 3, 1, 2):
        noted(key)
    noted(2, by=5), noted(key=2, by=5), noted(key=2, by=5)
    assert calls == [1, 2, 3, 2, 7, 7]


def test_threads_compute_each_result_once_and_a_failure_is_not_kept():
    calls = []

    @remember()
    def chain(depth):
        calls.append(depth)
        if calls == [50]:
            raise ValueError
        return depth and chain(depth - 1) + 1

    with pytest.raises(ValueError):
        chain(50)
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(chain, [50, 30] * 8)) == [50, 30] * 8
    assert sorted(calls) == [*range(51), 50]


def test_threads_that_evict_each_others_results_get_their_own():
    inner = remember()(lambda key: np.full(10_000, key))
    outer = remember(entries=5)(lambda key: inner(key) + inner(key + 1))
    keys = np.random.default_rng(0).integers(0, 40, 1000).tolist()
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda key: outer(key)[0], keys)) == [2 * key + 1 for key in keys]
    assert caching.remembered_bytes() <= LIMIT


@pytest.mark.parametrize("wrap", [PairEstimate, lambda f: f])
def test_a_search_is_charged_and_frees_its_room_without_the_collector(wrap):
    f = Coverage(sparse.eye_array(50), np.ones(50))
    gc.disable()
    try:
        tracker = tracker_for(wrap(f), [1, 2, 3])
        assert caching.remembered_bytes() > 0
        del tracker
        assert caching.remembered_bytes() == 0
    finally:
        gc.enable()
