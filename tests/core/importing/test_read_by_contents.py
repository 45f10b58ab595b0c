"""Trips and driving times are judged by their cells, and said back in one line."""

from dataclasses import replace

import openpyxl
import pytest

from subpair_app.text.imports import sentences
from subpair_core.errors import SubpairError
from subpair_core.importing.left_out import LeftOut
from subpair_core.importing.options import Condition, ImportOptions, NeedsChoice
from subpair_core.importing.trips.importer import import_dataset
from subpair_core.importing.trips.travel import with_driving_times
from subpair_core.money import parse_amount

A, B = "-86.16,39.77", "-86.11,39.79"
STANDS = f"id,lon,lat,trips|a,{A},30|b,{B},20"


@pytest.fixture
def read(tmp_path):
    def read(text, *where, times_for=None, left_out=None, **files):
        file = text
        if isinstance(text, str):
            (file := tmp_path / "f.csv").write_text(text.replace("|", "\n") + "\n", "utf-8")
        options = ImportOptions(where=tuple(map(Condition.of, where)))
        if times_for:
            return with_driving_times(times_for, file, "t", options, left_out)
        return import_dataset([file], "t", options=options, left_out=left_out, **files)

    return read


def summary(dataset):
    return dataset.about.provenance["summary"]


def hours(dataset):
    return dataset.counts.sum((0, 1)).nonzero()[0].tolist()


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("b,a", "2025-03-04 17:25,2025-03-04 16:55", "2025-03-04 09:10,2025-03-04 08:15"),
        ("date,Out,In", "2025-03-04,16:55,17:25", "2025-03-04,08:15,09:10"),
        ("Stime,speed", "16:55:05,31", "08:15:00,12"),
        ("date,hailed,took", "2025-03-04,4:55 PM,0:12:30", "2025-03-04,8:15 AM,0:07:10"),
        ("hailed", "2025-03-04 16:55", "2025-03-04 08:15"),
    ],
)
def test_the_start_is_found_whatever_its_title(read, header, first, second):
    dataset = read(f"{header},lon,lat|{first},{A}|{second},{B}")
    assert hours(dataset) == [8, 16] and not dataset.about.warnings


def test_a_time_that_describes_a_place_is_no_start(read):
    assert not read(f"name,opens,shuts,lon,lat|a,06:00,22:00,{A}|b,07:00,23:00,{B}").has_hours
    with pytest.raises(NeedsChoice, match="--time-column"):
        read(f"edited,lon,lat,trips|2025-03-04 16:55,{A},3|2025-03-05 08:17,{B},4")


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("Lat (°N),Lon (°W)|47.5,52.7", [-52.7, 47.5]),
        ("Latitude S,Longitude West|34.6,58.4", [-58.4, -34.6]),
        ("lat_n,lon_w|47.5,-52.7", [-52.7, 47.5]),
        ("lat,ns,lon,ew|33.9,S,151.2,E", [151.2, -33.9]),
        ("Lat (N/S),Lon (west is negative)|48.1,11.6", [11.6, 48.1]),
    ],
)
def test_west_and_south_give_the_sign(read, text, place):
    assert read(text).zones.lon_lat.tolist() == [place]


@pytest.mark.parametrize("titles", ["07:00,08:00", "7 AM,5 PM", "07:00-10:00,16:00-19:00"])
def test_a_column_for_each_hour_is_named_as_the_cause(read, titles):
    with pytest.raises(SubpairError, match="column for each hour"):
        read(f"lon,lat,{titles}|{A},3,4|{B},1,2")


@pytest.mark.parametrize("end", ["", ",,", ";;"])
def test_rows_in_one_cell_are_split(read, end):
    rows = ["name,lon,lat,trips", f'""Elm, East"",{A},30', f"Oak,{B},20"]
    dataset = read("|".join(f'"{row}"{end}' for row in rows))
    assert dataset.zones.names == ("Elm, East", "Oak") and dataset.counts.sum() == 50


@pytest.mark.parametrize("cell", ["Fr. 4'200.–", "4.200,— €", "SFr. 4’200.--", "4 200:- kr"])
def test_a_dash_stands_for_no_cents(cell):
    assert parse_amount(cell).value() == 4200


