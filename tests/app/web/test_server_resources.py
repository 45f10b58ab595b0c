import gc
import subprocess
import sys
import weakref
from dataclasses import replace
from types import SimpleNamespace

import pytest
from browsing import ROOT
from samples import small_city

from subpair_app.web import import_jobs, memory, readers
from subpair_core import Scenario, load_dataset, solve
from subpair_core.studies.curves import curves_around


def test_the_caches_let_go_of_datasets_that_are_out_of_use(subpair, tmp_path, monkeypatch):
    small_city(subpair, tmp_path)
    town, scenario, copies = load_dataset("town"), Scenario(n=1), []
    monkeypatch.setattr(memory, "_recent", memory._Recent(3))
    for number in range(8):
        dataset = replace(town, counts=town.counts * (number + 2))
        memory.note_use(dataset)
        solve(scenario, dataset)
        curves_around(dataset, scenario)
        copies.append(weakref.ref(dataset))
    memory.release(dataset)
    del dataset
    gc.collect()
    assert [each() is not None for each in copies] == [False] * 5 + [True, True, False]


def test_only_live_visits_and_the_latest_ended_ones_keep_uploads(monkeypatch):
    dataset, visit = load_dataset(), SimpleNamespace()
    monkeypatch.setattr(memory, "_ROOM_FOR_ENDED_VISITS", 2 * memory._weight(dataset))
    monkeypatch.setattr(memory, "_by_visit", weakref.WeakValueDictionary())
    monkeypatch.setattr(memory, "has_ended", lambda name: name != "a")
    monkeypatch.setattr(memory, "visit_id", lambda: visit.session_id)
    held = {name: memory.Uploads(x=dataset) for name in "abcd"}
    for name, uploads in held.items():
        visit.session_id = name
        memory.make_room(uploads)
    assert [name for name, uploads in held.items() if uploads] == ["a", "c", "d"]


def test_previews_of_ended_visits_share_that_room(monkeypatch):
    dataset, visit, jobs, held = load_dataset(), SimpleNamespace(), {}, {}
    monkeypatch.setattr(memory, "_ROOM_FOR_ENDED_VISITS", 2 * memory._weight(dataset))
    monkeypatch.setattr(memory, "_by_visit", weakref.WeakValueDictionary())
    monkeypatch.setattr(memory, "has_ended", lambda name: name not in ("a", visit.session_id))
    monkeypatch.setattr(memory, "visit_id", lambda: visit.session_id)
    reading = readers.Reading(dataset, "", {}, [], [])
    monkeypatch.setattr(import_jobs.Preview, "_read", lambda *_: reading)
    for name in "abcde":
        visit.session_id = name
        jobs[name] = held.setdefault(name, import_jobs.Previews()).start("trips", None)
        jobs[name].future.result(30)
    assert [name for name, job in jobs.items() if job.reading()] == ["a", "c", "d", "e"]
    assert jobs["b"].is_cancelled
    assert not jobs["b"].future.done()


ENDLESS_PROOF = """
import threading
from subpair_app.web import background, proof_jobs
from subpair_core import Scenario, solve

began = threading.Event()

def endless(*_):
    began.set()
    threading.Event().wait()

proof_jobs.proofs = endless
job = proof_jobs.ProofJob(proof_jobs.ceiling_of(solve(Scenario(n=2))), 3.0)
visitor = background.Visitor()
visitor.awaited.add(job)
job.start(visitor)
assert began.wait(30)
"""


@pytest.mark.slow
def test_a_proof_does_not_keep_the_process_from_ending():
    assert (
        subprocess.run([sys.executable, "-c", ENDLESS_PROOF], cwd=ROOT, timeout=60).returncode == 0
    )


HANDSHAKE = """
from streamlit import net_util
from streamlit.web import cli
from streamlit.web.server.server_util import is_url_from_allowed_origins

asked = []
net_util._make_blocking_http_get = lambda url, timeout: asked.append(url)
net_util.get_internal_ip = lambda: None
cli.main = lambda *_, **__: None
{start}
print(is_url_from_allowed_origins("http://other.example"), bool(asked))
"""
COMMAND = "from subpair_app.cli import main, serve; serve._warm_up = lambda: None; main([])"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("start", "asks"), [("", True), (COMMAND, False), ("import subpair_app.web.shell", False)]
)
def test_another_origin_is_refused_without_asking_outside(start, asks):
    """The first case shows that Streamlit, left alone, does ask (here: a mock)."""
    script = HANDSHAKE.format(start=start)
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.strip() == f"False {asks}", done.stderr
