"""Algorithms"""

from functools import partial

import numpy as np
from submodlib import ProbabilisticSetCoverFunction

from benchmarks.measuring import median_seconds, report
from subpair_core import Coverage, PairTable, Scenario, load_dataset, reach_matrix, select
from subpair_core.planning.problem import build_problem
from subpair_core.studies.timing import greedy_to_pairwise, measure


def run():
    problem = build_problem(load_dataset(), Scenario())
    _against_submodlib(problem.f)
    _table_of_pairs()
    greedy, k_wise = median_seconds(
        *(partial(select, problem.f, 25, name) for name in ("greedy", "k-wise"))
    )
    report("k-wise, k = 3, n = 25", f"{k_wise * 1000:.1f} ms (greedy {greedy * 1000:.2f} ms)")
    timings = measure(problem, Scenario.algorithms, 40)
    ratios = greedy_to_pairwise(timings.black_box)[2::3]
    shown = ", ".join(
        f"{ratio:.1f} at n = {n}" for ratio, n in zip(ratios, timings.counts[2::3], strict=True)
    )
    report("Black box: greedy / pairwise", shown, "grows with n", (np.diff(ratios) > 0).all())


def _against_submodlib(f):
    p, demand = f.chances.matrix, f.demand

    def build_theirs():
        return ProbabilisticSetCoverFunction(len(p), p.tolist(), len(demand), demand.tolist())

    def solve_theirs(function):
        return [
            site for site, _ in function.maximize(25, optimizer="LazyGreedy", show_progress=False)
        ]

    built = build_theirs()
    same = solve_theirs(built) == select(f, 25).order
    for what, target, ours, theirs in (
        (
            "from matrix to answer",
            5,
            lambda: select(Coverage(p, demand), 25),
            lambda: solve_theirs(build_theirs()),
        ),
        ("the solve alone", 1, lambda: select(f, 25), lambda: solve_theirs(built)),
    ):
        our_time, their_time = median_seconds(ours, theirs, repeats=201)
        report(
            f"Full greedy, n = 25, beside submodlib's lazy greedy: {what}",
            f"{their_time / our_time:.1f} × as fast: {our_time * 1000:.2f} ms against "
            f"{their_time * 1000:.2f} ms; {'same' if same else 'other'} picks",
            f"≥ {target} ×",
            same and their_time / our_time >= target,
        )


def _table_of_pairs():
    sites, rng, leads = load_dataset().sites.xy, np.random.default_rng(0), {}
    for count in (263, 2630, 26_300):
        points = sites[np.arange(count) % len(sites)] + rng.normal(0, 400, (count, 2))
        f = Coverage(reach_matrix(sites, points, 3000), rng.random(count))
        greedy, pairs = median_seconds(
            partial(select, f, 25), partial(select, PairTable(f), 25, "pessimistic")
        )
        leads[count] = greedy / pairs
    report(
        "Pessimistic on a table of pairs, beside tuned greedy",
        ", ".join(f"{lead:.1f} × as fast at {count:,} points" for count, lead in leads.items()),
        "> 1 ×, growing",
        (np.diff([1, *leads.values()]) > 0).all(),
    )
