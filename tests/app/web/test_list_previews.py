"""Lists and driving times on their way through the preview, also from the sidebar."""

import csv
import io
from concurrent.futures import wait

import pytest
from visiting import labelled, messages, run, text, visit

from subpair_app.web.widgets import downloads
from subpair_core.charging.keeping.continuing import commitments
from subpair_core.city.dataset import COST
from subpair_core.city.storage import site_lists, store
from subpair_core.importing.options import ROLES, ROLES_OF

PLACES = ["40.7490,-73.9850", "40.7300,-73.8600", "40.7000,-74.0100"]
RULES = "Keep, ban and minimums"
FIELD = "A list of sites"


def lots(titles, *cells):
    rows = (f"{place},{own}" for place, own in zip(PLACES, cells, strict=True))
    return "\n".join([f"lat,lon,{titles}", *rows, ""])


PRICED = lots("name,cost", "A,300000", "B,400000", "C,500000")
TWO_COSTS = lots("name,land cost,works cost", "A,300,10", "B,400,20", "C,500,30")


def settled(widget, **place):
    app = run(widget, **place)
    wait([job.future for job in app.session_state["previews"].values()], 60)
    return run(app, **place)


def drop(app, field, content, name="lots.csv", **place):
    file = (name, content.encode(), "text/csv")
    labelled(app.file_uploader, field).set_value(file)
    return settled(app, **place)


def in_sidebar(app, content):
    menu = labelled(app.selectbox, "Sites")
    run(menu.select_index(len(menu.options) - 1))
    return drop(app, "Garages, depots or lots", content)


def pick(app, label, value):
    return settled(labelled(app.main.selectbox, label).set_value(value))


def press(app, label, **place):
    labelled(app.button, label).click()
    return settled(app, **place)


def scenario(app):
    return app.session_state["scenario"]


def costs(name):
    return site_lists.load_site_list(name).numbers[COST].tolist()


def all_words(app):
    return " ".join([text(app), *map(messages, (app.warning, app.error, app.info, app.toast))])


@pytest.mark.parametrize("is_shared", [False, True])
@pytest.mark.parametrize("field", [FIELD, "Candidate sites (optional)"])
@pytest.mark.slow
def test_a_list_is_previewed_stored_and_used(field, is_shared, monkeypatch, home):
    monkeypatch.setenv("SUBPAIR_READ_ONLY", str(int(is_shared)))
    app = drop(visit("Data"), field, PRICED)
    assert "Preview of lots.csv" in text(app)
    assert {ROLES[role].lower() for role in ROLES_OF["sites"]} <= {
        each.label.lower() for each in app.selectbox
    }
    assert labelled(app.selectbox, "Cost").value == "cost"
    assert labelled(app.selectbox, "Most kW").value == "none"
    assert (scenario(app).sites, home.exists()) == ("zones", False)
    assert "lots is ready" in messages(press(app, "Store").success)
    assert (scenario(app).sites, home.exists()) == ("lots", not is_shared)
    assert "Preview" not in text(app)


def test_a_doubt_in_the_sidebar_leads_to_the_preview():
    app = in_sidebar(visit("Data"), TWO_COSTS)
    assert (scenario(app).sites, app.session_state["open_tab"]) == ("zones", "site-lists")
    assert "works cost" in messages(app.main.warning)
    assert "--" not in all_words(app)
    app = pick(pick(app, "Cost", "land cost"), "Scale of the costs", "in thousands")
    assert "$300,000" in text(app)
    assert scenario(press(app, "Store")).sites == "lots"
    assert costs("lots") == [300_000, 400_000, 500_000]
    assert "--" not in all_words(app)


def test_a_doubt_on_another_page_opens_the_data_page():
    app = visit("Method")
    menu = labelled(app.selectbox, "Sites")
    run(menu.select_index(len(menu.options) - 1))
    field = labelled(app.file_uploader, "Garages, depots or lots")
    run(field.set_value(("lots.csv", TWO_COSTS.encode(), "text/csv")))
    assert (app.session_state["page"], app.session_state["open_tab"]) == ("Data", "site-lists")
    assert "Preview of lots.csv" in text(app)


def test_an_ordinary_list_is_used_at_once_and_can_be_read_again():
    app = in_sidebar(visit("Data"), PRICED)
    assert scenario(app).sites == "lots"
    assert "Preview" not in text(app)
    app = press(pick(press(app, "Check the columns"), "Cost", "none"), "Store")
    assert [each.name for each in site_lists.listing()[0]] == [scenario(app).sites] == ["lots"]
    assert COST not in site_lists.load_site_list("lots").numbers


def test_a_refused_list_needs_no_second_upload():
    app = in_sidebar(visit("Data"), PRICED.replace("lat,lon", "lon,lat"))
    assert "swapped" in messages(app.sidebar.warning)
    app = pick(pick(press(app, "Check the columns"), "Latitude", "lon"), "Longitude", "lat")
    assert scenario(press(app, "Store")).sites == "lots"


@pytest.mark.parametrize("is_shared", [False, True])
def test_replacing_is_asked_for_and_keeps_stations_at_their_places(is_shared, monkeypatch):
    monkeypatch.setenv("SUBPAIR_READ_ONLY", str(int(is_shared)))
    app = press(drop(visit("Data", keep="164"), FIELD, PRICED), "Store")
    assert scenario(app).keep == ("A",)
    drop(app, FIELD, lots("name", "C", "B", "A"), "other.csv")
    labelled(app.text_input, "Name of the list").set_value("lots")
    press(app, "Store")
    assert "tick Replace" in messages(app.warning)
    app.checkbox(key=next(b.key for b in app.checkbox if "site_list_replaces" in b.key)).check()
    assert scenario(press(app, "Store")).keep == ("A",)


