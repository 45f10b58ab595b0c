import html
import re
import shlex
from dataclasses import replace
from itertools import combinations
from math import dist
from urllib.parse import parse_qsl, urlsplit

import pytest
from towns import replaced, town

from subpair_app.render.board_paper import Case, case_for, paper_html
from subpair_app.render.invest import network_csv
from subpair_app.text import invest as words
from subpair_core import Assumptions, Scenario, invest, judge
from subpair_core.charging.investment.optimising import optimise
from subpair_core.charging.investment.request import read_link
from subpair_core.charging.keeping.saved import Signature
from subpair_core.charging.model.market import market_of
from subpair_core.charging.model.service import serve
from subpair_core.charging.search import effort as search
from subpair_core.city.projection import in_metres


@pytest.fixture(autouse=True)
def brief_searches(monkeypatch):
    monkeypatch.setattr(search, "FIXED_WORK", search.FIXED_WORK // 1000)


def two_towns():
    return town([[0, 0], [9000, 0]], [2000, 2000])


def test_the_first_page_holds_the_decision_and_warnings_stay_text(monkeypatch):
    plan = invest(Scenario(radius=500), "1.2M", dataset=two_towns(), seconds=0)
    monkeypatch.setattr(words, "warnings", lambda _: ["<script>Lot</script>"])
    case = case_for(plan)
    page = paper_html(case)
    first = page[page.index("<body>") : page.index("</section>")]
    for part in (words.purchase(plan), f"{plan.served:.0%}", f"${plan.cost:,.0f}", "<svg", "Tax"):
        assert part in first
    assert case.slow_winter.share < plan.served
    assert f"{case.slow_winter.share:.0%} with slow sessions in a New York winter" in page
    assert f"to {min(each.served for each in case.futures):.0%}." in first
    assert "<script" not in page and "&lt;script&gt;Lot" in page
    assert "NYSERDA" not in page


def test_the_link_of_a_schedule_asks_for_it_again():
    amounts = (600_000, 900_000)
    asked = {"years": "2030-2031", "electric_shares": (0.2, 0.7), "seconds": 0}
    plan = invest(Scenario(radius=500), amounts, dataset=two_towns(), **asked)
    link = html.unescape(re.search('<a href="(.*?)"', paper_html(case_for(plan)))[1])
    query = dict(parse_qsl(urlsplit(link).query))
    assert [it[:3] for it in read_link(query)[0].periods] == [(2030, 0.2, 6e5), (2031, 0.7, 9e5)]


def words_of(page):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page[page.index("<body>") :])).split())


def test_the_title_the_cards_and_the_range_have_the_plans_own_figures():
    plan = invest(Scenario(keep="chargers"), "3.1M", seconds=0)
    said = words_of(paper_html(case_for(plan)))
    cost = sum(400_000 + 125_000 * each.ports for each in plan.stations)
    assert cost < 3.1e6 and f"Invest ${cost / 1e6:g} million in" in said
    market = market_of(plan.dataset, plan.scenario, Assumptions())
    harsh = market_of(
        plan.dataset, plan.scenario, Assumptions(kwh_per_session=23, kwh_per_ride=3.775)
    )
    assert f"{serve(market, market.public).share:.0%} served if nothing is built" in said
    assert f"{serve(market, plan.network).share:.0%} served with this plan" in said
    assert f"{serve(harsh, plan.network).share:.0%} with slow sessions in a New York winter" in said


def test_an_edit_is_in_the_link_the_command_and_the_csv():
    found = invest(Scenario(radius=500), "800k", dataset=town([[0, 0], [9000, 0]], [2000, 900]))
    plan = replaced(found, [("s0", "s1")])
    page = html.unescape(paper_html(case_for(plan)))
    assert "&replace=s0,s1" in page and " --replace=s0,s1" in page
    assert "&replace=s0,s1" in network_csv(plan).decode()


