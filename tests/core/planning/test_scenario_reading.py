from dataclasses import replace

import pytest

from subpair_core import Scenario, SubpairError, load_dataset
from subpair_core.city.chargers import todays_chargers
from subpair_core.planning.rules import rules_of
from subpair_core.planning.scenario import read_leniently


def read(**text):
    def fit(scenario):
        rules_of(load_dataset(), scenario)
        return scenario

    return read_leniently(text, Scenario(), fit)


@pytest.mark.parametrize(
    "name", ["minutes", "keep", "ban", "minimum", "target", "baseline", "show"]
)
def test_none_switches_an_optional_value_off(name):
    assert Scenario(**{name: None}) == Scenario()


@pytest.mark.parametrize("name", ["n", "radius", "hours", "algorithms", "kernel"])
def test_none_is_refused_by_name_where_a_value_is_needed(name):
    with pytest.raises(SubpairError, match=f"^{name} must"):
        Scenario(**{name: None})


def test_positions_and_replace_read_values_as_keywords_do():
    scenario = replace(Scenario("yellow-2025-01", "07-09", "sat,sun", "3"), ban=[164])
    assert scenario == Scenario(
        dataset="yellow-2025-01", hours="7-9", days="weekends", n=3, ban=("164",)
    )


@pytest.mark.parametrize(
    ("text", "right", "left_out"),
    [
        ({"keep": "79,4", "ban": "164,79,66"}, {"keep": "79,4", "ban": "164,66"}, "ban: 79."),
        ({"keep": "4,9999,79"}, {"keep": "4,79"}, "keep: 9999."),
        ({"keep": "4", "ban": "x,4,66"}, {"keep": "4", "ban": "66"}, "ban: x, 4."),
        ({"baseline": "a,b,4,c,d,e"}, {"baseline": "4"}, "baseline: a, b, c and 2 more."),
        ({"algorithms": "refined,best"}, {"algorithms": "refined"}, "algorithms: best."),
        ({"days": "mon,someday,tue"}, {"days": "mon,tue"}, "days: someday."),
    ],
)
def test_a_list_loses_only_the_entries_at_fault(text, right, left_out):
    scenario, (notice,) = read(**text)
    assert scenario == Scenario(**right)
    assert f"Left out of {left_out}" in notice
    assert "default" not in notice


def test_a_ban_on_one_of_todays_chargers_holds():
    charger = todays_chargers(load_dataset()).ids[0]
    scenario, notices = read(keep="chargers", ban=charger)
    assert (scenario.keep, scenario.ban, notices) == (("chargers",), (charger,), [])


@pytest.mark.parametrize("text", [{"ban": "x,y"}, {"n": "3,4"}, {"algorithms": ""}])
def test_a_value_of_which_nothing_fits_gets_the_default(text):
    scenario, (notice,) = read(**text)
    assert scenario == Scenario()
    assert notice.endswith("The default is used instead.")


def test_a_stray_comma_costs_nothing():
    assert read(days="mon,") == (Scenario(days="mon"), [])
