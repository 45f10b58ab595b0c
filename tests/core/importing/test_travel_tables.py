import re

import numpy as np
import pytest

from subpair_core import SubpairError
from subpair_core.importing.left_out import LeftOut
from subpair_core.importing.options import ImportOptions, NeedsChoice
from subpair_core.importing.trips.importer import import_dataset
from subpair_core.importing.trips.travel import with_driving_times


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    file = tmp_path_factory.mktemp("town") / "town.csv"
    file.write_text("id,name,lat,lon,weight\n1,Elm,45.50,-122.60,10\n2,Oak,45.52,-122.65,20\n")
    return import_dataset([file], "town")


def minutes(town, folder, text, unit=None):
    (file := folder / "times.csv").write_text(text.replace("|", "\n") + "\n")
    travel = with_driving_times(town, file, "driving", ImportOptions(unit=unit)).travel
    sites, zones, times = vars(travel).values()
    return {(i, j): time for i, j, time in zip(sites, zones, times, strict=True) if i != j}


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        (
            "sourceid,dstid,hod,mean_travel_time,standard_deviation_travel_time|1,2,7,360,9",
            "seconds",
        ),
        ("src,dst,distance,duration|1,2,4000,360", "seconds"),
        ("from_id,to_id,travel_time_p25,travel_time_p50|1,2,4,6", None),
        ("OriginID,DestinationID,DestinationRank,Total_Minutes,Total_Miles|1,2,1,6,3", None),
        ("ObjectID,Name,OriginID,DestinationID,Total_TravelTime|1,Elm - Oak,2,1,6", "minutes"),
        ("origin_id,destination_id,entry_cost,network_cost,total_cost|1,2,5,355,360", "seconds"),
        ("FROM_ID,TO_ID,DURATION_H,DIST_KM|1,2,0.1,4", None),
        ("start_vid,end_vid,agg_cost|1,2,6", "minutes"),
        ("von;nach;Fahrzeit (Minuten)|1;2;6,0", None),
        ("from,to,min_time_seconds|1,2,360", None),
        ("origin,destination,departure_time,duration|Elm,Oak,08:00:00,0:06:00", None),
        ("from,to,time,minutes|1,2,08:00:00,6", None),
        ("from,to,time,seconds|1,2,800,360", None),
        ("from,to,time,total_cost|1,2,08:00:00,6", "minutes"),
        ("from,to,time|1,2,0:06:00", None),
        ("site_id,demand_id,minutes|1,2,6", None),
        ("i,j,minutes|1,2,6", None),
        ("zone,1,2|1,0,6", "minutes"),
    ],
)
def test_tables_from_routing_tools(town, tmp_path, text, unit):
    assert minutes(town, tmp_path, text, unit) == {(0, 1): pytest.approx(6)}


def test_distances_are_no_times(town, tmp_path):
    with pytest.raises(SubpairError, match="distance is no driving time"):
        minutes(town, tmp_path, "InputID,TargetID,Distance|1,2,4000", "seconds")


def test_a_header_with_two_units_is_asked_about(town, tmp_path):
    with pytest.raises(SubpairError, match="--unit"):
        minutes(town, tmp_path, "minutes on the second day,1,2|1,0,6")
    assert minutes(town, tmp_path, "driver's time (min),1,2|1,0,6") == {(0, 1): 6}


def test_a_time_of_day_is_no_driving_time(town, tmp_path):
    with pytest.raises(NeedsChoice, match=r"time of day is no driving time.*--duration-column"):
        minutes(town, tmp_path, "from,to,time|1,2,08:00:00|2,1,08:30:00")


def city_of(folder, sites, zones, seed=0):
    """Numbered sites and zones, and noisy minutes at about 25 km/h between them."""
    rng = np.random.default_rng(seed)
    for name, count in (("sites", sites), ("zones", zones)):
        spots = rng.random((count, 2)) * 0.15 + [45.5, -122.6]
        rows = [f"{at},{lat:.5f},{lon:.5f},9" for at, (lat, lon) in enumerate(spots, 1)]
        (folder / f"{name}.csv").write_text("\n".join(["id,lat,lon,weight", *rows, ""]))
    city = import_dataset([folder / "zones.csv"], "city", sites=folder / "sites.csv")
    km = np.linalg.norm(city.sites.xy[:, None] - city.zones.xy, axis=2) / 1000
    return city, (2 + 2.4 * km * rng.uniform(0.8, 1.25, km.shape)).round(1)


