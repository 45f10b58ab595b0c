"""Choosing, uploading and removing candidate sites on the pages."""

import numpy as np
import pytest
from samples import small_city, write
from visiting import labelled, messages, move, run, visit

from subpair_app.web import memory, state
from subpair_core import Scenario, load_dataset, solve
from subpair_core.caching import remembered_arguments
from subpair_core.city.dataset import Dataset
from subpair_core.city.siting import with_sites
from subpair_core.city.storage import site_lists

LOTS = (
    "name,lat,lon\nMidtown lot,40.7490,-73.9850\nQueens lot,40.7300,-73.8600\nPier,40.70,-74.01\n"
)
RULES = "Keep, ban and minimums"


@pytest.fixture
def lots(subpair, tmp_path):
    subpair.text("sites", write(tmp_path, LOTS), "--name", "lots")


def scenario(app):
    return app.session_state["scenario"]


def choose(app, sites):
    return run(labelled(app.selectbox, "Sites").set_value(sites))


def upload(app, content, name="our lots.csv"):
    run(
        labelled(app.selectbox, "Sites").select_index(
            len(labelled(app.selectbox, "Sites").options) - 1
        )
    )
    field = labelled(app.file_uploader, "Garages, depots or lots")
    return run(field.set_value((name, content.encode(), "text/csv")))


def test_rules_move_to_the_grid_and_back():
    app = choose(visit("Data", keep="chargers,164", ban="79", baseline="4,161"), "grid")
    zones, cells = load_dataset().sites, with_sites(load_dataset(), "grid").sites
    token, cell = scenario(app).keep
    assert token == "chargers"
    assert np.hypot(*(cells.xy[cells.index[cell]] - zones.xy[zones.index["164"]])) < 180
    assert "Kept stations: 1 moved" in messages(app.warning)
    back = scenario(choose(app, "zones"))
    assert (back.keep, back.ban, back.baseline) == (("chargers", "164"), ("79",), ("4", "161"))


def test_a_short_list_says_what_it_dropped(lots):
    app = choose(visit("Data", keep="164,132,100", ban="161"), "lots")
    assert (scenario(app).keep, scenario(app).ban, scenario(app).n) == (("Midtown lot",), (), 2)
    said = messages(app.warning)
    assert "1 dropped, with no site within 1 km (JFK Airport)" in said
    assert "as another went to the same site (Garment District)" in said
    assert "Banned sites: 1 dropped" in said


def test_links_with_lists(lots):
    assert scenario(visit("Data", sites="lots", n=2)) == Scenario(sites="lots", n=2)
    app = visit("Data", sites="gone", keep="4", n=7)
    assert scenario(app) == Scenario(n=7)
    assert "'gone'" in messages(app.warning)


def test_another_dataset_keeps_the_sites_where_it_can(lots, subpair, tmp_path):
    small_city(subpair, tmp_path)
    app = visit("Data", sites="lots", keep="Pier")
    run(labelled(app.selectbox, "Dataset").set_value("yellow-2025-01"))
    assert (scenario(app).sites, scenario(app).keep) == ("lots", ("Pier",))
    run(labelled(app.selectbox, "Dataset").set_value("town"))
    assert (scenario(app).dataset, scenario(app).sites) == ("town", "zones")
    assert "another city" in messages(app.warning)


@pytest.mark.parametrize("is_shared", [False, True])
@pytest.mark.slow
def test_an_upload_is_stored_or_private_and_can_be_removed(is_shared, monkeypatch):
    monkeypatch.setenv("SUBPAIR_READ_ONLY", str(int(is_shared)))
    app = upload(visit("Data"), LOTS)
    assert scenario(app).sites == "our lots"
    assert site_lists.exists("our lots") != is_shared
    assert (scenario(visit("Data", sites="our lots")).sites == "zones") == is_shared
    assert scenario(upload(app, LOTS, "others.csv")).sites == "others"
    labelled(app.selectbox, "List to remove").set_value("others")
    run(labelled(app.button, "Remove this list for good").click())
    assert scenario(app).sites == "zones"
    assert "others is removed" in messages(app.success)
    assert "List: others" not in labelled(app.selectbox, "Sites").options


def test_visitors_cannot_remove_the_servers_lists(lots, monkeypatch):
    monkeypatch.setenv("SUBPAIR_READ_ONLY", "1")
    app = visit("Data", sites="lots")
    assert scenario(app).sites == "lots"
    assert "List to remove" not in [box.label for box in app.selectbox]


def test_an_upload_of_another_city_changes_nothing():
    app = upload(visit("Data"), "lat,lon\n48.1,11.5\n")
    assert scenario(app).sites == "zones"
    assert "another city" in messages(app.sidebar.warning)
    assert not app.main.warning
    assert not upload(app, LOTS).sidebar.warning


def test_a_list_to_keep_is_used_or_refused_beside_its_field():
    app = visit("Data", section=RULES)
    for content, kept in ((b"id\n4\n", ("4",)), (b"lat,lon\n48.1,11.5\n", ("4",))):
        assert not app.sidebar.warning
        labelled(app.file_uploader, "Or keep your own list").set_value(
            ("k.csv", content, "text/csv")
        )
        assert scenario(run(app, section=RULES)).keep == kept
    assert "k.csv" in messages(app.sidebar.warning)


def test_removing_needs_a_choice(lots):
    app = run(labelled(visit("Data").button, "Remove this list for good").click())
    assert "Choose the list to remove first" in messages(app.warning)
    assert site_lists.exists("lots")


def test_the_grids_cells_are_searched():
    app = visit("Data", section=RULES, sites="grid")
    assert labelled(app.multiselect, "Keep these sites").options == []
    app.text_input(key="control_site_search").set_value("alphabet")
    picker = labelled(run(app, section=RULES).multiselect, "Keep these sites")
    assert all("Alphabet City" in label for label in picker.options)
    cell = picker.options[0].rsplit("(")[-1].rstrip(")")
    picker.set_value([cell])
    assert scenario(run(app, section=RULES)).keep == (cell,)


def test_releasing_forgets_what_was_sited(lots, subpair, tmp_path):
    small_city(subpair, tmp_path)
    town = solve(Scenario("town", sites="grid", n=1, hours="0-24")).dataset
    listed = solve(Scenario(sites="lots", n=1)).dataset
    assert {town, listed} <= remembered_arguments(Dataset)
    memory.release(town.base)
    memory.release(site_lists.load_site_list("lots"))
    assert not {town, listed} & remembered_arguments(Dataset)


@pytest.mark.parametrize("gone", [{"dataset": "gone"}, {"sites": "gone"}])
def test_a_links_ids_go_with_their_sites(gone):
    app = visit("Data", keep="8", ban="32", commit="4:6", existing="79:2", **gone)
    terms = app.session_state["terms"]
    assert not any([scenario(app).keep, scenario(app).ban, terms.commit, terms.existing])
    assert "the kept stations, the banned sites" in messages(app.warning)
    assert "the signed sites" in messages(app.warning)


def test_a_lists_ids_outlast_the_links_dataset(lots):
    assert scenario(visit("Data", dataset="gone", sites="lots", keep="Pier")).keep == ("Pier",)


def test_the_notice_of_dropped_rules_stays_until_there_was_time_to_read_it(monkeypatch):
    app = upload(visit("Data", keep="132"), LOTS)
    assert "1 dropped" in messages(move(app, radius=900).warning)
    monkeypatch.setattr(state, "_SECONDS_TO_READ", 0)
    assert "1 dropped" not in messages(move(app, radius=800).warning)
