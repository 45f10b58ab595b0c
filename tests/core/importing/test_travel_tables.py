import pytest

from subpair_core import SubpairError
from subpair_core.importing.trips.importer import import_dataset
from subpair_core.importing.trips.travel import with_driving_times


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    file = tmp_path_factory.mktemp("town") / "town.csv"
    file.write_text("id,name,lat,lon,weight\n1,Elm,45.50,-122.60,10\n2,Oak,45.52,-122.65,20\n")
    return import_dataset([file], "town")


def minutes(town, folder, text, unit=None):
    (file := folder / "times.csv").write_text(text.replace("|", "\n") + "\n")
    travel = with_driving_times(town, file, "driving", unit).travel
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
