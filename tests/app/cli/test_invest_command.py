import csv
import io
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from urllib.parse import parse_qsl

import pytest
from towns import town, with_costs

from subpair_app.render.invest import investment_json, network_csv
from subpair_app.text import invest as words
from subpair_core import Assumptions, Finance, Scenario, invest
from subpair_core.charging import investing
from subpair_core.charging.bound.ceiling import NO_CEILING
from subpair_core.charging.investment import optimising
from subpair_core.charging.model.assumptions import read_assumptions
from subpair_core.charging.model.market import market_of
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import serve
from subpair_core.charging.search import effort, local_search, rivals

SMALL = ("invest", "--money=1M", "--seconds=0")
NEARBY = Scenario(radius=500)


def two_towns(rides=2000):
    return town([[0, 0], [9000, 0]], [rides, rides])


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def test_the_text_has_the_answer_the_rivals_and_the_boroughs(subpair):
    answer = subpair.json(*SMALL, "--keep=chargers")
    text = " ".join(subpair.text(*SMALL, "--keep=chargers").split())
    [station] = answer["stations"]
    assert text.startswith(f"$1 million buys 1 station with {station['ports']} ports. ")
    assert f"from {answer['served_before']:.0%} to {answer['served']:.0%}." in text
    assert "$100,000 is left unspent: it pays for no further port." in text
    assert "This is a model" in text and "(dollars, without its ports) $400,000 Our" in text
    assert list(answer["rivals"]) == ["busiest", "coverage"]
    for rival in answer["rivals"].values():
        assert f"${rival['cost']:,.0f} {rival['served']:.1%}" in text
    for borough, served in answer["served_by_group"].items():
        assert f"{borough} {answer['served_before_by_group'][borough]:.1%} {served:.1%}" in text
    assert sum(each["ports"] for each in answer["public_stations"]) == 433
    assert answer["upper_bound"] is None and answer["assumptions"]["site_cost"] == 400_000


def test_each_flag_without_an_effect_says_so(subpair):
    unused = {"-n": 25, "--hours": "7-9", "--algorithms": "refined", "-k": 2, "--show": "greedy"}
    unused |= {"--minimum": 9, "--target": 0.9, "--baseline": 4, "--budget": "1"}
    plain = subpair.json(*SMALL)
    answer = subpair.json(*SMALL, *(word for pair in unused.items() for word in pair))
    notes = answer.pop("warnings")[len(plain.pop("warnings")) :]
    assert [note.split(", so ")[1] for note in notes] == [f"{it} has no effect." for it in unused]
    assert answer == plain


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        ([], "--money"),
        (["--money=lots"], "money must be an amount"),
        (["--money=5"], "$525,000"),
        (["--money=1M", "--hours=late"], "hours"),
        (["--money=1M", "--fleet-share=0"], "no charging to serve"),
        (["--money=1M", "--seconds=-1"], "0 or more seconds"),
    ],
)
def test_bad_input_is_refused(subpair, flags, reason):
    assert reason in subpair.refusal("invest", *flags)


def test_the_csv_never_replaces_the_file_of_kept_sites(subpair, tmp_path):
    (path := tmp_path / "kept.csv").write_text("id\n4\n")
    assert "would overwrite" in subpair.refusal(*SMALL, "--keep-file", path, "--csv", path)
    assert path.read_text() == "id\n4\n"


def test_a_missing_ceiling_is_explained(subpair, monkeypatch):
    found = invest(NEARBY, "1M", dataset=two_towns())
    monkeypatch.setattr(investing, "answer", lambda *_, **__: found)
    assert NO_CEILING in subpair.text(*SMALL, "--certify=1")
    assert NO_CEILING not in subpair.text(*SMALL)


def test_the_ceiling_is_rounded_up_and_the_share_of_it_down():
    found = invest(NEARBY, "1M", dataset=two_towns())
    sentence = words.ceiling_sentence(replace(found, upper_bound=0.90001))
    assert "for $1 million serves more than 90.1%." in sentence
    assert "100" not in words.ceiling_sentence(replace(found, upper_bound=1.0))
    assert "least 99.9% of" in words.ceiling_sentence(
        replace(found, upper_bound=found.served / 0.99999)
    )


