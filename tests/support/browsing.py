"""A real server and a real Chromium, for the browser tests and the benchmarks."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from queue import SimpleQueue
from threading import Thread

ROOT = Path(__file__).resolve().parents[2]
CHROMIUM_FLAGS = [
    "--use-gl=angle",
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--disable-background-networking",
    "--disable-component-update",
]
# Only maps need the emulated GPU, and nobody sees the address bar that each new tab would load.
THRIFTY_FLAGS = [
    "--disable-gpu-compositing",
    "--disable-gpu-rasterization",
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,"
    "PreloadTopChromeWebUI,InitialWebUI,WebUIReloadButton,"
    # This flag replaces Playwright's own, so these repeat it.
    "AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,HttpsUpgrades,"
    "HttpsFirstBalancedModeAutoEnable,LensOverlay,MediaRouter,PaintHolding,"
    "SuppressFullscreenFromUnfocusedView,ThirdPartyStoragePartitioning,"
    "AvoidCorsURLLoaderRestartOnRedirect,OptimizationHints,NetworkTimeServiceQuerying,"
    "AimEnabled,PreconnectToSearch",
]
# A pulsing placeholder is drawn 60 times a second, on the cores that the page is waiting for.
_NO_PULSE = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(`[data-testid=stSkeleton], [data-testid=stAppSkeleton] *, .working i
        { animation: none !important }`);
    document.adoptedStyleSheets.push(sheet);
}"""
_IS_SETTLED = """async awaitsMaps => {
    const all = selector => [...document.querySelectorAll(selector)];
    const shown = selector => all(selector).filter(it => it.offsetWidth && it.checkVisibility());
    const isReady = () => all("[data-testid=stApp][data-test-script-state=notRunning]").length
        && all(".heading, [data-testid=stAlert]").length
        && !all("[data-testid=stSkeleton]").length
        && !(awaitsMaps && shown("[data-testid=stDeckGlJsonChart]:not(.is-drawn)").length)
        && !shown(".stPlotlyChart:not(:has(.main-svg))").length;
    if (!isReady()) return false;
    // What has just arrived may yet move its neighbours, or ask for another run.
    await new Promise(requestAnimationFrame);
    await new Promise(done => requestIdleCallback(done, {timeout: 500}));
    return isReady();
}"""
_RUN_STARTS_WITHIN_SECONDS = 0.3
SUBPAIR = [sys.executable, "-m", "subpair_app"]


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return os.environ.get("SUBPAIR_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class ServerLog:
    """What a server prints. It is passed on to this process's stderr."""

    _FAULT = re.compile(r"Traceback \(most recent call last\)|\bsubpair:")
    # Streamlit colours the tracebacks of what nobody caught.
    _COLOUR = re.compile(r"\x1b\[[0-9;]*m")

    def __init__(self):
        self._unread = SimpleQueue()

    def follow(self, stream):
        with stream:
            for line in stream:
                self._unread.put(self._COLOUR.sub("", line.decode(errors="replace")))
                os.write(2, line)

    def faults(self):
        """The text since the last call, if it has a traceback or a record of our logger."""
        text = "".join(self._unread.get() for _ in range(self._unread.qsize()))
        return text if self._FAULT.search(text) else ""

    def require_clean(self):
        if faults := self.faults():
            raise AssertionError(f"The server logged an error:\n{faults}")


@contextmanager
def serving(command=(*SUBPAIR, "--port"), cwd=ROOT, log=None, **environment):
    """Run `command` with a port as its last argument; yield its URL and process.

    It fails at the end if the server logged an error that nobody took from `log`.
    """
    log = log or ServerLog()
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    environment = (
        os.environ
        | {"STREAMLIT_SERVER_HEADLESS": "true", "STREAMLIT_LOGGER_LEVEL": "warning"}
        | environment
    )
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    process = subprocess.Popen([*command, str(port)], cwd=cwd, env=environment, **output)
    Thread(target=log.follow, args=[process.stdout], daemon=True).start()
    try:
        _wait_for(url, process)
        yield url, process
        log.require_clean()
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()


def _wait_for(url, process):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + 90
    while process.poll() is None and time.monotonic() < deadline:
        try:
            direct.open(f"{url}/_stcore/health", timeout=2).close()
            return
        except OSError:
            time.sleep(0.02)
    raise RuntimeError("The server did not start.")


@contextmanager
def chromium(*flags):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        arguments = [*CHROMIUM_FLAGS, *flags]
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=arguments)
        yield browser
        browser.close()


@contextmanager
def thrifty_chromium():
    """For tests. The benchmarks keep the browser with which their figures were measured."""

    def without_pulse(create):
        def created(**options):
            (made := create(**options)).add_init_script(_NO_PULSE)
            return made

        return created

    with chromium(*THRIFTY_FLAGS) as browser:
        browser.new_page = without_pulse(browser.new_page)
        browser.new_context = without_pulse(browser.new_context)
        yield browser


def settle(page):
    """Wait until the page's script has run and its charts are drawn."""
    started = time.monotonic()
    page.wait_for_selector(".heading, [data-testid=stAlert]")
    # Nothing shows that the last action is about to start a run.
    page.wait_for_timeout(1000 * max(started + _RUN_STARTS_WITHIN_SECONDS - time.monotonic(), 0))
    begun = time.monotonic()
    # A test that needs the map waits for it itself, so a map that never comes fails no other.
    while not page.evaluate(_IS_SETTLED, time.monotonic() < begun + 20):
        assert time.monotonic() < begun + 120, f"{page.url} does not come to rest."
        page.wait_for_timeout(50)


def drag(page, element, shares):
    """Press at the first share of the element's width, and yield at each. Let go after the last."""
    box = element.bounding_box()
    for step, share in enumerate(shares):
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
        if not step:
            page.mouse.down()
        yield share
    page.mouse.up()
