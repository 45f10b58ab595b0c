"""A real server, with a page whose work never ends by itself."""

import sys
from contextlib import contextmanager
from time import monotonic, sleep

import pytest
from browsing import serving
from visitors import visitor

pytestmark = pytest.mark.slow

PAGE = """
import os, time
from pathlib import Path
import streamlit as st
from subpair_app.web import background
from subpair_core import progress

def endless():
    (sign := Path(os.environ["SIGN"])).touch()
    try:
        while True:
            progress.report()
            time.sleep(0.001)
    finally:
        sign.unlink()

with background.page_run():
    job = st.session_state.setdefault("job", background.Job(endless))
    background.wait_for(job, "Working…")
"""
SERVE = """
import sys
from subpair_app.streamlit_internals import forbid_address_lookup, run_server
forbid_address_lookup()
run_server(sys.argv[1], ["--server.port", sys.argv[2]])
"""


def soon(condition):
    """Well within the minute that Streamlit would allow a silent connection."""
    deadline = monotonic() + 25
    while not condition() and monotonic() < deadline:
        sleep(0.05)
    return condition()


@contextmanager
def working(folder):
    (page := folder / "page.py").write_text(PAGE, encoding="utf-8")
    sign = folder / "working"
    with serving([sys.executable, "-c", SERVE, str(page)], SIGN=str(sign)) as (url, process):
        yield url, process, sign.exists


def test_a_job_needs_an_open_connection_and_no_timer(tmp_path, monkeypatch):
    with working(tmp_path) as (url, _, is_working):
        with visitor(url, ""):
            assert soon(is_working)
        assert soon(lambda: not is_working())
        with visitor(url, "") as falls_silent:
            assert soon(is_working)
            monkeypatch.setattr(falls_silent._socket.protocol, "send_frame", lambda _: None)
            assert soon(lambda: not is_working())
            falls_silent._socket.close_socket()


def test_sigterm_stops_the_server_and_its_job(tmp_path):
    with working(tmp_path) as (url, process, is_working), visitor(url, ""):
        assert soon(is_working)
        process.terminate()
        assert process.wait(25) == 0
        assert not is_working()
