"""The sentence on the fewest stations says only what was computed."""

import pytest
from towns import random_town

from subpair_app.text import targets
from subpair_core import Scenario
from subpair_core.planning.targets import Need, Target
from subpair_core.studies.fewest import Fewest


@pytest.mark.parametrize(
    ("need", "least", "rules", "sentence"),
    [
        (Need(5, 0.91), 3, {}, "5 stations cover 90%; fewer than 3 cannot"),
        (Need(5, 0.91), 5, {}, "5 stations cover 90%; no fewer can"),
        (Need(5, 0.91), 1, {}, "5 stations cover 90%"),
        (Need(1, 0.91), 1, {}, "1 station covers 90%"),
        (Need(0, 0.91), 0, {"keep": "s1"}, "The kept stations already cover 91.0% of the rides"),
        (
            Need(4, 0.91),
            4,
            {"keep": "s1", "minimum": 1},
            "Under these rules, with the 1 kept station, 4 new stations cover 90%; no fewer can",
        ),
        (
            Need(4, 0.7, "algorithm"),
            3,
            {},
            "No plan was found that covers 90%; fewer than 3 stations cannot",
        ),
        (
            Need(4, 0.8, "sites"),
            None,
            {"ban": "s1"},
            "Under these rules, 90% cannot be reached: a station at every allowed site would "
            "cover 80.0%",
        ),
    ],
)
def test_the_verdict(need, least, rules, sentence):
    fewest = Fewest(Target(0.9, 0.8 if least is None else 1, {"greedy": need}), least)
    asked = random_town(0), Scenario(**rules), fewest
    assert targets.verdict(*asked) == sentence
    assert ("is open" in targets.grounds(*asked)) == (need.is_enough and least < need.stations)
