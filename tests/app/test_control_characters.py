"""No output passes on a control character of a user's text, or one that reorders it."""

import json

import pytest
from samples import write
from visiting import visit

from subpair_app.render import exports, markup, replay
from subpair_app.web.widgets import charts, map_layers
from subpair_core import Scenario, invest, solve
from subpair_core.html_tables import html_table
from subpair_core.printable import printable
from subpair_core.spreadsheets import inert

NAME, SHOWN = "Mid\u202e\x9btown", "Mid\ufffd\ufffdtown"


@pytest.fixture
def lots(subpair, tmp_path):
    text = f"Name,Latitude,Longitude,Of {NAME}\n{NAME},40.749,-73.985,{NAME}\nB,40.73,-73.86,b\n"
    subpair.text("sites", write(tmp_path, text), "--name", "lots")
    return Scenario(sites="lots", n=2)


def test_tabs_line_ends_and_other_scripts_stay():
    kept = "a\tb\nc\r\nשלום é\u200d"
    assert printable(kept) == kept
    assert printable("\0\r\x7f\x9b\u202a\u202e\u2066\u2069\r") == "\ufffd" * 9


@pytest.mark.parametrize(
    "show",
    [
        inert,
        markup.plain,
        charts.text,
        map_layers._tip,
        lambda text: markup.render("note.html", text=text),
        lambda text: html_table("", ["Name"], [[text]]),
    ],
)
def test_each_kind_of_output_replaces_them(show):
    assert SHOWN in show(NAME)


def test_downloads_replace_them_in_names_titles_and_cells(lots):
    plan = solve(lots)
    table = exports.stations_csv(plan, plan.best).decode()
    features = json.loads(exports.stations_geojson(plan, plan.best))
    for text in table, json.dumps(features, ensure_ascii=False):
        assert f"Of {SHOWN}" in text and text.count(SHOWN) >= 3
        assert "\u202e" not in text


@pytest.mark.parametrize("command", [("solve", "-n", 2), ("invest", "--money", "2M")])
def test_the_report_and_the_paper_replace_them(command, lots, subpair, tmp_path):
    subpair.text(*command, "--sites", "lots", "--report", tmp_path / "out.html")
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert SHOWN in page and "\u202e" not in page


def test_the_replayed_day_replaces_them(lots):
    plan = invest(lots, "2M")
    content = replay.replay(plan.dataset, plan.service).content.decode()
    assert SHOWN in content and "\u202e" not in content


def test_a_page_replaces_them_in_its_table_map_and_menus(lots):
    app = visit(section="Keep, ban and minimums", sites="lots", n=2)
    for kind in "html", "deck_gl_json_chart", "multiselect":
        sent = b"".join(each.proto.SerializeToString() for each in app.get(kind))
        assert SHOWN.encode() in sent and "\u202e".encode() not in sent, kind