def as_square(times):
    rows = [["minutes", *range(1, times.shape[1] + 1)]]
    rows += [[at, *row] for at, row in enumerate(times, 1)]
    return "|".join(",".join(map(str, row)) for row in rows)


def as_list(times):
    rows = (f"{i + 1},{j + 1},{time}" for (i, j), time in np.ndenumerate(times))
    return "|".join(["from,to,minutes", *rows])


def timed(city, folder, text, left_out=None, **options):
    (file := folder / "times.csv").write_text(text.replace("|", "\n") + "\n")
    return with_driving_times(city, file, "driving", ImportOptions(**options), left_out)


def matrix(dataset):
    times = np.full((len(dataset.sites), len(dataset.zones)), np.nan)
    times[dataset.travel.sites, dataset.travel.zones] = dataset.travel.minutes
    return times


@pytest.mark.parametrize("shape", [as_square, as_list])
@pytest.mark.parametrize(("sites", "zones"), [(5, 5), (3, 8), (8, 3), (2, 4)])
def test_a_table_is_read_the_way_that_fits_the_distances(tmp_path, shape, sites, zones):
    city, times = city_of(tmp_path, sites, zones)
    usual, turned = timed(city, tmp_path, shape(times)), timed(city, tmp_path, shape(times.T))
    assert (matrix(usual) == times).all() and not usual.about.warnings
    assert (matrix(turned) == times).all()
    assert ["other way round" in each for each in turned.about.warnings] == [True]


def test_a_stated_direction_holds_and_is_still_checked(tmp_path):
    city, times = city_of(tmp_path, 9, 9)
    right = timed(city, tmp_path, as_square(times.T), rows_are="zones")
    assert (matrix(right) == times).all() and not right.about.warnings
    wrong = timed(city, tmp_path, as_square(times.T), rows_are="sites")
    assert (matrix(wrong) == times.T).all()
    assert "hardly grow with distance" in wrong.about.warnings[0]


@pytest.mark.parametrize("factor", [60, 1 / 60])
def test_an_impossible_speed_is_warned_of_until_the_times_are_replaced(tmp_path, factor):
    city, times = city_of(tmp_path, 3, 4)
    wrong = timed(city, tmp_path, as_list(times * factor))
    assert ["km/h" in each for each in wrong.about.warnings] == [True]
    assert not timed(wrong, tmp_path, as_list(times)).about.warnings


def test_roles_settle_which_columns_are_read(town, tmp_path):
    text = "a,b,c,walk_min,auto_min|1,2,1,50,6"
    with pytest.raises(NeedsChoice, match="--from-column, --to-column"):
        timed(town, tmp_path, text)
    guessed = timed(town, tmp_path, text, columns={"from": "b", "to": "c"})
    assert "(walk_min, auto_min)" in guessed.about.warnings[0]
    roles = {"from": "b", "to": "c", "duration": "auto_min"}
    chosen = timed(town, tmp_path, text, columns=roles)
    assert matrix(chosen)[1, 0] == 6 and not chosen.about.warnings
    assert chosen.about.provenance["travel_roles"] == roles


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (
            "Drives||from,to,minutes|1,2,6||9,1,6|2,9,6|2,1,soon",
            ["6,no site has this id", "7,no zone has this id", "8,no time"],
        ),
        (
            "minutes,1,2,9|1,0,6,4|9,3,3,3",
            ["3,no site has this id", "2,under 9: no zone has this id"],
        ),
        (
            "minutes,1,2|1,0,ca. 6|2,6,|9,3,3|8,3,3",
            ["4,no site has this id", "5,no site has this id", "2,under 2: no time"],
        ),
    ],
)
def test_rows_left_out_are_named_by_their_lines(town, tmp_path, text, lines):
    driving = timed(town, tmp_path, text, left_out := LeftOut())
    assert left_out.csv().decode().splitlines()[1:] == [f"times.csv,{line}" for line in lines]
    assert re.search(f"lines? {lines[0][0]}.*no site has this id", driving.about.warnings[0])


def test_a_table_too_small_to_settle_its_direction_is_doubted_and_not_turned(tmp_path):
    city, times = city_of(tmp_path, 3, 3, seed=4)
    assert not timed(city, tmp_path, as_square(times)).about.warnings
    doubted = timed(city, tmp_path, as_square(times.T))
    assert (matrix(doubted) == times.T).all()
    assert "--rows-are zones" in doubted.about.warnings[0]
