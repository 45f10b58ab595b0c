import io
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest
from browsing import free_port
from samples import table
from visiting import labelled, messages, run, visit

from subpair_core import load_dataset
from subpair_core.city.importing import fetching
from subpair_core.city.outlines import neighbourhoods, outlines_of

MONTH = pd.read_csv(io.StringIO(table()), parse_dates=["pickup_datetime"]).to_parquet()


class Publisher(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.paths.append(self.path)
        answer = self.server.answers.pop(0)
        if answer == "stall":
            time.sleep(0.5)
            return
        body = answer if isinstance(answer, bytes) else MONTH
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
        ([403], "not published"),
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
    assert "not published" in messages(run(labelled(app.button, "Fetch this month").click()).error)
    run(labelled(app.button, "Fetch this month").click())
    assert app.session_state["scenario"].dataset == "yellow-2025-01-tlc"
