"""Jobs are shared, dropped when nobody waits, and tried again after a fault of ours."""

from threading import Event

import pytest
from streamlit.testing.v1 import AppTest

from subpair_app.web import background
from subpair_core import progress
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