def test_the_csv_comes_back_to_the_same_figures():
    dataset = with_costs(two_towns(), [0, 1, 1], [100_000, 250_000.5, float("nan")])
    found = invest(NEARBY.but(sites="priced"), "2M", Assumptions(wait_minutes=9), dataset)
    rows = rows_of(network_csv(found))
    setting = dict(parse_qsl(rows[0]["setting"]))
    scenario = Scenario(radius=setting["radius"], sites=setting["sites"])
    market = market_of(dataset, scenario, read_assumptions(setting)[0])
    sites = [dataset.sites.index[row["id"]] for row in rows]
    again = serve(market, Network.of(sites, [int(row["ports"]) for row in rows]))
    assert again.share == pytest.approx(found.served, abs=1e-6)
    assert again.cost == found.cost == sum(float(row["cost"]) for row in rows)
    assert "leaves out 1 site for which the list gives no cost" in rows[0]["note"]


def test_the_headline_in_the_singular_with_nothing_before():
    found = invest(NEARBY, 525_000, dataset=two_towns())
    assert words.headline(found) == (
        f"$525,000 buys 1 station with 1 port. It serves {found.served:.0%} of the charging."
    )
    assert words.money_left(found) == ""


def test_the_headline_with_money_left():
    found = invest(NEARBY, "12.5M", Assumptions(max_ports=2), two_towns())
    assert words.headline(found).startswith(
        "$1.3 million of the $12.5 million buys 2 stations with 4 ports. They serve "
    )
    assert (
        words.money_left(found)
        == "$11.2 million is left unspent: every site is full, where a room of 2 ports is assumed."
    )
    assert words.total_row(found)[1] == "4"
    ample = invest(NEARBY, "12.5M", dataset=two_towns(100))
    assert words.money_left(ample).endswith("further ports would add next to nothing.")


def test_sites_that_we_have_are_not_said_to_be_bought():
    dataset = with_costs(two_towns(), [0, 1], [1, 1])
    found = invest(NEARBY.but(sites="priced", keep="lot0,lot1"), "500k", dataset=dataset)
    assert words.headline(found).startswith("$500,000 buys 4 ports at 2 stations that we have")
    assert investment_json(found, Finance())["cost"] == 500_000


@pytest.mark.parametrize(
    ("before", "after", "said"),
    [
        (0.57, 0.9, "rises from 57% to 90%."),
        (0.571, 0.574, "rises from 57.1% to 57.4%."),
        (0.9991, 0.9998, "rises from 99.91% to 99.98%."),
        (0.57, 0.570001, "stays at 57%."),
    ],
)
def test_shares_that_round_alike(before, after, said):
    class Shares:
        served_before, served = before, after

    assert words.effect(Shares) == f"Charging served {said}"


def test_doubts_and_assumptions_without_an_effect_are_named():
    dataset = with_costs(two_towns(), [0, 1], [1, 1])
    given = Assumptions(port_kw=50, site_cost=5, others_use=0.5)
    said = " ".join(words.warnings(invest(NEARBY.but(sites="priced"), "1M", given, dataset)))
    for part in ("no times of day", "no dates", "takes 100 kW", "a site has no", "them has no"):
        assert part in said
    assert "more ports" not in said


@pytest.mark.slow
def test_importing_the_library_does_not_load_the_queues():
    code = "import sys, subpair_core; sys.exit('subpair_core.charging.model.queue' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_money_that_is_left_at_the_most_stations_says_so(monkeypatch):
    for module in (local_search, rivals, words):
        monkeypatch.setattr(module, "MAX_STATIONS", 3)
    dataset = town([[9000 * at, 0] for at in range(4)], [321] * 4)
    found = invest(NEARBY, "50M", dataset=dataset, seconds=0)
    assert words.money_left(found).endswith("a plan ends at 3 stations.")


def test_paths_and_ids_are_checked_before_the_search(subpair, tmp_path, monkeypatch):
    monkeypatch.setattr(optimising, "_searched", lambda *_: pytest.fail("It searched."))
    said = subpair.refusal(*SMALL, "--csv", tmp_path / "a.csv", "--report", tmp_path / "no/b.html")
    assert "No such file" in said and not (tmp_path / "a.csv").exists()
    for flag in ("--replace=4,x", "--site=x"):
        assert "no site has the id x" in subpair.refusal(*SMALL, flag)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="Needs a device that is always full.")
def test_a_failed_file_names_those_that_were_written(subpair, tmp_path, monkeypatch):
    monkeypatch.setattr(effort, "FIXED_WORK", 1e6)
    said = subpair.refusal(*SMALL, "--csv", path := tmp_path / "a.csv", "--report=/dev/full")
    assert said.endswith(f"Only this was written: {path}.\n") and path.exists()