@pytest.mark.slow
def test_the_papers_command_gives_the_same_schedule(subpair, tmp_path):
    path = tmp_path / "paper.html"
    flags = "--money=600k,1M", "--years=2027-2028", "--electric-share=0.2-0.5", "--seconds=0"
    answer = subpair.json("invest", *flags, f"--report={path}")
    page = html.unescape(path.read_text(encoding="utf-8"))
    assert "NYSERDA" in page
    again = subpair.json(*shlex.split(re.search("<code>subpair (.*?)</code>", page)[1]))
    assert (again["years"], again["stations"]) == (answer["years"], answer["stations"])


def paper(plan, **more):
    """Without the futures, which take a search each."""
    return paper_html(Case(plan, [], plan.service), **more)


def first_page(page):
    return words_of(page[: page.index("</section>")])


def terms_in(page):
    """By each term's name, its list of sites or else its sentence."""
    found = re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", html.unescape(page))
    return {name: re.findall("<li>(.*?)</li>", said) or said for name, said in found}


def street(places=12):
    """Too far apart to share a station, and the further the quieter."""
    return along([3000 * at for at in range(places)], [3000 - 200 * at for at in range(places)])


def along(metres, rides):
    """With degrees that agree with its metres, as a given plan is placed by its degrees."""
    made = town([[each, 0] for each in metres], rides)
    places = replace(made.zones, xy=in_metres(made.zones.lon_lat, made.zones.lon_lat))
    return replace(made, zones=places, sites=places)


NEAR = Scenario(radius=500)
LONGEST = {"title": 150, "author": 100, "recommendation": 1200}


def test_a_signature_stands_over_our_headline_and_stays_text():
    plan = judge(NEAR, {"s0": 2}, dataset=street())
    signature = Signature("<b>Phase 1</b>", "Head of \u202echarging", "Sign <now> & build.")
    page = paper(plan, signature=signature)
    headline = "Invest $650,000 in 1 station with 2 ports"
    assert (
        f"<b>Phase 1</b> {headline} From: Head of \ufffdcharging Recommendation Sign <now> & build."
    ) in first_page(page)
    assert "<title>&lt;b&gt;Phase 1" in page and "<now>" not in page
    unsigned = first_page(paper(plan))
    assert unsigned.count(headline) == 1
    assert "From:" not in unsigned and "Recommendation" not in unsigned


@pytest.mark.parametrize(
    ("share", "year"),
    [
        (0.1, "is below the Green Rides target for 2026"),
        (0.4, "is the Green Rides target for 2027"),
        (0.7, "lies between the Green Rides targets for 2028 and 2029"),
        (1, "is the Green Rides target for 2030"),
    ],
)
def test_the_first_page_names_the_year_and_whose_rides_count(share, year):
    given = Assumptions(electric_share=share, fleet_share=0.3)
    said = first_page(paper(invest(Scenario(days="weekends"), "600k", given, seconds=0)))
    assert f"a year in which {share:.0%} of our rides are electric. That {year}." in said
    assert "30% of the rides on weekends in “Uber & Lyft, Dec 2024” are counted as our" in said


def test_a_long_schedule_names_its_last_year_and_its_bars_add_up():
    asked = {"years": "2030-2037", "electric_shares": "0.1-0.8", "seconds": 0}
    plan = invest(NEAR, "8M", dataset=street(), **asked)
    said = first_page(paper(plan))
    assert "The figures are for 2037, when 80% of our rides are electric." in said
    bars = re.findall(r"(20\d\d(?: to 20\d\d)?) \d+% served \$([\d,]+)", said)
    assert [years for years, _ in bars] == [*map(str, range(2030, 2035)), "2035 to 2037"]
    cost = sum(400_000 + 125_000 * each.ports for each in plan.stations)
    assert sum(int(spent.replace(",", "")) for _, spent in bars) == cost
    assert "Green Rides" not in said and "All rides in “Town” are counted" in said


