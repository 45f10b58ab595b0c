"""Every two values of a scenario, through every command and export.

A new value joins `VALUES` and `flags_of`. A new command or export joins `Outputs` and `CHECKS`.
The terms of an investment meet in `test_all_terms.py`.
"""

import csv
import html
import io
import json
import re
from collections import Counter
from contextlib import redirect_stderr, redirect_stdout
from functools import cache, cached_property

import numpy as np
import pytest
from cities import LOTS, store_cities
from pairwise import covering_rows, pairs_in

from subpair_app.cli import main
from subpair_app.render import report
from subpair_app.render.build import build_csv
from subpair_app.render.exports import stations_csv, stations_geojson
from subpair_core import Scenario, solve
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.model.sizing import build_of
from subpair_core.importing.options import without_flags

pytestmark = pytest.mark.slow

NEW_YORK = Scenario.dataset
VALUES = {
    "dataset": [NEW_YORK, "town", "timed-town"],
    "sites": ["zones", "grid", "list"],
    "keep": ["", "ids", "chargers", "chargers,ids"],
    "ban": ["", "ids"],
    "minimum": ["0", "1"],
    "goal": ["count", "budget", "target"],
    "baseline": ["", "ids", "chargers,ids"],
    "kernel": ["gaussian", "disc"],
    "minutes": ["0", "8"],
    "algorithms": [
        "greedy",
        "optimistic,pessimistic",
        "refined,uninformed",
        "k-wise,product",
        "pair-swaps,k-pessimistic",
    ],
    # These take many plans each, so they meet every value but not every row.
    "study": ["", "certify", "tune"],
}
CLASHES = {
    "budget needs": lambda row: row["goal"] == "budget" and row["sites"] != "list",
    "chargers": lambda row: (
        row["dataset"] != NEW_YORK and "chargers" in row["keep"] + row["baseline"]
    ),
    "minutes needs": lambda row: row["minutes"] != "0" and row["dataset"] == "town",
    "for its own sites": lambda row: (
        row["minutes"] != "0" and row["dataset"] == "timed-town" and row["sites"] != "zones"
    ),
}
"""What must be refused, by words of the reason. Other rows may only be too much work."""
MAY_BE_REFUSED = "would take too long"
MOST_REFUSED = 0.15
N, BUDGET, TARGET, MONEY = 6, 3_000_000, 0.25, 2_000_000


def clashes_in(row):
    return [reason for reason, clashes in CLASHES.items() if clashes(row)]


def is_quick(row):
    """Studies on New York's grid take half a minute. They meet the grid in the town."""
    return not (row["dataset"] == NEW_YORK and row["sites"] == "grid" and row["study"])


ROWS = covering_rows(VALUES, lambda row: not clashes_in(row) and is_quick(row), seed=0)
POSSIBLE = [row for row in ROWS if not clashes_in(row)]
CLASHING = [row for row in ROWS if clashes_in(row)] + [
    # One clash can hide another, so each also comes alone.
    POSSIBLE[0] | dict.fromkeys(("keep", "baseline"), "") | {"goal": "count", "minutes": "0"} | row
    for row in (
        {"dataset": "town", "keep": "chargers"},
        {"dataset": "town", "baseline": "chargers,ids"},
        {"dataset": "town", "minutes": "8"},
        {"dataset": "timed-town", "minutes": "8", "sites": "list"},
        {"sites": "zones", "goal": "budget"},
    )
]


def name_of(row):
    return " ".join(f"{name}={value}" for name, value in row.items() if value not in ("", "0"))


@pytest.fixture(scope="module", autouse=True)
def cities(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cities")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SUBPAIR_HOME", str(folder / "home"))
        patch.setattr(report, "PROOF_SECONDS", 0)
        store_cities(folder)
        yield folder


@pytest.fixture(autouse=True)
def home(cities, monkeypatch):
    monkeypatch.delenv("SUBPAIR_READ_ONLY", raising=False)


@cache
def good_sites(dataset, sites):
    """Sites that a plan would like, so that rules on them matter. None is a charger's."""
    plain = Scenario(dataset, sites=sites, n=9, radius=1000, algorithms="greedy")
    chargers = solve(plain.but(keep="chargers")) if dataset == NEW_YORK else None
    taken = {chargers.dataset.sites.ids[at] for at in chargers.rules.kept} if chargers else set()
    return [each for each in map(str, solve(plain).best.stations) if each not in taken]


