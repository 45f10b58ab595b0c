"""Costs and port limits in a list of sites."""

import json
from math import nan

import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from samples import write

from subpair_core.city.storage.bundled import taxi_zones
from subpair_core.errors import SubpairError
from subpair_core.importing.columns import figure_columns
from subpair_core.importing.options import SiteOptions, Source
from subpair_core.importing.sites.place_lists import read_site_list, read_sites
from subpair_core.importing.values.amounts import read_amounts


def read(path, **options):
    return read_site_list(Source.of(path), "lots", [taxi_zones()], options=SiteOptions(**options))


def table(columns):
    return pd.DataFrame(columns).assign(lat=40.75, lon=lambda rows: -73.98 + rows.index / 1000)


@pytest.fixture
def lots(tmp_path):
    return lambda columns, **options: read(
        write(tmp_path, table(columns).to_csv(index=False)), **options
    )


def warnings(listed):
    return " ".join(listed.provenance["warnings"])


@pytest.mark.parametrize(
    "cell",
    [
        "$1,250,000",
        "1250000.00",
        " $ 1,250,000.00 ",
        "1.25M",
        "$1250k",
        "1.25 million",
        "USD 1,250,000",
        "1,25 Mio. €",
        "1.250.000,00 €",
        "1\xa0250\u202f000",
        "1.25E+06",
        "1,25E+06",
        "1.250E+06",
        "CHF 1'250'000.-",
        "~US$1.25m",
        "12,50,000",
        "$1,250,000 USD",
        "1.250M",
        "$1,250K",
    ],
)
def test_ways_to_write_one_amount(cell):
    assert read_amounts("Cost", [cell], None, ".").values.tolist() == [1_250_000]


@pytest.mark.parametrize(
    "cell",
    [
        "",
        "TBD",
        "n/a",
        "-",
        "$ -",
        "1-2M",
        "$1M to $2M",
        "-5",
        "$-5",
        "−5",
        "(500)",
        "$(500)",
        "500-",
        "5%",
        "$30/month",
        ">1M",
        "inf",
        "1e99",
        "1.2.3",
        "12 34",
        "1,2,3",
        "12/03/2024",
        "12.03.2024",
        "#REF!",
        "TRUE",
    ],
)
def test_what_is_no_amount_is_missing(cell):
    assert_array_equal(read_amounts("Cost", [cell, "Free", "0"], None, ".").values, [nan, 0, 0])


@pytest.mark.parametrize(
    ("title", "cells", "amounts"),
    [
        ("Cost ($000)", ["1,250", "750", "2M"], [1_250_000, 750_000, 2_000_000]),
        ("Cost ($M)", ["1.125", "2"], [1_125_000, 2_000_000]),
        ("Cost in millions", ["1,125", "0,5"], [1_125_000, 500_000]),
        ("cost_kusd", ["5"], [5000]),
        ("Cost (kUSD)", ["5"], [5000]),
        ("Cost (MUSD)", ["5"], [5_000_000]),
        ("Cost (USDm)", ["5"], [5_000_000]),
        ("Kosten (TEUR)", ["5"], [5000]),
        ("Kosten (T€)", ["5"], [5000]),
        ("Cost (2000 dollars)", ["5"], [5]),
        ("Cost", ["250.000", "1.250.000"], [250_000, 1_250_000]),
        ("Cost", ["250.000", "80"], [250_000, 80]),
        ("Cost", ["250.125", "80.5"], [250.125, 80.5]),
        ("Cost", ["$250,000", "$1M", "1.250.000,00 €"], [250_000, 1_000_000, nan]),
        ("Cost (CAD)", ["$5", "USD 6"], [5, nan]),
    ],
)
def test_the_column_decides_scale_mark_and_currency(title, cells, amounts):
    assert_array_equal(read_amounts(title, cells, None, ".").values, amounts)


@pytest.mark.parametrize(
    "title",
    [
        "Cost",
        "Site cost ($)",
        "Price",
        "CapEx",
        "Est. cost USD",
        "Kosten",
        "Cost ($000)",
        "Cost ($M)",
        "SITECOST",
        "Baukosten",
        "Cost per site",
        "Purchase price",
        "Coût (€)",
        "cost_usd",
        "Total Cost (2025 $)",
    ],
)
def test_titles_of_costs(title):
    assert figure_columns.cost_rank(title) in range(figure_columns.DOUBTFUL)


@pytest.mark.parametrize(
    "title",
    [
        "Cost per kWh",
        "Price per gallon",
        "Cost center",
        "Monthly price",
        "Cost/month",
        "Cost ($/m2)",
        "Costco",
        "Diesel price",
        "Cost per port",
        "Annual cost",
        "Betriebskosten",
        "Kostenstelle",
        "Cost ($/space)",
    ],
)
def test_titles_of_other_things(title):
    assert figure_columns.cost_rank(title) is None


