"""What the Runtime page and the small examples say agrees with what they show."""

import numpy as np
import pytest
from visiting import text, visit

from subpair_core import select, theory


@pytest.mark.parametrize(
    ("sites", "is_sample"), [("zones", False), pytest.param("grid", True, marks=pytest.mark.slow)]
)
def test_the_apps_own_code_is_timed_only_on_the_whole_problem(sites, is_sample):
    said = text(visit("Runtime", sites=sites, n=3))
    assert ("From scratch, on a sample: full greedy takes" in said) == is_sample
    assert ("This app's code: full greedy takes" in said) != is_sample
    assert ("× here" in said) != is_sample


def area(layout, algorithm):
    return layout.f.value(select(layout.f, layout.n, algorithm).order)


def test_looser_piles_raise_the_pessimistic_promise_and_not_the_area():
    promises = []
    for layout in map(theory.piles, np.linspace(0, 1, 6)):
        for name in ("optimistic", "pessimistic"):
            assert area(layout, name) == pytest.approx(4, abs=0.005)
        promises.append(theory.corollary_bound(layout.f, 4, "pessimistic"))
        assert promises[-1] < theory.corollary_bound(layout.f, 4, "optimistic")
    assert promises == sorted(promises)
    assert promises[-1] > promises[0] + 0.1


@pytest.mark.parametrize("distance", [step / 20 for step in range(20, 41)])
def test_light_overlaps_mislead_optimistic_below_a_distance_of_1_75(distance):
    layout = theory.light_overlaps(distance)
    lead = area(layout, "pessimistic") - area(layout, "optimistic")
    assert lead > 0.005 if distance < 1.75 else lead == pytest.approx(0, abs=0.005)
    assert theory.cardinality_curvature(layout.f) > 0.2