def test_the_rows_left_out_can_be_downloaded(monkeypatch):
    offered = {}
    monkeypatch.setattr(downloads, "button", lambda label, _, make: offered.update({label: make}))
    drop(visit("Data"), FIELD, PRICED + ",,D,1000\n")
    (row,) = csv.DictReader(
        io.StringIO(offered["Download the sites left out"]().decode("utf-8-sig"))
    )
    assert (row["file"], row["line"]) == ("lots.csv", "5")
    assert "coordinates" in row["reason"]
    assert (row["name"], row["cost"]) == ("D", "1000")


def test_a_list_to_keep_is_previewed_from_the_sidebar():
    app = visit("Data", section=RULES)
    app = drop(app, "Or keep your own list", "zone,other\n4,79\n", section=RULES)
    assert scenario(app).keep == ("4",)
    app = pick(press(app, "Check the columns", section=RULES), "Id", "other")
    assert scenario(app).keep == ("4",)
    assert scenario(press(app, "Keep these sites")).keep == ("79",)


def test_driving_times_ask_for_their_unit_and_can_be_turned_round():
    app = drop(visit("Data"), "Driving times", "from,to,time\n4,79,180\n", "times.csv")
    assert "minutes or seconds" in messages(app.warning)
    assert "--" not in all_words(app)
    app = pick(pick(app, "Unit", "seconds"), "Each row starts at a", "zone")
    labelled(app.text_input, "Name of the copy that has them").set_value("timed")
    press(app, "Add the times")
    assert (scenario(app).dataset, scenario(app).minutes > 0) == ("timed", True)
    timed = store.load("timed")
    at = timed.travel.minutes.argmax()
    assert timed.travel.minutes[at] == 3
    assert timed.sites.ids[timed.travel.sites[at]] == "79"


def test_previews_of_all_kinds_share_the_page():
    app = visit("Data")
    for field in (FIELD, "Candidate sites (optional)", "A list to keep"):
        drop(app, field, PRICED + ",,D,1000\n")
    drop(app, "Driving times", "from,to,minutes\n4,79,3\n4,9999,3\n")
    assert text(app).count("Preview of") == 4
    assert sum("left out" in button.label for button in app.button) == 4
    assert not app.error


def replaces(app):
    return next(box for box in app.checkbox if "site_list_replaces" in box.key)


@pytest.mark.parametrize("name", ["lots.csv", "lots 2027-03 (1).csv"])
def test_a_newer_file_is_offered_in_place_of_its_list_with_the_same_columns(name):
    app = pick(drop(visit("Data"), FIELD, TWO_COSTS), "Cost", "land cost")
    press(pick(app, "Scale of the costs", "in thousands"), "Store")
    menu = labelled(app.selectbox, "Sites")
    run(menu.select_index(len(menu.options) - 1))
    drop(app, "Garages, depots or lots", TWO_COSTS.replace("500", "600"), name)
    assert labelled(app.text_input, "Name of the list").value == "lots" and replaces(app).value
    assert costs("lots") == [300_000, 400_000, 500_000]
    press(app, "Store")
    assert costs("lots") == [300_000, 400_000, 600_000]
    assert len(site_lists.listing()[0]) == 1


def test_the_offer_to_replace_holds_for_no_other_name():
    app = press(drop(visit("Data"), FIELD, PRICED, "depots.csv"), "Store")
    drop(press(drop(app, FIELD, PRICED), "Store"), FIELD, PRICED.replace("500", "600"))
    labelled(app.text_input, "Name of the list").set_value("depots")
    assert "tick Replace" in messages(press(app, "Store").warning)
    assert (costs("depots")[-1], replaces(app).value) == (500_000, False)
    replaces(app).check()
    press(app, "Store")
    assert costs("depots")[-1] == 600_000


def test_rules_and_signed_sites_stay_with_their_sites_in_a_newer_file():
    press(drop(visit("Data"), FIELD, lots("name", "P", "P", "P")), "Store")
    app = visit("Data", sites="lots", keep="1,2", commit="3:4,1:4", n=1)
    newer = f"lat,lon,name\n{PLACES[1]},P\n{PLACES[2]},P\n40.7500,-73.9850,P\n"
    press(drop(app, FIELD, newer), "Store")
    assert scenario(app).keep == ("2",)
    assert [each.site for each in commitments(app.session_state["terms"])] == ["3"]
    assert "no longer has the site" in messages(app.warning)
    assert "The rest of the signed sites stay" in messages(app.warning)


def test_a_list_under_a_published_name_says_that_it_ends_with_the_visit(monkeypatch):
    press(drop(visit("Data"), FIELD, PRICED), "Store")
    monkeypatch.setenv("SUBPAIR_READ_ONLY", "1")
    said = messages(press(drop(visit("Data"), FIELD, PRICED), "Store").success)
    assert "ends with this visit" in said and "server's own list" in said


def test_a_register_with_a_few_rows_left_out_is_used_at_once():
    register = lots(
        "License Number,Address Street Name", "17-DCA,A ST", "52-DCA,A ST", "9-DCA,B ST"
    )
    app = in_sidebar(visit("Data"), register + ",,88-DCA,C ST\n42.6,-73.7,70-DCA,D ST\n")
    assert scenario(app).sites == "lots"
