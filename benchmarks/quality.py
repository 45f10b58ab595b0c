"""Plans and proofs"""

from itertools import product

from benchmarks import covering
from benchmarks.measuring import report
from subpair_core import Scenario, load_dataset, select, solve
from subpair_core.optimize.bounds.branching import CLOSED_GAP
from subpair_core.planning.proof import proofs
from subpair_core.studies.experiments import experiments

RADII, COUNTS = (1000, 2000, 3000, 5000), (5, 10, 25, 40)


def run():
    found = experiments(load_dataset(), Scenario(algorithms="greedy,product,pessimistic"))
    ours, theirs = found.worst_ratio("product"), found.worst_ratio("pessimistic")
    measured = f"{ours:.3f} (pessimistic {theirs:.3f})"
    report("Worst product / greedy, 12 windows, n ≤ 40", measured, "≥ 0.98", ours >= 0.98)
    if covering.FOLDER.is_dir():
        _published_optima()
    else:
        report("Published optima", f"skipped: no files in {covering.FOLDER}")
    _ceilings()


def _published_optima():
    for name, radius, n, optimum in covering.PUBLISHED:
        f = covering.instance(name, radius)
        run = select(f, n, "refined", seconds=9.9)
        ours, greedy = (f.value(each.order) / optimum for each in (run, select(f, n)))
        target = 1 if name == "san-francisco" else 0.995
        report(
            f"Refined / published optimum, {name}, n = {n}",
            f"{ours:.4f} in {run.seconds:.1f} s (greedy {greedy:.4f})",
            f"≥ {target} in 10 s",
            ours >= target and run.seconds <= 10,
        )


def _ceilings():
    early, late = {}, {}
    for radius, n in product(RADII, COUNTS):
        plan = solve(Scenario(radius=radius, n=n, algorithms="refined"))
        for proof in proofs(plan, 30):
            late[radius, n] = proof.share(plan.best)
            if proof.seconds <= 3:
                early[radius, n] = late[radius, n]
    for radius in RADII:
        cells = (f"{early[radius, n]:.4f} → {late[radius, n]:.4f}" for n in COUNTS)
        report(
            f"Refined / ceiling after 3 s → 30 s, r = {radius}, n = 5, 10, 25, 40", "; ".join(cells)
        )
    worst = min(early.values())
    report("Worst of these after 3 s", f"{worst:.4f}", "≥ 0.975", worst >= 0.975)
    good = sum(share >= 0.99 for share in late.values())
    report("At 0.99 or more after 30 s", f"{good} of {len(late)}", "all", good == len(late))
    solved = [share >= 1 - 2 * CLOSED_GAP for (_, n), share in late.items() if n <= 10]
    report(
        "Proven optimal, to 0.002%, at n ≤ 10",
        f"{sum(solved)} of {len(solved)}",
        "all",
        all(solved),
    )
