"""In the browser, beside a bare Streamlit page with one slider, the same map and one chart"""

import os
import re
import subprocess
import sys
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import psutil

from benchmarks.measuring import REAL_DATA, report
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
GARAGES = REAL_DATA / "sites/dcwp_garages_2023.csv"
MOVES = 11
STARTS = DRAGS = 3

# From the key event that sends the value until the page's own text shows the new scenario.
STOPWATCH = """([event, pattern]) => {
    window.elapsed = new Promise(done => addEventListener(event, () => {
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

# The hand moves inside the page, by the clock, so that a busy page cannot slow it down.
DRAG = """async range => {
    const headline = () => document.querySelector(".heading").textContent;
    const seen = new Set([headline()]);
    const watcher = new MutationObserver(() => seen.add(headline()));
    watcher.observe(document.body, {childList: true, characterData: true, subtree: true});
    range.dispatchEvent(new PointerEvent("pointerdown"));
    for (const start = performance.now(); performance.now() - start < 2000; ) {
        range.value = 6 + 54 * (performance.now() - start) / 2000;
        range.dispatchEvent(new Event("input"));
        await new Promise(done => setTimeout(done, 16));
    }
    watcher.disconnect();
    dispatchEvent(new PointerEvent("pointerup"));
    return seen.size - 1;
}"""


def wait_until_idle():
    """Without a graphics card a map takes long to draw, which would count against the next move."""
    for _ in range(40):
        if psutil.cpu_percent(0.25) < 20:
            return


def open_page(browser, url):
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.set_default_timeout(120_000)
    page.goto(url)
    return page


def milliseconds_a_move(browser, url, slider="Stations", sent_on="keydown"):
    page, times = open_page(browser, url), []
    settle(page)
    for step in range(1, MOVES + 1):
        page.wait_for_timeout(500)  # the run at rest belongs to the last move
        wait_until_idle()
        page.wait_for_function("!document.querySelector('.working')")
        patterns = {
            "Stations": f"\\b{25 + step} stations",
            "Reach": f"reach {3 + step / 10:g} km",
            "Money": f"\\${40 + step} million (buys|is left)",
        }
        page.evaluate(STOPWATCH, [sent_on, patterns[slider]])
        # Streamlit's own slider has its name twice.
        page.get_by_role("slider", name=re.compile(f"^{slider}")).press("ArrowRight")
        times.append(page.evaluate("window.elapsed"))
    page.close()
    return median(times)


def _milliseconds_a_price(browser, url):
    page, times = open_page(browser, url), []
    settle(page)
    for step in range(1, MOVES + 1):
        page.wait_for_function("!document.querySelector('.working')")
        field = page.get_by_role("textbox", name="Price (")
        field.fill(f"{0.54 + step / 100:.2f}")
        page.wait_for_timeout(500)
        wait_until_idle()
        shown = page.get_by_text(re.compile("^After 10 years")).inner_text()
        page.evaluate(STOPWATCH, ["keydown", f"(?!{re.escape(shown)})After 10 years"])
        field.press("Enter")
        times.append(page.evaluate("window.elapsed"))
    page.close()
    return median(times)


def _headlines_in_a_drag(browser, url):
    page = open_page(browser, url)
    settle(page)
    drawn(page)
    wait_until_idle()
    count = page.get_by_role("slider", name="Stations", exact=True).evaluate(DRAG)
    page.close()
    return count


def _moves():
    """What is moved, where, and the most that it may cost in bare pages."""
    # Each row has a scenario of its own, so that none finds another's plans cached.
    yield "Plan page: slider move to new content", "?radius=3000", "Stations", 1.3
    yield "The same on the grid, for n", "?sites=grid&radius=2900", "Stations", 3
    yield "The same on the grid, for the reach", "?sites=grid&radius=3000", "Reach", 2.5
    if GARAGES.exists():
        yield "The same on the garages, for n", "?sites=garages&radius=2900", "Stations", 3
        yield "The same on the garages, for the reach", "?sites=garages&radius=3000", "Reach", 5
    yield "Invest page: a move of the money to new figures", "Invest", "Money", 5
    yield "The same with four years and a floor", "Invest?years=2027-2030&floor=0.3", "Money", 10
    if GARAGES.exists():
        yield "The same on the garages", "Invest?sites=garages&keep=chargers", "Money", 20
    # The Data page shows nothing that a slider changes.
    others = [page for page in PAGES if page not in ("Plan", "Invest", "Data")]
    for position, name in enumerate(others, 1):
        path = f"{name}?radius={3000 + position}"
        yield f"{name} page: slider move to new content", path, "Stations", 2.5


def _seconds_to_first_map(browser, command, home):
    wait_until_idle()
    start = perf_counter()
    with serving(command, SUBPAIR_HOME=home) as (url, _):
        page = open_page(browser, url)
        drawn(page)
        seconds = perf_counter() - start
        page.close()
    return seconds


def run():
    with TemporaryDirectory() as home, chromium() as browser:
        with serving(BARE, SUBPAIR_HOME=home) as (url, _):
            bare = milliseconds_a_move(browser, url, sent_on="keyup")
            most = median(_headlines_in_a_drag(browser, f"{url}/?live=1") for _ in range(DRAGS))
        if GARAGES.exists():
            storing = [*SUBPAIR, "sites", GARAGES, "--name", "garages"]
            environment = os.environ | {"SUBPAIR_HOME": home}
            subprocess.run(storing, env=environment, check=True, capture_output=True)
        with serving(OURS, SUBPAIR_HOME=home) as (url, _):
            for what, path, slider, limit in _moves():
                ours = milliseconds_a_move(browser, f"{url}/{path}", slider)
                measured = f"{ours / bare:.2f} ×: {ours:.0f} ms against {bare:.0f} ms"
                report(what, measured, f"≤ {limit} ×", ours <= limit * bare)
            ours = _milliseconds_a_price(browser, f"{url}/Invest?tab=money&keep=chargers")
            measured = f"{ours / bare:.2f} ×: {ours:.0f} ms against {bare:.0f} ms"
            report("A change of price to new accounts", measured, "≤ 2.5 ×", ours <= 2.5 * bare)
            shown = median(
                _headlines_in_a_drag(browser, f"{url}/?n=5&radius={3010 + each}")
                for each in range(DRAGS)
            )
            report(
                "New headlines during a 2 s drag of n, beside the bare page with the same slider",
                f"{shown:g} against {most:g}",
                "≥ half as many",
                shown >= most / 2 > 0,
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
