import re

import numpy as np
import pytest
from samples import small_city, write
from scipy import sparse

from subpair_core import Coverage, Scenario, load_dataset, select, solve
from subpair_core.city.dataset import About, Dataset, Places, Travel
from subpair_core.city.driving import modelled_minutes
from subpair_core.city.reach import distances


def test_modelled_driving_says_so_and_knows_the_rivers(subpair):
    assert re.search("modelled.*11%.*Staten Island", subpair.text("solve", "--minutes", 15))
    zones = load_dataset().zones
    metres, groups = distances(zones.xy, zones.xy), np.array(zones.groups)
    from_manhattan = (metres > 2000) & (metres < 3000) & (groups == "Manhattan")[:, None]
    across, along = (
        modelled_minutes()[from_manhattan & (groups == name)].mean()
        for name in ("Brooklyn", "Manhattan")
    )
    assert across > 1.1 * along


@pytest.mark.parametrize(
    "content",
    [
        "from,to,minutes\n20,10,4\n20,30,4.5\n10,20,30\n",
        "origin;destination;Time (seconds)\n20;10;240\n20;30;270,0\n10;20;1800\n",
        "from;to;seconds\n2E+01;10;240\n20;30;270\n10;20;1.800\n10;30;1.200\n",
        "minutes,10,20,30\n10,0,30,\n20,4,0,4.5\n30,,,0\n",
    ],
)
def test_an_own_matrix_need_not_be_symmetric(content, subpair, tmp_path):
    small_city(subpair, tmp_path)
    assert "subpair travel" in subpair.refusal("solve", "--dataset", "town", "--minutes", 5)
    subpair.text("travel", write(tmp_path, content), "--dataset", "town", "--name", "roads")
    best = solve(Scenario(dataset="roads", minutes=5, kernel="disc", n=1)).best
    assert (best.stations, best.rides_covered) == ([20], 1.5)


def test_repeated_pairs_are_averaged_and_negative_times_left_out(subpair, tmp_path):
    small_city(subpair, tmp_path)
    times = write(tmp_path, "from,to,minutes\n10,20,4\n10,20,8\n10,30,-1\n30,30,2\n", "times.csv")
    subpair.text("travel", times, "--dataset", "town", "--name", "timed")
    travel = load_dataset("timed").travel
    pairs = zip(travel.sites, travel.zones, travel.minutes, strict=True)
    assert sorted(pairs) == [(0, 0, 0), (0, 1, 6), (1, 1, 0), (2, 2, 2)]


def test_one_way_times_stay_one_way_in_a_city_too_large_for_a_dense_matrix():
    size, rng = 1200, np.random.default_rng(0)
    ids, xy = tuple(map(str, range(size))), rng.random((size, 2))
    places, demand = Places(ids, ids, ("",) * size, xy, xy), rng.lognormal(size=size, sigma=2)
    reaches = rng.random((size, size)) < 0.01
    travel = Travel(*reaches.nonzero(), np.ones(reaches.sum()))
    about = About("large", "Large", "made up")
    city = Dataset(about, places, places, demand.reshape(-1, 1, 1), np.ones(1), travel=travel)
    plan = solve(Scenario(n=20, minutes=5, kernel="disc", algorithms="refined"), city)
    f = Coverage(sparse.csr_array(reaches, dtype=float), demand)
    assert plan.best.stations == select(f, 20, "refined").order != select(f, 20).order
