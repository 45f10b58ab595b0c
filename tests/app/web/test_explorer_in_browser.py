"""The explorer file beside `solve`, with expected figures spelled here."""

import math
import re

import pytest
from accessibility import serious_findings
from browsing import settle
from playwright.sync_api import expect

from subpair_app.render import layers, palette
from subpair_core import Scenario, solve
from subpair_core.city.outlines import outlines_of
from subpair_core.studies import exploration

NAME = "</script><img src=x onerror=alert(1)> {} $& Café"


def opened(page, file, address=""):
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda it: it.url.startswith(("file:", "data:")) or faults.append(it.url))
    page.goto(file.as_uri() + address)
    return faults


def assert_shows(page, scenario):
    plan = solve(scenario)
    for name, each in plan.algorithms.items():
        figures = page.locator(f".card[data-algorithm={name}] [data-figure]").all_inner_texts()
        share, rides, bound, time, _ = figures
        assert float(share[:-1]) == pytest.approx(100 * plan.share(each.rides_covered), abs=0.1)
        assert float(re.sub("[^0-9.]", "", rides)) == pytest.approx(each.rides_covered, abs=0.5)
        assert bound == f"{math.floor(100 * each.post_hoc_bound + 1e-6)}%"
        assert time.endswith("s")
    names = [plan.dataset.sites.names[site] for site in plan.shown.sites]
    for selector, order in ((".stations td:nth-child(2)", 1), (".numbered title", -1)):
        shown = page.locator(selector).all_text_contents()[::order]
        assert all(text.startswith(name) for text, name in zip(shown, names, strict=True))
    return plan


def test_the_pages_file_follows_keys_and_its_address(server, page, tmp_path):
    page.goto(f"{server}/?ban=164&days=weekdays")
    settle(page)
    with page.expect_download(timeout=120_000) as download:
        page.get_by_label("Stations, as a number").fill("7")
        page.get_by_role("button", name="Explorer").click()
    download.value.save_as(file := tmp_path / "plan.html")
    assert file.stat().st_size < 3e6
    faults = opened(page := page.context.browser.new_page(), file)
    scenario = Scenario(n=7, ban=[164], days="weekdays")
    assert_shows(page, scenario)
    for name, key in (("Time window", "Home"), ("Stations", "End"), ("Reach", "ArrowLeft")):
        page.get_by_role("slider", name=name).press(key)
    page.get_by_role("radio", name="Full greedy").press("ArrowRight")
    assert page.url.endswith("#hours=0-2&n=60&radius=2000&show=optimistic")
    assert_shows(page, scenario.but(hours="0-2", n=60, radius=2000, show="optimistic"))

    page.goto(f"{file.as_uri()}#hours=8-10&n=12&radius=500&days=sun")
    expect(page.locator("#unknown")).to_contain_text("no plans for days=sun")
    plan = assert_shows(page, scenario.but(hours="8-10", n=12, radius=500))
    assert page.locator("h1").inner_text() == (
        f"12 stations cover {plan.share(plan.shown.rides_covered):.0%} of the "
        f"{plan.total_demand:,.0f} rides from 08:00 to 10:00"
    )
    assert "rides do not all start at their zone's centre" in page.locator("#streets").inner_text()
    shades = layers.REACH_SCALE.paint(outlines_of(plan.dataset).shade(plan.shown.reached))
    fills = page.locator(".land path").evaluate_all("all => all.map(it => it.getAttribute('fill'))")
    reds = [int(each.removeprefix("rgba(").split(",")[0]) for each in fills]
    assert reds == pytest.approx([each[0] for each in shades], abs=4)
    assert page.locator(".numbered circle").first.get_attribute("fill") == palette.colour("greedy")
    page.set_viewport_size({"width": 360, "height": 740})
    page.emulate_media(color_scheme="dark")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert not faults
    assert not serious_findings(page)
    page.close()


@pytest.mark.parametrize("place", ["town", "list"])
def test_own_names_stay_text_and_a_budget_is_set_aside(page, subpair, tmp_path, monkeypatch, place):
    monkeypatch.setattr(exploration, "TWO_HOUR_WINDOWS", ("8-10",))
    monkeypatch.setattr(exploration, "RADII", (500,))
    names = [NAME, "Yard", "Depot", "Pier"]
    rows = (f"{it},{40.7 + at / 50},-73.98,{900 - 200 * at},1000000" for at, it in enumerate(names))
    (file := tmp_path / "own.csv").write_text(
        "\n".join(["name,lat,lon,trips,cost", *rows]), encoding="utf-8"
    )
    subpair.text("import" if place == "town" else "sites", file, "--name", "own")
    settings = {"dataset": "own", "n": 2} if place == "town" else {"sites": "own", "budget": "2M"}
    flags = [f"-n{it}" if name == "n" else f"--{name}={it}" for name, it in settings.items()]
    subpair.text("solve", *flags, "--explorer", file := tmp_path / "plan.html")
    faults = opened(page, file, "#n=4&radius=500")
    assert_shows(page, Scenario(**settings).but(budget=None, n=4, radius=500))
    text = page.locator("main").inner_text()
    assert NAME in text and not page.locator("img").count() and not faults
    assert ("the budget of $2,000,000 is set aside" in text) == (place == "list")
    assert ("Where rides start within a zone is modelled" in text) == (place == "list")
    assert page.get_by_role("slider").count() == (2 if place == "town" else 3)
