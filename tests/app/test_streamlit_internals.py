"""Each thing that we take from Streamlit's insides is still there, and does what we need."""

import re
from contextvars import Context
from pathlib import Path
from types import SimpleNamespace

import pytest
import streamlit
from browsing import ROOT
from streamlit import net_util, runtime
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import RerunData, ScriptRunContext, ScriptRunner
from streamlit.runtime.state import SafeSessionState, SessionState
from streamlit.runtime.uploaded_file_manager import UploadedFileRec
from streamlit.testing.v1 import AppTest

from subpair_app import streamlit_internals as internals

SOURCE = [each for each in (ROOT / "subpair_app").rglob("*.*") if each.suffix != ".pyc"]


def running(monkeypatch, **context):
    monkeypatch.setattr(internals, "get_script_run_ctx", lambda **_: SimpleNamespace(**context))


def test_no_other_module_reaches_inside():
    documented = r"streamlit\.(components\.v2|errors|delta_generator|typing)"
    inside = re.compile(rf"(from|import) (?!{documented})streamlit\.|from streamlit import")
    assert [each.name for each in SOURCE if inside.search(each.read_text())] == [
        "streamlit_internals.py"
    ]


def test_the_version_is_capped_at_the_one_that_is_tested():
    major, minor = map(int, streamlit.__version__.split(".")[:2])
    assert (
        f"streamlit>={major}.{minor},<{major}.{minor + 1}\n"
        in (ROOT / "requirements.txt").read_text()
    )


def test_a_run_knows_its_visit_and_how_it_began():
    def page():
        import streamlit as st

        from subpair_app import streamlit_internals

        st.text(repr((streamlit_internals.visit_id(), streamlit_internals.is_history_navigation())))

    assert AppTest.from_function(page).run().text[0].value == "('test session id', False)"
    assert internals.visit_id() is None


def test_a_newer_message_waits_for_the_end_of_the_block(monkeypatch):
    def stop():
        raise InterruptedError

    session = SafeSessionState(SessionState(), stop)
    running(monkeypatch, session_state=session)
    with internals.uninterrupted():
        session["n"] = 3
        assert session["n"] == 3
    with pytest.raises(InterruptedError):
        session["n"]


@pytest.mark.parametrize(
    ("page", "fragments", "runs"), [("new", ["a"], True), ("old", [], True), ("old", ["a"], False)]
)
def test_only_a_fragment_run_of_a_past_page_is_dropped(monkeypatch, page, fragments, runs):
    assert isinstance(ScriptRunContext.page_script_hash, property)
    started = []
    internals.drop_fragment_runs_of_past_pages()
    monkeypatch.setattr(internals, "_run_script", lambda _, request: started.append(request))
    running(monkeypatch, page_script_hash="new")
    ScriptRunner._run_script(None, RerunData(page_script_hash=page, fragment_id_queue=fragments))
    assert bool(started) == runs


@pytest.mark.parametrize(
    ("widget_in", "fragments", "is_outside"),
    [
        (None, None, False),
        ("a", [], False),
        ("a", ["a"], False),
        (None, ["a"], True),
        ("b", ["a"], True),
    ],
)
def test_a_callback_knows_that_its_widget_is_left_out(
    monkeypatch, widget_in, fragments, is_outside
):
    assert "fragment_ids_this_run" in ScriptRunContext.__dataclass_fields__
    running(monkeypatch, fragment_ids_this_run=fragments)

    def callback():
        internals.ThreadState.initialize(fragment_id=widget_in)
        return internals.is_callback_outside_run()

    assert Context().run(callback) == is_outside


def test_an_upload_is_freed(monkeypatch):
    files = MemoryUploadedFileManager("/upload")
    files.add_file("visit", UploadedFileRec("a", "a.csv", "text/csv", b"1"))
    running(monkeypatch, uploaded_file_mgr=files, session_id="visit")
    assert files.get_files("visit", ["a"])
    internals.free_uploads(["a"])
    assert not files.get_files("visit", ["a"])


def test_a_file_is_published_and_withdrawn_and_a_visit_ends(monkeypatch):
    assert callable(runtime.Runtime.is_active_session)
    assert isinstance(runtime.Runtime.media_file_mgr, property)
    storage = MemoryMediaFileStorage("/media")
    server = SimpleNamespace(media_file_mgr=MediaFileManager(storage), is_active_session="a".__eq__)
    monkeypatch.setattr(runtime, "exists", lambda: True)
    monkeypatch.setattr(runtime, "get_instance", lambda: server)
    path, withdraw = internals.publish(b"[]", "application/json")
    assert storage.get_file(path.removeprefix("/media/")).content == b"[]"
    withdraw()
    with pytest.raises(Exception, match="Bad filename"):
        storage.get_file(path.removeprefix("/media/"))
    assert [internals.has_ended(visit) for visit in "ab"] == [False, True]


def test_the_address_lookup_that_we_replace_is_the_one_in_use():
    internals.forbid_address_lookup()
    assert net_util.get_external_ip() is None
    checks = Path(streamlit.__file__).parent / "web/server/server_util.py"
    assert "net_util.get_external_ip" in checks.read_text()


def test_the_server_takes_our_flags(monkeypatch):
    from streamlit.web import cli

    started = []
    monkeypatch.setattr(cli.bootstrap, "load_config_options", lambda **_: None)
    monkeypatch.setattr(cli, "_main_run", lambda script, _, flag_options: started.append(script))
    with pytest.raises(SystemExit, match="0"):
        internals.run_server(str(ROOT / "app.py"), ["--server.address=127.0.0.1"])
    assert started == [str(ROOT / "app.py")]


def test_the_names_in_our_styles_and_scripts_are_in_streamlits_pages():
    pattern = r"data-testid\W+(st[A-Za-z]+)|(data-test-script-state)"
    ours = {a or b for each in SOURCE for a, b in re.findall(pattern, each.read_text())}
    scripts = (Path(streamlit.__file__).parent / "static").rglob("*.js")
    theirs = "".join(each.read_text(errors="ignore") for each in scripts)
    assert len(ours) > 10
    assert [name for name in ours if name not in theirs] == []


def test_a_run_has_the_query_of_its_own_message():
    def page():
        import streamlit as st

        from subpair_app import streamlit_internals

        st.text(repr(streamlit_internals.requested_query()))

    app = AppTest.from_function(page)
    app.query_params.update(n="3", ban="4,79", embed="true")
    assert app.run().text[0].value == "{'n': '3', 'ban': '4,79'}"