def flags_of(row):
    """The row as the keywords of a `Scenario`."""
    flags = {name: value for name, value in row.items() if name in Scenario.__dataclass_fields__}
    if row["sites"] == "list":
        flags["sites"] = "lots" if row["dataset"] == NEW_YORK else "town-lots"
    good = good_sites(row["dataset"], flags["sites"])
    for rule, ids in (("ban", good[:1]), ("keep", good[1:2]), ("baseline", good[:3])):
        flags[rule] = row[rule].replace("ids", ",".join(ids))
    flags["radius"] = 1000 if row["sites"] == "grid" else 2500
    flags["show"] = row["algorithms"].split(",")[-1]
    goals = {"count": {"n": N}, "budget": {"budget": BUDGET}, "target": {"target": TARGET}}
    return {name: value for name, value in (flags | goals[row["goal"]]).items() if value}


class RefusedError(Exception):
    pass


class Outputs:
    """All that a row gives, each made when a check first asks for it."""

    def __init__(self, row, folder):
        self.row, self.flags, self.folder = row, flags_of(row), folder
        self.certify = ["--certify=0.05"] if row["study"] == "certify" else []

    def run(self, command, *more):
        """Anything but a SubpairError passes through `main`, and fails the test."""
        flags = [f"-n{it}" if name == "n" else f"--{name}={it}" for name, it in self.flags.items()]
        with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
            status = main([command, *flags, *more])
        if status:
            assert (status, out.getvalue(), err.getvalue().count("\n")) == (2, "", 1)
            raise RefusedError(err.getvalue())
        return out.getvalue()

    @cached_property
    def answer(self):
        return json.loads(self.run("solve", "--json", *self.certify))

    @cached_property
    def text_and_report(self):
        path = self.folder / "report.html"
        text = self.run("solve", f"--report={path}", *self.certify)
        page = re.sub(r"(?s)<style>.*?</style>|<[^>]*>", " ", path.read_text(encoding="utf-8"))
        return one_line(text), one_line(html.unescape(page))

    @cached_property
    def built(self):
        return json.loads(self.run("build", "--json"))

    @cached_property
    def build_text(self):
        return one_line(self.run("build"))

    @cached_property
    def invested(self):
        """The JSON, the text and the CSV's rows. Without time to search, as that is quick."""
        path, flags = self.folder / "network.csv", (f"--money={MONEY}", "--seconds=0")
        answer = json.loads(self.run("invest", *flags, "--json", f"--csv={path}"))
        return answer, one_line(self.run("invest", *flags)), csv_rows(path.read_bytes())

    @cached_property
    def plan(self):
        return solve(Scenario(**self.flags))

    @property
    def shown(self):
        return self.answer["algorithms"][self.flags["show"]]

    @property
    def is_reported_at_its_own_size(self):
        """With a target, the terminal and the report set all at the size of the smallest plan."""
        target = self.answer.get("target")
        return not target or target["needs"][target["best"]]["stations"] == len(
            self.shown["stations"]
        )

    def named(self, rule):
        return set(self.flags.get(rule, "").split(",")) - {"", "chargers"}


def one_line(text):
    return " ".join(text.split())


def texts(ids):
    return [str(each) for each in ids]


def csv_rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def close(value):
    return pytest.approx(value, rel=1e-6, abs=1e-3)


def missing(warnings, text):
    return [each for each in warnings if one_line(each) not in text]


def cost_of(site):
    """From the file of the list. Today's chargers are not in it."""
    cell = LOTS.get(site, {}).get("cost")
    return float(cell) if cell else None


def the_rules_hold(out):
    kept, sites = set(texts(out.answer["kept"])), out.plan.dataset.sites
    assert kept >= out.named("keep")
    assert (len(kept) > len(out.named("keep"))) == ("chargers" in out.row["keep"])
    assert list(out.answer["algorithms"]) == out.row["algorithms"].split(",")
    for each in out.answer["algorithms"].values():
        new = texts(each["stations"])
        assert len(set(new)) == len(new)
        assert not set(new) & (kept | out.named("ban"))
        held = Counter(sites.groups[sites.index[site]] for site in [*new, *kept])
        groups = set(sites.groups[: out.plan.dataset.buildable]) - {"", "EWR"}
        assert min(held[group] for group in groups) >= int(out.row["minimum"])


def the_goal_is_met(out):
    for name, each in out.answer["algorithms"].items():
        if out.row["goal"] == "count":
            assert len(each["stations"]) == N
        elif out.row["goal"] == "budget":
            costs = [cost_of(site) for site in each["stations"]]
            assert None not in costs and sum(costs) <= BUDGET
        else:
            need = out.answer["target"]["needs"][name]
            assert need["stations"] == len(each["stations"])
            assert need["share"] == close(each["share_covered"])
            assert need["is_enough"] == (each["share_covered"] >= TARGET - 1e-9)


