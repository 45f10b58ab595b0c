"""A request and its one spelling."""

import pytest
from towns import request_of

from subpair_core import Assumptions, Scenario, SubpairError
from subpair_core.charging.investment.request import read_link


def test_a_request_survives_its_spelling():
    terms = {
        "years": "2030-2032",
        "electric_shares": (0, 0.00001),
        "floor": "45.5%",
        "edits": "4,79",
    }
    request = request_of(Scenario(), (100, 200, 0.5), Assumptions(port_kw=350), **terms)
    assert read_link(request.spelled()) == (request, [])
    assert hash(read_link(request.spelled())[0]) == hash(request)


@pytest.mark.parametrize(
    "link",
    [
        {"money": "10M,8M", "electric-share": "0.2-1"},
        {"money": "18000000", "money-by-year": "10000000;8000000", "electric-shares": "0.2-1"},
    ],
)
def test_a_link_takes_the_flags_spelling_and_the_released_one(link):
    request, notices = read_link({"years": "2027-2028", **link})
    assert [each[:3] for each in request.periods] == [(2027, 0.2, 1e7), (2028, 1, 8e6)]
    assert not notices


def test_a_link_names_each_value_that_makes_no_sense():
    request, notices = read_link({"years": "soon", "money": "1M;2M", "floor": "0.5"})
    assert (request.years, request.money, request.floor.share) == ((), (), 0.5)
    assert "soon" in notices[0] and "needs years" in notices[1]


def test_other_years_must_fit_the_amounts():
    with pytest.raises(SubpairError, match="2 amounts of money for 2027 to 2029"):
        request_of(Scenario(), "1M,2M", years="2027-2028").but(years="2027-2029")
