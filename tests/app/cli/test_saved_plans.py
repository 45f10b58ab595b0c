"""Saving a plan, opening it, going on from it, and setting it beside others."""

import json
import shutil

import pytest
from describing import command_json
from samples import AWKWARD, squares, table, write

from subpair_core import Assumptions, Scenario, SubpairError, invest, judge
from subpair_core.charging.investment import optimising
from subpair_core.charging.keeping import saved
from subpair_core.charging.keeping.opening import opened
from subpair_core.charging.search import effort, local_search

LOTS = [
    [f"lot{at}", f"Lot {at}", 11.505 + at / 100, 48.11, 50_000 * (1 + at % 3)] for at in range(9)
]
SETTING = ("--dataset=town", "--sites=lots", "--radius=1500", "--kwh-per-ride=200")
PLAIN = (*SETTING, "--max-ports=4", "--port-cost=100k", "--money=1.6M")
EVERY_TERM = (
    *PLAIN[:-1],
    *("--money=1M,900k", "--years=2030-2031", "--electric-share=0.5-1", "--floor=0.05,0.1"),
    *(
        "--existing=lot0:2,lot3:1",
        "--commit=lot4:3@2031",
        "--min-ports=2",
        "--ban=lot7",
        "--keep=lot8",
    ),
    "--days=mon",
)
SAME = ("stations", "served", "served_before", "cost", "scenario", "assumptions")


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    trips = [["2024-03-04 16:10", zone] for zone in (10, 10, 20, 20, 20, 30) * 3]
    zones = write(folder, squares(), "zones.json")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SUBPAIR_HOME", str(folder / "home"))
        rides = write(folder, table(trips, ["started_at", "zone"]))
        command_json("import", rides, "--zones", zones, "--name=town")
        store_lots(folder, LOTS)
    return folder / "home"


@pytest.fixture(autouse=True)
def town(stored, home, tmp_path, monkeypatch):
    monkeypatch.setattr(effort, "FIXED_WORK", 2e7)
    monkeypatch.chdir(tmp_path)
    shutil.copytree(stored, home)


def store_lots(folder, rows):
    lots = write(folder, table(rows, ["id", "name", "lon", "lat", "cost"]), "lots.csv")
    command_json("sites", lots, "--name=lots", "--replace")


def ports(answer):
    return {each["id"]: each["ports"] for each in answer["stations"]}


def places(answer):
    return sorted((round(it["lon"], 5), it["ports"], it["cost"]) for it in answer["stations"])


def parts(answer, keys=SAME):
    return {key: answer.get(key) for key in keys}


def assert_same(answer, other):
    assert answer["served"] == pytest.approx(other["served"], abs=1e-6)
    for key in ("cost", "scenario", "assumptions"):
        assert answer[key] == other[key], key
    fields = ("id", "ports", "cost", "existing_ports", "ports_by_year")
    assert {it["id"]: parts(it, fields) for it in answer["stations"]} == {
        it["id"]: parts(it, fields) for it in other["stations"]
    }


@pytest.mark.parametrize(
    "flags", [PLAIN, EVERY_TERM, (*PLAIN[:-1], "--serve=0.3"), (*PLAIN[:-1], "--serve=0")]
)
def test_a_plan_comes_back_by_its_name_and_from_its_file(subpair, flags):
    first = subpair.json("invest", *flags, "--save=first", "--plan-file=plan.json")
    for plan in ("first", "plan.json"):
        assert_same(subpair.json("judge", plan), first)
        assert_same(again := subpair.json("invest", "--revise", plan), first)
        assert again["money"] == first["money"]
        assert [again["changes"][it] for it in ("opened", "closed", "resized")] == [[], [], []]


def test_every_term_is_saved(subpair):
    built = ports(subpair.json("invest", *EVERY_TERM, "--save=first"))
    assert built["lot0"] == 2 < built["lot3"], "one of ours must grow, and one not"
    request = saved.load_plan("first").request
    assert request.terms() == {
        "years": "2030-2031",
        "money": "1000000;900000",
        "electric-share": "0.5-1",
        "floor": "0.05,0.1",
        "existing": "lot0:2,lot3:1",
        "commit": "lot4:3@2031",
        "min-ports": "2",
    }
    assert (request.scenario.ban, set(request.scenario.keep)) == (
        ("lot7",),
        {"lot0", "lot3", "lot8"},
    )


