"""In the browser, beside a bare Streamlit page with one slider, the same map and one chart"""

import sys
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import psutil

from benchmarks.measuring import report
from subpair_app.web.widgets.navigation import PAGES
from tests.support.browsing import ROOT, SUBPAIR, chromium, serving, settle
from tests.support.pixels import drawn

OURS = (*SUBPAIR, "--port")
BARE = (
    sys.executable,
    "-m",
    "streamlit",
    "run",
    str(ROOT / "benchmarks/bare_page.py"),
    "--server.port",
)
MOVES = 21
STARTS = 3

# From the key that moves the slider until the page's own text shows the new scenario.
STOPWATCH = """pattern => {
    window.elapsed = new Promise(done => addEventListener("keyup", () => {
        const start = performance.now();
        const watcher = new MutationObserver(() => {
            const texts = [...document.querySelectorAll(".heading")].map(each => each.textContent);
            if (texts.some(text => new RegExp(pattern).test(text))) {
                watcher.disconnect();
                done(performance.now() - start);
            }
        });
        watcher.observe(document.body, {childList: true, characterData: true, subtree: true});
    }, {once: true, capture: true}));
}"""


def _wait_until_idle():
    """Without a graphics card a map takes long to draw, which would count against the next move."""
    for _ in range(40):
        if psutil.cpu_percent(0.25) < 20:
            return


def _open(browser, url):
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.set_default_timeout(120_000)
    page.goto(url)
    return page


def _milliseconds_a_move(browser, url, first_n):
    page, times = _open(browser, url), []
    settle(page)
    for n in range(first_n + 1, first_n + 1 + MOVES):
        _wait_until_idle()
        page.evaluate(STOPWATCH, f"\\b{n} stations")
        page.get_by_role("slider", name="Stations").press("ArrowRight")
        times.append(page.evaluate("window.elapsed"))
    page.close()
    return median(times)


def _seconds_to_first_map(browser, command, home):
    _wait_until_idle()
    start = perf_counter()
    with serving(command, SUBPAIR_HOME=home) as (url, _):
        page = _open(browser, url)
        drawn(page)
        seconds = perf_counter() - start
        page.close()
    return seconds


def run():
    with TemporaryDirectory() as home, chromium() as browser:
        with serving(BARE, SUBPAIR_HOME=home) as (url, _):
            bare = _milliseconds_a_move(browser, url, 25)
        with serving(OURS, SUBPAIR_HOME=home) as (url, _):
            for position, name in enumerate(page for page in PAGES if page != "Data"):
                # The Data page shows nothing that a slider changes.
                # Each page has a radius of its own, so that none finds another's plans cached.
                address = f"{url}/{name * (position > 0)}?radius={3000 + position}"
                ours, most = _milliseconds_a_move(browser, address, 25), 4 if position else 2
                measured = f"{ours / bare:.2f} ×: {ours:.0f} ms against {bare:.0f} ms"
                report(
                    f"{name} page: slider move to new content",
                    measured,
                    f"≤ {most} ×",
                    ours <= most * bare,
                )
        starts = [
            [_seconds_to_first_map(browser, each, home) for each in (OURS, BARE)]
            for _ in range(STARTS)
        ]
    ours, bare = map(median, zip(*starts, strict=True))
    report(
        "From the command to the first map",
        f"{ours / bare:.2f} ×: {ours:.1f} s against {bare:.1f} s",
        "≤ 1.5 ×",
        ours <= 1.5 * bare,
    )
