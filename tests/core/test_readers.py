"""Numbers as people type them."""

import pytest

from subpair_core import SubpairError, readers
from subpair_core.city.window import hours_in
from subpair_core.importing.values.amounts import read_amounts

METRES, KILOWATTS = readers.number(100, 5000, " metres"), readers.number(1, 5000, " kW")


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        ("€1.500", 1500),
        ("1.500 €", 1500),
        ("€1.250.000,50", 1_250_000.5),
        ("$1,500", 1500),
        ("$1.50", 1.5),
        ("1.5M", 1_500_000),
        ("1.500M", 1_500_000),
        ("1,500k", 1_500_000),
        ("1,5 Mio. €", 1_500_000),
        ("1250000", 1_250_000),
    ],
)
def test_a_budget_reads_as_a_cost_cell_does(text, amount):
    assert readers.money("budget", text) == amount
    assert read_amounts("cost", [text], None, ".").values[0] == amount


@pytest.mark.parametrize("amount", [1.125, 1e-7, 1e15, 0])
def test_a_number_and_its_text_keep_their_value(amount):
    assert readers.money("budget", amount) == readers.money("budget", str(amount)) == amount


@pytest.mark.parametrize(
    ("read", "text", "value"),
    [
        (KILOWATTS, "1,000", 1000),
        (KILOWATTS, "350 kW", 350),
        (KILOWATTS, "1e3", 1000),
        (METRES, "1.1 km", 1100),
        (METRES, "1,500m", 1500),
        (readers.count(1), "1,000", 1000),
    ],
)
def test_thousands_and_units_are_read(read, text, value):
    assert read("it", text) == value


@pytest.mark.parametrize("text", ["350 kWh", "2 km", "1,5", "kW", "inf", "0,350", None])
def test_another_unit_or_a_doubtful_comma_is_refused(text):
    with pytest.raises(SubpairError, match="from 1 to 5,000 kW"):
        KILOWATTS("it", text)


def test_hours_may_be_on_the_twelve_hour_clock_if_both_are():
    assert hours_in("7am-9 AM") == [7, 8]
    assert hours_in("11:00 p.m. - 12am") == [23]
    assert hours_in("11am-12pm") == [11]
    with pytest.raises(SubpairError, match="two different whole hours"):
        hours_in("4-6pm")
