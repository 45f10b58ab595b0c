import base64
import io
import re
from dataclasses import replace

import numpy as np
import pyproj
import pytest
from PIL import Image

from subpair_app.render import layers, report
from subpair_app.render.surface import surface_of
from subpair_core import Scenario, load_dataset, solve
from subpair_core.city.dataset import SiteList
from subpair_core.city.siting import with_sites
from subpair_core.planning.proof import prove

WEB_MERCATOR = pyproj.Proj(3857)


@pytest.fixture(scope="module")
def grid():
    return with_sites(load_dataset(), "grid")


def decoded(url):
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(url.split(",")[1])))).astype(float)


def pixel_of(surface, lon, lat):
    """As a web map stretches the image between its bounds; a pixel's centre is a whole number."""
    west, south, east, north = surface.bounds
    (left, right, x), (top, bottom, y) = WEB_MERCATOR([west, east, lon], [north, south, lat])
    height, width, _ = decoded(surface.url).shape
    return (y - top) / (bottom - top) * height - 0.5, (x - left) / (right - left) * width - 0.5


@pytest.mark.parametrize(
    "place",
    [(-74.19, 40.55), (-73.85, 40.88), (-73.74, 40.73), (-73.95, 40.65), (-73.98, 40.755)],
    ids=["south-west", "north", "east", "middle", "Midtown"],
)
def test_a_cells_rides_are_drawn_within_half_a_pixel_of_it(grid, place):
    cell = np.hypot(*(grid.points.lon_lat - place).T).argmin()
    rides = np.eye(1, len(grid.points), cell)[0]
    surface = surface_of(layers.Picture(grid, rides, 0 * rides, []))
    opacity = decoded(surface.url)[..., 3]
    centre = [np.average(axis, weights=opacity) for axis in np.indices(opacity.shape)]
    assert centre == pytest.approx(pixel_of(surface, *grid.points.lon_lat[cell]), abs=0.5)


def test_water_stays_clear(grid):
    everywhere = np.ones(len(grid.points))
    surface = surface_of(layers.Picture(grid, everywhere, everywhere, []))
    opacity = decoded(surface.url)[..., 3]
    hudson, upper_bay, midtown = (-74.018, 40.75), (-74.05, 40.66), (-73.98, 40.755)
    seen = [
        opacity[tuple(map(round, pixel_of(surface, *at)))] for at in (hudson, upper_bay, midtown)
    ]
    assert seen == [0, 0, 255]


def test_the_scale_stays_put_between_algorithms_and_between_windows(grid):
    plan = solve(Scenario(sites="grid", n=3))
    pictures = [layers.plan_picture(plan, each) for each in plan.algorithms.values()]
    assert len({each.density_range for each in pictures}) == 1
    assert len({surface_of(each).url for each in pictures}) > 1
    windows = [replace(pictures[0], demand=grid.demand(hours)) for hours in ("3-4", "17-18")]
    assert len({each.density_range for each in windows}) == 2
    assert len({replace(each, largest_demand=900).density_range for each in windows}) == 1


def test_a_window_without_rides_is_a_clear_image(grid):
    nothing = np.zeros(len(grid.points))
    assert not decoded(surface_of(layers.Picture(grid, nothing, nothing, [])).url)[..., 3].any()


def test_zones_have_no_surface():
    plan = solve(Scenario(n=1))
    assert surface_of(layers.plan_picture(plan, plan.shown)) is None


@pytest.mark.parametrize("sites", ["grid", "<depots>"])
def test_the_report_has_the_picture_the_caveat_and_the_unused_sites(grid, sites):
    depots = SiteList(sites, grid.points.only(np.arange(0, 9000, 300)))
    dataset = grid if sites == "grid" else with_sites(grid, depots)
    plan = solve(Scenario(sites=sites, n=3), dataset)
    html = report.report_html(plan, prove(plan, 0.05))
    assert surface_of(layers.plan_picture(plan, plan.shown)).url in html
    assert "img-src data:" in html and "modelled from Uber pick-ups of 2014" in html
    assert "<depots>" not in html
    assert len(re.findall("<circle cx", html)) == (0 if sites == "grid" else 27)
