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
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        yield browser
        browser.close()


def settle(page):
    """Wait until the page's script has run and its charts are drawn."""
    page.wait_for_selector(".heading, [data-testid=stAlert]")
    page.wait_for_timeout(300)
    page.wait_for_selector('[data-testid=stApp][data-test-script-state="notRunning"]')
    page.wait_for_function("!document.querySelector('[data-testid=stSkeleton]')")
    page.wait_for_timeout(500)


def drag(page, element, shares):
    """Press at the first share of the element's width, and yield at each. Let go after the last."""
    box = element.bounding_box()
    for step, share in enumerate(shares):
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
        if not step:
            page.mouse.down()
        yield share
    page.mouse.up()