def rides_of(out, stations):
    """By the definition, for a reach in metres."""
    dataset = out.plan.dataset
    xy = dataset.sites.xy[[dataset.sites.index[each] for each in set(texts(stations))]]
    scaled = ((xy[:, None] - dataset.points.xy) ** 2).sum(axis=2) / out.flags["radius"] ** 2
    chances = scaled <= 1 if out.row["kernel"] == "disc" else np.exp(-scaled)
    return out.plan.point_demand @ (1 - np.prod(1 - chances, axis=0))


def the_rides_add_up(out):
    total, kept = out.answer["total_demand"], out.answer["kept"]
    for name, each in out.answer["algorithms"].items():
        rides = each["rides_covered"]
        assert out.answer["kept_rides"] - 1e-6 <= rides <= total + 1e-6
        assert each["share_covered"] == close(rides / total)
        assert each["stations"] == [place["id"] for place in each["places"]]
        assert each["stations"] == out.plan.algorithms[name].stations
        if out.row["minutes"] == "0":
            assert rides == pytest.approx(rides_of(out, each["stations"] + kept), rel=1e-4)
        if out.row["sites"] == "list":
            costs = [cost_of(site) for site in each["stations"]]
            assert [place["cost"] for place in each["places"]] == costs
            assert (each["cost"] or 0) == sum(filter(None, costs))
            assert each["stations_without_cost"] == costs.count(None)


def the_baseline_is_a_plan_of_its_own(out):
    change = out.shown.get("against_baseline")
    assert (change is not None) == bool(out.row["baseline"])
    if change:
        alone = Scenario(**out.flags).but(keep=out.flags["baseline"], baseline=None, ban=None)
        alone = alone.but(n=1, budget=None, target=None, minimum=None, algorithms="greedy", show="")
        gain = out.shown["rides_covered"] - solve(alone).kept_rides
        assert change["won"] - change["lost"] == pytest.approx(
            gain, abs=1e-4 * out.plan.total_demand
        )
        assert sum(change["by_zone"].values()) == close(change["won"] - change["lost"])


def the_files_hold_the_plan(out):
    rows = csv_rows(stations_csv(out.plan, out.plan.shown))
    collection = json.loads(stations_geojson(out.plan, out.plan.shown))
    added = sum(float(row["rides_added"]) for row in rows)
    assert out.answer["kept_rides"] + added == pytest.approx(out.shown["rides_covered"], abs=0.1)
    for place, row, feature in zip(out.shown["places"], rows, collection["features"], strict=True):
        cells, position = feature["properties"], [place["lon"], place["lat"]]
        assert str(place["id"]) == row["id"] == str(cells["id"])
        assert position == feature["geometry"]["coordinates"]
        assert position == [float(row["longitude"]), float(row["latitude"])]
        assert float(row["rides_covered"]) == cells["rides_covered"]
        if out.row["sites"] == "list":
            for title in ("Owner", "Permit"):
                assert row[title] == cells[title] == LOTS[row["id"]][title]


def the_terminal_and_the_report_hold_the_plan(out):
    text, page = out.text_and_report
    if out.is_reported_at_its_own_size and out.shown["stations"]:
        for place in out.shown["places"]:
            assert f"({place['id']})" in text and place["name"] in page
        assert f"{out.shown['share_covered']:.1%}" in text
        assert f"{out.shown['rides_covered']:,.0f}" in page or out.shown["rides_covered"] < 1000


def the_terminal_has_every_warning(out):
    assert missing(out.answer["warnings"], out.text_and_report[0]) == []
    assert missing(out.built["warnings"], out.build_text) == []


def the_report_has_every_warning(out):
    assert missing(out.answer["warnings"], out.text_and_report[1]) == []
    if out.is_reported_at_its_own_size:
        assert missing(out.built["warnings"], out.text_and_report[1]) == []


