"""50,000 of a user's own points in the browser, beside release f019446"""

import os
import subprocess
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np
import pandas as pd

from benchmarks.browser import milliseconds_a_move, open_page, wait_until_idle
from benchmarks.measuring import report
from benchmarks.scale import scattered
from tests.support.browsing import ROOT, SUBPAIR, chromium, serving, settle

RELEASE, POINTS, MOVES, OPENINGS = "f019446", 50_000, 5, 3
QUERY = "?dataset=points&radius=300"


def _import_points(code, home):
    table = pd.DataFrame(scattered(POINTS, 0).lon_lat, columns=["lon", "lat"])
    table["trips"] = np.random.default_rng(0).lognormal(size=POINTS)
    table.to_csv(path := Path(home, "points.csv"), index=False)
    command = [*SUBPAIR, "import", path, "--name", "points"]
    settings = os.environ | {"SUBPAIR_HOME": home}
    subprocess.run(command, cwd=code, env=settings, check=True, stdout=subprocess.DEVNULL)


def _seconds_to_open_compare(browser, url):
    """From the click on Plan until the whole page has run."""
    page = open_page(browser, url)
    settle(page)
    wait_until_idle()
    link = page.get_by_role("link", name="Compare")
    link.hover()
    start = perf_counter()
    link.dispatch_event("click")
    page.wait_for_function(
        """location.pathname.endsWith("Compare") && document.querySelector("[role=tab]")
            && document.querySelector('[data-test-script-state="notRunning"]')""",
        polling=20,
    )
    seconds = perf_counter() - start
    page.close()
    return seconds


def _seconds(browser, code, home, sent_on):
    with serving(cwd=code, SUBPAIR_HOME=home) as (url, _):
        move = milliseconds_a_move(browser, f"{url}/{QUERY}", sent_on=sent_on, moves=MOVES) / 1000
        # A reach of its own for each opening, so that none finds another's curves cached.
        addresses = (f"{url}/{QUERY[:-1]}{each}" for each in range(1, OPENINGS + 1))
        return move, median(_seconds_to_open_compare(browser, each) for each in addresses)


def run():
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        report("Beside the release", f"skipped: this checkout has no commit {RELEASE}")
        return
    with TemporaryDirectory() as released, TemporaryDirectory() as home, chromium() as browser:
        subprocess.run(["tar", "-x", "-C", released], input=archive.stdout, check=True)
        _import_points(released, home)
        before = _seconds(browser, released, home, "keyup")
        now = _seconds(browser, ROOT, home, "keydown")
    for what, old, new in zip(("A move of n on Plan", "Opening Compare"), before, now, strict=True):
        measured = f"{old / new:.1f} × as fast: {new:.2f} s against {old:.2f} s"
        report(what, measured, "≥ 5 ×", old >= 5 * new)
