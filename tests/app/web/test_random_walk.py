"""Quick hands trip nothing, and the walk would notice if they did."""

import sys

import pytest
import walking
from browsing import ServerLog, serving

CAUGHT = "from subpair_app.web import safety_net\nwith safety_net.section(): {}['lost']"
UNCAUGHT = "{}['lost']"


@pytest.mark.slow
@pytest.mark.parametrize("is_phone", [False, True], ids=["desktop", "phone"])
def test_a_short_walk_finds_no_fault(browser, tmp_path, is_phone):
    log = ServerLog()
    with serving(log=log) as (url, _):
        bursts = list(
            walking.walk(
                browser, url, log, steps=40, seed=1, is_phone=is_phone, screenshots=tmp_path
            )
        )
    faults = [burst.fault for burst in bursts if burst.fault]
    assert not faults, "\n\n".join(faults)
    assert sum(len(burst.steps) for burst in bursts) == 40
    assert all(burst.checks for burst in bursts)


@pytest.mark.slow
def test_the_walk_notices_a_page_that_disagrees_with_its_url(browser, server):
    visitor = walking.Visitor(browser, f"{server}/?n=3", is_phone=False)
    with visitor.tab:
        assert list(walking.check(visitor)) == ["download"]
        visitor.tab.evaluate("history.replaceState(null, '', '?n=4')")
        with pytest.raises(walking.Fault, match=r"3 stations.*4 stations"):
            list(walking.check(visitor))


@pytest.mark.slow
def test_the_walk_checks_every_tab_of_invest_and_notices_a_wrong_figure(
    browser, server, monkeypatch
):
    monkeypatch.setattr(walking, "PAPER_SHARE", 1)
    link = f"{server}/Invest?money=1.2M&max-ports=2&years=2029-2030"
    visitor = walking.Visitor(browser, link, is_phone=False)
    with visitor.tab:
        checks = list(walking.check(visitor, stays=True))
        assert checks == [*["figures and download"] * len(walking.INVEST_TABS), "paper"]
        monkeypatch.setattr(walking.invest_words, "rival_rows", lambda _: [["This plan", "99"]])
        with pytest.raises(walking.Fault, match="the row 'This plan 99'"):
            list(walking.check(visitor, stays=True))


@pytest.mark.slow
@pytest.mark.parametrize("code", [CAUGHT, UNCAUGHT], ids=["in the net", "past the net"])
def test_an_error_fails_the_walk_and_the_server(browser, tmp_path, code):
    (script := tmp_path / "failing.py").write_text(code)
    command = sys.executable, "-m", "streamlit", "run", str(script), "--server.port"
    logged = pytest.raises(AssertionError, match=r"(?s)server logged an error.*KeyError: 'lost'")
    with logged, serving(command) as (url, _):
        visitor = walking.Visitor(browser, url, is_phone=False)
        with visitor.tab, pytest.raises(walking.Fault, match="An error on the page"):
            list(walking.check(visitor))
