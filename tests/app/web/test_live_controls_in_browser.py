"""The sliders and the day's bars under a real hand."""

import json
import re

from browsing import drag, settle
from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg

expect.set_options(timeout=60_000)


def slider(page, name):
    return page.get_by_role("slider", name=name, exact=True)


def number(page, name):
    return page.get_by_role("textbox", name=f"{name}, as a number")


def heading(page):
    return page.locator(".heading").first


def open_at(page, address):
    page.goto(address)
    slider(page, "Reach").wait_for()
    settle(page)


def moves_in(message):
    if isinstance(message, str):
        return []
    widgets = BackMsg.FromString(message).rerun_script.widget_states.widgets
    events = [each for one in widgets for each in json.loads(one.json_trigger_value or "[]")]
    return [each["value"] for each in events if each["event"] == "move"]


def test_a_drag_shows_its_plans_and_is_one_step_back(server, page):
    open_at(page, f"{server}/?n=5")
    stations, before = slider(page, "Stations"), page.url
    for _ in drag(page, stations, [0.2, 0.45, 0.7]):
        expect(heading(page)).to_contain_text(f"{stations.input_value()} stations cover")
        assert page.url == before
    last = int(stations.input_value())
    assert 50 < last <= 60
    page.wait_for_url(re.compile(f"n={last}&"))
    expect(page.get_by_role("link", name="Compare")).to_have_attribute(
        "href", re.compile(f"n={last}&")
    )
    page.go_back()
    expect(heading(page)).to_contain_text(re.compile(r"\b5 stations cover"))
    expect(stations).to_have_value("5")


def test_no_queue_builds_up_and_the_last_value_wins_though_messages_are_lost(server, page):
    sent, is_lost = [], False

    def relay(socket):
        far_end = socket.connect_to_server()

        def forward(message):
            sent.extend(moves_in(message))
            if not is_lost:
                far_end.send(message)

        socket.on_message(forward)

    page.route_web_socket(re.compile("_stcore/stream"), relay)
    open_at(page, f"{server}/?n=5")
    is_lost = True
    list(drag(page, slider(page, "Stations"), [step / 50 for step in range(5, 35)]))
    page.wait_for_timeout(300)
    assert 2 <= len(sent) <= 6
    is_lost, last = False, slider(page, "Stations").input_value()
    expect(heading(page)).to_contain_text(f"{last} stations cover")
    page.wait_for_url(re.compile(f"n={last}&"))


def test_a_key_is_one_step_and_its_value_survives_a_switch_of_pages(server, page):
    open_at(page, f"{server}/?n=100&radius=1250&algorithms=greedy")
    for name, key, said in [
        ("Stations", "ArrowRight", "101 stations"),
        ("Reach", "ArrowLeft", "1,200 metres"),
        ("Starts at", "End", "23:00"),
        ("Lasts", "ArrowUp", "3 hours"),
    ]:
        slider(page, name).press(key)
        assert slider(page, name).get_attribute("aria-valuetext") == said
    page.get_by_role("link", name="Compare").click()
    page.wait_for_url(re.compile("Compare.*hours=23-2&days=all&n=101&radius=1200"))
    expect(number(page, "Stations")).to_have_value("101")


def test_typed_numbers_are_taken_or_refused_with_a_reason(server, page):
    open_at(page, f"{server}/?n=9&minimum=1")

    def enter(name, text):
        number(page, name).fill(text)
        number(page, name).press("Enter")

    for text, metres in [("2,450", 2450), ("1.5 km", 1500), ("12 000 m", 12000)]:
        enter("Reach", text)
        page.wait_for_url(re.compile(f"radius={metres}&"))
    for text in ("many", "2.5", "0", "264", "", "-3"):
        enter("Stations", text)
        expect(page.get_by_text("Type a whole number from 1 to 263.")).to_be_visible()
    enter("Stations", "2")  # too few for one in each borough
    page.get_by_test_id("stAlertContentWarning").wait_for()
    expect(number(page, "Stations")).to_have_value("9")
    enter("Stations", "12")
    expect(heading(page)).to_contain_text("12 stations cover")
    expect(page.get_by_text("Type a whole number")).to_have_count(0)


def test_the_bars_choose_a_window_and_carry_it_past_midnight(server, page):
    open_at(page, f"{server}/?n=3")
    bars = page.get_by_role("img", name="Rides in each hour of the day")
    for hours, said, spelled in [
        ((9, 7), "07:00–10:00", "7-10"),
        ((8, 23), "22:00–01:00", "22-1"),
        ((20, 26), "20:00–03:00", "20-3"),
    ]:
        for step, _ in enumerate(drag(page, bars, [(hour + 0.5) / 24 for hour in hours])):
            if step:
                expect(heading(page)).to_contain_text(said)
        page.wait_for_url(re.compile(f"hours={spelled}&"))

    box, finger = bars.bounding_box(), page.context.new_cdp_session(page)
    for kind, hours in [("Start", [5]), ("Move", [8]), ("Move", [11]), ("End", [])]:
        points = [
            {"x": box["x"] + box["width"] * (hour + 0.5) / 24, "y": box["y"] + 20} for hour in hours
        ]
        finger.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    page.wait_for_url(re.compile("hours=5-12&"))


def test_a_release_in_the_same_moment_as_a_move_reaches_the_url(server, page):
    open_at(page, f"{server}/?n=3")
    slider(page, "Stations").evaluate("""range => {
        range.dispatchEvent(new PointerEvent("pointerdown"));
        range.value = 17;
        range.dispatchEvent(new Event("input"));
        dispatchEvent(new PointerEvent("pointerup"));
    }""")
    page.wait_for_url(re.compile("n=17&"), timeout=30_000)


def test_a_drag_over_the_bars_ends_though_another_page_came_meanwhile(server, page):
    open_at(page, f"{server}/?n=3")
    page.get_by_role("link", name="Method").click()
    expect(page).to_have_title(re.compile("^Method"))
    settle(page)
    for share in drag(page, page.get_by_role("img", name="Rides in each hour"), [0.1, 0.3]):
        if share == 0.3:
            page.go_back()
            expect(page).to_have_title(re.compile("^Plan"))
            settle(page)
    # No file is saved while a hand is thought to be moving.
    with page.expect_download(timeout=30_000) as download:
        page.get_by_role("button", name="CSV").click()
    assert download.value.suggested_filename.startswith("subpair-greedy-3-")