def test_titles_of_port_limits():
    limits = [
        "Max ports",
        "max_ports",
        "port_limit",
        "Port capacity",
        "MAXPORTS",
        "Max. # of chargers",
    ]
    others = ["Ports", "Existing ports", "Capacity", "Max spaces", "Port capacity (kW)", "Airport"]
    assert [each for each in limits + others if figure_columns.limit_rank(each) == 0] == limits


def test_sites_without_a_figure_stay_and_are_counted(lots):
    listed = lots({"Cost": ["$750k", "TBD", "", "$ -"], "Max ports": ["8.0", "", "2.5", "0"]})
    assert_array_equal(listed.numbers["cost"], [750_000, nan, nan, nan])
    assert_array_equal(listed.numbers["max_ports"], [8, nan, nan, 0])
    assert listed.provenance["sites_without_cost"] == 3
    assert all(each in warnings(listed) for each in ("3 of the 4", "“TBD”", "write 0", "“2.5”"))


@pytest.mark.parametrize(
    ("columns", "used", "said"),
    [
        ({"Land cost": [1], "Total cost": [3]}, "Total cost", "not Land cost"),
        ({"Land cost": [1], "Build cost": [3]}, None, "--cost-column"),
        ({"Grid upgrade cost": [1]}, "Grid upgrade cost", "If that is wrong"),
        ({"Cost per kWh": [0.3]}, None, "Cost per kWh"),
        ({"Price": ["$3.49"]}, None, "under $1,000"),
        ({"Cost": ["high"]}, None, "“high”"),
        ({"Cost": ["5 €"]}, "Cost", "in EUR"),
        ({"Cost": ["$5", "£5"]}, "Cost", "another currency"),
        ({"Cost": ["250.000"]}, "Cost", "read as $250,000"),
    ],
)
def test_no_doubt_is_silent(columns, used, said, lots):
    listed = lots(columns)
    assert listed.provenance["cost_column"] == used
    assert ("cost" in listed.numbers) == bool(used)
    assert said in warnings(listed)


def test_options_settle_doubts(lots):
    columns = {"Cost": ["1"], "Bid": ["1.250"], "Bays": [4], "Note": ["x"]}
    listed = lots(columns, cost_column="bid", max_ports_column="Bays", decimal="point")
    assert (listed.numbers["cost"][0], listed.numbers["max_ports"][0]) == (1.25, 4)
    assert not lots(columns, cost_column="none").numbers
    for column, cause in (("Note", "No cost can be read"), ("Fee", "no column"), ("Bays", "both")):
        with pytest.raises(SubpairError, match=cause):
            lots(columns, cost_column=column, max_ports_column="Bays")


@pytest.mark.parametrize("kind", ["xlsx", "parquet", "geojson"])
def test_typed_numbers(kind, tmp_path):
    rows, path = (
        table({"Cost ($M)": [1.125, None, 2], "max_ports": [4, 6, None]}),
        tmp_path / f"a.{kind}",
    )
    if kind == "geojson":
        features = [
            {
                "type": "Feature",
                "properties": row,
                "geometry": {"type": "Point", "coordinates": [row["lon"], row["lat"]]},
            }
            for row in json.loads(rows.to_json(orient="records"))
        ]
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    else:
        (rows.to_excel if kind == "xlsx" else rows.to_parquet)(path, index=False)
    assert_array_equal(read(path).numbers["cost"], [1_125_000, nan, 2_000_000])
    assert_array_equal(read(path).numbers["max_ports"], [4, 6, nan])


def test_costs_stay_with_their_sites_when_rows_are_left_out(tmp_path):
    listed = read(write(tmp_path, "zone,cost\n7,1\n999,2\n7,3\n4,5\n"))
    assert dict(zip(listed.places.ids, listed.numbers["cost"], strict=True)) == {"7": 1, "4": 5}


def test_a_cost_that_its_commas_split_is_refused(tmp_path):
    with pytest.raises(SubpairError, match="in quotes"):
        read(write(tmp_path, "lat,lon,cost\n40.75,-73.98,$1,250,000\n"))


def test_empty_columns_at_the_end_are_no_split_cost(tmp_path):
    listed = read(write(tmp_path, "lat,lon,cost,spaces,,\n40.75,-73.98,500,120,,\n"))
    assert listed.numbers["cost"].tolist() == [500]


def test_a_datasets_own_sites_say_that_costs_are_unused(tmp_path):
    file = Source.of(write(tmp_path, "lat,lon,cost\n40.75,-73.98,5\n"))
    assert "not part of the dataset" in read_sites(file, taxi_zones()).notes[-1]
