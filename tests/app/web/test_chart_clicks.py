import pytest
import streamlit as st

from subpair_app.web.widgets import charts


@pytest.mark.parametrize(
    ("points", "heard"),
    [
        ([{"point_index": 0, "customdata": 20}], [20]),
        ([{"point_index": 0, "customdata": 15}], []),
        ([{"point_index": 0}], []),
        ([], []),
    ],
)
def test_a_click_counts_by_its_points_value_if_the_chart_offers_that(points, heard, monkeypatch):
    drawn, clicks = {}, []
    monkeypatch.setattr(st, "session_state", {})
    monkeypatch.setattr(st, "plotly_chart", lambda _, **options: drawn.update(options))
    monkeypatch.setattr(charts.elements, "heading", lambda *_, **__: None)
    line = charts.line("greedy", [1, 2], [1, 2], customdata=[10, 20])
    charts.show("curve", "", "", [line], {}, {}, on_click=clicks.append)
    st.session_state[drawn["key"]] = {"selection": {"points": points}}
    drawn["on_select"]()
    assert clicks == heard