def test_opening_never_searches(subpair, monkeypatch):
    """Its stations are poor ones, which any search would change."""
    scenario, given = Scenario(dataset="town", sites="lots"), Assumptions(kwh_per_ride=199)
    judged = judge(scenario, {"lot4": 1, "lot5": 2}, given, save="poor")
    assert judged.ours.served > judged.served
    monkeypatch.setattr(local_search.Search, "__init__", None)
    plan = optimising.optimise(opened(saved.load_plan("poor"), judged.own_dataset))
    assert {it.id: it.ports for it in plan.stations} == {"lot4": 1, "lot5": 2}


def test_an_edit_is_saved_as_stations(subpair):
    old, *_ = taken = ports(subpair.json("invest", *PLAIN))
    new = next(lot[0] for lot in LOTS if lot[0] not in taken)
    edited = subpair.json("invest", *PLAIN, f"--replace={old},{new}", "--save=edited")
    assert new in ports(edited)
    assert_same(subpair.json("judge", "edited"), edited)


def test_ban_and_commit_add_and_other_flags_replace(subpair):
    first = subpair.json("invest", *EVERY_TERM, "--save=first")
    refused = next(it for it in ports(first) if it not in ("lot0", "lot3", "lot4", "lot8"))
    signed = next(it[0] for it in LOTS if it[0] not in (*ports(first), "lot7", "lot8"))
    flags = f"--ban={refused}", f"--commit={signed}:2", "--money=2.4M", "--floor=0.02"
    second = subpair.json("invest", "--revise=first", *flags, "--radius=1400", "--save=second")
    assert set(second["scenario"]["ban"]) == {"lot7", refused}
    assert (ports(second)["lot4"], ports(second)[signed]) == (3, 2)
    assert refused in second["changes"]["closed"] and signed in second["changes"]["opened"]
    assert (second["money"], second["scenario"]["radius"]) == (2_400_000, 1400)
    terms = saved.load_plan("second").request.terms()
    assert (terms["floor"], terms["min-ports"], terms["existing"]) == ("0.02", "2", "lot0:2,lot3:1")


def test_a_flag_also_replaces_what_it_stands_in_for(subpair):
    subpair.text("invest", *PLAIN, "--ban=lot7", "--save=first")
    share = subpair.json("invest", "--revise=first", "--serve=0.1", "--save=share")
    assert share["served"] >= 0.1 and share["money"] < 1_600_000
    assert subpair.json("invest", "--revise=share", "--money=1M")["money"] == 1_000_000
    years = subpair.json("invest", "--revise=first", "--years=2030-2031", "--electric-share=0.5-1")
    assert [each["electric_share"] for each in years["years"]] == [0.5, 1]
    signed = subpair.json("invest", "--revise=first", "--commit=lot7:2")
    assert ports(signed)["lot7"] == 2 and not signed["scenario"]["ban"]


def test_a_signed_site_is_given_up_only_in_so_many_words(subpair):
    subpair.text("invest", *PLAIN, "--commit=lot4:3", "--save=first")
    assert "commit to lot4:0" in subpair.refusal("invest", "--revise=first", "--ban=lot4")
    revised = subpair.json("invest", "--revise=first", "--commit=lot4:0")
    assert "lot4" in revised["changes"]["closed"]


@pytest.mark.parametrize("flags", [PLAIN, EVERY_TERM])
def test_a_renumbered_list_leaves_the_stations_where_they_stand(subpair, tmp_path, flags):
    first = subpair.json("invest", *flags, "--save=first")
    now = {f"lot{at}": f"lot{(at + 4) % 9}" for at in range(9)}
    renumbered = [[now[site], *rest] for site, *rest in LOTS]
    store_lots(tmp_path, renumbered)
    assert ports(subpair.json("judge", "first")) == ports(first)  # a replaced list keeps its ids
    subpair.text("remove", "lots")
    store_lots(tmp_path, renumbered)
    judged = subpair.json("judge", "first")
    assert ports(judged) == {now[site]: it for site, it in ports(first).items()}
    for key in ("served", "served_before", "cost"):
        assert judged[key] == pytest.approx(first[key], abs=1e-6)
    for answer in (judged, subpair.json("invest", "--revise=first")):
        assert ports(answer).keys() == {now[site] for site in ports(first)}
        assert answer["scenario"]["ban"] == [now[it] for it in first["scenario"]["ban"]]
        assert "The sites “lots” have changed since “first” was saved." in str(answer["warnings"])


