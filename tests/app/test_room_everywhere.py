"""A site's room, from its list's ports and kW or from our default, in every output."""

import json
import zipfile

import pytest
from samples import write

from subpair_app.render import build as build_render
from subpair_app.render import network
from subpair_app.text import board_paper, site_cards, terms
from subpair_app.text import build as build_words
from subpair_app.text import invest as words
from subpair_core import Assumptions, Scenario, invest, judge, solve
from subpair_core.charging.keeping.continuing import as_proposal
from subpair_core.charging.model.sizing import build_of
from subpair_core.charging.questions.site_cards import SiteCard, Substitute, site_card
from subpair_core.city.storage import site_lists

LOTS = """id,lat,lon,Max ports,Max kW
weak,40.755,-73.985,12,"1,040 kW"
small,40.735,-73.99,3,3 MW
bare,40.72,-74.0,,
ample,40.775,-73.955,,4.5 MW
fed,40.69,-73.98,,450
dead,40.76,-73.98,9,149
"""
ROOM = {"weak": 6, "small": 3, "bare": 20, "ample": 20, "fed": 3}
QUICK = "--seconds=0"
ON_LOTS = Scenario(sites="lots")


@pytest.fixture
def lots(subpair, tmp_path):
    return subpair.json("sites", write(tmp_path, LOTS), "--name=lots")


@pytest.fixture
def judged(lots, tmp_path):
    return lambda rows: judge(ON_LOTS, write(tmp_path, f"id,ports\n{rows}", "plan.csv"), seconds=0)


@pytest.mark.parametrize(
    ("port_kw", "room", "assumed"),
    [
        (150, ROOM, {"bare", "ample"}),
        (350, {"weak": 2, "small": 3, "bare": 20, "ample": 12, "fed": 1}, {"bare"}),
    ],
)
def test_ample_money_fills_each_site_to_its_room(lots, subpair, port_kw, room, assumed):
    flags = "--sites=lots", "--money=50M", "--electric-share=1", f"--port-kw={port_kw}"
    stations = subpair.json("invest", *flags, QUICK)["stations"]
    assert {it["id"]: it["ports"] for it in stations} == room
    assert {it["id"]: it["room"] for it in stations} == room
    assert {it["id"] for it in stations if it["is_room_assumed"]} == assumed


def test_power_that_just_suffices_is_not_lost_to_rounding(subpair, tmp_path):
    subpair.text("sites", write(tmp_path, "lat,lon,Max kW\n40.75,-73.98,151.2\n"), "--name=lots")
    plan = invest(ON_LOTS, "9M", Assumptions(port_kw=21.6), seconds=0)
    assert 151.2 / 21.6 < 7 == plan.stations[0].room


def test_rivals_and_substitutes_keep_to_the_room(lots):
    plan = invest(ON_LOTS, "3M", seconds=0)
    ids = plan.dataset.sites.ids
    built = [
        pair
        for rival in plan.rivals.values()
        for pair in zip(rival.network.ours.sites, rival.network.ours.ports, strict=True)
    ]
    others = site_card(plan, plan.stations[0].id).substitutes
    assert built and others
    for site, ports in [*built, *((it.site, it.ports) for it in others)]:
        assert ports <= ROOM[ids[site]]


def test_only_a_stated_room_accuses(judged):
    plan = judged("weak,8\nbare,24\nample,32\nfed,3\n")
    assert {it.id: terms.remark(plan, it) for it in plan.stations} == {
        "weak": "2 ports more than the site holds.",
        "bare": "More than the assumed room of 20.",
        "ample": "2 ports more than the site holds.",
        "fed": "",
    }
    assert [row[1] for row in words.rows(plan)] == ["32", "24", "8 of 6", "3 of 3"]
    assert network.table_html(plan).count("<b>!</b>") == 2
    assert {it.id for it in plan.over_room} == {"weak", "bare", "ample"}
    assert len(board_paper.breaches(plan)) == 1
    assert "more ports than the site holds" in " ".join(words.warnings(plan))