def the_ports_and_the_cost_add_up(out):
    built, stations = out.built, out.built["stations"]
    assert [each["id"] for each in stations] == out.answer["kept"] + out.shown["stations"]
    for figure in ("ports", "new_ports", "cost", "rides_a_day", "ports_over", "rides_over"):
        assert built[figure] == close(sum(each[figure] for each in stations)), figure
    assert built["megawatts"] * 1000 == close(built["ports"] * Assumptions.port_kw)
    for each in stations:
        assert each["kept"] == (each["id"] in out.answer["kept"])
        assert each["new_ports"] == max(each["ports"] - (each["existing_ports"] or 0), 0)
        assert each["ports_over"] == max(each["ports"] - each["room_for_ports"], 0)
        site = 0 if each["kept"] else cost_of(each["id"]) or 0
        assert each["cost"] == close(site + each["new_ports"] * Assumptions.port_cost)
        if limit := LOTS.get(each["id"], {}).get("max_ports"):
            assert each["room_for_ports"] == int(limit)


def the_ports_agree_between_outputs(out):
    rows = csv_rows(build_csv(out.plan, build_of(out.plan, out.plan.shown, Assumptions())))
    for row, each in zip(rows, out.built["stations"], strict=True):
        assert (row["id"], int(row["ports"])) == (str(each["id"]), each["ports"])
        assert float(row["cost"]) == close(each["cost"])
        assert missing(out.built["warnings"], one_line(row["note"])) == []
        if out.row["sites"] == "list":
            assert row["Permit"] == LOTS.get(row["id"], {}).get("Permit", "")
    ports = re.compile(rf"(Total|All)\b.{{0,60}} {out.built['ports']:,} ")
    assert ports.search(out.build_text)
    assert ports.search(out.text_and_report[1]) or not out.is_reported_at_its_own_size


def the_investment_keeps_to_the_rules_and_the_money(out):
    answer = out.invested[0]
    ours, theirs = (
        texts(it["id"] for it in answer[key]) for key in ("stations", "public_stations")
    )
    assert len(set(ours)) == len(ours) and not set(ours) & {*theirs, *out.named("ban")}
    assert bool(theirs) == ("chargers" in out.row["keep"])
    for each in answer["stations"]:
        site = cost_of(each["id"]) if out.row["sites"] == "list" else 400_000
        site = 0 if str(each["id"]) in out.named("keep") else site
        assert each["cost"] == close(site + each["ports"] * Assumptions.port_cost)
        assert 1 <= each["ports"] <= int(LOTS.get(each["id"], {}).get("max_ports") or 20)
    assert answer["cost"] == close(sum(each["cost"] for each in answer["stations"]))
    assert answer["cost"] <= MONEY and answer["served_before"] < answer["served"] <= 1
    assert all(0 < rival["cost"] <= MONEY for rival in answer["rivals"].values())


def the_investment_agrees_between_outputs(out):
    answer, text, rows = out.invested
    assert missing(answer["warnings"], text) == []
    for name in {"n", "algorithms", "show", "minimum", "target", "baseline", "budget"}:
        assert (f"-{name} has no effect" in text) == (name in out.flags)
    of_the_result = [each for each in answer["warnings"] if ", so -" not in each]
    for row, each in zip(rows, answer["stations"], strict=True):
        assert (row["id"], int(row["ports"])) == (str(each["id"]), each["ports"])
        assert [float(row[key]) for key in ("longitude", "latitude", "cost")] == [
            each[key] for key in ("lon", "lat", "cost")
        ]
        room = "" if each["is_room_assumed"] else f" of {each['room']}"
        assert f" {each['ports']}{room} " in text and each["name"] in text
        assert missing(of_the_result, one_line(row["note"])) == []
        if out.row["sites"] == "list":
            assert row["Permit"] == LOTS[row["id"]]["Permit"]


def the_investments_csv_is_judged_to_the_same_figures(out):
    answer = out.invested[0]
    judged = json.loads(out.run("judge", str(out.folder / "network.csv"), "--seconds=0", "--json"))
    for key in ("served", "served_before", "served_by_group", "cost"):
        assert judged[key] == pytest.approx(answer[key], rel=1e-6), key
    ours, again = (
        {each["id"]: (each["ports"], each["cost"]) for each in it["stations"]}
        for it in (answer, judged)
    )
    assert again == ours and judged["ours"]["cost"] <= judged["cost"]
    assert not any(each["is_over_room"] or each["is_banned"] for each in judged["stations"])
    assert set(judged["warnings"]) <= set(answer["warnings"])