def test_every_commitment_refusal_and_station_of_ours_is_named():
    refused = [f"s{at}" for at in range(4, 11)]
    terms = {"commit": "s3:5@2031,s11:0", "existing": "s1:4", "min_ports": 2}
    terms |= {"years": "2030-2031", "electric_shares": "0.5-1", "seconds": 0}
    plan = invest(NEAR.but(ban=refused, keep="s2"), "5M", dataset=street(), **terms)
    number = {each.id: at for at, each in enumerate(plan.stations, 1)}
    shown = terms_in(page := paper(plan))
    assert shown["Signed"] == [f"s3, S (no. {number['s3']}): 5 ports from 2031"]
    assert sorted(it.split(",")[0] for it in shown["Refused"]) == sorted([*refused, "s11"])
    assert sorted(shown["Ours already"]) == [
        f"s1, S (no. {number['s1']}): 4 ports",
        f"s2, N (no. {number['s2']}): no ports yet",
    ]
    assert "2 ports or more" in shown["Least build"] and "Broken" not in shown
    ports = sum(each.ports for each in plan.stations)
    assert f"with {ports - 4} new ports, beside our 4" in first_page(page)
    assert not re.search(r"\d (kept|banned)|Terms that this plan breaks", words_of(page))


def test_a_revision_names_what_opened_closed_and_changed_size():
    old = {"s1": 1, "s2": 3, "s3": 3}
    plan = invest(NEAR.but(ban="s2"), "2.45M", dataset=street(4), commit="s1:4,s3:3", revise=old)
    assert {each.id: each.ports for each in plan.stations} == {"s1": 4, "s0": 3, "s3": 3}
    shown = terms_in(page := paper(plan))
    assert [re.sub(r" \(no. \d\)", "", it) for it in shown["Opened"]] == ["s0, N: 3 ports"]
    assert shown["Closed"] == ["s2, N: had 3 ports"]
    assert shown["Resized"] == ["s1, S (no. 1): from 1 to 4 ports"]
    assert "1 site changes and 2 stay, 1 of them with other ports." in first_page(page)


def test_a_judged_plan_owns_up_on_the_first_page_to_each_term_that_it_breaks():
    terms = {"floor": 0.9, "commit": "s3:4", "min_ports": 2}
    plan = judge(NEAR.but(ban="s1"), {"s0": 22, "s1": 2, "s2": 1}, dataset=street(), **terms)
    said = first_page(paper(plan))
    for part in (
        "judged as they are, without a search.",
        "misses the floor of at least 90% in every group",
        "does not keep to the commitment at: s3.",
        "than the least build at: s2.",
        "where we were refused: s1.",
    ):
        assert said.count(part) == 1, part
    assert "at: s0" not in said  # its room of 20 is only assumed
    assert "found" not in said


def test_options_come_before_the_rivals_and_either_may_be_missing():
    plan = invest(NEAR, "2M", dataset=street(), options=[{"s4": 2, "s5": 1}], seconds=0)
    other = judge(NEAR, {"s4": 2, "s5": 1}, dataset=street()).served
    said, row = words_of(paper(plan)), f"Plan 1 2 3 $1,175,000 {other:.1%}"
    parts = "Options considered", row, "Other ways to spend the money", "The busiest places"
    assert (found := [said.index(each) for each in parts]) == sorted(found)
    assert parts[2] not in (said := words_of(paper(replace(plan, rivals={})))) and row in said
    assert parts[0] not in words_of(paper(replace(plan, options={})))


def test_a_plan_without_stations_has_a_paper_without_their_table():
    page = paper(invest(Scenario(keep="chargers"), serve=0.1, seconds=0))
    assert "Serving 10% of the charging takes no new port" in first_page(page)
    assert "0 stations with 0 ports" in first_page(page) and "The sites" not in page


def pins_in(page):
    found = re.findall(r'class="pin"><circle cx="(.*?)" cy="(.*?)" r="(.*?)".*?>(\d+)</text>', page)
    return {int(number): (float(x), float(y), float(r)) for x, y, r, number in found}


def test_each_marker_has_the_number_of_its_row():
    ports = {"s0": 2, "s3": 9, "s7": 1, "s11": 5}
    page = paper(judge(NEAR, ports, dataset=street()))
    rows = re.findall(r"<tr><td>(\d+)</td><td>(s\d+),", page)
    assert rows == [("1", "s3"), ("2", "s11"), ("3", "s0"), ("4", "s7")]
    x = {site: pins_in(page)[int(number)][0] for number, site in rows}
    steps = {site: 11 * (x[site] - x["s0"]) / (x["s11"] - x["s0"]) for site in ports}
    assert steps == pytest.approx({site: int(site[1:]) for site in ports}, abs=0.02)


