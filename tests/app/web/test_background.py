"""Jobs are shared, dropped when nobody waits, and tried again after a fault of ours."""

from concurrent.futures import CancelledError
from threading import Event
from time import sleep

import pytest
from streamlit.testing.v1 import AppTest
from visiting import labelled, run, visit

from subpair_app.web import background, import_jobs, proof_jobs
from subpair_app.web.workers import FairWorkers, Ticket
from subpair_core import progress
from subpair_core.caching import remember
from subpair_core.errors import SubpairError


def page():
    import streamlit as st

    from subpair_app.web import background

    with background.page_run():
        if job := st.session_state["job"]:
            if (result := job.result()) is None:
                background.wait_for(job, "Counting…")
            else:
                st.text(result)


def waiting_for(job, app=None):
    app = app or AppTest.from_function(page, default_timeout=30)
    app.session_state["job"] = job
    return app.run()


@pytest.fixture(autouse=True)
def no_timer(monkeypatch):
    monkeypatch.setattr(background.live_controls, "rerun_every", lambda *_: None)


def held():
    calls, is_halfway, may_go_on = [], Event(), Event()

    def work(answer):
        calls.append(answer)
        progress.report(0.5)
        is_halfway.set()
        may_go_on.wait(30)
        progress.report(0.9)
        return answer

    return work, calls, is_halfway, may_go_on


def page_that_builds_on_a_cached_result():
    import streamlit as st

    from subpair_app.web import background

    with background.page_run():
        job = background.job(st.session_state["study"], st.session_state["plan"]())
        if (result := job.result()) is None:
            background.wait_for(job, "Studying…")
        else:
            st.text(result)


def test_a_job_that_fills_the_caches_is_not_asked_for_again():
    plan, large = remember(entries=1)(lambda *_: object()), remember(nbytes=lambda _: 2**29)(str)

    def study(_):
        plan("of another visitor")
        background.job(str, "likewise")
        return [large(each) for each in range(3)][-1]

    app = AppTest.from_function(page_that_builds_on_a_cached_result, default_timeout=30)
    app.session_state["study"], app.session_state["plan"] = study, plan
    (job,) = app.run().session_state["background"].awaited
    job.future.result(30)
    assert [each.value for each in app.run().text] == ["2"]
    assert not job.grounds


def test_visitors_share_a_job_which_lasts_while_one_of_them_waits():
    work, calls, is_halfway, may_go_on = held()
    first = waiting_for(job := background.job(work, "done"))
    is_halfway.wait(30)
    second = waiting_for(background.job(work, "done"))
    assert "50%" in second.get("html")[0].proto.body
    waiting_for(None, first)
    may_go_on.set()
    job.future.exception(30)
    assert (second.run().text[0].value, calls) == ("done", ["done"])


def test_an_outdated_job_is_dropped_and_can_start_again():
    work, calls, is_halfway, may_go_on = held()
    app = waiting_for(job := background.job(work, "done"))
    is_halfway.wait(30)
    waiting_for(None, app)
    may_go_on.set()
    job.future.exception(30)
    assert job.result() is None
    waiting_for(job, app)
    assert (job.future.result(30), len(calls)) == ("done", 2)


@pytest.mark.parametrize(("error", "stays"), [(SubpairError, True), (KeyError, False)])
def test_a_refusal_stays_and_a_fault_is_tried_again(error, stays):
    def work():
        raise error("no")

    app = waiting_for(job := background.job(work))
    job.future.exception(30)
    assert app.run().exception
    assert job.is_done == stays


def started(work, workers, visitor):
    job = background.Job(work, workers)
    visitor.awaited.add(job)
    job.start(visitor)
    return job


def endless(has_begun):
    def work():
        has_begun.set()
        while True:
            progress.report()
            sleep(0.001)

    return work


def was_stopped(job):
    return isinstance(job.future.exception(30), CancelledError) and not job.is_done


def test_a_job_ends_with_the_connection_and_starts_again_with_it(monkeypatch):
    work, calls, is_halfway, may_go_on = held()
    app = waiting_for(job := background.job(work, "done"))
    is_halfway.wait(30)
    with monkeypatch.context() as lost:
        lost.setattr(background, "has_ended", lambda _: True)
        may_go_on.set()
        assert was_stopped(job)
    app.run()
    assert (job.future.result(30), len(calls)) == ("done", 2)


