import numpy as np
import pytest

from subpair_core import SubpairError, load_dataset, reach_matrix

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
NEW_YORK = load_dataset().sites
LONDON = [[-0.12, 51.5], [0.02, 51.48]]
CONTINENT = [[-74.0, 40.7], [-118.2, 34.1]]


@pytest.mark.parametrize(
    ("sites", "points", "radius"),
    [
        (NEW_YORK.lon_lat, NEW_YORK.lon_lat, 3000),
        (NEW_YORK.lon_lat[:, ::-1], NEW_YORK.lon_lat[:, ::-1], 3),
        (LONDON, LONDON, 0.01),
        (CONTINENT, CONTINENT, 500),
        (LONDON, [[699_000, 5_710_000]], 500),
    ],
)
def test_degrees_get_a_warning_at_the_callers_line(sites, points, radius):
    with pytest.warns(UserWarning, match="longitudes and latitudes") as caught:
        reach_matrix(sites, points, radius)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("places", "radius"),
    [
        (NEW_YORK.xy, 50_000),
        (np.random.default_rng(0).random((20, 2)), 0.3),
        ([[0, 0], [30, 40]], 500),
        ([[0.5], [2.5]], 500),
        ([[6_371_000, 0, 0], [0, 0, 6_357_000]], 500),
    ],
)
def test_metres_and_plain_planes_get_none(places, radius):
    assert (reach_matrix(places, places, radius).diagonal() == 1).all()


def test_a_third_column_gets_a_warning_that_says_how_it_is_used():
    with pytest.warns(UserWarning, match="each counts as a coordinate"):
        assert reach_matrix([[0, 0, 0]], [[0, 0, 900]], 500, "disc").tolist() == [[0]]
    with pytest.warns(UserWarning, match="only the first 2"):
        assert reach_matrix([[0, 0]], [[0, 0, 900]], 500, "disc").tolist() == [[1]]


@pytest.mark.parametrize(
    ("sites", "radius", "cause"),
    [
        ([[0, 0, 0]], 500, "3 columns"),
        ([[0, 0], [1]], 500, "sites must"),
        ([["a", "b"]], 500, "sites must"),
        ([[]], 500, "sites must"),
        ([[0, 0]], "far", "radius"),
    ],
)
def test_malformed_arguments_are_refused_by_name(sites, radius, cause):
    with pytest.raises(SubpairError, match=cause):
        reach_matrix(sites, [[0, 0]], radius)
