"""What the benchmarks share."""

import multiprocessing
import statistics
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from time import perf_counter

REAL_DATA = Path(__file__).resolve().parents[2] / "shared/data"


def report(what, measured, target="", met=None):
    outcome = "" if met is None else "met" if met else "**missed**"
    print(f"| {what} | {measured} | {target} | {outcome} |", flush=True)


def timed(work):
    start = perf_counter()
    result = work()
    return result, perf_counter() - start


def median_seconds(*works, repeats=51):
    """The works take turns, so that a busy moment falls on all alike."""
    times = [[timed(work)[1] for work in works] for _ in range(repeats)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def in_fresh_process(function, *arguments):
    """The result, and the peak memory in MB of a process that does nothing else. Linux only."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, function, arguments).result()


def _with_peak(function, arguments):
    return function(*arguments), peak_megabytes()


def peak_megabytes(process="self"):
    lines = Path(f"/proc/{process}/status").read_text().splitlines()
    return int(dict(line.split(":", 1) for line in lines)["VmHWM"].split()[0]) / 1024
