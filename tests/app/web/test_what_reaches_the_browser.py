import json
from urllib.parse import urlencode

import pytest
from browsing import settle
from visiting import visit

from subpair_app.web.widgets import maps


@pytest.mark.parametrize("streets", [False, True])
def test_the_map_carries_no_key_and_leaves_the_style_to_the_theme(streets, monkeypatch):
    for provider in ("MAPBOX", "CARTO", "GOOGLE_MAPS"):
        monkeypatch.setenv(f"{provider}_API_KEY", "owners-secret")
    monkeypatch.setattr(maps, "_empty_deck", maps._empty_deck.__wrapped__)
    app = visit()
    app.session_state["prefers_streets"] = streets
    (chart,) = app.run().get("deck_gl_json_chart")
    assert "owners-secret" not in str(chart.proto)
    assert ("mapStyle" not in json.loads(chart.proto.json)) == streets


def test_addresses_in_a_link_stay_text(page, server):
    text = "https://a.example/x WWW.b.example me@c.example [d](http://d.example) <http://e.example>"
    page.goto(f"{server}/?{urlencode({'dataset': text})}")
    settle(page)
    notice = page.get_by_test_id("stAlert").first
    assert text in notice.inner_text().replace("\u2060", "")
    assert notice.locator("a").count() == 0
