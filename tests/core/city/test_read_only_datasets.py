import copy
import pickle
from dataclasses import is_dataclass, replace

import numpy as np
import pytest

from subpair_core import Scenario, load_dataset, solve
from subpair_core.city.chargers import todays_chargers
from subpair_core.city.dataset import Travel
from subpair_core.city.driving import modelled_minutes
from subpair_core.city.outlines import neighbourhoods
from subpair_core.city.storage import store


def assert_read_only(value):
    if isinstance(value, np.ndarray):
        with pytest.raises(ValueError, match="read-only"):
            value[...] = value
    elif isinstance(value, dict):
        for change in (value.clear, value.popitem, lambda: value.__setitem__("a", 1)):
            with pytest.raises(TypeError, match="read-only"):
                change()
        assert_read_only(tuple(value.values()))
    elif is_dataclass(value):
        assert value.__dataclass_params__.frozen
        assert_read_only(tuple(each for name, each in vars(value).items() if name[0] != "_"))
    elif isinstance(value, tuple):
        for each in value:
            assert_read_only(each)
    else:
        assert isinstance(value, str | int | float | None)


@pytest.fixture
def stored():
    dataset = load_dataset()
    about = replace(dataset.about, name="mine", provenance={"files": [{"name": "a.csv"}]})
    travel = Travel(np.array([0, 1]), np.array([1, 0]), np.array([4.0, 5.0]))
    store.save_dataset(replace(dataset, about=about, travel=travel))
    return load_dataset("mine")


def test_nothing_in_a_cached_dataset_can_be_changed(stored):
    for dataset in (load_dataset(), stored):
        assert_read_only((dataset.sites.index, dataset))
    assert solve(Scenario(dataset="mine", minutes=5, n=1)).best.rides_covered > 0


def test_nor_in_the_chargers_outlines_and_driving_times():
    assert_read_only((todays_chargers(load_dataset()), neighbourhoods(), modelled_minutes()))


def test_a_copy_cannot_drift_from_the_fingerprint_that_caches_go_by(stored):
    for twin in (copy.deepcopy(stored), pickle.loads(pickle.dumps(stored))):
        assert twin == stored
        assert_read_only(twin)


def test_computed_figures_are_the_callers_own():
    dataset = load_dataset()
    for compute in (dataset.demand, dataset.day_curve):
        compute()[:] = 0
        assert compute().sum() > 0
