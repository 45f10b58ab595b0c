import csv
import html
import io
import re
import shlex
from dataclasses import replace

import numpy as np
import pytest
from samples import AWKWARD, small_city, write
from towns import random_town, town, with_costs

from subpair_app.render import build as drawn
from subpair_app.render.report import report_html
from subpair_app.text import build as words
from subpair_app.text import money
from subpair_core import Scenario, prove, solve
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.model.room import SiteLimits
from subpair_core.charging.model.sizing import build_of
from subpair_core.money import dollars


def built(dataset, scenario, **assumed):
    plan = solve(scenario, dataset)
    return plan, build_of(plan, plan.shown, Assumptions(**assumed))


@pytest.mark.parametrize(("share", "ports", "by_rule"), [(0.25, 199, 200), ("100%", 623, 799)])
def test_the_default_plan(subpair, share, ports, by_rule):
    answer = subpair.json("build", "--electric-share", share)
    assert answer["ports"] == ports == sum(each["ports"] for each in answer["stations"])
    assert round(answer["rule_of_thumb_ports"]) == by_rule
    assert answer["megawatts"] == pytest.approx(ports * 0.15)
    assert answer["cost"] == ports * 125_000


def test_the_range_ends_at_the_build_for_slow_sessions_in_winter(subpair):
    answer = subpair.json("build", "--electric-share=0.25")
    high = subpair.json(
        "build", "--electric-share=0.25", "--kwh-per-session=23", "--kwh-per-ride=3.775"
    )
    assert (answer["ports"], words.rough(high["ports"])) == (199, "530")
    for name in ("ports", "new_ports", "megawatts", "cost", "ours", "other_companies"):
        assert answer["slow_winter"][name] == high[name]
    assert [it["slow_winter_ports"] for it in answer["stations"]] == [
        it["ports"] for it in high["stations"]
    ]


def test_every_output_has_the_summary_and_the_warnings(subpair):
    plan, build = built(None, Scenario(keep="chargers", n=2), port_kw=50)
    flags = ("build", "--keep=chargers", "-n2", "--port-kw=50")
    outputs = (
        " ".join(subpair.text(*flags).split()),
        " ".join(subpair.json(*flags)["warnings"]),
        drawn.build_csv(plan, build).decode("utf-8-sig"),
        html.unescape(drawn.report_section(plan, build)),
    )
    said = [*words.summary(plan, build), *words.warnings(plan, build)]
    for part in ("slow sessions", "other companies'", "over 1,000 fast ports", "takes 100 kW"):
        [sentence] = [each for each in said if part in each]
        assert [sentence in output for output in outputs] == [True] * 4


def test_another_city_hears_nothing_of_the_study_of_new_york():
    assert "NYSERDA" not in str(drawn.build_json(*built(random_town(0), Scenario(n=2))))


def test_our_ports_and_other_companies_are_apart(subpair):
    flags = ("build", "--keep=chargers,2", "-n5")
    answer = subpair.json(*flags)
    ours, theirs = answer["ours"], answer["other_companies"]
    assert {name: ours[name] + theirs[name] for name in ours} == {
        name: answer[name] for name in ours
    }
    owned = [it for it in answer["stations"] if not it["of_other_company"]]
    assert [it["kept"] for it in owned] == [True] + [False] * 5
    assert ours["cost"] == 125_000 * sum(it["ports"] for it in owned)
    assert f"Ours: {words.rough(ours['new_ports'])} to " in subpair.text(*flags)


def test_todays_chargers_have_blank_cells_in_a_lists_columns(subpair, tmp_path):
    lots = write(tmp_path, "lat,lon,owner\n40.75,-73.98,Acme\n", "lots.csv")
    subpair.text("sites", lots, "--name=lots")
    answer = subpair.json("build", "--sites=lots", "--keep=chargers", "-n1")
    plan, build = built(None, Scenario(sites="lots", keep="chargers", n=1))
    rows = csv.DictReader(io.StringIO(drawn.build_csv(plan, build).decode("utf-8-sig")))
    owners = [""] * len(plan.rules.kept) + ["Acme"]
    assert [it["columns"]["owner"] for it in answer["stations"]] == owners
    assert [row["owner"] for row in rows] == owners


def with_listed_room(build, ports):
    limits = SiteLimits(*np.full((len(build.ports), 2), (ports, np.nan)).T)
    return replace(build, stations=replace(build.stations, own_limits=limits))


