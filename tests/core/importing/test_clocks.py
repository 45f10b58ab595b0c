import pandas as pd
import pytest
from samples import write

from subpair_core.importing.options import ImportOptions, NeedsChoice
from subpair_core.importing.trips.importer import import_dataset
from subpair_core.importing.values import times


def imported(folder, header, rows, **choices):
    lines = [f"{header},lat,lon,trips", *(f"{row},45.5,-122.6,10" for row in rows)]
    file = write(folder, "\n".join(lines) + "\n")
    return import_dataset([file], "x", options=ImportOptions(**choices))


def cells(dataset):
    return set(zip(*dataset.counts[0].nonzero(), strict=True))


def notes(dataset):
    return " ".join(dataset.about.provenance["notes"])


@pytest.mark.parametrize(
    ("header", "row", "choices"),
    [
        ("start_time_utc", "2024-06-14 00:40:00", {}),
        ("Time (GMT)", "6/14/2024 12:40 AM", {}),
        ("date_utc,hour_utc", "2024-06-14,00:40", {}),
        ("time", "2024-06-14T00:40:00Z", {}),
        ("time", "1718325600", {"utc": True}),
        ("time", "1718325600000", {"utc": True}),
        ("year,month,day,hour", "2024,6,14,00:40", {"utc": True}),
    ],
)
@pytest.mark.parametrize(
    ("zone", "cell"), [("America/Los_Angeles", (3, 17)), ("Asia/Kolkata", (4, 6))]
)
def test_utc_is_shifted_and_said(tmp_path, header, row, choices, zone, cell):
    dataset = imported(tmp_path, header, [row], timezone=zone, **choices)
    assert cells(dataset) == {cell}
    assert "shifted from UTC" in notes(dataset)


def test_parquet_in_utc(tmp_path):
    frame = pd.DataFrame({"time_utc": [pd.Timestamp("2024-06-14 00:40")], "lat": 19.0, "lon": 72.8})
    frame.to_parquet(file := tmp_path / "trips.parquet")
    dataset = import_dataset([file], "x", options=ImportOptions(timezone="Asia/Kolkata"))
    assert cells(dataset) == {(4, 6)}


def test_utc_needs_a_zone(tmp_path):
    with pytest.raises(NeedsChoice, match="--timezone"):
        imported(tmp_path, "time_utc", ["2024-06-14 00:40"])


@pytest.mark.parametrize(
    ("header", "row", "choices"),
    [
        ("time", "2024-06-14 00:40:00 UTC", {"utc": False}),
        ("time_utc", "2024-06-14 00:40", {"utc": False}),
        ("Time (UTC-7)", "2024-06-14 00:40", {}),
        ("time_utc,time_local", "2024-06-14 07:40,2024-06-14 00:40", {}),
    ],
)
def test_the_citys_clock_stays(tmp_path, header, row, choices):
    assert cells(imported(tmp_path, header, [row], **choices)) == {(4, 0)}


def test_a_timezone_without_effect_is_said(tmp_path):
    dataset = imported(tmp_path, "time", ["1718325600"], timezone="America/Los_Angeles")
    assert cells(dataset) == {(4, 0)}
    assert "timezone has no effect" in notes(dataset)


@pytest.mark.parametrize(
    ("title", "days", "choices"),
    [
        ("dow", "0 1 6", {}),
        ("day", "1 2 7", {}),
        ("DayOfWeek", "2 3 1", {"first_weekday": "sunday"}),
        ("weekday", "1 2 0", {"first_weekday": "sunday"}),
        ("day", "Mon Tues Sunday", {}),
        ("Wochentag", "Mo Di So", {}),
        ("día de la semana", "lunes martes domingo", {}),
        ("period", "lun. mar. dim.", {}),
    ],
)
def test_weekdays_do_not_add_up_to_one_day(tmp_path, title, days, choices):
    dataset = imported(tmp_path, f"{title},hour", [f"{day},17" for day in days.split()], **choices)
    assert cells(dataset) == {(0, 17), (1, 17), (6, 17)}
    assert dataset.days.tolist() == [1, 1, 0, 0, 0, 0, 1]


def test_a_weekday_number_is_no_hour(tmp_path):
    assert imported(tmp_path, "day", range(7)).counts.shape == (1, 7, 1)


@pytest.mark.parametrize("days", [range(1, 20), ["weekday", "weekend"], [1] * 2500 + [8]])
def test_other_days_are_asked_about(tmp_path, days):
    rows = [f"{day},17" for day in days]
    with pytest.raises(NeedsChoice, match="--weekday-column none"):
        imported(tmp_path, "day,hour", rows)
    assert imported(tmp_path, "day,hour", rows, columns={"weekday": "none"}).counts.shape[1] == 1


def test_a_date_in_three_columns(tmp_path):
    dataset = imported(tmp_path, "year,month,day", ["2024,6,3", "2024,6,10"])
    assert dataset.counts.shape == (1, 7, 1)
    assert dataset.days.tolist() == [2, 0, 0, 0, 0, 0, 0]


@pytest.mark.parametrize("text", ["1e999", "9" * 400, "3 mar 2024 5:00 +9900"])
def test_absurd_times_are_bad_times(text):
    assert times.readings(text, times.time_zone("UTC")) == (times.BAD_TIME,) * 2
