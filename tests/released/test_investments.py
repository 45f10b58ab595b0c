"""A search may find a better plan than a release did, so its stations are not held."""

import csv
from itertools import accumulate, pairwise

import describing
import pytest
from describing import ASSUMED
from releases import each_case, lost_fields

from subpair_core import Scenario, invest, judge

TOLERANCE = 0.005
"""Relative, in a share served."""
MEAN_DAY = "--swing=0"
"""The recorded shares are of the mean day, which overstates them."""


def flags_of(case):
    words = case.split()
    return dict(zip(words[::2], words[1::2], strict=True))


def terms_of(site, flags):
    """Its cost and its room, from what was given and not from the answer."""
    lots = {row["id"]: row for row in csv.DictReader(describing.lots_table().splitlines())}
    lot = lots[site] if flags.get("--sites") == "lots" else {}
    is_kept = site in flags.get("--keep", "").split(",")
    cost = 0 if is_kept else float(lot.get("cost", ASSUMED["site_cost"]))
    return cost, int(lot.get("max_ports") or ASSUMED["max_ports"])


def assert_legal(answer, flags):
    years = answer.get("years", [answer])
    amounts = [float(each.removesuffix("M")) * 1e6 for each in flags["--money"].split(",")]
    if len(amounts) == 1:
        amounts = [amounts[0] / len(years)] * len(years)
    ids = [str(each["id"]) for each in answer["stations"]]
    assert len({*ids}) == len(ids) and not {*ids} & {*flags.get("--ban", "").split(",")}
    spent = [0] * len(years)
    for site, station in zip(ids, answer["stations"], strict=True):
        site_cost, room = terms_of(site, flags)
        by_year = [*station["ports_by_year"].values()] if "years" in answer else [station["ports"]]
        assert all(before <= after for before, after in pairwise([0, *by_year])), site
        assert 0 < by_year[-1] == station["ports"] <= station["room"] == room, site
        costs = [ports and site_cost + ports * ASSUMED["port_cost"] for ports in by_year]
        assert station["cost"] == costs[-1], site
        spent = [sum(pair) for pair in zip(spent, costs, strict=True)]
    assert list(accumulate(each["cost"] for each in years)) == spent
    assert answer["cost"] == spent[-1]
    # What a year leaves may be spent later.
    assert all(cost <= money for cost, money in zip(spent, accumulate(amounts), strict=True))
    if "--floor" in flags:
        least = min(answer["served_by_group"].values())
        assert answer["floor"]["met"] == (least >= float(flags["--floor"]))


@each_case("investments", is_slow=lambda flags: "--floor" in flags)
def test_an_investment_is_legal_and_serves_no_less(case, released, old_home, tmp_path):
    answer, rows = describing.investment(tmp_path, f"{case} {MEAN_DAY}")
    assert_legal(answer, flags_of(case))
    today = describing.investment_figures(answer, rows)
    assert today["served"] >= released["served"] * (1 - TOLERANCE)
    assert today["served_before"] == pytest.approx(released["served_before"], rel=TOLERANCE)
    for key in ("money", "is_floor_met", "years", "public_ports"):
        assert today[key] == released[key], key
    assert lost_fields(today["fields"], released["fields"]) == []
    assert sorted({*released["columns"]} - {*today["columns"]}) == []
    in_json = [(str(each["id"]), each["ports"]) for each in answer["stations"]]
    assert [(row["id"], int(row["ports"])) for row in rows] == in_json


@each_case("judgements")
def test_a_plan_is_judged_as_it_was(release, case, released, tmp_path):
    today = describing.judgement(tmp_path, f"{case} {MEAN_DAY}")
    assert (today["cost"], today["stations"]) == (released["cost"], released["stations"])
    for key in ("served", "served_before", "served_by_group"):
        assert today[key] == pytest.approx(released[key], rel=TOLERANCE, abs=1e-6), key
    assert today["ours"]["cost"] <= today["cost"]
    assert today["ours"]["served"] >= released["ours"]["served"] * (1 - TOLERANCE)


def test_the_library_gives_what_the_command_gives(tmp_path):
    flags = "--money 0.5M,0.5M --years 2027-2028 --keep chargers --floor 0.01"
    answer, _ = describing.investment(tmp_path, flags)
    scenario, given = Scenario(keep="chargers"), describing.assumptions()
    plan = invest(scenario, ["500k", 5e5], given, years=(2027, 2028), floor="1%")
    assert (plan.served, plan.cost) == (answer["served"], answer["cost"])
    assert plan.floor.is_met == answer["floor"]["met"]
    assert [each.cost for each in plan.years] == [each["cost"] for each in answer["years"]]
    ports = {each.id: each.ports for each in plan.stations}
    assert ports == {each["id"]: each["ports"] for each in answer["stations"]}
    assert judge(scenario, ports, given, seconds=0).cost == plan.cost
