"""One server, many visits"""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from tempfile import TemporaryDirectory
from time import monotonic, sleep

import numpy as np
import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from benchmarks.measuring import peak_megabytes, report, timed
from subpair_app.web.widgets.navigation import PAGES
from subpair_core.city.window import spell_hours
from tests.support.browsing import chromium, serving, settle
from tests.support.visitors import visitor

VISITORS, CROWD, MOVES, SCENARIOS = 10, 50, 20, 1000
HUGE = "tab=year-by-year&sites=grid&radius=500&money="


def _slide(url, number, moves=MOVES, pause=0.0):
    """The seconds of each move, and how many answers were faulty or another visitor's."""
    times, faults, hour = [], 0, number % 22
    sleep(pause * number / CROWD)
    with visitor(url, f"hours={hour}-{hour + 2}") as visit:
        for n in range(2, 2 + moves):
            radius = 1000 + 100 * number + n + (50 if pause else 0)
            page, seconds = timed(partial(visit.move, is_dragging=not pause, n=n, radius=radius))
            times.append(seconds)
            if pause:
                _pause(visit, monotonic() + pause)
            faults += (
                f"{n} stations cover" not in page
                or f"{hour:02}:00–" not in page
                or visit.has_failed
            )
    return times, faults


def _pause(visit, until):
    """Meanwhile a browser has the whole page run once, and asks for the proof."""
    sleep(0.4)
    visit.rest()
    visit.wait_for_proof(until)
    sleep(max(until - monotonic(), 0))


def _together(url, visitors, **pace):
    """The median seconds of a move, the faults, and both in words."""
    with ThreadPoolExecutor(visitors) as pool:
        times, faults = zip(*pool.map(partial(_slide, url, **pace), range(visitors)), strict=True)
    middle, high = np.percentile(times, [50, 95])
    said = (
        f"{sum(faults)} faults in {np.size(times)} moves; median {middle * 1000:.0f} ms, "
        f"95th percentile {high * 1000:.0f} ms"
    )
    return middle, sum(faults), said


def _memory(url, process):
    rng, megabytes = np.random.default_rng(0), []
    with visitor(url, "") as visit:
        for done in range(1, SCENARIOS + 1):
            hours = spell_hours(16, int(rng.integers(1, 24)))
            visit.move(n=int(rng.integers(1, 60)), radius=500 + 7 * done, hours=hours)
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


@contextmanager
def _investing(url, query):
    """Gives a call that runs Invest or a fragment of it, and returns the fragments that wait."""

    def run(fragment=""):
        request, waiting = BackMsg(), []
        asked = request.rerun_script
        asked.page_name, asked.query_string, asked.fragment_id = "Invest", query, fragment
        asked.page_script_hash = page["hash"]
        socket.send(request.SerializeToString())
        while True:
            answer = ForwardMsg.FromString(socket.recv(600))
            page["hash"] = answer.navigation.page_script_hash or page["hash"]
            if "note working" in answer.delta.new_element.html.body:
                waiting.append(answer.delta.fragment_id)
            if answer.HasField("script_finished"):
                if answer.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                    return waiting
                waiting.clear()

    address, page = f"{url.replace('http', 'ws')}/_stcore/stream", {"hash": ""}
    with connect(address, subprotocols=["streamlit"], max_size=None, proxy=None) as socket:
        yield run


def _search(url, money):
    with _investing(url, f"money={money}") as run:
        waiting = run()
        assert waiting, "Nothing was searched."
        while waiting:
            sleep(0.4)
            waiting = run(waiting[0])


def _seconds_of_a_search(left_behind):
    with TemporaryDirectory() as home, serving(SUBPAIR_HOME=home) as (url, _):
        _search(url, "2M")  # the first visit pays for imports
        for money in left_behind:
            with _investing(url, HUGE + money) as run:
                assert run(), "Nothing was left behind."
                sleep(2)
        return timed(partial(_search, url, "40M"))[1]


def search_after_others_left():
    alone, after = _seconds_of_a_search([]), _seconds_of_a_search(["10B", "11B"])
    report(
        "A visitor's search after two others left huge ones behind, beside alone",
        f"{after / alone:.1f} × ({after:.1f} s, and {alone:.1f} s alone)",
        "≤ 2 ×",
        after <= 2 * alone,
    )


def run():
    memory_on_the_grid()
    search_after_others_left()
    with TemporaryDirectory() as home, serving(SUBPAIR_HOME=home) as (url, process):
        alone = np.median(_slide(url, VISITORS)[0])
        middle, faults, said = _together(url, VISITORS)
        report(
            f"{VISITORS} visitors moving sliders without a pause, until the page is sent",
            f"{middle / alone:.1f} × one alone ({alone * 1000:.0f} ms): {said}",
            "≤ 10 ×, no fault",
            middle <= 10 * alone and not faults,
        )
        _, faults, said = _together(url, CROWD, moves=6, pause=5.0)
        report(f"{CROWD} visitors who pause 5 s between moves", said, "no fault", not faults)
        _memory(url, process)