def test_a_pages_own_computation_ends_with_the_connection(monkeypatch):
    def computing():
        import streamlit as st

        from subpair_app.web import background
        from subpair_core import progress

        with background.page_run():
            st.session_state["got_to"] = "start"
            progress.report()
            st.session_state["got_to"] = "end"

    assert AppTest.from_function(computing).run().session_state["got_to"] == "end"
    monkeypatch.setattr(background, "has_ended", lambda _: True)
    assert AppTest.from_function(computing).run().session_state["got_to"] == "start"


def test_a_short_job_passes_endless_ones():
    workers, visitors = FairWorkers(2), [background.Visitor() for _ in range(4)]
    huge = []
    for visitor in visitors[:3]:
        huge.append(started(endless(has_begun := Event()), workers, visitor))
        assert has_begun.wait(30)
    assert started(lambda: "short", workers, visitors[3]).future.result(30) == "short"
    assert not any(job.future.done() for job in huge)
    for visitor in visitors:
        visitor.awaited.clear()
    assert all(map(was_stopped, huge))


@pytest.mark.parametrize(
    ("visitors", "usages", "silences", "turns"),
    [
        ("abc", [5, 4, 0], [0, 0, 0], [False, True, True]),
        ("aab", [0, 1, 9], [0, 0, 0], [True, False, True]),
        ("aaa", [2, 1, 3], [0, 0, 0], [False, True, False]),
        ("abc", [0, 1, 9], [9, 0, 0], [False, True, True]),
    ],
)
def test_turns_go_to_those_who_had_least_and_one_to_each(
    visitors, usages, silences, turns, monkeypatch
):
    monkeypatch.setattr("subpair_app.web.workers.monotonic", lambda: 0)
    workers = FairWorkers(2)
    workers._tickets += map(Ticket, visitors, [-each for each in silences], usages)
    assert list(map(workers._has_turn, workers._tickets)) == turns


def test_a_job_that_waits_for_anothers_result_holds_no_worker_and_can_be_stopped():
    workers, visitors = FairWorkers(1), [background.Visitor() for _ in range(3)]
    shared, is_waiting = remember()(endless(has_begun := Event())), Event()
    computing = started(shared, workers, visitors[0])
    assert has_begun.wait(30)
    waiting = started(lambda: is_waiting.set() or shared(), workers, visitors[1])
    assert is_waiting.wait(30)
    # The one that computes gets its turn back, though the waiter has worked less.
    computing.progress = None
    for _ in range(3000):
        if computing.progress is None:
            sleep(0.01)
    assert started(lambda: "short", workers, visitors[2]).future.result(30) == "short"
    visitors[1].awaited.clear()
    assert was_stopped(waiting)
    assert computing.progress == 0 and not computing.future.done()
    visitors[0].awaited.clear()
    assert was_stopped(computing)


def test_two_imports_run_at_once_and_one_that_waits_can_be_cancelled():
    begun, may_end = [Event() for _ in range(4)], Event()
    jobs = [import_jobs.ImportJob(lambda _, it=it: it.set() or may_end.wait(30)) for it in begun]
    for number, job in enumerate(jobs):
        job.start(background.Visitor())
        assert number >= 2 or begun[number].wait(30)
    jobs[2].cancel()
    assert was_stopped(jobs[2])
    assert jobs[3].doing == "Waiting for another import to end"
    may_end.set()
    assert jobs[3].future.result(30)
    assert [each.is_set() for each in begun] == [True, True, False, True]


def test_a_hard_proof_takes_the_quick_ones_place_until_it_is_stopped(monkeypatch):
    monkeypatch.setattr(proof_jobs, "_prove", lambda *_: endless(Event())())
    app = visit(n=9, radius=2903)  # a question that no other test has had proven
    visitor = app.session_state["background"]
    (quick,) = visitor.awaited
    run(labelled(app.button, "Prove harder").click())
    (hard,) = visitor.awaited
    assert hard.is_hard and was_stopped(quick)
    run(labelled(app.button, "Stop").click())
    assert was_stopped(hard) and list(visitor.awaited) == [quick]
    visitor.awaited.clear()
