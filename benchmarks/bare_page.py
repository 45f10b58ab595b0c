"""The baseline for the dashboard: one slider, the same map and one chart, and no planning."""

from dataclasses import replace

import plotly.graph_objects as go
import streamlit as st

from subpair_app.render import layers
from subpair_app.web.widgets import maps
from subpair_core import Scenario, solve


@st.cache_resource
def fixed_picture():
    plan = solve(Scenario(n=60))
    return layers.plan_picture(plan, plan.best)


st.set_page_config(layout="wide")
n = st.sidebar.slider("Stations", 1, 60, 25)
st.html(f'<div class="heading"><h1>{n} stations</h1></div>')
left, right = st.columns([5, 3])
picture = fixed_picture()
left.pydeck_chart(maps.deck(replace(picture, markers=picture.markers[:n])), height=520, key="map")
right.plotly_chart(go.Figure(go.Scatter(y=list(range(n)))))
