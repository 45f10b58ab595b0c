"""The last net: a part of a page that raises takes nothing else with it."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps

import streamlit as st

from subpair_app.render.markup import plain
from subpair_core.errors import SubpairError

LOG = logging.getLogger("subpair")
OUR_FAULT = "Something went wrong here on our side, and your choices are kept."


@contextmanager
def section() -> Iterator[None]:
    """Shows a refusal. Any other error gets one sentence, and its traceback goes to the log."""
    try:
        yield
    except SubpairError as error:
        st.error(plain(str(error)), icon=":material/error:")
    except Exception:
        LOG.exception("A section of a page failed.")
        st.error(f"{OUR_FAULT} Try again, or change one of them.", icon=":material/error:")
        # Several sections can fail in one run, and each button needs a key of its own.
        number = st.session_state["failures"] = st.session_state.get("failures", 0) + 1
        st.button("Try again", key=f"try_again_{number}", icon=":material/refresh:")


def ask_for_whole_run() -> None:
    """From a callback: the fragment that is about to run reruns the page instead."""
    st.session_state["wants_whole_run"] = True


def fragment(draw: Callable[[], None]) -> Callable[[], None]:
    """A part that reruns alone. Such a run is outside the page's net, so it brings its own."""

    @wraps(draw)
    def caught() -> None:
        is_leaving = "heading_for" in st.session_state  # which only a whole run can do
        if st.session_state.pop("wants_whole_run", False) or is_leaving:
            st.rerun()
        with section():
            draw()

    return st.fragment(caught)
