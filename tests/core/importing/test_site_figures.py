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
from subpair_core.importing.left_out import LeftOut
from subpair_core.importing.options import ImportOptions, Source, without_flags
from subpair_core.importing.sites.place_lists import read_site_list, read_sites
from subpair_core.importing.values.amounts import read_amounts


def read(path, left_out=None, decimal=None, cost_scale=None, **columns):
    roles = {role.removesuffix("_column"): title for role, title in columns.items()}
    options = ImportOptions(roles, decimal=decimal, cost_scale=cost_scale)
    return read_site_list(Source.of(path), "lots", [taxi_zones()], options, left_out)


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
        "Rs. 12,50,000/-",
        "₹12.5 lakh",
        "1.250.000 kr.",
        "Rp 1.250.000",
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
        ({"Grid upgrade cost": [1]}, "Grid upgrade cost", "Change it with"),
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


@pytest.mark.parametrize(
    ("title", "scale"),
    [
        ("Cost (₹ lakh)", 10**5),
        ("Cost (Rs. crore)", 10**7),
        ("Cost (x1,000)", 1000),
        ("Cost (£'000s)", 1000),
        ("Cost (in 1 000 000 EUR)", 10**6),
        ("Cost in thousands of dollars", 1000),
        ("Total cost (2025 $M)", 10**6),
        ("cost_k", 1000),
        ("Cost (M)", 10**6),
        ("Kosten (Mio. €)", 10**6),
        ("Est. cost per site (US$)", 1),
    ],
)
def test_a_title_that_is_understood_scales_without_a_doubt(title, scale, lots):
    listed = lots({title: [2_000_000 / scale]})
    assert listed.numbers["cost"].tolist() == [2_000_000]
    assert "scale" not in warnings(listed)


@pytest.mark.parametrize(
    ("title", "scale"),
    [
        ("Cost (10,000 CNY)", 1),
        ("Total cost (M&E)", 1),
        ("Cost ($ M&E)", 1),
        ("Cost (M and E)", 1),
        ("Site B cost", 1),
        ("Cost (10k)", 1),
        ("Cost (ten thousand yuan)", 1),
        ("Cost (hundreds of thousands)", 1),
        ("Cost (thousand million)", 1),
        ("Cost (万元)", 1),
        ("Cost (×10⁴)", 1),
        ("Cost ($00)", 1),
        ("M&E cost ($000)", 1000),
        ("Cost (real $k incl. VAT)", 1000),
    ],
)
def test_a_title_with_something_left_over_is_warned_of_until_a_scale_is_given(title, scale, lots):
    listed = lots({title: [5000]})
    assert listed.numbers["cost"].tolist() == [5000 * scale]
    assert f"under {title} are taken" in warnings(listed)
    assert all("--" not in without_flags(each) for each in listed.provenance["warnings"])
    settled = lots({title: [5000]}, cost_scale=10.0)
    assert settled.numbers["cost"].tolist() == [50_000]
    assert "--cost-scale" not in warnings(settled)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("All costs in $ thousands\n\nlat,lon,Cost\n40.75,-73.98,1800\n", "in $ thousands"),
        ("Lots ($000)\n\nlat,lon,Cost\n40.75,-73.98,1800\n", "Lots ($000)"),
        ("Amounts in EUR\n\nlat,lon,Cost\n40.75,-73.98,1800\n", "read as USD"),
        ("lat,lon,Cost\n40.75,-73.98,1800\nCosts in hundreds,,\n", "in hundreds"),
        ("lat,lon,Cost,Unit\n40.75,-73.98,1800,kUSD\n", "column Unit"),
        ("lat,lon,Cost,Cur\n40.75,-73.98,1800,EUR\n", "column Cur"),
        ("lat,lon,Cost,Currency\n40.75,-73.98,1800,XOF\n", "column Currency"),
        ("lat,lon,Cost,Max ports (phase 2)\n40.75,-73.98,1800,4\n", "Max ports (phase 2)"),
    ],
)
def test_a_unit_outside_the_column_is_named(content, said, tmp_path):
    listed = read(write(tmp_path, content))
    assert listed.numbers["cost"].tolist() == [1800]
    assert said in warnings(listed)


def test_an_ordinary_list_gets_no_warning(tmp_path):
    content = (
        "Lots in Brooklyn for a budget of $5M\n\nlat,lon,Cost,Currency,Unit,Boro,Status\n"
        "40.75,-73.98,180000,USD,4B,M,Shortlisted\n40.7,-73.95,0,USD,2,K,Shortlisted\n"
    )
    assert warnings(read(write(tmp_path, content))) == ""


def test_a_column_of_currencies_keeps_them_apart(lots):
    listed = lots({"Cost": [5000, 6000, 7000], "Currency": ["USD", "JPY", "USD"]})
    assert_array_equal(listed.numbers["cost"], [5000, nan, 7000])


@pytest.mark.parametrize(
    ("costs", "line"), [([180, 420], "lines 2, 3"), ([2e5, 1.5, 3e5], "line 3"), ([2e11], "line 2")]
)
def test_costs_that_no_site_could_have(costs, line, lots):
    assert f"unit and scale of Cost ({line})" in warnings(lots({"Cost": costs}))


@pytest.mark.parametrize("scale", [0, -1, nan, float("inf")])
def test_a_scale_must_be_positive(scale, lots):
    with pytest.raises(SubpairError, match="above 0"):
        lots({"Cost": [5]}, cost_scale=scale)


def test_rows_and_costs_that_are_not_used_are_named_by_line(tmp_path):
    content = "Lots\n\nlat,lon,Cost,name\n,,5000,A\n40.75,-73.98,TBD,B\n40.76,-73.98,5000,C\n"
    left_out = LeftOut()
    listed = read(write(tmp_path, content, "=lots.csv"), left_out)
    assert "coordinates (line 4)" in warnings(listed) and "“TBD” (line 5)" in warnings(listed)
    assert left_out.csv().decode("utf-8-sig").splitlines() == [
        "file,line,reason",
        "'=lots.csv,4,without usable coordinates",
        '\'=lots.csv,5,"in the list, but with no readable cost"',
    ]
