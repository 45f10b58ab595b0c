"""The explorer file of the default scenario"""

from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import process_time

from threadpoolctl import threadpool_limits

from benchmarks.browser import BARE, MOVES, STOPWATCH, milliseconds_a_move, open_page
from benchmarks.measuring import in_fresh_process, report
from subpair_app.render import layers
from subpair_app.render.explorer import explorer_html
from subpair_app.render.report import map_parts
from subpair_core import Scenario, load_dataset, solve
from subpair_core.city.window import TWO_HOUR_WINDOWS
from subpair_core.studies.exploration import RADII, USUAL_STATIONS
from tests.support.browsing import chromium, serving

REPEATS = 3


def _seconds(is_file):
    """In a process of its own, so that neither finds the other's plans cached."""
    threadpool_limits(1, "blas")
    # A server has the data and its outlines in memory by the time that the button is pressed.
    plan = solve(Scenario(radius=2999))
    map_parts(layers.reach_picture(plan, plan.shown))
    start = process_time()
    if is_file:
        explorer_html(load_dataset(), Scenario())
    else:
        for radius in RADII:
            for hours in TWO_HOUR_WINDOWS:
                solve(Scenario(n=USUAL_STATIONS, radius=radius, hours=hours))
    return process_time() - start


def _milliseconds_a_move(browser, file):
    page, times = open_page(browser, file.as_uri()), []
    for step in range(1, MOVES + 1):
        page.wait_for_timeout(200)
        page.evaluate(STOPWATCH, ["keydown", f"\\b{25 + step} stations"])
        page.get_by_role("slider", name="Stations").press("ArrowRight")
        times.append(page.evaluate("window.elapsed"))
    return median(times)


def run():
    pairs = [[in_fresh_process(_seconds, it)[0] for it in (True, False)] for _ in range(REPEATS)]
    making, plans = map(median, zip(*pairs, strict=True))
    measured = f"{making / plans:.2f} ×: {making:.2f} s against {plans:.2f} s"
    report("Making it, beside the plans that it holds", measured, "≤ 3 ×", making <= 3 * plans)
    with TemporaryDirectory() as home, chromium() as browser:
        file = Path(home, "plan.html")
        size = file.write_bytes(explorer_html(load_dataset(), Scenario()).encode()) / 1e6
        report("Its size", f"{size:.2f} MB", "< 3 MB", size < 3)
        with serving(BARE, SUBPAIR_HOME=home) as (url, _):
            bare = milliseconds_a_move(browser, url, sent_on="keyup")
        ours = _milliseconds_a_move(browser, file)
    measured = f"{ours / bare:.2f} ×: {ours:.1f} ms against {bare:.0f} ms"
    report("A move of a slider, beside the bare page", measured, "≤ 0.5 ×", ours <= bare / 2)
