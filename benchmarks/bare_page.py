"""The baseline for the dashboard: one slider, the same map and one chart, and no planning."""

from dataclasses import replace

import plotly.graph_objects as go
import streamlit as st

from subpair_app.render import layers
from subpair_app.web.widgets import maps
from subpair_app.web.widgets.live_controls import Live, Slider
from subpair_core import Scenario, solve


@st.cache_resource
def fixed_picture():
    plan = solve(Scenario(n=60))
    return layers.plan_picture(plan, plan.best)


def content(n):
    st.html(f'<div class="heading"><h1>{n} stations</h1></div>')
    left, right = st.columns([5, 3])
    picture = fixed_picture()
    deck = maps.deck(replace(picture, markers=picture.markers[:n]))
    left.pydeck_chart(deck, height=520, key="map")
    right.plotly_chart(go.Figure(go.Scatter(y=list(range(n)))))


def live():
    return Live({"n": st.session_state.get("n", 5)}, st.session_state.update)


@st.fragment
def live_content():
    content(live().values["n"])
    live().receipt()


st.set_page_config(layout="wide")
if "live" in st.query_params:
    # Only for the drag: Streamlit's own slider says nothing until it is let go.
    with st.sidebar:
        live().sliders([Slider("Stations", "n", 1, 263, (1, 263), ("", ""), roomy=60)])
    live_content()
else:
    content(st.sidebar.slider("Stations", 1, 60, 25))
