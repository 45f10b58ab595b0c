"""Each site's kW in a list of sites."""

from math import nan

import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from samples import write

from subpair_core.city.storage.bundled import taxi_zones
from subpair_core.errors import SubpairError
from subpair_core.importing.options import ImportOptions, Source
from subpair_core.importing.sites.place_lists import read_site_list


@pytest.fixture
def lots(tmp_path):
    def read(columns, sep=",", decimal=None, **roles):
        table = pd.DataFrame(columns).assign(lat=40.75, lon=lambda it: -73.98 + it.index / 1000)
        text = table.to_csv(index=False, sep=sep, decimal="." if sep == "," else ",")
        options = ImportOptions(roles, decimal=decimal)
        return read_site_list(Source.of(write(tmp_path, text)), "lots", [taxi_zones()], options)

    return read


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Max kW", [1500, 600]),
        ("max_kw", ["1,500", "600"]),
        ("MAXKW", ["1,500 kW", "up to 600kW"]),
        ("MaxKw", ["1.5 MW", "600"]),
        ("Grid capacity (MW)", [1.5, 0.6]),
        ("gridCapacityMW", ["1.5", "600 kW"]),
        ("Available power (kVA)", [1500, 600]),
        ("Grid Capacity (M W)", [1.5, 0.6]),
        ("Power limit [kW]", ["1 500", "600.0"]),
        ("Netzanschlussleistung (kW)", [1500, 600]),
        ("Grid connection", ["1.5 MVA", "600 kVA"]),
    ],
)
def test_an_ordinary_column_is_read_without_a_warning(lots, title, cells):
    listed = lots({title: [*cells, ""], "Charger kW": 150, "Max ports": 8})
    assert_array_equal(listed.numbers["max_kw"], [1500, 600, nan])
    facts = listed.provenance
    assert (facts["max_kw_column"], facts["roles"]["max_kw"]) == (title, title)
    assert not facts["warnings"]
    assert ("A kVA is taken as a kW" in " ".join(facts["notes"])) == ("VA" in f"{title}{cells}")


@pytest.mark.parametrize(
    "title",
    [
        *("Charger kW", "kW per port", "Max kW per port", "Max charger power (kW)", "Max kWh"),
        *("Grid capacity (MWh)", "Solar capacity (kW)", "Cost per kW", "Capacity", "Utility"),
    ],
)
def test_other_figures_are_no_power_limit(lots, title):
    listed = lots({title: [150, 350]})
    assert "max_kw" not in listed.numbers
    assert "power limit" not in " ".join(listed.provenance["warnings"])


def test_a_grid_connection_of_yes_and_no_is_passed_over(lots):
    listed = lots({"Grid connection": ["yes", "no"]})
    assert not listed.numbers and not listed.provenance["warnings"]


@pytest.mark.parametrize(
    ("columns", "kw", "warning"),
    [
        ({"Power (kW)": [150, 600]}, None, "--max-kw-column"),
        ({"Max charging power (kW)": [150, 600]}, None, "--max-kw-column"),
        ({"Max kW": [150, 600], "Grid kW": [900, 900]}, None, "could be in any of"),
        ({"Grid capacity": [900, 600]}, [900, 600], "names no unit"),
        ({"Max kW": [1.5, 600]}, [1.5, 600], "hardly has 1.50 kW"),
        ({"Max MW": [900, 2]}, [900_000, 2000], "hardly has 900,000 kW"),
        ({"Max kW": ["500 kWh", "-5", "600"]}, [nan, nan, 600], "No power limit for 2 of the 3"),
        ({"Max kW": ["1.200 kW", "600"]}, [1200, 600], "1.200 kW is read as 1,200 kW"),
    ],
)
def test_a_doubt_warns(lots, columns, kw, warning):
    listed = lots(columns)
    assert_array_equal(listed.numbers.get("max_kw"), kw)
    [said] = listed.provenance["warnings"]
    assert warning in said


def test_decimal_commas_are_read(lots):
    listed = lots({"Max MW": ["1,250", "0,6"]}, sep=";")
    assert listed.numbers["max_kw"].tolist() == [1250, 600]


def test_a_column_can_be_chosen_or_refused(lots):
    columns = {"Power (kW)": [150, 600], "Max kW": [900, 900], "Notes": ["a", "b"]}
    assert lots(columns, max_kw="power (kw)").numbers["max_kw"].tolist() == [150, 600]
    assert not lots(columns, max_kw="none").numbers
    with pytest.raises(SubpairError, match="No power limit can be read in the column Notes"):
        lots(columns, max_kw="Notes")
    with pytest.raises(SubpairError, match="both the port limit and the power limit"):
        lots(columns, max_kw="Max kW", max_ports="Max kW")
