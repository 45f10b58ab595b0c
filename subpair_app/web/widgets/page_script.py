"""The script that every page carries. Its first lines say what it does."""

from pathlib import Path

import streamlit as st

from subpair_app.web.widgets.navigation import PAGES

_SCRIPT = (Path(__file__).parent / "scripts" / "page.js").read_text(encoding="utf-8")


def mount() -> None:
    # Declared in each run, as the registry belongs to the runtime and not to this module.
    script = st.components.v2.component("subpair_page", js=_SCRIPT, isolate_styles=False)
    script(key="unseen_page_script", data={"pages": list(PAGES)})