def test_one_of_each_is_singular_and_a_port_has_its_price():
    plan, build = built(town([[0, 0]], [1]), Scenario(n=1))
    assert words.headline(build).endswith("1 station needs 1 port, 0.15 MW and $125,000")
    assert words.rows(plan.dataset, build)[0][-1] == words.total_row(build)[-1] == "$125,000"
    # One port keeps the wait within 5 minutes up to a load of 1/7, which is 23.8 rides an hour.
    _, build = built(town([[0, 0]], [[0] * 23 + [24.81]], hours=24), Scenario(n=1), max_ports=1)
    assert words.remarks(with_listed_room(build, 1)) == [
        "No room for 1 port and about 1 ride a day"
    ]


def test_it_builds_the_shown_plan_and_only_the_shortfall_at_todays_chargers(subpair):
    flags = ("--keep", "chargers", "-n", 3, "--show", "optimistic")
    answer, plan = subpair.json("build", *flags), subpair.json("solve", *flags)
    stations = answer["stations"]
    new = plan["algorithms"]["optimistic"]["stations"]
    assert [each["id"] for each in stations] == plan["kept"] + new
    lacking = sum(max(each["ports"] - each["existing_ports"], 0) for each in stations)
    assert answer["new_ports"] == lacking < answer["ports"]
    assert answer["cost"] == lacking * 125_000


def test_a_kept_station_with_unknown_ports_counts_in_full_and_says_so(subpair):
    flags = ("build", "--keep", 4, "-n", 1)
    kept = subpair.json(*flags)["stations"][0]
    assert (kept["existing_ports"], kept["new_ports"]) == (None, kept["ports"])
    assert f"counts in full: {kept['ports']} ports" in subpair.text(*flags)


def test_a_target_that_needs_no_station_sizes_the_kept_ones(subpair):
    flags = ("build", "--keep", 164, "--target", 0.01)
    assert [each["kept"] for each in subpair.json(*flags)["stations"]] == [True]
    assert "1 station needs" in subpair.text(*flags)


def test_no_electric_rides_need_no_ports(subpair):
    assert subpair.json("build", "--electric-share", 0)["cost"] == 0
    assert "no ports are needed" in subpair.text("build", "--electric-share", 0)


def test_days_without_rides(subpair, tmp_path):
    small_city(subpair, tmp_path)
    answer = subpair.json("build", "--dataset=town", "--days=tue")
    assert answer["ports"] == 0
    assert {each["busiest_hour"] for each in answer["stations"]} == {None}
    assert "no rides in this window" in " ".join(answer["warnings"])


@pytest.mark.parametrize(
    ("flag", "value"),
    [("wait-minutes", 0), ("electric-share", 40), ("port-cost", "nan"), ("max-ports", 2.5)],
)
def test_an_assumption_that_makes_no_sense_is_named(subpair, flag, value):
    assert flag in subpair.refusal("build", f"--{flag}={value}")


def test_a_port_too_weak_for_its_sessions_is_a_warning(subpair):
    assert "takes 100 kW" in " ".join(subpair.json("build", "--port-kw", 50)["warnings"])
    assert "takes" not in " ".join(subpair.json("build", "--port-kw", 100)["warnings"])


def test_data_without_hours_or_dates_say_what_is_assumed():
    plan, build = built(random_town(0), Scenario(n=2))
    said = " ".join(words.warnings(plan, build))
    assert "understates the peak" in said
    assert "taken as one day" in said
    assert words.busiest_hours(plan.dataset, build) == [None, None]
    assert list(words.steps(plan.dataset, build)) == ["20%", "40%", "60%", "80%", "100%"]


def test_a_missing_site_cost_is_named_wherever_the_total_stands():
    plan, build = built(
        with_costs(random_town(1), [0, 1], [7000, np.nan]), Scenario(n=2, sites="priced")
    )
    answer = drawn.build_json(plan, build)
    assert answer["cost"] == 7000 + answer["ports"] * 125_000
    assert answer["sites_without_cost"] == 1
    assert {it["id"]: it["site_cost"] for it in answer["stations"]} == {"lot0": 7000, "lot1": None}
    assert "missing from the total: lot1" in " ".join(answer["warnings"])
    assert "unknown site costs" in words.headline(build)
    assert words.total_row(build)[-1].endswith("?")