@pytest.mark.parametrize("where", ["state=DONE", "State!=Cancelled"])
def test_rows_that_are_not_chosen_are_counted_without_a_warning(read, tmp_path, where):
    rows = [f"2025-03-0{day} 08:10,{A},Done" for day in (3, 4)]
    text = "|".join(["Pickup time,Lon,Lat,State", *rows, f"2025-03-05 08:10,{B},Cancelled"])
    (sites := tmp_path / "sites.csv").write_text(f"lon,lat\n{B}\n")
    dataset = read(text, where, left_out=(left_out := LeftOut()), sites=sites)
    assert summary(dataset) == (
        "2 trips in 1 place over 2 days, with 1 candidate site (times from Pickup time, places "
        "from Lon and Lat); 1 row left out."
    )
    assert left_out.summary() == "See line 4 (not chosen)." and not dataset.about.warnings
    assert '--where "State!=Cancelled"' in read(text).about.warnings[0]


@pytest.mark.parametrize(("where", "cause"), [("id=c", "no row whose id is c"), ("x=1", "no col")])
def test_a_choice_that_matches_nothing_is_refused(read, where, cause):
    with pytest.raises(SubpairError, match=cause):
        read(STANDS, where)
    with pytest.raises(SubpairError, match=cause):
        read("id,from,to,minutes|1,a,b,9", where, times_for=read(STANDS))


@pytest.mark.parametrize(
    "text",
    [
        f"{STANDS}|Total,,,50",
        f"{STANDS}|,,,50",
        f"{STANDS}|North subtotal,,,50|Grand Total,,,50|Source: our own counts",
        f"lon,lat,trips|(deg),(deg),|{A},30|{B},10|{B},5|{B},5|Total,,50|-,-,-",
        "zone,trips|4,30|7,20|All zones,50",
        "date,zone,trips|2025-03-03,4,30|2025-03-04,4,20|TOTAL,,50",
    ],
)
def test_totals_that_agree_are_a_check_that_passed(read, text):
    dataset = read(text)
    assert summary(dataset).startswith("50 trips") and "left out" not in summary(dataset)
    assert "agree" in " ".join(sentences(dataset)) and not dataset.about.warnings


def test_totals_that_disagree_are_warned_of(read):
    dataset = read(f"{STANDS}|Total Wine,-86.1,39.8,5|Total,,,70")
    assert ["70 trips, but its rows to 55" in it for it in dataset.about.warnings] == [True]


def test_hidden_rows_are_named(read, tmp_path):
    def book(text):
        sheet = openpyxl.Workbook().active
        for row in text.split("|"):
            sheet.append(row.split(","))
        sheet.row_dimensions[3].hidden = True
        sheet.parent.save(tmp_path / "f.xlsx")
        return tmp_path / "f.xlsx"

    assert "hides are read too (line 3)" in read(book(STANDS)).about.warnings[0]
    visible = read(book(STANDS), "visibility=visible")
    assert visible.counts.sum() == 30 and not visible.about.warnings
    times = book("from,to,minutes|a,b,9|b,a,8")
    assert "(line 3)" in read(times, times_for=read(STANDS)).about.warnings[0]


@pytest.mark.parametrize(
    ("text", "where", "said"),
    [
        (
            "mode,from,to,minutes|car,a,b,9|walk,a,b,60",
            ["mode=car"],
            "1 driving time (minutes from minutes, ends from from and to) from 1 site to 1 zone, "
            "typically 9 minutes; 1 row left out.",
        ),
        ("from,to,minutes|,,(min)|a,b,9|b,a,9|a,a,0|---", [], "3 driving times"),
        ("i,j,minutes|a,b,9|b,a,9|a,a,", [], "2 driving times"),
        ("minutes,a,b,Total|a,0,9,9|b,9,0,9|Total,9,9,18", [], "4 driving times (read in minutes)"),
        ("when,minutes,a,b|am,a,0,9|am,b,9,0|pm,a,0,20|pm,b,20,0", ["when=am"], "4 driving"),
    ],
)
def test_ordinary_driving_times_get_no_warning(read, text, where, said):
    dataset = read(text, *where, times_for=read(STANDS))
    assert summary(dataset).startswith(said) and not dataset.about.warnings
    assert dataset.travel.minutes.max() == 9
    assert sentences(dataset)[0] == "50 trips in 2 places."


@pytest.mark.parametrize("text", ["minutes,a,b|a,0,0|b,0,0", "from,to,minutes|a,b,9|b,a,0"])
def test_no_time_between_far_places_is_warned_of(read, text):
    assert "times of 0" in read(text, times_for=read(STANDS)).about.warnings[0]


def test_a_dataset_without_a_summary_still_says_what_it_holds(read):
    dataset = read(STANDS)
    facts = {key: it for key, it in dataset.about.provenance.items() if key != "summary"}
    older = replace(dataset, about=replace(dataset.about, provenance=facts))
    assert sentences(older) == ["50 trips in 2 places.", *sentences(dataset)]
