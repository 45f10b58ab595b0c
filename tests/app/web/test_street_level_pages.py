"""The pages on the grid and on a list of sites."""

import numpy as np
import pytest
from samples import small_city
from visiting import labelled, messages, run, text, visit

from subpair_app.text import formatting as fmt
from subpair_app.text import plans, warnings
from subpair_core import Scenario, load_dataset, solve
from subpair_core.city.dataset import Places, SiteList
from subpair_core.city.storage.site_lists import save_site_list
from subpair_core.planning.proof import Proof
from subpair_core.studies.street_level import rides_at_street_level

VIEWS = [
    ("Plan", None),
    ("Compare", None),
    ("Compare", "The paper's experiments"),
    ("Tune", None),
    ("Tune", "How many stations?"),
    ("Tune", "Does it hold all day?"),
    ("Tune", "Safe first stations"),
    ("Runtime", None),
    ("Method", None),
    ("Method", "Pick by pick"),
]
OFFER = "Plan at street level"


@pytest.fixture
def lots():
    """Twelve sites in New York, and two far from it."""
    near = load_dataset().zones.only(np.arange(10, 250, 20))
    ids = tuple(f"lot{number}" for number in range(14))
    lon_lat = np.vstack([near.lon_lat, [[-77.0, 40.3], [-76.0, 42.0]]])
    names = tuple(f"Yard <{each}>" for each in ids)
    places = Places(ids, names, ("Ours", "Leased") * 7, lon_lat, np.zeros((14, 2)))
    save_site_list(SiteList("lots", places))


def shows_an_answer(app):
    assert not app.error
    assert not app.warning
    return bool(app.get("plotly_chart") or app.get("deck_gl_json_chart"))


@pytest.mark.slow
@pytest.mark.parametrize(("page", "tab"), VIEWS)
def test_every_view_works_on_the_grid(page, tab):
    app = visit(page, tab, sites="grid", n=4, algorithms="greedy", target=0.5)
    assert shows_an_answer(app)
    assert "2014" in messages(app.info)


@pytest.mark.slow
@pytest.mark.parametrize(("page", "tab"), VIEWS)
def test_every_view_works_on_a_list_with_every_rule(lots, page, tab):
    rules = {"keep": "chargers,lot1", "ban": "lot2", "minimum": 1, "baseline": "lot3,lot4"}
    app = visit(page, tab, sites="lots", n=3, kernel="disc", algorithms="greedy,refined", **rules)
    assert shows_an_answer(app)
    assert "2 of the list's 14 sites are left out" in messages(app.info)


@pytest.mark.slow
@pytest.mark.parametrize(("page", "tab"), VIEWS)
def test_every_view_works_on_another_citys_grid(subpair, tmp_path, page, tab):
    small_city(subpair, tmp_path)
    app = visit(page, tab, dataset="town", sites="grid", n=2)
    assert shows_an_answer(app)
    assert "2014" not in messages(app.info)


def test_a_large_gap_is_said_and_one_click_plans_at_street_level():
    plan, app = solve(Scenario(radius=500, keep="4")), visit(radius=500, keep="4")
    street = fmt.percent(plan.share(rides_at_street_level(plan, plan.shown)))
    assert f"At street level this plan covers {street}" in text(app)
    run(labelled(app.button, OFFER).click())
    scenario = app.session_state["scenario"]
    assert (scenario.sites, scenario.radius, len(scenario.keep)) == ("grid", 500, 1)
    assert "At street level this plan" not in text(app) + messages(app.caption)


def test_a_small_gap_stays_a_footnote():
    app = visit()
    assert "At street level this plan covers" in text(app)
    assert OFFER not in [button.label for button in app.button]


def test_cells_show_their_coordinates_and_listed_sites_their_names(lots):
    plan = solve(Scenario(sites="grid", n=2))
    longitude, latitude = plan.dataset.sites.lon_lat[plan.shown.sites[1]]
    assert f"{latitude:.4f}, {longitude:.4f}" in text(visit(sites="grid", n=2))
    shown = text(visit(sites="lots", n=2, minimum=1))
    assert f"Yard <{solve(Scenario(sites='lots', n=2, minimum=1)).shown.stations[0]}>" in shown
    assert "at least 1 in each group" in shown


def test_thinning_is_said_and_limits_what_is_proven():
    plan = solve(Scenario(sites="grid", n=2, minutes=8, algorithms="greedy"))
    left = len(plan.rules.candidates)
    assert f"thinned to {left}," in " ".join(warnings.of_scenario(plan.dataset, plan.scenario))
    proof = Proof(plan.total_demand / 2, 0.0)
    assert f"on the {left} thinned sites" in plans.ceiling(plan, plan.best, proof)


def test_a_plan_that_would_take_minutes_is_refused():
    assert "fewer stations" in messages(visit(sites="grid", n=10_000).error)
