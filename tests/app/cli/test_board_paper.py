import html
import re
import shlex
from urllib.parse import parse_qsl, urlsplit

import pytest
from subpair_app.web.timetable import Timetable, read_timetable
from towns import town

from subpair_app.render.board_paper import case_for, paper_html
from subpair_app.text import invest as words
from subpair_core import Scenario, invest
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
    link = html.unescape(re.search('<a href="(.*?)"', paper_html(case_for(plan), amounts))[1])
    query = dict(parse_qsl(urlsplit(link).query))
    assert read_timetable(query) == (Timetable(range(2030, 2032), amounts, (0.2, 0.7)), [])


@pytest.mark.slow
def test_the_papers_command_gives_the_same_schedule(subpair, tmp_path):
    path = tmp_path / "paper.html"
    flags = "--money=600k,1M", "--years=2027-2028", "--electric-share=0.2-0.5", "--seconds=0"
    answer = subpair.json("invest", *flags, f"--report={path}")
    page = html.unescape(path.read_text(encoding="utf-8"))
    assert "NYSERDA" in page
    again = subpair.json(*shlex.split(re.search("<code>subpair (.*?)</code>", page)[1]))
    assert (again["years"], again["stations"]) == (answer["years"], answer["stations"])
