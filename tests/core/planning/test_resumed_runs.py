"""A run that goes on from an earlier n gives what a run from the start gives."""

import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from threading import Event

import numpy as np
import pytest
from scipy import sparse

from subpair_core import Coverage, Scenario, post_hoc_bound, select, sharper_bound, solve, theory
from subpair_core.optimize.algorithms.table import ALGORITHMS
from subpair_core.optimize.bounds.certificates import post_hoc_bounds
from subpair_core.optimize.bounds.resumable import ResumableRun
from subpair_core.planning.problem import build_problem
from subpair_core.planning.proof import corollaries
from subpair_core.studies.timing import runtimes_of

RESUMABLE = [name for name, algorithm in ALGORITHMS.items() if algorithm.ranking]


def small(seed, sites=8):
    rng = np.random.default_rng(seed)
    p = rng.random((sites, 12)) * (rng.random((sites, 12)) < 0.4)
    return Coverage(sparse.csr_array(p.round() if seed % 2 else p), rng.integers(0, 5, 12))


@pytest.mark.parametrize("name", RESUMABLE)
def test_any_sequence_of_sizes_gives_fresh_runs_and_bounds_that_hold(name):
    for seed in range(12):
        f = small(seed)
        resumable = ResumableRun(f, name, ALGORITHMS[name].ranking, 1000)
        for n in np.random.default_rng(seed).permutation(f.size) + 1:
            walk, order = resumable.estimates(n), select(f, n, name).order
            assert resumable.run(n).order == order
            assert walk.post_hoc_bounds == pytest.approx(post_hoc_bounds(f, order))
            assert walk.sharper_bound == pytest.approx(sharper_bound(f, order))
            best = max(map(f.value, combinations(range(f.size), n)))
            assert f.value(order) >= walk.sharper_bound * best - 1e-9


@pytest.mark.parametrize("name", ["optimistic", "pessimistic", "product"])
def test_the_bounds_take_no_work_off_a_runs_clock(name, monkeypatch):
    f, products = small(0, sites=20), []
    step = f.chances.gains_once_added
    monkeypatch.setattr(f.chances, "gains_once_added", lambda *it: products.append(1) or step(*it))
    monkeypatch.setattr("subpair_core.optimize.bounds.resumable.perf_counter", products.__len__)
    resumable = ResumableRun(f, name, ALGORITHMS[name].ranking, 20)
    resumable.estimates(10)
    assert (resumable.run(10).seconds, len(products)) == (9, 10)


def test_threads_share_a_resumable_and_an_interrupt_does_not_spoil_it(monkeypatch):
    f = small(0, sites=40)
    resumable = ResumableRun(f, "optimistic", ALGORITHMS["optimistic"].ranking, 30)
    resumable.estimates(3)
    with monkeypatch.context() as broken, pytest.raises(TypeError):
        broken.setattr(f.chances, "gains_once_added", None)
        resumable.run(9)
    with ThreadPoolExecutor(8) as pool:
        bounds = list(pool.map(lambda n: resumable.estimates(n).sharper_bound, range(1, 31)))
    order = select(f, 30, "optimistic").order
    assert bounds == pytest.approx([sharper_bound(f, order[:n]) for n in range(1, 31)])


def test_a_short_run_does_not_wait_for_a_long_one():
    f, is_stuck, may_go_on = small(0, sites=40), Event(), Event()

    class Stuck:
        scores, added = f.singles(), 0

        def add(self, site):
            self.added += 1
            if self.added == 10:
                is_stuck.set()
                may_go_on.wait()

    resumable = ResumableRun(f, "uninformed", lambda _: Stuck(), 30)
    with ThreadPoolExecutor(2) as pool:
        long = pool.submit(resumable.run, 30)
        try:
            assert is_stuck.wait(60)
            run, bounds = pool.submit(lambda: (resumable.run(3), resumable.estimates(3))).result(60)
        finally:
            may_go_on.set()
    assert run.order == long.result().order[:3]
    assert bounds.sharper_bound == pytest.approx(sharper_bound(f, run.order))


@pytest.mark.parametrize("name", RESUMABLE)
def test_a_finished_run_holds_no_more_than_it_declared(name):
    scenario = Scenario(sites="grid", n=1)
    f = build_problem(solve(scenario).dataset, scenario).f
    resumable = ResumableRun(f, name, ALGORITHMS[name].ranking, 30)
    declared = resumable.nbytes
    tracemalloc.start()
    try:
        resumable.estimates(30)
        held, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert declared / 4 < held <= declared


def test_a_move_of_n_makes_only_the_new_steps(monkeypatch):
    scenario = Scenario(sites="grid", n=12, radius=1234, kernel="disc", keep="chargers")
    first = solve(scenario)
    f = build_problem(first.dataset, scenario).f
    steps, step = [], type(f.chances).gains_once_added
    with monkeypatch.context() as counting:
        counting.setattr(
            type(f.chances), "gains_once_added", lambda *given: steps.append(1) or step(*given)
        )
        plans = [solve(scenario.but(n=n)) for n in (13, 5)]
    assert len(steps) == 3 + 1  # one for each pick; only greedy's bounds need another
    for plan in plans:
        n, promised = plan.scenario.n, corollaries(plan)
        for name, selection in plan.algorithms.items():
            assert selection.order == select(f, n, name).order
            assert selection.post_hoc_bound == pytest.approx(post_hoc_bound(f, selection.order))
        assert promised["optimistic"] == pytest.approx(theory.corollary_bound(f, n, "optimistic"))


def test_a_repeated_timing_runs_from_the_start(monkeypatch):
    plan = solve(Scenario(sites="grid", n=1, radius=1235, algorithms="uninformed"))
    monkeypatch.setattr("subpair_core.studies.timing._QUICK_SECONDS", 1e9)
    monkeypatch.setattr(ResumableRun, "run", None)
    assert runtimes_of(plan)["uninformed"].is_repeated
