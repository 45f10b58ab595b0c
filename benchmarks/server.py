"""One server, many visits"""

from concurrent.futures import ThreadPoolExecutor
from tempfile import TemporaryDirectory

import numpy as np
import psutil

from benchmarks.measuring import peak_megabytes, report, timed
from subpair_app.web.widgets.navigation import PAGES
from tests.support.browsing import chromium, serving, settle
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


def _show_every_tab(page, address):
    """How many views there were, and how many of them showed an error."""
    page.goto(address)
    settle(page)
    errors = page.locator("[data-testid=stException], [data-testid=stAlertContentError]")
    faults = [errors.count() > 0]
    for tab in page.get_by_role("tab").all()[1:]:
        if tab.is_visible():
            tab.click()
            settle(page)
            faults.append(errors.count() > 0)
    return len(faults), sum(faults)


def memory_on_the_grid():
    with (
        TemporaryDirectory() as home,
        serving(SUBPAIR_HOME=home) as (url, process),
        chromium() as browser,
    ):
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(120_000)
        paths = ["" if name == "Plan" else name for name in PAGES]
        shown = [_show_every_tab(page, f"{url}/{path}?sites=grid") for path in paths]
        views, faults = np.sum(shown, axis=0)
        peak = peak_megabytes(process.pid)
    report(
        "Peak memory of a server that has shown every page and tab on the grid",
        f"{peak:.0f} MB after {views} views, {faults} with an error",
        "≤ 1 GB",
        peak <= 1024 and not faults,
    )


def run():
    memory_on_the_grid()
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
