"""A budget on the command line, in the exports and on every page."""

import csv
import io
import json

import numpy as np
import pytest
from samples import write
from towns import town, with_costs
from visiting import labelled, messages, run, sliders, text, visit

from subpair_app.render import exports
from subpair_app.text import plans, warnings
from subpair_core import Scenario, prove, solve
from subpair_core.optimize.algorithms.table import ALGORITHMS

LOTS = """id,name,lat,lon,group,cost
a,Midtown,40.754,-73.984,West,"$3,000,000"
b,Village,40.730,-73.998,West,"$1,000,000"
c,Harlem,40.810,-73.950,West,"$500,000"
d,Astoria,40.765,-73.920,East,"$500,000"
e,Bushwick,40.695,-73.920,East,$0
f,Chelsea,40.745,-73.995,West,
g,Slope,40.675,-73.980,East,"$1,000,000"
h,Murray Hill,40.748,-73.978,West,"$3,000,000"
"""
COSTS = dict(zip("abcdegh", [3e6, 1e6, 5e5, 5e5, 0, 1e6, 3e6], strict=True))
RULES = {"keep": "g", "ban": "h", "minimum": 1, "baseline": "a,b"}
AMOUNT = "Budget for sites, without ports"


@pytest.fixture(autouse=True)
def lots(subpair, tmp_path):
    subpair.text("sites", write(tmp_path, LOTS), "--name", "lots")


def scenario(app):
    return app.session_state["scenario"]


def test_json_has_costs_and_says_why_bounds_are_null(subpair):
    answer = subpair.json("solve", "--sites=lots", "--budget=$3M", "--certify=0.1")
    for entry in answer["algorithms"].values():
        own = [COSTS[each] for each in entry["stations"]]
        assert [place["cost"] for place in entry["places"]] == own
        assert entry["cost"] == sum(own) <= 3e6
        assert entry["post_hoc_bound"] is entry["sharper_bound"] is entry["corollary_bound"] is None
        assert "budget" in entry["why_no_bounds"]
        assert entry["rides_covered"] <= answer["upper_bound"]
    assert (answer["sites_without_cost"], answer["upper_bound_n"]) == (1, 5)
    assert "leaves out 1 site" in " ".join(answer["warnings"])


def test_a_missing_cost_is_not_0(subpair):
    answer = subpair.json("solve", "--sites=lots", "-n8")
    greedy = answer["algorithms"]["greedy"]
    assert (greedy["cost"], greedy["stations_without_cost"]) == (9e6, 1)
    assert "gives none for 1 of its 8" in " ".join(answer["warnings"])
    assert "$9,000,000 and 1 unknown" in subpair.text("solve", "--sites=lots", "-n8")
    alone = subpair.json("solve", "--sites=lots", "--ban", ",".join(COSTS))
    assert alone["algorithms"]["greedy"]["cost"] is None
    plan = solve(Scenario(sites="lots", n=8))
    rows = csv.DictReader(io.StringIO(exports.stations_csv(plan, plan.shown).decode("utf-8-sig")))
    assert {row["id"]: float(row["cost"]) for row in rows if row["cost"]} == COSTS
    features = json.loads(exports.stations_geojson(plan, plan.shown))["features"]
    costs = {each["properties"]["id"]: each["properties"]["cost"] for each in features}
    assert costs == COSTS | {"f": None}


def test_tables_hold_plans_of_different_sizes(subpair, tmp_path):
    flags = ["--sites=lots", "--budget=5M", "--algorithms=greedy,uninformed"]
    sizes = {len(each["stations"]) for each in subpair.json("solve", *flags)["algorithms"].values()}
    printed = subpair.text("solve", *flags, "-n2", "--certify=0.1", "--report", tmp_path / "r.html")
    assert f"They choose {min(sizes)} to {max(sizes)} stations" in printed
    assert "no plan within $5,000,000 at the sites with a cost" in printed
    assert "-n has no effect" in printed
    assert "do not hold under a budget" in (tmp_path / "r.html").read_text()


