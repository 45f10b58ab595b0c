"""The progress of an import or a download, which goes on whatever else is clicked."""

from collections.abc import Callable

import streamlit as st

from subpair_app.render.markup import plain
from subpair_app.web import inputs, safety_net
from subpair_app.web.import_jobs import ImportJob
from subpair_app.web.widgets import live_controls

POLL_SECONDS = 0.5


def show(job: ImportJob, name: str, has_news: Callable[[], bool] = lambda: False) -> None:
    """The whole page runs again when the job ends, or has other news for it."""

    @safety_net.fragment
    def live() -> None:
        if not job.is_running() or has_news():
            st.rerun()
        st.progress(min(job.progress or 0.0, 1.0), plain(job.doing))
        live_controls.rerun_every(POLL_SECONDS, f"{name}_timer")

    live()
    st.button("Cancel", key=f"cancel_{name}", on_click=inputs.action(job.cancel))
