import gc
import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from streamlit import runtime
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage
from visiting import markup, messages, text, visit

from subpair_app.render import layers, network, report
from subpair_app.render.place_names import place_names
from subpair_app.text import formatting as fmt
from subpair_app.text import runtimes
from subpair_app.web.serving import Served
from subpair_app.web.widgets import maps
from subpair_core import Scenario, invest, load_dataset, solve
from subpair_core.planning.proof import prove
from subpair_core.studies.timing import runtimes_of


def test_a_served_file_has_a_secret_address_and_goes_with_its_holder(monkeypatch):
    storage = MemoryMediaFileStorage("/media")
    server = SimpleNamespace(media_file_mgr=MediaFileManager(storage))
    monkeypatch.setattr(runtime, "get_instance", lambda: server)
    monkeypatch.setattr(runtime, "exists", lambda: True)
    mine, theirs = Served.of_rows([{"a": 1}]), Served.of_rows([{"a": 1}])
    assert mine.address != theirs.address
    name = mine.address.removeprefix("./media/")
    server.media_file_mgr.remove_orphaned_files()
    assert storage.get_file(name).content == b'[{"a":1}]'
    del mine
    gc.collect()
    with pytest.raises(Exception, match="Bad filename"):
        storage.get_file(name)


def test_without_streamlits_storage_the_rows_go_with_the_map(monkeypatch):
    monkeypatch.setattr(runtime, "get_instance", object)
    assert Served.of_rows([{"a": 1}]).as_rows("slot") == [{"a": 1}]


def test_a_new_window_changes_no_fetched_layer_but_the_tooltips():
    def data(**changes):
        plan = solve(Scenario(**changes))
        deck = json.loads(maps.deck(layers.plan_picture(plan, plan.shown)).to_json())
        return {layer["id"]: layer["data"] for layer in deck["layers"]}

    evening, night = data(), data(hours="2-4", n=3)
    assert [name for name in evening if evening[name] == night[name]] == ["land", "zones"]


def with_groups(groups):
    city = load_dataset()
    zones = replace(city.zones, groups=tuple(groups))
    return replace(city, about=replace(city.about, new_york=False), zones=zones, sites=zones)


def test_another_citys_groups_are_named_only_if_they_are_areas():
    latitudes = load_dataset().zones.lon_lat[:, 1]
    halves = np.where(latitudes > 40.73, "North", "South").tolist()
    names = {each.text: each.at[1] for each in place_names(with_groups(halves))}
    assert names["North"] > 40.73 > names["South"]
    assert place_names(with_groups(["hotel", "office", "shop"][at % 3] for at in range(263))) == ()
    assert place_names(with_groups([""] * 263)) == ()


def test_the_reports_map_names_boroughs_and_airports():
    plan = solve(Scenario(n=1))
    html = report.report_html(plan, prove(plan, 0.1))
    assert ">Staten Island</text>" in html and ">LaGuardia</text>" in html


def test_compare_opens_on_rides_bound_and_runtime():
    plan, shown = solve(Scenario(n=4)), text(visit("Compare", n=4))
    costs = runtimes_of(plan)
    for name, each in plan.algorithms.items():
        assert (
            f"{fmt.percent(plan.share(each.rides_covered), 1)} {fmt.amount(each.rides_covered)} "
            f"{fmt.at_least(each.post_hoc_bound, 1)} {'always 63% ' if name == 'greedy' else ''}"
            f"{costs[name].cost:,} {runtimes.times(costs)[name]}"
        ) in shown


def test_the_street_model_is_said_once():
    app = visit(sites="grid", n=1)
    assert (markup(app) + messages(app.info)).count("2014") == 1


def test_a_ban_steps_aside_only_where_it_would_cover_a_station():
    def badges(scenario):
        banned = solve(scenario).shown.stations[0]
        plan = solve(scenario.but(ban=[banned]))
        deck = json.loads(maps.deck(layers.plan_picture(plan, plan.shown)).to_json())
        return [row for it in deck["layers"] if it["id"] == "markers-aside" for row in it["data"]]

    [badge] = badges(Scenario(sites="grid", n=1))
    assert badge["label"] == "×"
    assert np.hypot(*badge["step"]) > layers.Marker.radius + 4
    assert badges(Scenario(n=1, radius=100)) == []


@pytest.mark.parametrize("metres_a_pixel", [3, 10, 30, 60, 90, 150, 400])
def test_no_number_is_seen_on_a_disc_that_covers_its_own(metres_a_pixel):
    plan = invest(Scenario(ban="162,230"), "30M", commit="163:12", seconds=0)
    picture = network.picture(plan)
    drawn = {it["id"]: it for it in json.loads(maps.deck(picture).to_json())["layers"]}
    discs, style = drawn["markers"]["data"], drawn["labels"]
    order, xy = [it["site"] for it in discs], plan.dataset.sites.xy / metres_a_pixel
    shown = [
        it
        for it in style["data"]
        if it["box"][2] / metres_a_pixel >= style["contentCutoffPixels"][0]
    ]
    for label in shown:
        size = min(style["sizeScale"] * label["r"] / metres_a_pixel, style["sizeMaxPixels"])
        half = size * np.array([0.278 * len(label["label"]), 0.358])  # Arial's bold digits
        for disc in discs[order.index(label["site"]) + 1 :]:
            gap = np.maximum(np.abs(xy[disc["site"]] - xy[label["site"]]) - half, 0)
            assert np.hypot(*gap) >= disc["r"], (label["label"], disc["label"])
    assert order[-1] in [it["site"] for it in shown]
    assert metres_a_pixel > 10 or len(shown) == len(discs)
