"""The map that plays a simulated day. It asks the server for one file, and for nothing else."""

from functools import cache
from pathlib import Path

import streamlit as st

from subpair_app.render import palette
from subpair_app.render.replay import Replay
from subpair_app.text.invest_charts import OUTCOMES
from subpair_app.web.serving import Served
from subpair_app.web.widgets import presenter


def show(replay: Replay) -> None:
    # Declared in each run, as the registry belongs to the runtime and not to this module.
    player = st.components.v2.component(
        "subpair_player",
        html=_read("player.html"),
        css=_read("player.css"),
        js=_read("day_map.js") + _read("player.js"),
    )
    colours = palette.SERVED, palette.TURNED_AWAY, palette.OUT_OF_REACH
    player(
        key="player",
        data={
            "address": Served(replay.content, "application/json").held("replay").address,
            "outcomes": OUTCOMES,
            "colours": colours,
            "isPresenting": presenter.is_on(),
        },
    )


@cache
def _read(name: str) -> str:
    return (Path(__file__).parent / "scripts" / name).read_text(encoding="utf-8")