def the_proof_holds_for_every_plan(out):
    assert ("upper_bound" in out.answer) == bool(out.certify)
    if not out.certify:
        return
    for each in out.answer["algorithms"].values():
        ceiling = each.get("upper_bound", out.answer["upper_bound"])
        assert each["rides_covered"] <= ceiling * (1 + 1e-9)
        assert ceiling <= out.answer["total_demand"] * (1 + 1e-9)
        assert each["proven_share"] == close(each["rides_covered"] / ceiling)
    if (target := out.answer.get("target")) and (fewest := target["fewest"]):
        enough = [each["stations"] for each in target["needs"].values() if each["is_enough"]]
        assert target["at_least"] <= fewest["n"] == len(fewest["stations"])
        assert all(fewest["n"] <= each for each in enough)
        assert fewest["share"] >= TARGET - 1e-9


def tune_agrees_with_the_plan(out):
    if out.row["study"] != "tune":
        return
    tuned = json.loads(out.run("tune", "--json"))
    assert missing(tuned["warnings"], one_line(out.run("tune"))) == []
    safe = texts(tuned["safe_stations"])
    assert len(set(safe)) == len(safe)
    assert not set(safe) & (set(texts(out.answer["kept"])) | out.named("ban"))
    for window in tuned["windows"]:
        assert 0 <= window["fixed_share"] <= 1 + 1e-9 and 0 <= window["tailored_share"] <= 1 + 1e-9
    if out.row["goal"] == "count":
        grid = tuned["grid"]
        reach = grid["reach"].index(int(out.row["minutes"]) or out.flags["radius"])
        for name, each in out.answer["algorithms"].items():
            cell = grid["algorithms"][name]["share_covered"][reach][grid["n"].index(N)]
            assert cell == close(each["share_covered"]), name


CHECKS = [
    the_rules_hold,
    the_goal_is_met,
    the_rides_add_up,
    the_baseline_is_a_plan_of_its_own,
    the_files_hold_the_plan,
    the_terminal_and_the_report_hold_the_plan,
    the_terminal_has_every_warning,
    the_report_has_every_warning,
    the_ports_and_the_cost_add_up,
    the_ports_agree_between_outputs,
    the_investment_keeps_to_the_rules_and_the_money,
    the_investment_agrees_between_outputs,
    the_investments_csv_is_judged_to_the_same_figures,
    the_proof_holds_for_every_plan,
    tune_agrees_with_the_plan,
]


@pytest.fixture(scope="module")
def outcome(cities):
    """A row's failures and refusals, by check. Each row is run once."""

    @cache
    def of(position):
        out, failures, refusals = Outputs(POSSIBLE[position], cities), [], []
        for check in CHECKS:
            try:
                check(out)
            except RefusedError as error:
                (refusals if MAY_BE_REFUSED in str(error) else failures).append(error)
                if "answer" not in vars(out):  # without a plan there is nothing more to check
                    break
            except Exception as error:
                error.add_note(f"In {check.__name__}, with {out.flags}")
                failures.append(error)
        return failures, refusals

    return of


@pytest.mark.parametrize("position", range(len(POSSIBLE)), ids=map(name_of, POSSIBLE))
def test_a_row_passes_every_check(position, outcome):
    if failures := outcome(position)[0]:
        raise ExceptionGroup("Checks failed", failures)


@pytest.mark.parametrize("dataset", ["town", "timed-town"])
def test_the_board_paper_has_every_site_and_warning(dataset, cities):
    row = next(it for it in POSSIBLE if it["dataset"] == dataset and it["sites"] != "grid")
    path, flags = cities / "paper.html", (f"--money={MONEY}", "--seconds=0", "--json")
    answer = json.loads(Outputs(row, cities).run("invest", *flags, f"--report={path}"))
    page = one_line(html.unescape(path.read_text(encoding="utf-8")))
    assert answer["stations"] and missing([it["name"] for it in answer["stations"]], page) == []
    of_the_result = [without_flags(each) for each in answer["warnings"] if ", so -" not in each]
    assert missing(of_the_result, page) == []


def test_few_rows_are_refused(outcome):
    refused = {name_of(row): found for at, row in enumerate(POSSIBLE) if (found := outcome(at)[1])}
    assert len(refused) <= MOST_REFUSED * len(POSSIBLE), refused


@pytest.mark.parametrize("row", CLASHING, ids=name_of)
@pytest.mark.parametrize("command", ["solve", "build", "tune"])
def test_values_that_clash_are_refused_in_one_line(command, row, cities):
    with pytest.raises(RefusedError, match="|".join(clashes_in(row))):
        Outputs(row, cities).run(command)


def test_every_two_values_meet():
    sizes = [len(each) for each in VALUES.values()]
    met = set().union(*map(pairs_in, ROWS))
    assert len(met) == (sum(sizes) ** 2 - sum(size**2 for size in sizes)) // 2