def test_the_map_and_the_table_mark_the_same_stations():
    plan, build = built(town([[0, 0], [9e4, 0]], [90_000, 900]), Scenario(n=2))
    build = with_listed_room(build, 20)
    busy, quiet = drawn.picture(plan, build).markers
    assert (busy.label, busy.radius > quiet.radius) == (f"{build.ports[0]}!", True)
    assert "!" not in quiet.label
    assert re.findall(r"No room for (\d+)", drawn.table_html(plan, build)) == [
        str(build.ports[0] - 20)
    ]
    waits = [row[words.HEADER.index("Mean wait")] for row in words.rows(plan.dataset, build)]
    assert [wait.endswith("if all fit") for wait in waits] == [True, False]
    busy, quiet = drawn.build_json(plan, build)["stations"]
    assert busy["mean_wait_minutes_within_room"] is None
    assert quiet["mean_wait_minutes_within_room"] == quiet["mean_wait_minutes"]


def test_names_stay_text(subpair, tmp_path):
    names = ("=1+1", *AWKWARD[:2])
    small_city(subpair, tmp_path, names=names)
    plan, build = built(None, Scenario(dataset="town", n=3))
    rows = list(csv.DictReader(io.StringIO(drawn.build_csv(plan, build).decode("utf-8-sig"))))
    assert "'=1+1" in [row["name"] for row in rows]
    assert sum(int(row["ports"]) for row in rows) == build.total_ports
    assert "<img" not in drawn.table_html(plan, build)


def test_the_reports_command_and_link_carry_the_assumptions(subpair):
    plan, build = built(None, Scenario(n=4), electric_share=0.8, port_cost="200k")
    report = html.unescape(report_html(plan, prove(plan, 0), assumptions=build.assumptions))
    assert words.headline(build) in report
    assert "electric-share=0.8&port-cost=200000" in re.search('<a href="(.*?)"', report)[1]
    again = subpair.json(*shlex.split(re.search("<code>subpair (build.*)</code>", report)[1]))
    assert again["cost"] == build.cost


def test_the_report_copes_with_a_budget():
    dataset = with_costs(random_town(2), range(5), [5, 1, 1, 2, 4])
    plan = solve(Scenario(sites="priced", budget=5, radius=800), dataset)
    assert "The budget of $5 limits only" in report_html(plan, prove(plan, 0))


def test_the_report_outlives_a_model_that_refuses():
    plan = solve(Scenario(n=1), town([[0, 0]], [1e15]))
    assert "over a billion ports" in report_html(plan, prove(plan, 0))


@pytest.mark.parametrize(
    ("amount", "exact", "rough"),
    [
        (0, "$0", "$0"),
        (1250.5, "$1,250.50", "$1,250"),
        (125_000, "$125,000", "$125,000"),
        (999_900, "$999,900", "$1 million"),
        (1_250_000, "$1,250,000", "$1.3 million"),
        (35_375_000, "$35,375,000", "$35 million"),
        (1.24e9, "$1,240,000,000", "$1.2 billion"),
    ],
)
def test_money_in_words(amount, exact, rough):
    assert (dollars(amount), money.rough(amount)) == (exact, rough)


def test_a_site_cost_counts_only_if_given_and_only_for_new_sites(subpair):
    flags = ("build", "-n2", "--keep=4")
    plain, priced = subpair.json(*flags), subpair.json(*flags, "--site-cost=400k")
    assert [each["site_cost"] for each in plain["stations"]] == [None] * 3
    assert [each["site_cost"] for each in priced["stations"]] == [0, 400_000, 400_000]
    assert priced["cost"] - 800_000 == plain["cost"] == plain["new_ports"] * 125_000


def test_a_site_cost_fills_only_the_gaps_of_a_list():
    dataset = with_costs(random_town(0), [0, 1, 2], [0, 500, np.nan])
    plan, build = built(dataset, Scenario(sites="priced", n=3), site_cost=70)
    rows = csv.DictReader(io.StringIO(drawn.build_csv(plan, build).decode("utf-8-sig")))
    costs = {row["id"]: float(row["site_cost"]) for row in rows}
    assert costs == {"lot0": 0, "lot1": 500, "lot2": 70}
    assert "unknown" not in words.headline(build)


def test_the_fleets_share_scales_the_load_and_others_use_does_nothing(subpair):
    half = subpair.json("build", "-n2", "--fleet-share=0.5", "--others-use=0.9")
    assert half["stations"] == subpair.json("build", "-n2", "--electric-share=0.2")["stations"]
    assert "counts only in an investment" in half["warnings"][-1]
    assert subpair.text("build", "-n2", "--fleet-share=0.5").startswith(
        "If 50% of the rides are ours and 40% of those are electric, 2 stations need"
    )