def test_flag_and_link_say_what_is_missing(subpair):
    assert "needs a cost" in subpair.refusal("solve", "--budget=1M")
    app = visit("Data", budget="1M")
    assert "needs a cost" in messages(app.warning)
    assert "Plan within a budget" not in [each.label for each in app.toggle]


@pytest.mark.parametrize(("budget", "is_said"), [(3, False), (5, True)])
def test_the_cap_is_named_only_where_it_binds(monkeypatch, budget, is_said):
    for module in (
        "subpair_core.planning.goals",
        "subpair_core.planning.problem",
        plans.__name__,
        warnings.__name__,
    ):
        monkeypatch.setattr(f"{module}.MAX_STATIONS", 3)
    dataset = with_costs(town(np.arange(12).reshape(6, 2) * 2000, range(1, 7)), range(6), [1] * 6)
    plan = solve(Scenario(sites="priced", budget=budget), dataset)
    assert ("up to 3 new stations" in plans.ceiling(plan, plan.best, prove(plan, 0))) == is_said
    assert bool(warnings.of_selections(plan)) == is_said


@pytest.mark.slow
def test_tune_sets_the_budget_aside_only_for_its_grid(subpair):
    answer = subpair.json("tune", "--sites=lots", "--budget=0")
    assert answer["safe_stations"] == ["e"]
    assert answer["grid"]["n"][-1] == 8
    assert "set aside" in answer["warnings"][-1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "tab", "is_set_aside"),
    [
        ("Plan", None, False),
        ("Compare", "This window", True),
        ("Compare", "The paper's experiments", True),
        ("Tune", "Stations and reach", True),
        ("Tune", "How many stations?", True),
        ("Tune", "Does it hold all day?", False),
        ("Tune", "Safe first stations", False),
        ("Runtime", None, True),
        ("Method", None, False),
        ("Method", "Pick by pick", False),
    ],
)
def test_every_page_works_under_a_budget(page, tab, is_set_aside):
    app = visit(page, tab, sites="lots", budget="4M", algorithms=",".join(ALGORITHMS), **RULES)
    assert not app.error
    assert not app.warning
    assert scenario(app).budget == 4e6
    assert ("is set aside" in messages(app.info)) == is_set_aside
    assert ("stations for $" in text(app)) == (page == "Plan" or tab == "This window")


@pytest.mark.slow
def test_the_control_takes_the_place_of_n():
    app = visit("Data", sites="lots", n=3)
    app = run(labelled(app.toggle, "Plan within a budget").set_value(True))
    assert scenario(app).budget == 3e6
    assert "Stations" not in sliders(app)
    app = run(labelled(app.text_input, AMOUNT).set_value("1.5M"))
    assert labelled(app.text_input, AMOUNT).value == "$1,500,000"
    app = run(labelled(app.text_input, AMOUNT).set_value("plenty"))
    assert scenario(app).budget == 1.5e6
    assert "must be an amount" in messages(app.warning)
    app = run(labelled(app.toggle, "Plan within a budget").set_value(False))
    assert (scenario(app).budget, sliders(app)["Stations"]) == (None, 3)


@pytest.mark.slow
@pytest.mark.parametrize(("control", "choice"), [("Sites", "zones"), ("Dataset", "elsewhere")])
def test_a_budget_that_no_longer_applies_is_dropped_with_a_word(subpair, tmp_path, control, choice):
    points = write(tmp_path, "lat,lon,weight\n48.85,2.35,5\n48.86,2.33,3\n")
    subpair.text("import", points, "--name", "elsewhere")
    app = visit("Data", sites="lots", budget="2M")
    app = run(labelled(app.selectbox, control).set_value(choice))
    assert scenario(app).budget is None
    assert messages(app.warning).count("dropped") == 1