def test_an_assumed_room_accuses_nobody(judged):
    plan = judged("bare,24\nample,30\n")
    assert not board_paper.breaches(plan)
    assert "site holds" not in " ".join([*words.warnings(plan), network.table_html(plan)])
    assert "<b>!</b>" not in network.table_html(plan)


def test_a_plans_own_places_have_an_assumed_room_unless_it_gives_one(tmp_path):
    rows = "lat,lon,ports,Max ports\n40.7512,-73.9712,24,\n40.7012,-73.9312,8,6\n"
    plan = judge(Scenario(), write(tmp_path, rows), seconds=0)
    assert [it.is_room_assumed for it in plan.stations] == [True, False]
    assert [it.ports for it in plan.over_stated_room] == [8]
    assert str(as_proposal(plan).room.tolist()) == "[nan, 6.0]"


@pytest.mark.parametrize(
    ("commit", "warns"),
    [("fed:4", True), ("fed:3", False), ("ample:30", False), ("ample:31", True)],
)
def test_a_commitment_warns_only_beyond_what_the_list_gives(lots, commit, warns):
    plan = invest(ON_LOTS, "6M", commit=commit, seconds=0)
    assert bool(terms.of_commitments(plan)) == warns


def test_build_has_the_same_room(lots):
    plan = solve(ON_LOTS.but(n=6))
    build = build_of(plan, plan.shown, Assumptions(electric_share=1, max_ports=4))
    ids = [plan.dataset.sites.ids[site] for site in build.stations.sites]
    assert dict(zip(ids, build.limits, strict=True)) == ROOM | {"bare": 4, "ample": 4, "dead": 0}
    said = dict(zip(ids, build_words.remarks(build), strict=True))
    assert said["bare"] == "More than the assumed room of 4"
    assert said["fed"].startswith("No room for")
    marks = dict(zip(ids, build_render.picture(plan, build).markers, strict=True))
    assert ("!" in marks["fed"].label, "!" in marks["bare"].label) == (True, False)


def test_a_hub_in_a_zone_with_others_chargers_is_ours_unless_those_are_on():
    def remark(keep):
        plan = solve(Scenario(n=5, keep=keep))
        build = build_of(plan, plan.shown, Assumptions())
        at = build.stations.sites.tolist().index(plan.dataset.sites.index["48"])
        return build_words.remarks(build)[at]

    assert remark("48").startswith("Ours")
    assert remark("chargers").startswith("Another company's; has 24")


def test_only_a_list_with_kw_needs_the_newer_format(lots, subpair, tmp_path, home):
    subpair.text("sites", write(tmp_path, LOTS), "--name=plain", "--max-kw-column=none")
    versions = {}
    for path in home.rglob("*.zip"):
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read("manifest.json"))
        versions[manifest["name"]] = manifest["format_version"]
    assert versions == {"lots": 2, "plain": 1}
    assert (lots["max_kw_column"], lots["warnings"]) == ("Max kW", [])
    # Its column of kW is only text, as in a list that an earlier release stored.
    assert list(site_lists.load_site_list("plain").numbers) == ["max_ports"]
    plan = invest(Scenario(sites="plain"), "50M", Assumptions(electric_share=1), seconds=0)
    assert {it.id: it.room for it in plan.stations}["weak"] == 12


def test_substitutes_that_are_as_good_are_not_ranked(lots):
    plan = invest(ON_LOTS, "1M", seconds=0)
    same = Substitute(2, 4, 20, 1e6, 100, -1e-5, False)

    def said(*substitutes):
        card = SiteCard(plan.stations[0], 0.01, None, 0.5, substitutes)
        return site_cards.substitute_sentence(plan, card)

    farther = same._replace(metres=230, loss=2e-5)
    assert said(same, farther) == "Any of these will do: 2 substitutes within 230 m serve as much."
    for worse in (same._replace(loss=0.001), same._replace(breaks_floor=True)):
        assert said(same, worse).endswith("100 m away, which serves as much.")
    assert said(same._replace(loss=-0.001), same).endswith("which gains 0.10%.")
    assert site_cards.row(plan, same)[-1] == "under 0.01%"
