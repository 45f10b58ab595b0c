"""Which row is the header, where titles look like data."""

import pytest

from subpair_core.errors import SubpairError
from subpair_core.importing.files.delimited import find_header


@pytest.mark.parametrize(
    ("above", "header", "rows"),
    [
        ("", "Site,Lat,Lon,2027", "Canal,39.77,-86.15,4\nMill,39.78,-86.10,0\n"),
        ("Offer,2026,,,\n", "Wo,Nord,Ost,2027/28,2028/29", "Canal,39.77,-86.15,4,2\n"),
        ("", "Site,2027-01-01,2027-07-01", "Canal,4,2\nMill,,1\n"),
        ("", "lon,lat,7 AM,8 AM", "-86.15,39.77,4,2\n"),
    ],
)
def test_periods_may_be_titles(above, header, rows):
    assert find_header(f"{above}{header}\n{rows}", "f").names == header.split(",")


def test_a_row_of_data_with_dates_is_no_header():
    rows = "Depot,2024-01-05,2024-01-06\nDepot,2024-01-07,2024-01-08\n"
    with pytest.raises(SubpairError, match="no header"):
        find_header(rows, "f")


@pytest.mark.parametrize(
    "top", [",Quay,Park", '"","Quay","Park"', '"Quay","Park"', "min,Quay,Park"]
)
def test_a_square_table_may_have_ids_of_text(top):
    found = find_header(f"{top}\nQuay,0,5.5\nPark,6,0\n", "f", may_be_numbered=True)
    assert found.names[1:] == ["Quay", "Park"]
