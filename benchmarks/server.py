"""One server, many visits"""

from concurrent.futures import ThreadPoolExecutor
from tempfile import TemporaryDirectory

import numpy as np
import psutil

from benchmarks.measuring import report, timed
from tests.support.browsing import serving
from tests.support.visitors import visitor

VISITORS, MOVES, SCENARIOS = 10, 20, 1000


def _slide(url, number):
    """The seconds of each move, and how many answers were faulty or another visitor's."""
    times, faults = [], 0
    with visitor(url, f"hours={number}-{number + 2}") as visit:
        for n in range(2, 2 + MOVES):
            page, seconds = timed(lambda n=n: visit.move(Stations=n, Reach=1000 + 100 * number + n))
            times.append(seconds)
            faults += (
                f"{n} stations cover" not in page
                or f"{number:02}:00–" not in page
                or visit.has_failed
            )
    return times, faults


def _memory(url, process):
    rng, megabytes = np.random.default_rng(0), []
    with visitor(url, "") as visit:
        for done in range(1, SCENARIOS + 1):
            visit.move(
                Stations=rng.integers(1, 60), Reach=500 + 7 * done, Lasts=rng.integers(1, 24)
            )
            if done % (SCENARIOS // 4) == 0:
                megabytes.append(psutil.Process(process.pid).memory_info().rss / 2**20)
    report(
        f"Memory after each quarter of {SCENARIOS:,} different scenarios",
        ", ".join(f"{each:.0f}" for each in megabytes) + " MB",
        "levels off",
        megabytes[-1] <= 1.03 * megabytes[1],
    )


def run():
    with TemporaryDirectory() as home, serving(SUBPAIR_HOME=home) as (url, process):
        alone, _ = _slide(url, VISITORS)
        with ThreadPoolExecutor(VISITORS) as pool:
            times, faults = zip(*pool.map(_slide, [url] * VISITORS, range(VISITORS)), strict=True)
        report(
            f"{VISITORS} visitors moving sliders without a pause, until the page is sent",
            f"{sum(faults)} faults in {VISITORS * MOVES} moves; median "
            f"{np.median(times) * 1000:.0f} ms, 95th percentile "
            f"{np.percentile(times, 95) * 1000:.0f} ms (alone {np.median(alone) * 1000:.0f} ms)",
            "no fault",
            not sum(faults),
        )
        _memory(url, process)