@pytest.mark.parametrize("flags", [PLAIN, EVERY_TERM])
@pytest.mark.parametrize("has_gone", [False, True])
def test_stations_whose_sites_have_gone_are_judged_where_they_stand(
    subpair, tmp_path, flags, has_gone
):
    first = subpair.json("invest", *flags, "--save=first")
    if has_gone:
        subpair.text("remove", "lots")
    else:
        store_lots(tmp_path, [lot for lot in LOTS if lot[0] not in ports(first)])
    answer = subpair.json("judge", "first")
    assert places(answer) == places(first)
    assert answer["served"] == pytest.approx(first["served"], abs=1e-6)
    assert ("Existing ports there (3)" in str(answer["warnings"])) == (flags == EVERY_TERM)
    assert "judged where they stand" in str(answer["warnings"])
    assert subpair.json("invest", "--revise=first")["served"] >= first["served"] - 1e-6


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_opens_as_an_editor_saves_it(subpair, tmp_path, encoding):
    first = subpair.json("invest", *PLAIN, "--plan-file=plan.json", "--author=Zoë")
    record = json.loads((tmp_path / "plan.json").read_text())
    text = json.dumps(record, indent="\t", ensure_ascii=False, sort_keys=True)
    write(tmp_path, text.replace("\n", "\r\n").encode(encoding), "plan.json")
    assert_same(subpair.json("judge", "plan.json", "--save=copy"), first)
    assert saved.load_plan("copy").signature.author == "Zoë"


def with_fields(**changes):
    return lambda text: json.dumps(json.loads(text) | changes)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[: len(text) // 2], "damaged, as its JSON breaks off in line"),
        (with_fields(format_version=2), "newer format version 2"),
        (with_fields(format_version="one"), "“format_version” is missing or unreadable"),
        (with_fields(costs=[]), "do not fit together"),
        (with_fields(served=float("nan")), "“served” is"),
        (with_fields(stations={"rows": [["lot0"]]}), "“stations” is"),
        (with_fields(query={"money": "much"}), "“query” is"),
        (with_fields(places=None), "“places” is"),
        (with_fields(title="long " * 99), "The title has 494 characters"),
    ],
)
def test_a_file_that_does_not_open_names_the_cause(subpair, tmp_path, damage, cause):
    subpair.text("invest", *PLAIN, "--plan-file=plan.json")
    write(tmp_path, damage((tmp_path / "plan.json").read_text()), "plan.json")
    said = subpair.refusal("judge", "plan.json")
    assert "plan.json" in said and cause in said and ".." not in said


def test_plans_are_listed_and_removed_and_a_damaged_one_too(subpair, home):
    first = subpair.json("invest", *PLAIN, "--save=lots", "--title=Our plan", "--author=Ann")
    [listed] = subpair.json("list")["plans"]
    assert parts(listed, ("name", "title", "author", "stations", "cost", "served")) == {
        **{"name": "lots", "title": "Our plan", "author": "Ann", "stations": len(ports(first))},
        **parts(first, ("cost", "served")),
    }
    assert "Our plan" in subpair.text("list")
    assert subpair.text("remove", "lots", "--plan").startswith("Removed the plan lots.")
    after = subpair.json("list")
    assert (after["plans"], len(after["site_lists"])) == ([], 1)

    subpair.text("invest", *PLAIN, "--save=second")
    [file] = (home / "plans").glob("*.zip")
    file.write_bytes(file.read_bytes()[:99])
    assert list(subpair.json("list")["damaged"]) == [file.name]
    assert "'second' is damaged" in subpair.refusal("judge", "second")
    subpair.text("remove", "second")
    assert not file.exists()


def test_a_name_that_is_taken_or_unknown_is_refused_before_any_search(subpair, monkeypatch):
    subpair.text("invest", *PLAIN, "--save=first")
    monkeypatch.setattr(optimising, "_searched", None)
    assert "saved already" in subpair.refusal("invest", *PLAIN, "--save=first")
    assert "saved plans: first" in subpair.refusal("invest", *PLAIN, "--revise=frist")
    assert "saved plans: first" in subpair.refusal("invest", *PLAIN, "--options=frist")
    with pytest.raises(SubpairError, match="saved already"):
        judge(Scenario(dataset="town"), {10: 1}, save="first")


