"""Every use of Streamlit beyond its documented interface, but for the browser's side.

requirements.txt caps Streamlit at the version that these were tested with. Before you raise it,
run tests/app/test_streamlit_internals.py, which also checks the names that our CSS and scripts use.
"""

import secrets
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from urllib.parse import parse_qsl

from streamlit import net_util, runtime
from streamlit.runtime.media_file_storage import MediaFileKind
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import RerunData, ScriptRunner, get_script_run_ctx
from streamlit.runtime.scriptrunner_utils.script_run_context import ThreadState

PAGE_COLOUR_IN_CHARTS = "#000038"
"""In a Plotly chart, the browser replaces this by the background of the theme."""

_run_script = ScriptRunner._run_script


def forbid_address_lookup() -> None:
    """Streamlit asks an outside service for this computer's address, and has no setting for it."""
    vars(net_util)["get_external_ip"] = lambda: None


def drop_fragment_runs_of_past_pages() -> None:
    """The browser names the old page until it hears of an `st.switch_page`.

    A fragment run under that name would make it clear the new page, and then crash to a blank.
    """

    def run_unless_late(runner: ScriptRunner, request: RerunData) -> None:
        context = get_script_run_ctx()
        is_for_past_page = context and request.page_script_hash != context.page_script_hash
        if not (request.fragment_id_queue and is_for_past_page):
            _run_script(runner, request)

    ScriptRunner._run_script = run_unless_late  # type: ignore[method-assign, assignment]


def is_callback_outside_run() -> bool:
    """Whether this run leaves out the widget whose callback is at work.

    The browser joins the messages of one moment, and asks only for the first fragment among them.
    """
    context = get_script_run_ctx(suppress_warning=True)
    fragments = context and context.fragment_ids_this_run
    return ThreadState.get().fragment_id not in fragments if fragments else False


def run_server(script: str, flags: list[str]) -> None:
    from streamlit.web import cli
    from streamlit.web.server.starlette import starlette_server

    # A connection that falls silent is closed within 8 s, not 60. The setting ties these two.
    vars(starlette_server).update(
        DEFAULT_WEBSOCKET_PING_INTERVAL=1, DEFAULT_WEBSOCKET_PING_TIMEOUT=7
    )
    cli.main(["run", script, *flags], prog_name="streamlit")


def visit_id() -> str | None:
    """Of the visit that this thread serves."""
    context = get_script_run_ctx(suppress_warning=True)
    return context.session_id if context else None


def has_ended(visit: str) -> bool:
    return runtime.exists() and not runtime.get_instance().is_active_session(visit)


def is_server_stopping() -> bool:
    stopping = runtime.RuntimeState.STOPPING, runtime.RuntimeState.STOPPED
    return runtime.exists() and runtime.get_instance().state in stopping


def is_history_navigation() -> bool:
    """Whether the browser's Back or Forward button started this run."""
    context = get_script_run_ctx(suppress_warning=True)
    return context is not None and context.is_history_navigation


def requested_query() -> dict[str, str]:
    """The URL's query in this run's own message. Overlapping runs share `st.query_params`."""
    context = get_script_run_ctx(suppress_warning=True)
    pairs = parse_qsl(context.query_string if context else "", keep_blank_values=True)
    return {name: value for name, value in pairs if not name.lower().startswith("embed")}


@contextmanager
def uninterrupted() -> Iterator[None]:
    """A newer message ends a run at any use of the session state, but not within this block."""
    if not (context := get_script_run_ctx(suppress_warning=True)):
        yield
        return
    fields = vars(context.session_state)
    check = fields["_yield_callback"]
    fields["_yield_callback"] = lambda: None
    try:
        yield
    finally:
        fields["_yield_callback"] = check


def free_uploads(file_ids: Iterable[str]) -> None:
    """Streamlit would keep every upload in memory until the visit ends."""
    context = get_script_run_ctx(suppress_warning=True)
    if context and isinstance(context.uploaded_file_mgr, MemoryUploadedFileManager):
        for file_id in file_ids:
            context.uploaded_file_mgr.remove_file(context.session_id, file_id)


def publish(content: bytes, kind: str) -> tuple[str, Callable[[], None]] | None:
    """A path that cannot be guessed, and a way to withdraw it. None without a server."""
    if not runtime.exists():
        return None
    storage = runtime.get_instance().media_file_mgr._storage
    name = storage.load_and_get_id(content, kind, MediaFileKind.MEDIA, secrets.token_hex())
    return storage.get_url(name), lambda: storage.delete_file(name)
