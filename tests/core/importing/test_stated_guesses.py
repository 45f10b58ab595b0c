"""Each guess that changes a number stands in the import's account."""

import pytest

from subpair_app.text.imports import sentences
from subpair_core.errors import SubpairError
from subpair_core.importing.options import ImportOptions, without_flags
from subpair_core.importing.sites.existing import existing_stations
from subpair_core.importing.trips.importer import import_dataset
from subpair_core.importing.trips.travel import with_driving_times


@pytest.fixture
def imported(tmp_path):
    def read(text, **options):
        (tmp_path / "rides.csv").write_text(text, "utf-8")
        return import_dataset([tmp_path / "rides.csv"], "town", options=ImportOptions(**options))

    return read


def account(dataset):
    return " ".join([*sentences(dataset), *dataset.about.warnings])


@pytest.mark.parametrize(
    ("count", "trips", "reading"), [("1.200", 1.2, "decimals"), ('"1,200"', 1200, "thousands")]
)
def test_a_guessed_decimal_mark_is_stated(imported, count, trips, reading):
    text = f"lat,lon,trips\n41.88,-87.63,{count}\n"
    dataset = imported(text)
    assert dataset.counts.sum() == trips
    assert f"having {reading}" in account(dataset)
    assert "--decimal" not in account(imported(text, decimal="point"))


@pytest.mark.parametrize(("clear", "first"), [("13/02/2024", "day"), ("01/13/2024", "month")])
def test_a_guessed_order_of_day_and_month_is_stated(imported, clear, first):
    text = f"date,zone,trips\n01/02/2024,132,5\n{clear},132,5\n"
    assert f"with the {first} first" in account(imported(text))
    assert " first" not in account(imported(text, day_first=first == "day"))


def test_a_trips_fare_is_not_its_count(imported):
    rows = "".join(f"2024-01-15 08:15,41.88,-87.63,{fare}\n" for fare in (12.5, 10, 10))
    assert imported(f"Trip Start Timestamp,lat,lon,Trip Total\n{rows}").counts.sum() == 3


def test_swapped_coordinates_are_named(imported):
    with pytest.raises(SubpairError, match="look swapped"):
        imported("lat,lon,trips\n-118.24,34.05,5\n")
    text = "lat,lon,trips\n-73.98,40.75,5\n"
    assert '--lon-column "lat" --lat-column "lon"' in imported(text).about.warnings[0]
    assert not imported(text, columns={"lon": "lat", "lat": "lon"}).about.warnings


def test_the_column_unit_and_repeats_of_driving_times_are_stated(imported, tmp_path):
    town = imported("id,lat,lon,trips\na,41.88,-87.63,5\nb,41.89,-87.64,7\n")
    (tmp_path / "times.csv").write_text("from,to,DURATION_H\na,b,0.1\na,b,0.2\n", "utf-8")
    driving = with_driving_times(town, tmp_path / "times.csv", "driving")
    assert driving.travel.minutes.max() == pytest.approx(9)
    assert "DURATION_H is the driving time, in hours" in account(driving)
    assert "averaged with it: 1." in account(driving)


def test_unreadable_degrees_are_shown(imported):
    with pytest.raises(SubpairError, match=r"87\.63 W under lon"):
        imported("lat,lon,trips\n41.88 N,87.63 W,5\n")


@pytest.mark.parametrize(
    ("first", "kept"),
    [
        ("41.88,-87.63,Électrique", ("a",)),
        ("４１．８８,－８７．６３,ＥＬＥＣ", ("a",)),
        ("#DIV/0!,-87.63,ELEC", ("b",)),
    ],
)
def test_a_short_list_to_keep_is_read_however_it_is_spelt(imported, tmp_path, first, kept):
    town = imported("id,lat,lon,trips\na,41.88,-87.63,5\nb,41.89,-87.64,7\n")
    fuel = "ELEC" if kept == ("b",) else "Diesel"
    (tmp_path / "ours.csv").write_text(f"lat,lon,fuel\n{first}\n41.89,-87.64,{fuel}\n", "utf-8")
    assert existing_stations(town, tmp_path / "ours.csv")[0] == kept


def test_a_count_that_would_overflow_costs_its_row(imported):
    rows = "2024-01-02,132,1e308\n2024-01-03,132,1e308\n2024-01-04,132,NaN\n2024-01-04,132,5\n"
    dataset = imported(f"date,zone,trips\n{rows}")
    assert dataset.counts.sum() == 5
    assert dataset.about.provenance["rows_dropped"]["malformed"] == 3


@pytest.mark.parametrize(
    ("said", "shown"),
    [
        (
            "It has 1.234 as decimals. If that is wrong, add --decimal comma.",
            "It has 1.234 as decimals.",
        ),
        (
            "0 is Monday; if it is Sunday, add --first-weekday sunday. Rows: 3.",
            "0 is Monday. Rows: 3.",
        ),
        ("Lot A--b is far; B is not.", "Lot A--b is far; B is not."),
    ],
)
def test_a_page_gets_a_guess_without_its_flag(said, shown):
    assert without_flags(said) == shown
