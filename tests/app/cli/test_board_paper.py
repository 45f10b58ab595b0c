import html
import re
import shlex
from urllib.parse import parse_qsl, urlsplit

import pytest
from towns import replaced, town

from subpair_app.render.board_paper import case_for, paper_html
from subpair_app.render.invest import network_csv
from subpair_app.text import invest as words
from subpair_core import Assumptions, Scenario, invest
from subpair_core.charging.investment.request import read_link
from subpair_core.charging.model.market import market_of
from subpair_core.charging.model.service import serve
from subpair_core.charging.search import effort as search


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
    for part in (words.purchase(plan), f"{plan.served:.0%}", f"${plan.cost:,.0f}", "<svg", "rent"):
        assert part in first
    assert case.slow_winter.share < plan.served
    assert f"{case.slow_winter.share:.0%} with slow sessions" in first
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
