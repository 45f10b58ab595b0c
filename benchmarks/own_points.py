"""50,000 of a user's own points in the browser"""

import os
import re
import subprocess
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np
import pandas as pd

from benchmarks.browser import open_page, wait_until_idle
from benchmarks.measuring import report
from benchmarks.scale import scattered
from subpair_core import load_dataset
from subpair_core.city.siting import with_sites
from tests.support.browsing import ROOT, SUBPAIR, chromium, serving, settle

POINTS, MOVES, OPENINGS = 50_000, 5, 3
QUERY = "?dataset={}&radius={}"

# Until the page shows what was asked for, and has run to its end.
HAS_RUN = """text => document.querySelector("[data-testid=stMain]").textContent.includes(text)
    && document.querySelector('[data-test-script-state="notRunning"]')"""


def _like_rides():
    """Crowded as New York's pick-ups are."""
    grid, rng = with_sites(load_dataset(), "grid"), np.random.default_rng(0)
    rides = grid.at_points(grid.demand("0-24", "all"))
    cells = rng.choice(len(rides), POINTS, p=rides / rides.sum())
    return grid.points.lon_lat[cells] + rng.uniform(-125, 125, (POINTS, 2)) / [84_400, 111_050]


def _import_points(home, name, lon_lat):
    table = pd.DataFrame(lon_lat, columns=["lon", "lat"])
    table["trips"] = np.random.default_rng(0).lognormal(size=POINTS)
    table.to_csv(path := Path(home, f"{name}.csv"), index=False)
    command = [*SUBPAIR, "import", path, "--name", name]
    settings = os.environ | {"SUBPAIR_HOME": home}
    subprocess.run(command, cwd=ROOT, env=settings, check=True, stdout=subprocess.DEVNULL)


def _seconds_until(page, act, text):
    page.wait_for_timeout(1000)  # the proof of the last plan is about to start
    wait_until_idle()
    start = perf_counter()
    act()
    page.wait_for_function(HAS_RUN, arg=text, polling=20)
    return perf_counter() - start


def _opened(browser, url):
    page = open_page(browser, url)
    settle(page)
    return page


def _seconds(browser, url, name):
    """Of a move, and of opening Compare from Plan."""
    with _opened(browser, f"{url}/{QUERY.format(name, 300)}") as page:
        stations = page.get_by_role("slider", name=re.compile("^Stations"))
        press = partial(stations.press, "ArrowRight")
        moves = [_seconds_until(page, press, f"{26 + step} stations") for step in range(MOVES)]
    openings = []
    for step in range(OPENINGS):  # each with its own reach, so that it finds no curves cached
        with _opened(browser, f"{url}/{QUERY.format(name, 301 + step)}") as page:
            click = partial(page.get_by_role("link", name="Compare").dispatch_event, "click")
            openings.append(_seconds_until(page, click, "coverage goes from"))
    return median(moves), median(openings)


def run():
    with TemporaryDirectory() as home, chromium() as browser:
        for name, lon_lat in (("crowded", _like_rides()), ("even", scattered(POINTS, 0).lon_lat)):
            _import_points(home, name, lon_lat)
            with serving(SUBPAIR_HOME=home) as (url, _):
                move, opening = _seconds(browser, url, name)
            report(f"{name.title()} points: a move of n on Plan", f"{move:.2f} s")
            report(f"{name.title()} points: opening Compare", f"{opening:.2f} s")
