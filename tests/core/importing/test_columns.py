import pytest
from samples import write

from subpair_core import SubpairError
from subpair_core.importing.columns import roles as column_roles
from subpair_core.importing.files.tables import open_table
from subpair_core.importing.options import NeedsChoice, Source

AT = "2024-03-14 17:10:00"


def opened(folder, text):
    return open_table(Source.of(write(folder, text.replace("|", "\n") + "\n")))


def roles(folder, text, **chosen):
    table = opened(folder, text)
    found = column_roles.find_columns(table, chosen)
    return {role: table.header[column] for role, column in found.items()}


@pytest.mark.parametrize(
    ("header", "time", "lat", "lon"),
    [
        ("started_at,start_lat,start_lng,end_lat,end_lng", 0, 1, 2),
        ("Checkout Time,Checkout Kiosk Latitude,Checkout Kiosk Longitude,a,b", 0, 1, 2),
        ("fecha_origen,lat_estacion_origen,long_estacion_origen,lat_destino,long_destino", 0, 1, 2),
        ("Startzeit,Breitengrad,Längengrad,a,b", 0, 1, 2),
        ("Date de départ,Latitude de départ,Longitude de départ,a,b", 0, 1, 2),
        ("TRIPSTARTTIME,DropOffLat,DropOffLon,PickUpLat,PickUpLon", 0, 3, 4),
        ("timestamp,GPS Latitude (deg),GPS Longitude (deg),a,b", 0, 1, 2),
        ("time,POINT_Y,POINT_X,a,b", 0, 1, 2),
        ("time,INTPTLAT,INTPTLON,a,b", 0, 1, 2),
        ("time,Y,X,LAT_WGS84,LON_WGS84", 0, 3, 4),
        ("日時,緯度,経度,a,b", 0, 1, 2),
    ],
)
def test_ordinary_headers(tmp_path, header, time, lat, lon):
    titles = header.split(",")
    found = roles(tmp_path, f"{header}|{AT},45.5,9.1,45.6,9.2")
    assert found == {"time": titles[time], "lat": titles[lat], "lon": titles[lon]}


@pytest.mark.parametrize("title", ["Trip #", "Trip", "ride_no", "TripNumber", "driver_trips"])
def test_a_trips_own_number_is_no_count(tmp_path, title):
    text = f"{title},time,lat,lon|501,{AT},45.5,9.1|517,{AT},45.6,9.2"
    assert "count" not in roles(tmp_path, text)


def test_a_daily_log_asks_before_it_sums_trip_numbers(tmp_path):
    with pytest.raises(NeedsChoice, match="--count-column"):
        roles(tmp_path, "Trip,date,lat,lon|501,2024-03-14,45.5,9.1|517,2024-03-14,45.6,9.2")


@pytest.mark.parametrize("title", ["# of trips", "numtrips", "Anzahl Fahrten", "avg_daily_rides"])
def test_counts(tmp_path, title):
    assert roles(tmp_path, f"lat,lon,{title}|45.5,9.1,7|45.6,9.2,3")["count"] == title


@pytest.mark.parametrize("title", ["pickup", "rides", "count"])
def test_a_chosen_column_has_no_second_role(tmp_path, title):
    assert roles(tmp_path, f"time,{title}|{AT},4", zone=title) == {"time": "time", "zone": title}
    with pytest.raises(SubpairError, match="both"):
        roles(tmp_path, f"time,{title}|{AT},4", zone=title, count=title)


@pytest.mark.parametrize(
    "extra", ["Income 52000.25", "GEOID 1403100100", "Shape_Area 123456789.25", "phone 2125550100"]
)
def test_a_number_is_no_time(tmp_path, extra):
    title, value = extra.split()
    assert "time" not in roles(tmp_path, f"lat,lon,population,{title}|45.5,9.1,30,{value}")


def test_unnamed_epoch_seconds_are_asked_about(tmp_path):
    with pytest.raises(NeedsChoice, match="--time-column"):
        roles(tmp_path, "lat,lon,t|45.5,9.1,1710436200")


def test_two_pairs_of_coordinates_are_asked_about(tmp_path):
    with pytest.raises(NeedsChoice, match="--lon-column"):
        roles(tmp_path, "home_lat,home_lon,work_lat,work_lon,trips|45.5,9.1,45.6,9.2,3")


@pytest.mark.parametrize(
    "text",
    ["X,Y|988000,212000", "Easting,Northing|530034.5,180381.2", 'lon,lat|"988,000.5","212,000.5"'],
)
def test_projected_coordinates_are_named(tmp_path, text):
    for find in (column_roles.find_coordinates, lambda table: column_roles.find_columns(table, {})):
        with pytest.raises(SubpairError, match="projected"):
            find(opened(tmp_path, text))


def test_degrees_win_over_feet(tmp_path):
    table = opened(tmp_path, "X,Y,POINT_X,POINT_Y|988000,212000,-73.9,40.7")
    assert column_roles.find_coordinates(table) == (2, 3)


@pytest.mark.parametrize(
    ("title", "is_sure"), [("location_id", False), ("cell", False), ("PULocationID", True)]
)
def test_coordinates_win_over_an_id_that_looks_like_a_zone(tmp_path, title, is_sure):
    table = opened(tmp_path, f"{title},lat,lon,trips|1,45.5,9.1,3")
    assert column_roles.zone_is_sure(table, column_roles.find_columns(table, {}), {}) == is_sure


@pytest.mark.parametrize(
    ("sides", "is_group"),
    [("L|R", False), ("East|West", False), ("odd|even", False), ("Far North|Central", True)],
)
def test_a_side_of_the_street_is_no_group(tmp_path, sides, is_group):
    table = opened(tmp_path, "name,Side|" + "|".join(f"Lot,{each}" for each in sides.split("|")))
    assert ("group" in column_roles.label_columns(table)) == is_group


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Address Building,Address Street Name,Census Tract|301,E 64th St,118", [0, 1]),
        ("ID,Business,Street Address|1,Fuel Co,1 Elm St|2,Fuel Co,2 Oak St", [1, 2]),
        ("Owner Name,Facility Name,Address|City,Elm Lot,1 Elm St", [1]),
        ("Nombre,Dirección|Sol,Calle Mayor", [0]),
        ("lat,lon|45.5,9.1", []),
    ],
)
def test_names_of_places(tmp_path, text, expected):
    assert column_roles.name_columns(opened(tmp_path, text)) == expected


@pytest.mark.parametrize("extra", ["data x y", "tag a b", "peak_day Mon Tue", "zone_area 0.5 0.7"])
def test_other_facts_get_no_role(tmp_path, extra):
    title, first, second = extra.split()
    text = f"lat,lon,trips,{title}|45.5,9.1,3,{first}|45.6,9.1,4,{second}"
    assert roles(tmp_path, text).keys() == {"lat", "lon", "count"}
