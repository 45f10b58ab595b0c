from collections import Counter

import pytest

from subpair_app.text import timings
from subpair_core.studies.timing import Runtime


@pytest.mark.parametrize(("calls", "said"), [(63, "does 6.3× as much"), (10, "does about as much")])
def test_the_headline_compares_the_work(calls, said):
    costs = {
        "greedy": Runtime(0.1, True, Counter({2: calls})),
        "pessimistic": Runtime(0.2, True, Counter({2: 10})),
        "refined": Runtime(1, False, None),
    }
    assert said in timings.headline(costs)
    assert "depends on what is found: refined" in timings.note(costs)