@pytest.mark.parametrize("text", [*AWKWARD, "../up", "a,b"])
def test_a_users_words_stay_text(subpair, home, text):
    words = [f"--{name}={text}" for name in ("save", "title", "author", "recommendation")]
    first = subpair.json("invest", *PLAIN, *words)
    assert saved.load_plan(text).signature == (text, text, text)
    assert len(list((home / "plans").glob("*.zip"))) == 1
    assert subpair.text("list").count(text) == 3
    assert_same(subpair.json("judge", text), first)
    assert subpair.json("judge", text, "--options", text)["options"][0]["name"] == text


def test_a_revision_keeps_the_author_but_not_the_recommendation(subpair):
    subpair.text("invest", *PLAIN, "--save=a", "--title=T", "--author=A", "--recommendation=R")
    subpair.text("judge", "a", "--save=copy", "--title=U")
    subpair.text("invest", "--revise=a", "--money=1M", "--save=b")
    assert saved.load_plan("copy").signature == ("U", "A", "R")
    assert saved.load_plan("b").signature == ("", "A", "")


def test_options_are_judged_on_this_plans_demand(subpair, tmp_path):
    other = subpair.json("invest", *PLAIN, "--kwh-per-ride=60", "--radius=900", "--save=other")
    write(tmp_path, "id,ports,cost\nlot2,3,777000\n", "offer.csv")
    flags = "invest", *PLAIN, "--options=other,offer.csv", "--options=800,000"
    answer = subpair.json(*flags)
    by_name = {each["name"]: each for each in answer["options"]}
    scenario = Scenario(dataset="town", sites="lots", radius=1500)
    given = Assumptions(kwh_per_ride=200, max_ports=4, port_cost=100_000)
    assert list(by_name) == ["other", "offer.csv", "With $800,000"]
    for name, plan in (("other", ports(other)), ("offer.csv", {"lot2": 3})):
        assert by_name[name]["served"] == pytest.approx(judge(scenario, plan, given).served)
    assert by_name["other"]["served"] != pytest.approx(other["served"], abs=0.01)
    assert (by_name["other"]["cost"], by_name["offer.csv"]["cost"]) == (other["cost"], 777_000)
    half = invest(scenario, "800k", given)
    assert by_name["With $800,000"]["served"] == pytest.approx(half.served)
    said = " ".join(subpair.text(*flags).split())
    assert f"offer.csv 1 3 $777,000 {by_name['offer.csv']['served']:.1%}" in said
    library = invest(scenario, "1.6M", given, options=["other", {"lot2": 3}]).options
    assert list(library) == ["This plan", "other", "Plan 2"]
    assert library["This plan"].served == pytest.approx(answer["served"])


def test_a_keep_file_gives_our_ports_and_a_csv_of_ours_does_not_build_them_again(subpair, tmp_path):
    write(tmp_path, "id,name,DC fast ports\nlot0,Depot,2\nlot6,Yard,5\n", "ours.csv")
    answer = subpair.json("invest", *PLAIN, "--keep-file=ours.csv", "--csv=plan.csv")
    assert_same(answer, subpair.json("invest", *PLAIN, "--existing=lot0:2,lot6:5"))
    standing = subpair.json("judge", "ours.csv", *PLAIN[:-1], "--ports-column=DC fast ports")
    assert answer["served_before"] == pytest.approx(standing["served"])
    judged = subpair.json("judge", "plan.csv", *PLAIN[:-1], "--keep-file=ours.csv")
    assert (ports(judged), judged["cost"]) == (ports(answer), answer["cost"])


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("id\nlot0\n", "in no one column that was recognised"),
        ("id,plugs,stalls\nlot0,2,3\n", "in no one column"),
        ("id,ports\nlot0,some\nlot1,2\n", "gives no number of ports"),
    ],
)
def test_ports_that_a_keep_file_leaves_in_doubt_are_warned_of(subpair, tmp_path, content, doubt):
    answer = subpair.json("invest", *PLAIN, "--keep-file", write(tmp_path, content, "ours.csv"))
    assert doubt in str(answer["warnings"])
    assert not any(it["existing_ports"] for it in answer["stations"] if it["id"] == "lot0")
