from types import SimpleNamespace

from subpair_app.text import formatting as fmt
from subpair_app.text import futures
from subpair_core.charging.questions.futures import StressTest


def test_guarantees_are_never_rounded_up():
    assert (fmt.at_least(0.2999), fmt.at_least(0.29), fmt.at_least(0.9876, 1)) == (
        "29%",
        "29%",
        "98.7%",
    )
    assert (fmt.proven(1 - 1e-9), fmt.proven(1 - 1e-6)) == ("100%", "99.999%")
    assert fmt.proven(0.99959) == "99.95%"
    assert (fmt.percent(0.999), fmt.percent(1.0)) == ("99%", "100%")


def test_a_difference_is_that_of_the_shares_beside_it():
    def winter(served, replanned):
        return [StressTest("winter", SimpleNamespace(served=served), True, replanned)]

    assert fmt.points_between(0.90351, 0.90749) == 0.3
    said = futures.regret_sentence(winter(0.90351, 0.90749))
    assert "is 0.3 points" in said and "serves 90.7%, and this one 90.4%" in said
    assert futures.regret_sentence(winter(0.90351, 0.90449)).startswith("No noticeably better")
