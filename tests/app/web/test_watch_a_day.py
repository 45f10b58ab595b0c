import json
from dataclasses import replace

import numpy as np
import pytest
from browsing import settle
from pixels import coloured, pixels
from towns import first_plan, town
from visiting import run, text, visit

from subpair_app.render import palette
from subpair_app.render import replay as replays
from subpair_app.text import replay as words
from subpair_app.web.views.invest import drivers as watch
from subpair_core import Assumptions, Scenario
from subpair_core.charging.model.market import market_of
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import serve
from subpair_core.charging.model.simulation import simulate

TAB = "Watch a day"


def small_day(rides=400):
    """Our station, a public one, and a place that neither reaches."""
    city = town([(0, 0), (900, 300), (30_000, 9000)], [rides] * 3, hours=24)
    dataset, market = city, market_of(city, Scenario(), Assumptions())
    market = replace(market, public=Network.of([1], [2], is_public=True))
    service = serve(market, Network.of([0], [4]) + market.public)
    return service, replays.replay(dataset, service)


def test_the_file_agrees_with_the_simulation_driver_by_driver():
    service, replay = small_day()
    sent = json.loads(replay.content)
    minutes = range(0, 1441, sent["step"])
    for day, network in zip(sent["days"], [service.network, service.market.public], strict=True):
        simulated = simulate(service.market, network, 1)
        ours = simulated.drivers
        outcomes = [
            0 if station >= 0 else 1 if is_in_reach else 2
            for station, is_in_reach in zip(ours.station, ours.is_in_reach, strict=True)
        ]
        assert set(outcomes) == {0, 1, 2}
        assert (day["outcome"], day["station"]) == (outcomes, ours.station.tolist())
        assert sent["arrival"] == pytest.approx(ours.arrival, abs=0.051)
        assert day["soFar"] == [
            [((ours.arrival < now) & np.equal(outcomes, each)).sum() for now in minutes]
            for each in range(3)
        ]
        for at, station in enumerate(day["stations"]):
            fleets = ours, simulated.others, simulated.left_over
            here = [fleet.only(fleet.station == at) for fleet in fleets]
            starts = np.concatenate([it.arrival + it.wait for it in here])
            ends = starts + np.concatenate([it.length for it in here])
            assert station["inUse"] == [((starts <= now) & (now < ends)).sum() for now in minutes]
            assert max(station["inUse"]) == station["ports"] == network.ports[at]
            assert station["isPublic"] == network.is_public[at]


def test_a_city_without_outlines_has_its_places_where_they_are():
    service, replay = small_day()
    sent = json.loads(replay.content)
    places, size = np.array(sorted(sent["city"]["dots"])), sent["city"]["size"]
    assert not sent["city"]["rings"]
    assert ((places > 0) & (places < size)).all()
    right, down = places[2] - places[0]
    assert down / right == pytest.approx(-9000 / 30_000, rel=0.01)
    assert sent["origin"] == places[replay.day.drivers.point].tolist()
    stations = sent["days"][0]["stations"]
    assert [each["at"] for each in stations] == places[service.network.sites].tolist()


def test_a_large_day_draws_a_part_and_counts_all(monkeypatch):
    monkeypatch.setattr(replays, "MAX_DRAWN_DRIVERS", 50)
    _, replay = small_day()
    sent = json.loads(replay.content)
    day = sent["days"][0]
    assert 25 < len(sent["arrival"]) == len(day["outcome"]) == len(day["station"]) <= 50
    assert sum(counts[-1] for counts in day["soFar"]) == len(replay.day.outcome) > 100


def test_the_words_are_those_of_the_day():
    service, replay = small_day()
    ours = simulate(service.market, service.network, 1).drivers
    before = simulate(service.market, service.market.public, 1).drivers.is_served.sum()
    assert words.headline(replay.day, replay.before) == (
        f"On this simulated day, {ours.is_served.sum()} of {len(ours.arrival)} drivers get a port. "
        f"With nothing built, {before} would."
    )
    by_hour = np.bincount((ours.arrival[ours.is_in_reach & ~ours.is_served] // 60).astype(int))
    assert f"is {by_hour.argmax():02}:00" in words.worst_hour(replay.day)
    assert f"with {by_hour.max()} drivers" in words.worst_hour(replay.day)
    empty = small_day(rides=1e-9)[1]
    assert "no driver comes" in words.headline(empty.day, empty.before)
    assert "nobody" in words.worst_hour(empty.day)


def test_a_large_day_is_simulated_in_the_background(monkeypatch):
    monkeypatch.setattr(watch, "_MAX_QUICK_DRIVERS", 0)
    monkeypatch.setattr(watch.current, "investment", lambda *_: plan)
    plan = first_plan(Scenario(), "1M")
    app = visit("Invest", tab=TAB)
    assert "Simulating a day" in text(app)
    for job in list(app.session_state["background"].awaited):
        job.future.exception(60)
    served = simulate(plan.market, plan.network, 1).drivers.is_served.sum()
    assert f"On this simulated day, {served:,} of" in text(run(app, tab=TAB))


# Counts the frames that the player asks for.
COUNT_FRAMES = """
const ask = requestAnimationFrame;
window.framesAsked = 0;
window.requestAnimationFrame = step => {
    if (`${step}`.includes("DAY_MINUTES")) framesAsked++;
    return ask(step);
};
"""


@pytest.mark.slow
def test_it_plays_pauses_and_draws(server, page):
    def is_animating():
        before = page.evaluate("framesAsked")
        page.wait_for_timeout(400)
        return page.evaluate("framesAsked") > before

    page.add_init_script(COUNT_FRAMES)
    page.emulate_media(reduced_motion="reduce")
    page.goto(f"{server}/Invest?tab=watch-a-day&money=2M&keep=chargers")
    page.wait_for_selector(".networks")
    page.wait_for_selector(".working", state="detached")
    settle(page)
    clock, start = page.locator(".clock"), page.locator(".clock").inner_text()
    assert not is_animating()
    assert coloured(pixels(page.locator("canvas.map")), palette.TURNED_AWAY).sum() > 50

    page.get_by_role("button", name="Play", exact=True).click()
    clock.filter(has_not_text=start).wait_for()
    assert page.evaluate("framesAsked")
    page.get_by_role("button", name="Pause").click()
    assert not is_animating()

    page.get_by_label("Time of day").press("End")
    assert clock.inner_text() == "24:00"
    served, heading = page.locator(".counts dd").first, page.locator("h1").inner_text()
    assert f"day, {served.inner_text()} of" in heading
    page.get_by_role("button", name="Nothing built").click()
    assert f"built, {served.inner_text()} would" in heading

    page.get_by_role("button", name="Play", exact=True).click()
    clock.filter(has_not_text="24:00").wait_for()
    page.get_by_role("tab", name="Sites and ports").click()
    clock.wait_for(state="detached")
    assert not is_animating()
