"""Budgets"""

import re
import zipfile

import numpy as np
import pandas as pd

from benchmarks.measuring import REAL_DATA, report
from subpair_core import Coverage, select

FOLDER = REAL_DATA / "budgeted"


def instance(name):
    """One of Wei and Hao's instances: the function, the costs and the budget."""
    with zipfile.ZipFile(FOLDER / "instances.zip") as archive:
        lines = [line for line in archive.read(f"{name}.txt").decode().splitlines() if line.strip()]
    costs, demand, p = (np.loadtxt(each) for each in (lines[2:3], lines[4:5], lines[6:]))
    return Coverage(p, demand), costs, int(re.findall(r"\d+", lines[0])[-1])


def run():
    if not FOLDER.is_dir():
        report("Budgeted instances", f"skipped: no files in {FOLDER}")
        return
    ours, plain, seconds = [], [], 0.0
    for name, _, best in pd.read_csv(FOLDER / "best_known.csv").itertuples(index=False):
        f, costs, budget = instance(name)
        refined = select(f, f.size, "refined", costs=costs, budget=budget, seconds=9.9)
        ours.append(f.value(refined.order) / best)
        plain.append(f.value(select(f, f.size, costs=costs, budget=budget).order) / best)
        seconds = max(seconds, refined.seconds)
    report(
        f"Refined / best known value, {len(ours)} instances",
        f"{min(ours):.4f} to {max(ours):.4f} in {seconds:.1f} s "
        f"(greedy {min(plain):.4f} to {max(plain):.4f})",
        "≥ 0.995 in 10 s, aim 1",
        min(ours) >= 0.995 and seconds <= 10,
    )
