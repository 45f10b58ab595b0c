import io
import ssl
import threading
import time
import zipfile
from concurrent.futures import wait
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest
import requests
import urllib3
from browsing import free_port
from samples import table
from visiting import labelled, messages, run, visit

from subpair_core import load_dataset
from subpair_core.city.outlines import neighbourhoods, outlines_of
from subpair_core.importing.trips import fetching

MONTH = pd.read_csv(io.StringIO(table()), parse_dates=["pickup_datetime"]).to_parquet()
NO_SUCH_KEY = b"<Error><Code>AccessDenied</Code><Message>Access Denied</Message></Error>"


class Publisher(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.paths.append(self.path)
        answer = self.server.answers.pop(0)
        if answer == "stall":
            time.sleep(0.5)
            return
        body = answer if isinstance(answer, bytes) else MONTH
        if isinstance(answer, tuple):
            answer, body = answer
        self.server.login = self.headers["Authorization"]
        self.send_response(answer if isinstance(answer, int) else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:100] if answer == "cut" else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def tlc(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as server:
        server.paths, server.answers = [], []
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("SUBPAIR_TLC_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(fetching, "_PAUSE_SECONDS", 0)
        yield server
        server.shutdown()


def test_a_month_arrives_after_retries(tlc, subpair):
    tlc.answers = [503, "cut", 200]
    assert subpair.json("fetch", "fhv", "2020-01")["trips_used"] == 4
    assert tlc.paths == ["/trip-data/fhv_tripdata_2020-01.parquet"] * 3
    assert subpair.json("reproduce", "--dataset", "fhv-2020-01")["worst_pessimistic_ratio"] > 0
    assert "exists" in subpair.refusal("fetch", "fhv", "2020-01")


@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        ([(403, NO_SUCH_KEY)], "is not published"),
        ([401], "password"),
        ([404], "not published"),
        (["cut"] * 3, "cut short"),
        ([500] * 3, "HTTP 500"),
        (["stall"] * 3, "timed out"),
        ([b"<html>Sign in</html>"], "not a CSV, Parquet"),
    ],
)
def test_each_failure_has_its_message_and_stores_nothing(
    answers, cause, tlc, subpair, home, monkeypatch
):
    if "stall" in answers:
        monkeypatch.setattr(fetching, "_TIMEOUT_SECONDS", (5, 0.05))
    tlc.answers = list(answers)
    assert cause in subpair.refusal("fetch", "green", "2031-01")
    assert (tlc.answers, home.exists()) == ([], False)


def test_a_block_is_not_taken_for_a_missing_month(tlc, subpair):
    tlc.answers = [(403, b"<h1>Request blocked</h1>")] * 2
    for what in (["green", "2020-01"], ["zones"]):
        message = subpair.refusal("fetch", *what)
        assert "refused (HTTP 403)" in message
        assert "published" not in message


def test_a_bad_certificate_is_named(tlc, subpair, monkeypatch):
    def refuse(*_, **__):
        cause = ssl.SSLError(1, "certificate verify failed: certificate has expired (_ssl.c:1)")
        raise requests.exceptions.SSLError(urllib3.exceptions.SSLError(cause))

    monkeypatch.setattr(requests, "get", refuse)
    assert "not trusted (certificate has expired)" in subpair.refusal("fetch", "zones")


def test_a_mirrors_password_is_used_but_never_shown_or_stored(tlc, subpair, home, monkeypatch):
    monkeypatch.setenv("SUBPAIR_TLC_URL", f"http://me:s3cret@127.0.0.1:{tlc.server_port}")
    tlc.answers = [401, 403, 404, 200]
    texts = [subpair.refusal("fetch", "zones") for _ in range(3)]
    texts.append(subpair.text("fetch", "fhv", "2020-01", "--json"))
    assert tlc.login == "Basic bWU6czNjcmV0"
    with zipfile.ZipFile(next(home.glob("*/*.zip"))) as stored:
        texts.append(stored.read("manifest.json").decode())
    assert f"http://127.0.0.1:{tlc.server_port}/trip-data" in texts[-1]
    assert "s3cret" not in "".join(texts)


def test_no_network_and_bad_requests(tlc, subpair, monkeypatch):
    assert "2020-01" in subpair.refusal("fetch", "fhv", "../x")
    assert "'purple'" in subpair.refusal("fetch", "purple", "2020-01")
    assert tlc.paths == []
    monkeypatch.setenv("SUBPAIR_TLC_URL", f"http://127.0.0.1:{free_port()}")
    assert "network" in subpair.refusal("fetch", "zones")


def test_fetched_outlines_shade_the_map_and_place_coordinates(tlc, subpair, shared):
    assert outlines_of(load_dataset()) is neighbourhoods()
    tlc.answers = [(shared / "data/zones/taxi_zones.zip").read_bytes()]
    subpair.text("fetch", "zones")
    assert len(set(outlines_of(load_dataset()).zone_of)) == 263
    old = shared / "data/trips/yellow_tripdata_2009-01_first1024bytes.csv"
    assert subpair.json("import", old, "--name", "old")["trips_used"] == 4


def test_the_button_fetches_a_month_beside_the_bundled_one(tlc):
    tlc.answers = [404, 200]
    app = visit("Data")
    labelled(app.selectbox, "Fleet").set_value("yellow")
    labelled(app.text_input, "Month").set_value("2025-01")

    def fetch():
        run(labelled(app.button, "Fetch this month").click())
        wait([task.future for task in app.session_state["data_tasks"].values()], 60)
        return run(app)

    assert "not published" in messages(fetch().error)
    fetch()
    assert app.session_state["scenario"].dataset == "yellow-2025-01-tlc"