def test_crowded_markers_stand_apart_each_with_a_line_to_its_place():
    crowd = along([*range(0, 150, 10), 20_000], [1000] * 16)
    page = paper(judge(NEAR, dict.fromkeys(crowd.sites.ids, 1), dataset=crowd))
    pins = pins_in(page)
    assert sorted(pins) == list(range(1, 17))
    assert all(dist(a[:2], b[:2]) >= a[2] + b[2] for a, b in combinations(pins.values(), 2))
    lines = re.findall(r'class="leader" d="M(.*?),(.*?) (.*?),(.*?)"', page)
    starts, ends = ([tuple(map(float, it[at : at + 2])) for it in lines] for at in (0, 2))
    assert len(ends) == 15 and set(ends) < {each[:2] for each in pins.values()}
    assert max(dist(starts[0], each) for each in starts) < 6


def test_our_stations_are_drawn_over_todays_chargers():
    plan = invest(Scenario(keep="chargers"), "3.1M", seconds=0)
    radii = [float(it) for it in re.findall(r'class="station"[^>]* r="(.*?)"', paper(plan))]
    assert [each > 5 for each in radii] == [False] * len(plan.public_stations) + [True] * len(
        plan.stations
    )


@pytest.mark.parametrize(
    "how",
    [("judge", "first"), ("judge", "offer.csv"), ("invest", "--revise=first", "--ban=161")],
    ids=["saved", "vendor", "revised"],
)
def test_the_link_and_the_command_need_no_file_to_give_the_plan_again(
    how, subpair, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("subpair_app.cli.plan_outputs.futures", lambda _: [])
    (offer := tmp_path / "offer.csv").write_text("id,ports,cost\n161,3,900000\n79,2,800000\n")
    flags = "--money=1.5M,1M", "--years=2027-2028", "--commit=79:2", "--fleet-share=0.5"
    subpair.json("invest", *flags, "--plan-file=first")
    answer = subpair.json(*how, "--wait-minutes=9", "--report=paper.html")
    offer.unlink()
    (tmp_path / "first").unlink()
    page = html.unescape((tmp_path / "paper.html").read_text(encoding="utf-8"))
    again = subpair.json(*shlex.split(re.search("<code>subpair (.*?)</code>", page)[1]))
    for key in ("stations", "served", "cost", "years", "changes"):
        assert again.get(key) == answer.get(key), key
    query = dict(parse_qsl(urlsplit(re.search('<a href="(.*?)"', page)[1]).query))
    request, notices = read_link(query, Scenario(ban=query.get("ban", ())))
    linked = optimise(request)
    assert not notices and request.as_is == (how[0] == "judge")
    assert (linked.served, linked.cost) == pytest.approx((answer["served"], answer["cost"]))


@pytest.mark.browser
@pytest.mark.parametrize("letters", ["Approve the first phase. ", "W"])
def test_the_longest_signature_leaves_the_decision_on_one_page(letters, browser):
    terms = {"floor": 0.9, "commit": "161:4", "min_ports": 2, "years": "2027-2036"}
    plan = judge(Scenario(keep="chargers", ban="79"), {79: 1, 132: 30}, **terms)
    signature = Signature(**{name: (letters * most)[:most] for name, most in LONGEST.items()})
    page = browser.new_page(viewport={"width": 687, "height": 950})  # inside A4's and Letter's
    try:
        page.emulate_media(media="print")
        page.set_content(paper_html(case_for(plan, []), signature=signature))
        if letters != "W":  # ordinary words leave room for five more lines
            page.eval_on_selector(".lead", "it => it.innerHTML += '<br>More'.repeat(5)")
        overflows = page.eval_on_selector_all(
            "html, .decision, .where",
            "all => all.map(it => it.scrollWidth > it.clientWidth"
            " || (it.tagName != 'HTML' && it.scrollHeight > it.clientHeight))",
        )
        assert overflows == [False, False, False]
        assert page.locator(".decision").bounding_box()["height"] <= 950
    finally:
        page.close()
