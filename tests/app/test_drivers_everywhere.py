"""What drivers get and the floor, on the command line and on the page."""

import html
import re
from urllib.parse import parse_qsl

import pytest
from samples import small_city
from towns import town
from visiting import at_rest, run, text, visit

from subpair_app.render.board_paper import Case, paper_html
from subpair_app.render.invest import investment_json
from subpair_app.text import drivers, floor
from subpair_core import Assumptions, Finance, Scenario, invest
from subpair_core.charging.search import effort as search


@pytest.fixture(autouse=True)
def brief(monkeypatch):
    monkeypatch.setattr(search, "FIXED_WORK", 2e7)


def two_towns(share, **more):
    dataset, given = town([[0, 0], [9000, 0]], [9000, 600]), Assumptions(electric_share=1)
    return invest(Scenario(radius=500), "1.3M", given, dataset, floor=share, **more)


def test_the_command_prints_the_table_of_its_json(subpair):
    asked = "invest", "--money=1M", "--seconds=0", "--keep=chargers"
    answer, said = subpair.json(*asked), " ".join(subpair.text(*asked).split())
    assert [it["kind"] for it in answer["drivers"]] == [*["group"] * 5, "disadvantaged", "all"]
    for it in answer["drivers"]:
        wait, km = it["mean_wait_minutes"], it["mean_distance_metres"] / 1000
        shares = f"{it['served_before']:.1%} {it['served']:.1%}"
        assert f"{it['name']} {shares} {wait:.1f} min {km:.1f} km" in said
    assert answer["drivers"][-1]["served"] == pytest.approx(answer["served"])
    assert "own zone counts as 0" in said and "New York State's" in said
    assert answer["floor"] is None


def test_a_rival_keeps_to_the_floor_where_it_can():
    plan, free = two_towns(0.05), two_towns(None)
    assert min(free.rivals["busiest"].served_by_group.values()) < 0.05
    assert min(plan.rivals["busiest"].served_by_group.values()) >= 0.05


def test_a_rival_that_serves_more_but_misses_the_floor_is_named_and_not_taken():
    dataset = town([[0, 0], [9000, 0], [18_000, 0]], [9000, 600, 8000])
    plan = invest(Scenario(radius=500), "1.3M", Assumptions(electric_share=1), dataset, floor=0.2)
    answer = investment_json(plan, Finance())
    assert answer["floor"]["met"] and min(answer["served_by_group"].values()) >= 0.2
    assert answer["floor"]["price"] == answer["floor"]["served_without"] - answer["served"] > 0
    shown = [round(100 * share, 1) for share in (plan.floor.without.share, plan.served)]
    assert f"costs {shown[0] - shown[1]:.1f} points" in floor.verdict(plan)
    busiest = answer["rivals"]["busiest"]
    assert busiest["served"] > answer["served"] and not busiest["meets_floor"]
    assert "busiest places misses the floor, with 0.0% in S." in floor.rivals_short(plan)


def test_a_floor_that_is_met_already_or_not_found_says_so():
    assert floor.verdict(two_towns(0)).endswith("so that floor costs nothing.")
    plan = two_towns(0.9)
    assert floor.verdict(plan) == (
        "No plan was found that serves at least 90% in every group. "
        f"The nearest serves {plan.served_by_group['N']:.1%} in N."
    )


@pytest.mark.parametrize("seconds", [None, 0.2])
def test_a_schedule_meets_its_floor_in_the_last_year(seconds):
    years = {"years": "2027-2028", "electric_shares": "0.5-1"}
    free, plan = two_towns(None, **years), two_towns(0.2, **years, seconds=seconds)
    assert min(free.served_by_group.values()) < 0.2 <= min(plan.served_by_group.values())
    assert plan.floor.is_met and plan.floor.price == pytest.approx(free.served - plan.served)
    first, last = plan.years
    assert 0 < first.cost <= 650_000 and first.cost + last.cost == plan.cost <= 1_300_000
    assert last.served == plan.served
    assert all(it.ports_by_year[2027] <= it.ports_by_year[2028] == it.ports for it in plan.stations)
    assert "20% in every group in 2028 costs" in floor.verdict(plan)
    paper = html.unescape(paper_html(Case(plan, [], plan.service)))
    assert (
        "--floor=0.2" in paper
        and "--years=2027-2028" in paper
        and "floor=0.2" in paper.split("href=")[-1]
    )


def test_a_floor_that_a_schedule_meets_anyway_changes_nothing():
    years = {"years": "2027-2028", "electric_shares": "0.5-1"}
    free, plan = two_towns(None, **years), two_towns(0, **years)
    assert (plan.stations, plan.years) == (free.stations, free.years)
    assert "costs nothing" in floor.verdict(plan)


@pytest.mark.slow
def test_the_tab_gives_the_commands_plan_for_its_slider():
    app = visit("Invest", tab="Drivers", section="terms_menu", money="2M", keep="chargers")
    app.main.slider[0].set_value(46)
    run(app, section="terms_menu")
    plan = invest(Scenario(keep="chargers"), "2M", floor=0.46)
    shown = text(at_rest(app))
    assert plan.floor.price and floor.verdict(plan) in shown and floor.price(plan) in shown
    assert all(" ".join(row) in shown for row in drivers.rows(plan))
    assert drivers.note(plan.dataset) in shown
    assert app.query_params["floor"] in ("0.46", ["0.46"])


@pytest.mark.slow
def test_the_board_papers_link_opens_its_floor():
    plan = invest(Scenario(keep="chargers"), "2M", floor=0.455)
    paper = html.unescape(paper_html(Case(plan, [], plan.service)))
    query = dict(parse_qsl(re.search(r'href="[^"]*Invest\?([^"]*)', paper)[1]))
    assert "--floor=0.455" in paper
    assert floor.verdict(plan) in text(at_rest(visit("Invest", **query)))


def test_a_floor_that_makes_no_sense_is_named_and_left_out():
    app = visit("Plan", floor="lots")
    assert "floor must be a share" in app.warning[0].value and "floor" not in app.query_params


def test_another_city_has_no_disadvantaged_communities(subpair, tmp_path):
    small_city(subpair, tmp_path)
    shown = text(visit("Invest", tab="Drivers", dataset="town"))
    assert "All drivers" in shown and "Disadvantaged" not in shown
